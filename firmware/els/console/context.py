"""What a command can reach, and the pairs in which it answers."""

from els.errors import Refusal
from els.exact.units import MM_PER_INCH, number
from els.lathe.figures import Lathe
from els.memory.config import Config
from els.memory.last_pitch import LastPitch
from els.motion.carriage import Carriage
from els.motion.guard import Guard
from els.motion.limits import LEFT, RIGHT, SIDE_NAMES
from els.motion.moves import Moves
from els.motion.protractor import Protractor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from els.cycles.cycle import Cycle
    from els.fittings.fittings import Fittings
    from els.motion.cross_slide import CrossSlide
    from els.motion.held_jog import HeldJog
    from els.motion.helix import Helix


def with_inches(line: str) -> str:
    """After each `_mm` key of a reply or an event, its `_in` twin."""
    if "_mm=" not in line or not line.startswith(("ok", "event")):
        return line
    words = []
    for word in line.split():
        words.append(word)
        key, twinned, value = word.partition("_mm=")
        if twinned:
            places = 6 if key == "lead" else 5
            value = value if value.isalpha() else (number(value) / MM_PER_INCH).decimal(places)
            words.append(key + "_in=" + value)
    return " ".join(words)


class Context:
    def __init__(
        self,
        carriage: Carriage,
        guard: Guard,
        config: Config,
        last_pitch: LastPitch,
        say: "Callable[[str], None]",
    ) -> None:
        self.carriage, self.axis, self.spindle = carriage, carriage.axis, carriage.axis.master
        self.guard, self.config, self.last_pitch, self.say = guard, config, last_pitch, say
        self.moves, self.protractor = Moves(carriage), Protractor(self.spindle)
        self.fittings: Fittings | None = None
        self.held_jogs: dict[Moves, HeldJog] = {}  # from an axis's first `run`
        self.cycle: Cycle | None = None  # from the first `cycle`
        self.caller: object = None  # whose line is being carried out

    def require_lathe(self) -> Lathe:
        if self.config.lathe is None:
            raise Refusal("no_settings", "the board has no whole settings; run els config push")
        return self.config.lathe

    def require_cross_slide(self) -> "CrossSlide":
        self.require_lathe()
        if self.carriage.cross_slide is None:
            raise Refusal(
                "not_fitted",
                "this lathe has no driven cross-slide; give its lathe file a [cross_slide] table",
            )
        return self.carriage.cross_slide

    def x_moves(self) -> Moves:
        self.require_cross_slide()
        assert self.fittings
        assert self.fittings.x_moves
        return self.fittings.x_moves

    def state(self) -> "list[str]":
        return ["state=" + self.carriage.state()]

    def position(self) -> "list[str]":
        return ["position_mm=" + self.axis.position_mm().decimal(4)]

    def target(self, steps: int) -> "list[str]":
        return self.state() + ["to_mm=" + self.axis.ruler.position_mm(steps).decimal(4)]

    def run_in(self) -> "list[str]":
        return ["run_in_mm=" + self.axis.ruler.length_mm(self.carriage.run_in_steps()).decimal(3)]

    def limits(self) -> "list[str]":
        pairs = []
        for side in (LEFT, RIGHT):
            steps = self.axis.limits.steps(side)
            value = "none" if steps is None else self.axis.ruler.position_mm(steps).decimal(4)
            pairs.append(f"limit_{SIDE_NAMES[side]}_mm={value}")
        return pairs + self.x_limits()

    def x_limits(self) -> "list[str]":
        slide, pairs = self.carriage.cross_slide, []
        if slide:
            for side in (LEFT, RIGHT):
                name, steps = slide.axis.limits.names[side], slide.axis.limits.steps(side)
                value = "none" if steps is None else slide.diameter(steps).replace("none", "set")
                pairs.append(f"limit_{name}_diameter_mm={value}")
        return pairs

    def diameter(self) -> "list[str]":
        slide = self.carriage.cross_slide
        return ["diameter_mm=" + slide.diameter(slide.axis.page.position_steps())] if slide else []

    def x_trust(self) -> "list[str]":
        slide = self.carriage.cross_slide
        return ["x_position=" + ("lost" if slide.position_lost else "kept")] if slide else []

    def x_steps(self) -> "list[str]":
        slide = self.carriage.cross_slide
        return [f"x_steps={slide.axis.page.position_steps()}"] if slide else []

    def cross_slide(self) -> "list[str]":
        slide = self.carriage.cross_slide
        if slide is None:
            return []
        return (
            self.diameter()
            + self.x_trust()
            + self.x_steps()
            + ["x_faults=" + (",".join(self.guard.raised_by(slide)) or "none")]
        )

    def trust(self) -> "list[str]":
        return [
            "helix=" + ("set" if self.carriage.helix else "none"),
            "position=" + ("lost" if self.carriage.position_lost else "kept"),
        ]

    def groove_name(self, helix: "Helix") -> str:
        return "last" if self.carriage.grooves.is_last(helix) else "earlier"

    def old_groove(self) -> "list[str]":
        helix = self.carriage.old_groove()
        return ["groove=" + self.groove_name(helix)] if helix else []

    def in_work(self) -> "list[str]":
        is_in = self.carriage.is_left_in_a_cut() or (self.cycle and self.cycle.is_stuck())
        return ["in_work=" + ("true" if is_in else "false")]

    def units(self) -> "list[str]":
        return ["units=" + ("in" if self.axis.ruler.inches else "mm")]

    def driver(self) -> "list[str]":
        pairs = ["driver=" + ("off" if self.axis.released else "on")]
        return pairs + ["power_was_cut=true"] if self.axis.power.was_cut else pairs

    def angle(self, count: int) -> "list[str]":
        protractor = self.protractor
        pairs = ["angle_deg=" + protractor.angle_deg(count).decimal(3)]
        if protractor.divisions:
            division, off_deg = protractor.nearest_division(count)
            pairs += [f"divisions={protractor.divisions}", f"division={division}"]
            pairs.append("off_deg=" + off_deg.decimal(3))
        return pairs

    def thread(self) -> "list[str]":
        thread, gear = self.carriage.thread, self.carriage.gear
        if thread is None:
            return ["mode=none", "lead_mm=0", "max_rpm=0"]
        lathe = self.require_lathe()
        pairs = [
            "mode=" + ("feed" if thread.is_feed else "thread"),
            "thread=" + thread.name,
            "lead_mm=" + thread.lead_mm.decimal(6),
            f"starts={thread.starts}",
            "hand=" + thread.hand,
            f"ratio={lathe.screw_turns(thread)}",
            f"steps_per_count={gear.ratio if gear else 0}",
            f"max_rpm={gear.max_rpm if gear else 0}",
        ]
        if thread.per_minute_mm:
            pairs.append("per_minute_mm=" + thread.per_minute_mm.decimal(4))
        if lathe.feed_travel() != 1:
            pairs.append("drive=" + ("feed_shaft" if thread.is_feed else "half_nut"))
        if thread.pi_error_ppb is not None:
            pairs.append(f"pi_error_ppb={thread.pi_error_ppb}")
        return pairs
