"""What a scale allows and what it must notice: the half-nut, a slipped belt, a pulled plug."""

import contextlib
from collections.abc import Iterator

from els_sim.soak.machinist import Machinist, as_time

_NOTICED_MM = 0.2  # of travel that the carriage does not follow
_SETTLING_S = 0.05
_SEATING_MM = 0.025  # more than that creeps in 20 ms


class ScaleTasks:
    def __init__(self, user: Machinist) -> None:
        self._user, self._carriage = user, user.inspector.carriage

    def wind(self, distance_mm: float) -> None:
        """From a limit, this ends the pass."""
        user = self._user
        if user.status()["state"] != "at_limit" or abs(distance_mm) < _NOTICED_MM:
            user.stop()
        with user.provoking("disengaged"):
            user.do("@half-nut open")
            user.wind(distance_mm)
            user.do("@half-nut close")
        user.require(user.status()["engaged"] == "false", "it was wound away, and is still engaged")

    def push(self, distance_mm: float) -> None:
        """With the nut closed, so no further than the slack allows."""
        self._user.stop()
        self._user.wind(distance_mm)

    def forget_the_nut(self, line: str) -> None:
        """`line` is `engage` or a long jog. It is refused, or ends in a fault."""
        user = self._user
        user.stop()
        with self._meddling("half_nut_open", "following_error"):
            user.do("@half-nut open")
            if user.type(line) is not None:
                user.require(line != "engage", "a cut began with the half-nut open")
                user.await_rest()
                user.expect("following_error")
            user.do("@half-nut close")

    def slip(self, seconds: float, by_the_nut: bool) -> None:
        """In whatever is going on, the carriage stops following the motor for so long."""
        user, carriage = self._user, self._carriage
        user.wait(0.001)
        first, was_driven = len(user.sim.console), self._is_driven()
        from_motor = carriage.motor.position
        with self._meddling("following_error", "half_nut_open", "disengaged"):
            if by_the_nut:
                user.do("@half-nut open")
                user.wait(seconds)
            else:
                user.do(f"@stall {as_time(seconds)}")
            lost_steps = abs(carriage.motor.position - from_motor)
            user.wait(0.01)
            # The slack hides some, and in a move that is no cut a quarter more is allowed for.
            hidden_steps = 1.25 * user.profile.lathe.backlash_steps
            if was_driven and lost_steps > hidden_steps + _NOTICED_MM * carriage.steps_per_mm:
                # On a limit, a slip that has only just come is taken for a hand.
                noticed = user.heard("fault ", first) + user.heard("event disengaged", first)
                user.require(bool(noticed), "the fault following_error was not raised")
            user.stop()
            user.do("@half-nut close")

    def unplug(self, distance_mm: float) -> None:
        """Counts are lost for good, so the limits and the groove are given up."""
        user = self._user
        self._clear_the_bed()
        with self._meddling("half_nut_open", "following_error", "scale_glitch"):
            user.sim.give_up_the_groove()
            user.do("@scale unplug")
            if user.type(f"jog {distance_mm}mm") is not None:
                user.await_rest()
                user.expect("following_error")
            user.do("@scale plug")
            user.wait(_SETTLING_S)
            self._begin_afresh()

    def do_without(self, distance_mm: float) -> None:
        """With the scale off, the board goes by its steps, from a screw that has been seated."""
        user = self._user
        self._clear_the_bed()
        for line in ("jog 0.1mm", "scale off", f"jog {distance_mm}mm", "scale on"):
            user.insist(line)
            user.await_rest()
        self._begin_afresh()

    def _is_driven(self) -> bool:
        """Not while the screw is being seated, or a fault is braking it."""
        from_steps = self._carriage.position
        self._user.wait(0.02)
        moved_mm = abs(self._carriage.position - from_steps) / self._carriage.steps_per_mm
        return moved_mm > _SEATING_MM and self._user.status()["state"] != "fault"

    def _clear_the_bed(self) -> None:
        self._user.stop()
        self._user.recover()
        self._user.insist("limit clear")

    def _begin_afresh(self) -> None:
        user = self._user
        user.inspector.at(user.sim.now_ns, user.inspector.lose_place)
        user.recover()
        user.select_again()

    @contextlib.contextmanager
    def _meddling(self, *provoked: str) -> Iterator[None]:
        """At its end the carriage rests, and the board must know where."""
        user, inspector = self._user, self._user.inspector
        inspector.at(user.sim.now_ns, lambda: inspector.meddle(True))
        user.sim.spoil_the_cut()
        with user.provoking(*provoked):
            yield
            user.wait(_SETTLING_S)
        inspector.at(user.sim.now_ns, lambda: inspector.meddle(False))
        user.recover()
        user.status()
