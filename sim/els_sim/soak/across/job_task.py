"""A stored job from the touch-off to its end, with an operator who meddles.

The simulation judges the tool's path against the program, and its rapids against the bar.
"""

from random import Random

from els_sim.soak import noise
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.programs import (
    CLEAR_Z_MM,
    COARSEST_LEAD_MM,
    SCROLL_DEPTH_MM,
    RandomProgram,
)
from els_sim.soak.machinist import GENTLE
from els_text.replies import pairs

_OFF_THE_END_MM = 3
_LONGEST_RUN_NS = 400_000_000_000
_MOST_MISHAPS, _MISHAP_CHANCE = 12, 0.08  # the latter at each look
_COMMON_MISHAPS = ("hold", "stop", "estop", "halt", "speed", "sleep", "override", "single")
_MISHAPS = (*_COMMON_MISHAPS * 3, "hold", "hold", "sta!tus", "static", "jog x -1mm", "job off")
_CUTS = ("G1 ", "G2 ", "G3 ", "G33 ")
_UNDER_TOP = 0.9  # of a pass's top speed, which leaves room for a spindle's ripple
_MOST_CORRECTION_MM = 0.05  # of the diameter, at one pause
_ROOM_MM = 0.4  # that a limit leaves for all the corrections


class JobTask:
    def __init__(
        self, user: TwoAxisMachinist, chance: Random, name: str, program: RandomProgram
    ) -> None:
        self._user, self._chance, self._name, self._program = user, chance, name, program
        self._rpm = 0.0  # that the job last asked for
        self._lines_heard = len(user.sim.console)
        self._mishaps = self._single_moves = self._parts = 0
        self._is_holding = False

    def run(self) -> None:
        self.set_up()
        self.make_part()
        if self._chance.random() < 0.15:
            self._user.do("@new-work")
            self.make_part()
        self.put_away()

    def run_attended(self) -> None:
        """By the simulation's own operator, who then stays for good."""
        user = self._user
        self.set_up()
        user.do("@attend")
        user.insist("go")
        user.do("@wait until idle")
        user.rpm = user.sim.spindle.rpm
        self._check_end()
        self.put_away()

    def set_up(self) -> None:
        user, program, chance = self._user, self._program, self._chance
        user.select("pitch", f"{COARSEST_LEAD_MM}mm")  # by which the spindle's ramps are reckoned
        user.move("jog x -0.2mm")  # so that the board knows which flanks bear
        user.move("jog -0.2mm")
        user.insist(f"zero {_OFF_THE_END_MM}mm")
        user.insist(f"diameter {program.diameter_mm + 2:.2f}mm")
        user.status()
        user.do(f"@stock {program.stock}")
        said = user.insist(f"job {self._name}")
        user.require(said["job_state"] == "planned", "a job that was just chosen has begun")
        if chance.random() < 0.3:
            user.move(f"goto {chance.uniform(-8, 6):.3f}mm")
        if chance.random() < 0.5:
            self._set_limits()

    def _set_limits(self) -> None:
        """The carriage's is first in the job's way, and then just where its path turns back."""
        user, program = self._user, self._program
        z_mm, diameter_mm = map(min, zip(*program.ends_mm, strict=True))
        if float(user.status()["position_mm"]) > z_mm + 0.1:
            user.insist(f"limit left {z_mm + 0.05:.4f}mm")
            user.require(user.type("go") is None, "a job set off that would pass a limit")
            user.insist(f"limit left {z_mm:.4f}mm")
        if program.out > 0 and diameter_mm > 1:
            user.insist(f"limit in {diameter_mm - _ROOM_MM:.4f}mm")

    def make_part(self) -> None:
        user, chance = self._user, self._chance
        self._mishaps = chance.randint(0, _MOST_MISHAPS)
        give_up_ns = user.sim.now_ns + _LONGEST_RUN_NS
        user.insist("go")
        while (said := user.status())["job_state"] != "done":
            user.require(user.sim.now_ns < give_up_ns, "the job never ended")
            if said["job_state"] == "held":
                self._resume()
            elif said["job_state"] == "waiting":
                self._answer(int(said["line"]))
            elif self._hears_of_a_speed():
                self._spin(1)
            elif self._mishaps and chance.random() < _MISHAP_CHANCE:
                self._mishaps -= 1
                self.meddle(chance.choice(_MISHAPS))
            else:
                user.wait(chance.uniform(0.01, 0.5))
        user.recover()
        self._check_end()

    def put_away(self) -> None:
        user = self._user
        for line in ("single off", "override 100", "job off", "limit clear"):
            user.insist(line)
        user.require("job_state" not in user.status(), "the job is still the plan")
        user.do("@stock none")

    def _check_end(self) -> None:
        user, (z_mm, diameter_mm) = self._user, self._program.ends_mm[-1]
        user.wait(0.5)  # for the judge, which runs a little behind
        self._parts += 1
        found, said = user.sim.last_job, user.status()
        for problem in found.problems if found else ():
            user.require(False, f"the job {self._name} was not sound: {problem}")
        user.require(bool(found and found.done), "the judge never saw the job end")
        user.require(int(said["parts"]) == self._parts, "the job's parts were miscounted")
        for slide, miss_mm in (
            (user.inspector.carriage, float(said["position_mm"]) - z_mm),
            (user.inspector.slide, (float(said["diameter_mm"]) - diameter_mm) / 2),
        ):
            is_there = abs(miss_mm) * slide.steps_per_mm <= 1 + slide.doubt_steps
            user.require(is_there, f"the job ended {abs(miss_mm):.4f} mm from its last point")
        user.programs += 1

    # ---- The spindle. ----

    def _hears_of_a_speed(self) -> bool:
        """That the spindle does not have."""
        user = self._user
        events = user.heard("event job_", self._lines_heard)
        self._lines_heard = len(user.sim.console)
        asked = [said for said in map(pairs, events) if "spindle" in said]
        if not asked:
            return False
        rpm, top = float(asked[-1]["rpm"]), asked[-1].get("max_rpm", "none")
        rpm = rpm if top == "none" else min(rpm, _UNDER_TOP * float(top))
        self._rpm = round(-rpm if asked[-1]["spindle"] == "reverse" else rpm, 1)
        return self._rpm != user.rpm

    def _spin(self, share: float) -> None:
        """In a pass, only as fast as either slide can follow."""
        user, said = self._user, self._user.status()
        may_be_in_a_pass = said["line"] in map(str, self._program.thread_lines)
        user.spin(share * self._rpm, user.cycle_effort if may_be_in_a_pass else GENTLE)

    # ---- While it runs. ----

    def meddle(self, mishap: str) -> None:
        user, chance = self._user, self._chance
        if mishap == "estop":
            user.assert_pin(mishap)
        elif mishap == "halt":
            self._spin(0)
            user.wait(chance.uniform(0.1, 1))
            self._spin(1)
        elif mishap == "speed":
            self._spin(chance.uniform(0.6, 1.2))
        elif mishap == "sleep":
            user.sleep(chance.uniform(0.05, 3))
        elif mishap == "override":
            user.insist(f"override {chance.randint(10, 200)}")
            user.wait(chance.uniform(0.1, 1))
            user.insist(f"override {chance.randint(70, 200)}")
        elif mishap == "single":
            self._single_moves = chance.randint(1, 4)
            user.insist("single on")
        elif mishap in ("jog x -1mm", "job off"):
            self._try_in_mid_move(mishap)
        elif mishap == "hold":
            self._is_holding = True
            user.insist(mishap)
        else:
            user.type(noise.static(chance) if mishap == "static" else mishap)

    def _try_in_mid_move(self, line: str) -> None:
        """Only in a cut is the job sure to be still running when the line comes."""
        user, number = self._user, self._user.status()["line"]
        is_cutting = number.isdigit() and self._program.lines[int(number) - 1].startswith(_CUTS)
        if is_cutting and not (self._single_moves or self._is_holding):
            user.require(user.type(line) is None, f"'{line}' was obeyed while a job ran")

    # ---- While the slides are the operator's. ----

    def _answer(self, line: int) -> None:
        user, chance = self._user, self._chance
        user.recover()
        is_a_pause = line in self._program.pause_lines
        user.require(is_a_pause or bool(self._single_moves), "the job waits for nothing")
        if self._single_moves:
            self._single_moves -= 1
            if not self._single_moves:
                user.insist("single off")
        if chance.random() < (0.5 if is_a_pause else 0.2):
            self._jog_away()
        diameter_mm = float(user.status()["diameter_mm"])  # after facing, it may be minus
        if is_a_pause and diameter_mm > 1 and chance.random() < 0.6:
            diameter_mm += chance.uniform(-1, 1) * _MOST_CORRECTION_MM
            user.insist(f"diameter {diameter_mm:.4f}mm")
        user.insist("go")

    def _resume(self) -> None:
        """The inspector sees that nothing moves until it is asked to."""
        user, chance = self._user, self._chance
        user.await_rest()
        self._is_holding = False
        user.wait(chance.uniform(0.01, 0.3))
        user.recover()
        is_in_a_groove, leaves = user.status()["in_work"] == "true", chance.random() < 0.5
        if is_in_a_groove and leaves:
            with user.provoking("in_the_work"):
                user.require(user.type("jog -0.5mm") is None, "a jog went on in a groove")
            user.insist("hold")
            user.require(user.await_rest()["in_work"] == "false", "hold left the tool in a groove")
        if leaves:
            self._jog_away()
        user.insist("go")

    def _jog_away(self) -> None:
        """Near the end it may be in a face, or a scroll, which it can leave only along the bed."""
        user, program, chance = self._user, self._program, self._chance
        said = user.status()
        if float(said["position_mm"]) > -SCROLL_DEPTH_MM - 0.05:
            user.move(f"goto {CLEAR_Z_MM + chance.uniform(0, 3):.3f}mm")
        user.move(f"goto x {program.lane_mm + program.out * chance.uniform(0, 1.5):.3f}mm")
        if chance.random() < 0.7:
            user.move(f"goto {chance.uniform(-5, 6):.3f}mm")
        if user.inspector.carriage.has_scale and chance.random() < 0.4:
            user.wind_off(chance.uniform(0.2, 4))
