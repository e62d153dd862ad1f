"""The cross-slide by hand. The inspector sees to each move's end, its limits and its motor."""

from random import Random

from els_sim.soak import lathes
from els_sim.soak.across.inspector import SIDES
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.handwheel_tasks import HandwheelTasks
from els_sim.soak.inspector import LAPSE_NS
from els_sim.soak.machinist import GENTLE, as_time
from els_text.exact import fraction

_DISTANCES_MM = (0.002, 0.03, 0.2, 0.8)
_SPEEDS = ("", "rapid", "60mm/min", "1ipm")
_WHEEL_SHARE, _WHEEL_STILL_S = 0.3, 0.35  # of the top speed; until the wheel counts as resting


class CrossSlideTasks:
    def __init__(self, user: TwoAxisMachinist, chance: Random, handwheel: HandwheelTasks) -> None:
        self._handwheel = handwheel
        self._user, self._chance, self._slide = user, chance, user.inspector.slide
        self.kinds = (self._jog, self._go_to, self._run, self._limit, self._wheel)

    def between_cuts(self) -> None:
        user, chance = self._user, self._chance
        if chance.random() < 0.7:
            user.insist(f"diameter {chance.uniform(15, 60):.3f}mm")
        for task in chance.sample(self.kinds * 2, 6):
            task()
            user.wait(chance.uniform(0.001, 0.25))
            self._meddle()
            user.await_rest()
            user.recover()

    def thread(self) -> None:
        """Pass by pass, with the infeed and the retreat typed."""
        user, chance = self._user, self._chance
        user.select("pitch", chance.choice(lathes.THREADS[:4]))
        user.limit("left", chance.uniform(4, 7))
        user.spin(chance.uniform(0.2, 0.5) * min(user.max_rpm, 600), GENTLE)
        for number in range(1, chance.randint(2, 3)):
            self._move(f"jog x -{0.1 * number + 0.2:.1f}mm")
            if user.engage():
                user.await_helix()
                user.type("jog x -0.02mm")  # it may move in a cut
                user.wait(chance.uniform(0.1, 0.5))
                self._meddle()
                user.do("@wait until idle")
            user.recover()
            self._move("jog x 0.32mm")
            if user.type("return") is None:
                user.stop()
            user.await_rest()

    def _move(self, line: str) -> None:
        self._user.type(line)
        self._user.await_rest()

    def _meddle(self) -> None:
        user, mishap = self._user, self._chance.randrange(16)
        if mishap < 2:
            user.type(("stop", "sta!tus")[mishap])
        elif mishap < 5:
            user.assert_pin(("estop", "alarm", "x_alarm")[mishap - 2])
        elif mishap < 7:
            user.type(("jog 0.3mm", "jog x 0.1mm")[mishap - 5])

    def _distance_mm(self) -> float:
        chance = self._chance
        return chance.choice((-1, 1)) * chance.choice(_DISTANCES_MM) * chance.uniform(0.7, 1.3)

    def _diameter(self, away_mm: float) -> str | None:
        self._user.wait(0.001)
        here_mm = self._user.inspector.diameter_mm(self._slide.position)
        return None if here_mm is None else f"{float(here_mm) + 2 * away_mm:.4f}mm"

    def _jog(self) -> None:
        self._user.type(f"jog x {self._distance_mm():.4f}mm")

    def _go_to(self) -> None:
        user, diameter = self._user, self._diameter(self._distance_mm())
        with user.provoking(*([] if diameter else ["no_diameter"])):
            user.type(f"goto x {diameter or '20mm'}")

    def _limit(self) -> None:
        name, side = self._chance.choice(list(SIDES.items()))
        diameter = self._diameter(side * abs(self._distance_mm()))
        where = self._chance.choice((diameter, diameter, "here", "clear")) or "here"
        self._user.type(f"limit {name} {where}")

    def _run(self) -> None:
        user, chance = self._user, self._chance
        line = f"run {chance.choice(list(SIDES))} {chance.choice(_SPEEDS)}".strip()
        for _ in range(chance.randint(1, 2)):
            user.type(line)
            user.wait(chance.uniform(0.001, 0.25))
        self._meddle()
        user.wait(LAPSE_NS / 1e9)

    def _wheel(self) -> None:
        """Slowly enough for every click to be made, but for those that a limit takes."""
        user, slide, chance = self._user, self._slide, self._chance
        click_mm, way = chance.choice((0.001, 0.01, 0.025)), chance.choice((-1, 1))
        clicks, click_steps = chance.choice((1, 3, 20)), click_mm * float(slide.steps_per_mm)
        top_steps_per_s = float(fraction(user.drive.max_steps_per_s))
        seconds = clicks / min(_WHEEL_SHARE * top_steps_per_s / click_steps, 100)
        user.insist(f"wheel x {click_mm}mm")
        user.wait(_WHEEL_STILL_S)
        from_steps, room_steps, now_ns = slide.position, slide.room_steps(way), user.sim.now_ns
        late_ns = user.setting_off_ns + slide.slack_ns + 2 * slide.braking_ns
        until_ns = now_ns + round((seconds + _WHEEL_STILL_S) * 1e9) + late_ns
        user.inspector.at(now_ns, lambda: user.inspector.permit_x_clicks(until_ns))
        user.do(f"@wheel {way * clicks} in {as_time(seconds)}")
        user.await_rest()
        made_steps = (slide.position - from_steps) * way
        due_steps = min(clicks * click_steps, max(room_steps, 0))
        user.require(
            abs(made_steps - due_steps) < 1,
            f"X's clicks came to {made_steps:g} steps, and should have to {due_steps:.1f}",
        )
        self._handwheel.choose(None)
