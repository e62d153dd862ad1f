"""A cycle from its plan to its end, with an operator who meddles. The simulation judges the cut."""

import contextlib
from random import Random

from els_sim.soak import noise
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.parts import PartSpec

_TOP_RPM = 600
_LOOK_S = 0.01  # at a tool that is on its way out
_LONGEST_RUN_NS = 120_000_000_000
_MOST_MISHAPS = 6
_COMMON_MISHAPS = ("hold", "stop", "estop", "halt", "speed")
_MISHAPS = (*_COMMON_MISHAPS * 3, "sta!tus", "alarm", "x_alarm", "static", "jog x -1mm")
_SLOW_DOWN = ("too_short", "too_fast")


class CycleTask:
    def __init__(self, user: TwoAxisMachinist, chance: Random, part: PartSpec) -> None:
        self._user, self._chance, self._part = user, chance, part
        self._earned = contextlib.ExitStack()  # faults, for as long as this cycle lasts
        self._from_mm = 0.0, 0.0
        self._step_mm = 1 / float(user.inspector.slide.steps_per_mm)
        self._way = part.spindle_way or chance.choice((1, 1, -1))
        self._rpm, self._is_fenced = 0.0, False
        self._mishaps = chance.randint(0, _MOST_MISHAPS)

    def run(self) -> bool:
        """Gives whether the part was finished."""
        with self._earned:
            done = self.plan() and self.start("go") and self.see_through()
            while done and self._chance.random() < 0.3:
                again = self._chance.choice(("again", "again 0.02mm"))
                done = self.start(again) and self.see_through()
        self._user.stop()
        self._user.recover()
        self._user.insist("limit clear")
        self._take_out_by_hand()
        self._user.insist("cycle off")
        self._user.do("@new-work")
        return done

    def plan(self) -> bool:
        user, part, chance = self._user, self._part, self._chance
        user.select(*part.cut)
        user.zero()
        if part.name != "thread" or chance.random() < 0.7:
            user.insist(f"diameter {part.diameter_mm}mm")
            self._set_limits()
        self._from_mm = user.places_mm()
        self._rpm = chance.uniform(0.35, 0.8) * min(user.max_rpm, _TOP_RPM)
        self._spin(1)
        return self.start(part.line)

    def _set_limits(self) -> None:
        """Those of the carriage may be just where the cut ends. One of X's may be in its way."""
        user, part, chance = self._user, self._part, self._chance
        if part.name in ("thread", "turn") and chance.random() < 0.5:
            ends_mm = sorted((0, part.travel_mm))
            for name, end_mm in zip(("left", "right"), ends_mm, strict=True):
                user.insist(f"limit {name} {end_mm:.4f}mm")
        if chance.random() < 0.3:
            self._is_fenced = True
            for name, side in ("in", -1), ("out", 1):
                room_mm = chance.choice((part.clear_mm, 1, 2, 2)) + self._step_mm
                user.insist(f"limit {name} {part.diameter_mm + 2 * side * room_mm:.4f}mm")

    def _spin(self, share: float) -> None:
        self._user.spin(self._way * share * self._rpm, self._user.cycle_effort)

    def start(self, line: str) -> bool:
        """A spindle that is too fast for it is slowed. Only a limit of X may forbid it."""
        user = self._user
        for _ in range(6):
            first, before = len(user.sim.console), self._tool_mm()
            if user.type(line) is not None:
                self._watch_the_way_out(*before)
                return True
            name = user.heard("error", first)[0].split()[1].rstrip(":")
            if name == "past_limit" and self._is_fenced:
                return False
            user.require(name in _SLOW_DOWN, f"'{line}' was refused for nothing: {name}")
            self._rpm = 0.7 * min(self._rpm, abs(user.rpm))
            self._spin(1)
        user.require(False, f"'{line}' was refused at any speed")
        return False

    def see_through(self) -> bool:
        """Until it is done, or cannot go on."""
        user, chance = self._user, self._chance
        give_up_ns = user.sim.now_ns + _LONGEST_RUN_NS
        while (said := user.status())["cycle_state"] != "done":
            user.require(user.sim.now_ns < give_up_ns, "the cycle never ended")
            if said["cycle_state"] == "held":
                if not self._resume():
                    return False
            elif self._mishaps and chance.random() < 0.2:
                self._mishaps -= 1
                self._meddle()
            else:
                user.wait(chance.uniform(0.01, 0.5))
        self._check_home()
        return True

    def _meddle(self) -> None:
        user, chance = self._user, self._chance
        mishap = chance.choice(_MISHAPS)
        if mishap in ("estop", "alarm", "x_alarm"):
            user.assert_pin(mishap)
        elif mishap == "halt":
            user.spin(0, user.cycle_effort)
            user.wait(chance.uniform(0.1, 1))
            self._change_speed(1)
        elif mishap == "speed":
            self._change_speed(chance.uniform(0.6, 1.15))
        else:
            user.type(noise.static(chance) if mishap == "static" else mishap)

    def _change_speed(self, share: float) -> None:
        """A spindle that gains speed in a pass may leave no room for the ramps."""
        if share * self._rpm > abs(self._user.rpm):
            self._earned.enter_context(self._user.provoking("too_short"))
        self._spin(share)

    # ---- After a stop. ----

    def _resume(self) -> bool:
        """The inspector sees that nothing moves until it is asked to."""
        user, part = self._user, self._part
        faults = user.await_rest()["faults"]
        user.wait(self._chance.uniform(0.01, 0.3))
        user.recover()
        if "driver_alarm" in faults:
            with user.provoking("stale_cycle"):
                user.require(user.type("go") is None, "a cycle went on from a place that is lost")
            return False
        if part.depth_at(*self._tool_mm()) > self._step_mm and self._chance.random() < 0.5:
            onward = self._chance.choice((f"x {-0.1 * part.out}", f"{part.travel_mm or 1:.3f}"))
            with user.provoking("in_the_work"):
                user.require(user.type(f"jog {onward}mm") is None, "a jog went on into the work")
        if self._chance.random() < 0.4:
            self.start("hold")
            user.do("@wait until idle")
            if user.status()["cycle_state"] == "done":  # it was stopped after its last cut
                return True
        return self.start("go")

    def _tool_mm(self) -> tuple[float, float]:
        z_mm, x_mm = self._user.places_mm()
        return z_mm - self._from_mm[0], x_mm - self._from_mm[1]

    def _watch_the_way_out(self, z_mm: float, x_mm: float) -> None:
        """From within the work, X only comes out, and Z stands; but a tool may lift off a face."""
        user, part = self._user, self._part
        give_up_ns = user.sim.now_ns + _LONGEST_RUN_NS // 10
        while part.depth_at(z_mm, x_mm) > self._step_mm:
            user.require(user.sim.now_ns < give_up_ns, "the tool never came out of the work")
            user.wait(_LOOK_S)
            was_z_mm, was_x_mm = z_mm, x_mm
            z_mm, x_mm = self._tool_mm()
            lifts = part.name == "face" and (z_mm - was_z_mm) * part.travel_mm < 0
            dragged = z_mm != was_z_mm and not lifts and part.depth_at(was_z_mm, x_mm) > 0
            deeper = (x_mm - was_x_mm) * part.out < 0
            user.require(not (dragged or deeper), "the first move was not out of the work")

    def _check_home(self) -> None:
        part, (z_mm, x_mm) = self._part, self._tool_mm()
        self._user.require(z_mm == 0, f"the cycle ended {z_mm:.4f} mm from where it began")
        is_clear = x_mm * part.out >= part.clear_mm - 1.001 * self._step_mm
        self._user.require(is_clear, "the cycle ended with the tool less than clear")

    def _take_out_by_hand(self) -> None:
        depth_mm = self._part.depth_at(*self._tool_mm())
        if depth_mm > 0:
            self._user.insist(f"jog x {self._part.out * (depth_mm + 0.1):.3f}mm")
            self._user.await_rest()
