"""Small stretches of a trace, gathered into one: numpy's cost is mostly by the call."""

from els_sim.signals.trace import Changes

_FULL_ROWS = 16_384
_ROWS_A_CALL = 64  # so that many empty stretches fill a batch too


class Batch:
    def __init__(self) -> None:
        self._parts: list[Changes] = []
        self._rows = 0

    def add(self, changes: Changes) -> None:
        self._parts.append(changes)
        self._rows += len(changes.time_ns) + _ROWS_A_CALL

    @property
    def is_full(self) -> bool:
        return self._rows >= _FULL_ROWS

    def take(self) -> Changes | None:
        """All that was added since the last time, if anything was."""
        parts, self._parts, self._rows = self._parts, [], 0
        return Changes.joined(parts) if parts else None
