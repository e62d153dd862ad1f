"""A whole part: several cycles on one bar, and an operator who is busy between them.

The simulation judges each move against the bar. Here the finished part is held to its drawing.
"""

from random import Random

from els_sim.soak.across.drawing import BORE_MM, STEP_MM, STOCK_MM, Cut, random_drawing
from els_sim.soak.across.machinist import TwoAxisMachinist
from els_text.exact import fraction

_FEED_RPM, _THREAD_RPM = (350, 500), (110, 170)
_OFF_THE_END_MM = 3
_AGAIN_MM = 0.02
_LONGEST_RUN_NS = 180_000_000_000


class WholePart:
    """Places are the drawing's. The board reads `_zero_mm` more, and across `_error_mm` more."""

    def __init__(self, user: TwoAxisMachinist, chance: Random) -> None:
        self._user, self._chance, self._drawing = user, chance, random_drawing(chance)
        self._zero_mm = self._error_mm = self._rpm = 0.0
        self._x_step_mm = 1 / float(fraction(user.drive.steps_per_mm))

    def make(self) -> None:
        user, drawing = self._user, self._drawing
        user.move("jog x -0.2mm")  # so that the board knows which flanks bear
        user.move("jog -0.2mm")
        user.insist(f"zero {_OFF_THE_END_MM}mm")
        user.insist(f"diameter {drawing.diameter_mm + 1}mm")
        user.status()
        end_mm = user.sim.carriage_mm - _OFF_THE_END_MM
        user.do(f"@stock {drawing.diameter_mm}mm long {STOCK_MM}mm bore {drawing.bore_mm}mm")
        for cut in drawing.cuts:
            self._cut(cut)
        user.insist("cycle off")
        user.do("@stock none")
        user.wait(0.5)
        part = user.sim.last_part
        assert part
        for flaw in drawing.flaws(part.work, end_mm, 6 * self._x_step_mm):
            user.require(False, f"the part is not as drawn: {flaw}")
        user.parts += 1

    def _cut(self, cut: Cut) -> None:
        user, chance = self._user, self._chance
        self._go_to(cut.start_mm, cut.from_mm)
        if chance.random() < 0.3:  # a wrong one first
            user.select("pitch", chance.choice(("1.25mm", "20tpi lh")))
        user.select(*cut.sets)
        self._rpm = chance.uniform(*(_THREAD_RPM if cut.way else _FEED_RPM))
        self._rpm *= cut.way or chance.choice((1, 1, -1))
        self._spin(1)
        user.insist(cut.line(self._zero_mm, self._error_mm))
        if chance.random() < 0.3:
            self._park()
        self._run(cut, "go")
        if chance.random() < 0.4:
            self._park()
            self._re_zero()
        if cut.name != "part" and chance.random() < 0.5:
            self._park()
            if chance.random() < 0.5:
                user.select("pitch" if cut.way == 0 else "feed", "0.2mm")
                user.select(*cut.sets)
            self._run(cut, f"again {_AGAIN_MM}mm")
            cut.deepen(_AGAIN_MM)

    # ---- A run, and what may come between it and its end. ----

    def _run(self, cut: Cut, line: str) -> None:
        user, chance = self._user, self._chance
        self._set_off(cut, line)
        if chance.random() < 0.3:
            user.wait(chance.uniform(0.1, 5))
            if chance.random() < 0.5:
                if cut.name == "thread":  # or the tool would stand in its groove, and cut a ring
                    self._spin(0)
                user.stop()
            user.insist("hold")
            if self._await(("held", "done")) == "held":
                self._park()
                self._set_off(cut, "go")
        user.require(self._await(("held", "done")) == "done", "the board held a cycle unasked")

    def _set_off(self, cut: Cut, line: str) -> None:
        """Now and then with the spindle stopped, as it is after measuring."""
        user, waits = self._user, self._chance.random() < 0.4
        self._spin(0 if waits else 1)
        self._type_from_here(cut, line)
        if waits and self._await(("waiting", "done")) == "waiting":
            user.wait(self._chance.uniform(0.1, 1))
            if user.inspector.carriage.has_scale:
                user.wind_off(self._chance.uniform(0.2, 4))
        self._spin(1)

    def _type_from_here(self, cut: Cut, line: str) -> None:
        """The board may doubt a tool that left a bore's line between its start and the bar."""
        user, first = self._user, len(self._user.sim.console)
        if cut.out < 0 and 0 < self._here_mm()[0] < cut.start_mm:
            with user.provoking("no_way_back"):
                if user.type(line):
                    return
            user.move("goto " + user.heard("error", first)[0].split("to Z ")[1].split(",")[0])
        user.insist(line)

    def _await(self, states: tuple[str, ...]) -> str:
        user = self._user
        give_up_ns = user.sim.now_ns + _LONGEST_RUN_NS
        while True:
            said = user.status()
            stage = said["cycle_state"] if said["state"] == "idle" else said["state"]
            if stage in states:
                return stage
            user.require(user.sim.now_ns < give_up_ns, "the cycle never ended")
            user.wait(0.3)

    def _spin(self, share: float) -> None:
        if share * round(self._rpm, 1) != self._user.rpm:
            self._user.spin(share * self._rpm, self._user.cycle_effort)
            self._user.wait(0.3)

    def _re_zero(self) -> None:
        """Then `go` would be for another bar, and must be refused."""
        user, chance = self._user, self._chance
        z_mm, diameter_mm = self._here_mm()
        if chance.random() < 0.6 or diameter_mm < 1:
            self._zero_mm += chance.choice((-1, 1)) * chance.uniform(0.1, 20)
            user.insist(f"zero {z_mm + self._zero_mm:.4f}mm")
        else:
            self._error_mm += chance.choice((-1, 1)) * chance.uniform(0.02, 0.05)
            user.insist(f"diameter {diameter_mm + self._error_mm:.4f}mm")
        user.status()
        with user.provoking("stale_cycle"):
            user.require(user.type("go") is None, "a finished cycle outlived its zero")

    # ---- The operator's own moves, which keep clear of the bar. ----

    def _park(self) -> None:
        chance, drawing = self._chance, self._drawing
        outside_mm = drawing.diameter_mm + chance.uniform(1, 8)
        places = [
            (chance.uniform(4, 15), outside_mm),
            (chance.uniform(STEP_MM - 4, 0), outside_mm),
            (chance.uniform(1, 6), chance.uniform(0, drawing.diameter_mm)),
        ]
        if drawing.bore_mm:
            places += [(chance.uniform(BORE_MM - 3, -1), drawing.bore_mm - chance.uniform(0.3, 2))]
        self._go_to(*chance.choice(places))
        if self._user.inspector.carriage.has_scale and chance.random() < 0.5:
            self._user.wind_off(chance.uniform(0.2, 4))

    def _go_to(self, z_mm: float, diameter_mm: float) -> None:
        """Along the outside or the bore, and from one to the other only off the end."""
        outer_mm, inner_mm = self._drawing.diameter_mm, self._drawing.bore_mm
        here_z_mm, here_mm = self._here_mm()
        was_inside, is_inside = (mm < inner_mm + 1 for mm in (here_mm, diameter_mm))
        lane_mm = (
            min(diameter_mm, inner_mm - 0.3) if is_inside else max(diameter_mm, outer_mm + 0.6)
        )
        if here_z_mm < 0.5 and (was_inside or is_inside):
            if not was_inside:
                self._go_across(max(here_mm, outer_mm + 0.6))
            self._go_along(self._chance.uniform(1, _OFF_THE_END_MM))
            here_z_mm = 1
        if min(here_z_mm, z_mm) < 0.5:
            self._go_across(lane_mm)
        self._go_along(z_mm)
        self._go_across(diameter_mm)

    def _go_along(self, z_mm: float) -> None:
        self._user.move(f"goto {z_mm + self._zero_mm:.4f}mm")

    def _go_across(self, diameter_mm: float) -> None:
        self._user.move(f"goto x {diameter_mm + self._error_mm:.4f}mm")

    def _here_mm(self) -> tuple[float, float]:
        said = self._user.status()
        return (
            float(said["position_mm"]) - self._zero_mm,
            float(said["diameter_mm"]) - self._error_mm,
        )
