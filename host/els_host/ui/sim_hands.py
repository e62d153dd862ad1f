"""The page's hands on a simulated lathe. None of this is a console line, and none is a board's."""

import functools
from collections.abc import Callable

from els.errors import Refusal
from els_host.board.sim_board import SimBoard
from els_host.console.layout import Pairs
from els_host.ui.pages import Json

MOST_RPM = 3000
_RPM_PER_S = 400
_NUDGE_NS, _NUDGE_MM = 50_000_000, 0.5
_COUNTS_PER_CLICK = 4


class SimHands:
    def __init__(self, board: SimBoard) -> None:
        self._board = board
        self._rpm = 0
        self._levers = dict.fromkeys(("nut_open", "estop", "stop_switch"), False)
        self._busy_until_ns = 0
        self._carriage_mm: float | None = None

    def view(self) -> Json:
        return {"rpm": self._rpm} | self._levers

    def do(self, what: str, to: int) -> None:
        if what == "spindle" and abs(to) <= MOST_RPM:
            if self._levers["estop"] and to:
                raise Refusal("estop", "the emergency stop is pressed; release it first")
            self._rpm = to
            self._board.reach_in(functools.partial(_run_at, to))
        elif what in self._levers:
            self._throw(what, bool(to))
        elif what == "wind" and abs(to) == 1:
            if not self._levers["nut_open"]:
                raise Refusal("half_nut", "the half-nut holds the carriage; open it first")
            self._nudge(lambda board: board.wind(to * _NUDGE_MM, _NUDGE_NS))
        elif what == "wheel" and abs(to) == 1:
            self._nudge(lambda board: board.hands.spin_wheel(to * _COUNTS_PER_CLICK, _NUDGE_NS))
        else:
            raise Refusal(
                "usage", f"the simulated lathe cannot do that; keep within {MOST_RPM} rpm"
            )

    def true_mm(self, status: Pairs) -> float | None:
        """Where the carriage was a tick ago, if the board may not know."""
        if self._board.hands.have_meddled:
            self._board.reach_in(self._measure)
        return self._carriage_mm if self._levers["nut_open"] or status["state"] == "idle" else None

    def _measure(self, board: SimBoard) -> None:
        self._carriage_mm = board.carriage.carriage_mm

    def _throw(self, lever: str, on: bool) -> None:
        self._levers[lever] = on
        if lever == "nut_open":
            self._board.reach_in(lambda board: board.hands.set_half_nut(on))
        else:
            self._board.reach_in(lambda board: board.set_input(lever, on))
        if lever == "estop" and on:  # it is wired to the spindle's contactor too
            self.do("spindle", 0)

    def _nudge(self, action: Callable[[SimBoard], None]) -> None:
        def unless_busy(board: SimBoard) -> None:
            if board.now_ns >= self._busy_until_ns:
                self._busy_until_ns = board.now_ns + _NUDGE_NS
                action(board)

        self._board.reach_in(unless_busy)


def _run_at(rpm: int, board: SimBoard) -> None:
    board.spindle.run_at(rpm, abs(rpm - board.spindle.present_rpm) / _RPM_PER_S)
