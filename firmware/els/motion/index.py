"""The index check: the pulse must come at the same count on every turn."""

from els.errors import Message
from els.tables import messages as m

_SLOP_COUNTS = 4


class IndexCheck:
    """The pulse may be any width up to a quarter turn, so each way round has its own place."""

    def __init__(self, count: int) -> None:
        self._places: dict[int, int] = {}  # by the way that the spindle turned
        self._count = self._pulse_count = count
        self._way = 0
        self._been_away = False

    def error(self, count: int, pulse_count: int | None, counts_per_turn: int) -> Message | None:
        """What is wrong, if anything. `pulse_count` is where a pulse has begun since last time."""
        before, self._count = self._count, count
        onward = (count if pulse_count is None else pulse_count) - before
        self._way = (onward > 0) - (onward < 0) or self._way
        away = abs(before + onward - self._pulse_count)
        self._been_away = self._been_away or 4 * away >= counts_per_turn
        if pulse_count is None:
            return Message(m.NO_INDEX_PULSE) if away > 2 * counts_per_turn else None
        # A chuck that trembles on the pulse meets both its ends, so only the first meeting counts.
        first, self._been_away, self._pulse_count = self._been_away, False, pulse_count
        # If it has turned round since the last look, the pulse may have been met from either end.
        if not first or (count - pulse_count) * onward < 0:
            return None
        half = counts_per_turn // 2
        place = self._places.setdefault(self._way, pulse_count)
        slip = abs((pulse_count - place + half) % counts_per_turn - half)
        return Message(m.INDEX_SLIPPED, slip) if slip > _SLOP_COUNTS else None
