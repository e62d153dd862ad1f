"""Limits stay where they are on the bed. After a new zero, the last cut's may not suit the next."""

from els_host.board import board_status
from els_host.console.layout import Pairs

_SAME_MM = 0.05


class UsedLimits:
    def __init__(self) -> None:
        self._read_mm: dict[str, float] = {}  # by side, as each read in the last cut

    def see(self, status: Pairs) -> None:
        if status["engaged"] == "true":
            self._read_mm = self._along_the_bed(status)

    def note(self, line: str) -> None:
        """One that the board has obeyed."""
        command, side, *_ = [*line.lower().split(), "", ""]
        if command == "limit":
            self._read_mm.pop(side, None)

    def shifted(self, status: Pairs) -> list[str]:
        """The sides that now read otherwise."""
        now_mm = self._along_the_bed(status)
        return [
            side for side, mm in self._read_mm.items() if abs(now_mm.get(side, mm) - mm) > _SAME_MM
        ]

    @staticmethod
    def _along_the_bed(status: Pairs) -> dict[str, float]:
        limits = board_status.limits_mm(status)
        return {side: float(limits[side]) for side in ("left", "right") if side in limits}
