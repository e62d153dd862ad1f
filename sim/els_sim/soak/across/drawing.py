"""A random part of several cuts, and its drawing, against which the finished one is measured.

Places are from the end of the uncut bar, in millimetres. A place across is a diameter.
"""

from dataclasses import dataclass, field
from random import Random

from els_work.tools import BLADE_MM
from els_work.work import Work

STOCK_MM = 17  # out of the jaws
STEP_MM, BORE_MM = -10.0, -6.0  # where the turned step ends, and the bore
RELIEF_MM = STEP_MM + BLADE_MM + 0.05
_PARTING_MM = STEP_MM - 1.5
_EDGE_MM = 0.06  # the drawing is not measured nearer than this to a shoulder
_FEEDS = ("0.25mm", "0.35mm", "0.012in", "0.3mm lh", "150mm/min")
# As typed; the pitch and the starts; and the way of the spindle for a cut toward the chuck.
_THREADS = (
    ("1mm", 1, 1, 1),
    ("M6", 1, 1, 1),
    ("0.75mm starts 2", 0.75, 2, 1),
    ("28tpi", 25.4 / 28, 1, 1),
    ("0.8mm lh", 0.8, 1, -1),
)


@dataclass
class Cut:
    """One cycle. It leaves `to_mm`, a diameter, from `right_mm` to `left_mm` along the bed."""

    name: str
    sets: tuple[str, str]  # the command that sets the pitch or the feed
    start_mm: float
    from_mm: float
    left_mm: float
    to_mm: float
    options: str = ""
    out: int = 1
    taper: float = 0.0  # and `to_mm` holds at Z 0
    way: int = 0  # of the spindle; 0 if either will do
    threads: tuple[float, int] = (0, 0)  # the pitch, and the starts

    def line(self, zero_mm: float, error_mm: float) -> str:
        """For a board that reads so much more than the drawing, along the bed and across it."""
        words = f"cycle {self.name}"
        words += f" to {self.left_mm + zero_mm:.4f}mm" * (self.name != "part")
        words += f" diameter {self.to_mm + error_mm:.4f}mm" * (self.name != "thread")
        words += f" taper 1:{1 / self.taper:g} at {zero_mm:.4f}mm" if self.taper else ""
        return f"{words} {self.options} clear 0.3mm"

    def deepen(self, depth_mm: float) -> None:
        if self.name == "face":
            self.left_mm -= depth_mm
        elif self.name != "thread":
            self.to_mm -= 2 * self.out * depth_mm


@dataclass
class Drawing:
    diameter_mm: float
    bore_mm: float
    cuts: list[Cut] = field(default_factory=list)

    def wanted_mm(self, z_mm: float, out: int) -> float | None:
        """The diameter; or None where there is to be no metal."""
        if any(cut.name == "face" and z_mm > cut.left_mm for cut in self.cuts):
            return None
        sizes_mm = [self.diameter_mm if out > 0 else self.bore_mm] + [
            cut.to_mm - cut.taper * z_mm
            for cut in self.cuts
            if cut.out == out and cut.name in ("turn", "part") and cut.left_mm < z_mm < cut.start_mm
        ]
        return min(sizes_mm) if out > 0 else max(sizes_mm)

    def flaws(self, work: Work, end_mm: float, within_mm: float) -> list[str]:
        """`end_mm` is where the end of the uncut bar lay in the work."""
        whole = work.copy()
        whole.metal = work.metal.union(work.parted)
        edges_mm = {edge for cut in self.cuts for edge in (cut.left_mm, cut.start_mm)}
        places_mm = [edge + way * _EDGE_MM for edge in edges_mm for way in (-1, 1)] + [-3, -7]
        found = []
        for z_mm in sorted(z for z in places_mm if _PARTING_MM < z < 0):
            for out in 1, -1:
                wanted_mm, radius_mm = (
                    self.wanted_mm(z_mm, out),
                    whole.surface_mm(z_mm + end_mm, out),
                )
                made_mm = None if radius_mm is None else 2 * radius_mm
                is_near_an_edge = min(abs(z_mm - edge) for edge in edges_mm) < 0.9 * _EDGE_MM
                if not (is_near_an_edge or _agree(made_mm, wanted_mm, within_mm)):
                    found.append(f"at Z {z_mm:.2f} it measures {made_mm}, for {wanted_mm} drawn")
        if work.parted.is_empty == (self.cuts[-1].start_mm == _PARTING_MM):
            found.append("it is parted off where it should not be, or is not where it should")
        return found + self._thread_flaws(work)

    def _thread_flaws(self, work: Work) -> list[str]:
        found = []
        for cut in (cut for cut in self.cuts if cut.name == "thread"):
            pitch_mm, starts = cut.threads
            grooves = [groove for groove in work.grooves if groove.out == cut.out]
            aims_mm = [groove.phase_mm + groove.finished_beside_mm for groove in grooves]
            pitches = [(aim_mm - aims_mm[0]) / pitch_mm for aim_mm in aims_mm]
            if len({round(each) % starts for each in pitches}) != starts:
                found.append(f"its thread has not {starts} starts")
            if any(abs(each - round(each)) > 0.02 for each in pitches):
                found.append("its thread has a second groove")
        return found


def _agree(made_mm: float | None, wanted_mm: float | None, within_mm: float) -> bool:
    if made_mm is None or wanted_mm is None:
        return made_mm is wanted_mm
    return abs(made_mm - wanted_mm) <= within_mm


def random_drawing(chance: Random) -> Drawing:
    """A stud or a bush, whose thread is skimmed and chased again."""

    def feed() -> tuple[str, str]:
        return "feed", chance.choice(_FEEDS)

    def thread(start_mm: float, from_mm: float, left_mm: float, out: int = 1) -> Cut:
        text, pitch_mm, starts, way = kinds[out < 0]
        options = f"passes {chance.randint(1, 2)} spring 0 depth 0.3mm" + " inside" * (out < 0)
        cut = Cut("thread", ("pitch", text), start_mm, from_mm, left_mm, 0, options, out)
        cut.taper, cut.way, cut.threads = taper * (out > 0), way, (pitch_mm, starts)
        return cut

    outer_mm, is_a_tube = round(chance.uniform(11, 14), 2), chance.random() < 0.5
    bore_mm = round(outer_mm - 6, 2) if is_a_tube else 0
    drawing, kinds = Drawing(outer_mm, bore_mm), chance.sample(_THREADS[1:], 2)
    taper, middle_mm = chance.choice((0, 0, 1 / 16)), bore_mm - 0.4
    step_mm, cuts = round(outer_mm - chance.uniform(0.8, 1.4), 2), drawing.cuts
    if chance.random() < 0.6:
        cuts.append(Cut("face", feed(), 0.1, outer_mm, -0.2, middle_mm, "finish 0mm"))
    cuts.append(Cut("turn", feed(), 1, outer_mm, STEP_MM, step_mm, "cut 1mm", taper=taper))
    if chance.random() < 0.5:
        cuts.append(Cut("part", feed(), RELIEF_MM, outer_mm, RELIEF_MM - BLADE_MM, step_mm - 0.9))
    cuts.append(thread(2, step_mm, RELIEF_MM - 0.5))
    if is_a_tube:
        cuts.append(Cut("turn", feed(), 1, bore_mm, BORE_MM, bore_mm + 0.4, "finish 0mm", -1))
        if chance.random() < 0.5:
            cuts.append(thread(3, bore_mm + 0.4, BORE_MM + 1, -1))
    if chance.random() < 0.7:
        skim = Cut("turn", feed(), 1, step_mm + 0.8, STEP_MM + 0.3, step_mm - 0.1, "finish 0mm")
        skim.taper = taper
        cuts.append(skim)
        if kinds[0][0] == "M6" and chance.random() < 0.5:  # the same thread, by another name
            kinds[0] = _THREADS[0]
        cuts.append(thread(round(chance.uniform(1, 3), 3), step_mm - 0.1, RELIEF_MM - 0.5))
    if chance.random() < 0.6:
        left_mm = _PARTING_MM - BLADE_MM
        cuts.append(Cut("part", feed(), _PARTING_MM, outer_mm, left_mm, middle_mm, "peck 4mm"))
    return drawing
