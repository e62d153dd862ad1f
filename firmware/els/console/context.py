"""What a command can reach, and the pairs in which it answers."""

from els import modules
from els.cycles.cycle import Cycle
from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.fittings.fittings import Fittings
from els.jobs.job import Job
from els.jobs.upload import Upload
from els.lathe.figures import Lathe
from els.memory.config import Config
from els.memory.last_pitch import LastPitch
from els.motion.carriage import Carriage
from els.motion.cross_slide import CrossSlide
from els.motion.guard import Guard
from els.motion.held_jog import HeldJog
from els.motion.helix import Helix
from els.motion.limits import LEFT, RIGHT, SIDE_NAMES
from els.motion.moves import Moves
from els.motion.protractor import Protractor
from els.reporter import Pairs
from els.tables import messages as m


class Context:
    def __init__(
        self, carriage: Carriage, guard: Guard, config: Config, last_pitch: LastPitch
    ) -> None:
        self.carriage, self.axis, self.spindle = carriage, carriage.axis, carriage.axis.master
        self.guard, self.config, self.last_pitch = guard, config, last_pitch
        self.report = carriage.report
        self.moves, self.protractor = Moves(carriage), Protractor(self.spindle)
        self.fittings: Fittings | None = None
        self.held_jogs: dict[Moves, HeldJog] = {}  # from an axis's first `run`
        self.cycle: Cycle | None = None  # from the first `cycle`
        self.job: Job | None = None  # never with a cycle: there is one plan
        self.wishes = [100, 0]  # for any job: `override`, and `single`
        self.upload: Upload | None = None
        self.caller: object = None  # whose line is being carried out
        self.last_refusal: Message | None = None  # of that caller's line before
        self.rule: tuple[tuple[str, ...], bool] = (), False  # its row's states; and of which slide

    def require_state(self) -> None:
        """One that the command's row allows. It is about to change something, so it needs room."""
        allowed_in, is_across = self.rule
        (self.require_cross_slide() if is_across else self.carriage).require(allowed_in)
        modules.require_room()

    def require_lathe(self) -> Lathe:
        if self.config.lathe is None:
            raise Refusal(m.NEEDS_SETTINGS)
        return self.config.lathe

    def require_cross_slide(self) -> CrossSlide:
        self.require_lathe()
        if self.carriage.cross_slide is None:
            raise Refusal(m.NO_CROSS_SLIDE)
        return self.carriage.cross_slide

    def x_moves(self) -> Moves:
        self.require_cross_slide()
        assert self.fittings
        assert self.fittings.x_moves
        return self.fittings.x_moves

    def require_cycle(self) -> Cycle:
        if self.cycle is None:
            raise Refusal(m.NO_CYCLE)
        return self.cycle

    def drop_plan(self) -> None:
        """And let its code go."""
        plan = self.job or self.cycle
        if plan:
            plan.forget()
        self.job = self.cycle = None
        modules.in_use[:] = []

    def state(self) -> Pairs:
        return [("state", self.carriage.state())]

    def position(self) -> Pairs:
        return [("position_mm", self.axis.position_mm())]

    def target(self, steps: int) -> Pairs:
        return self.state() + [("to_mm", self.axis.ruler.position_mm(steps))]

    def run_in(self) -> Pairs:
        return [("run_in_mm", self.axis.ruler.length_mm(self.carriage.run_in_steps()))]

    def limits(self) -> Pairs:
        pairs: Pairs = []
        for side in (LEFT, RIGHT):
            steps = self.axis.limits.steps(side)
            value = None if steps is None else self.axis.ruler.position_mm(steps)
            pairs.append((f"limit_{SIDE_NAMES[side]}_mm", value))
        return pairs + self.x_limits()

    def x_limits(self) -> Pairs:
        slide = self.carriage.cross_slide
        pairs: Pairs = []
        if slide:
            for side in (-slide.axis.sense, slide.axis.sense):
                name, steps = slide.axis.limits.names[side], slide.axis.limits.steps(side)
                value: object = None
                if steps is not None:
                    value = slide.diameter_mm(steps) if slide.has_diameter else "set"
                pairs.append((f"limit_{name}_diameter_mm", value))
        return pairs

    def diameter(self) -> Pairs:
        slide = self.carriage.cross_slide
        return (
            [("diameter_mm", slide.diameter_mm(slide.axis.page.position_steps()))] if slide else []
        )

    def x_trust(self) -> Pairs:
        slide = self.carriage.cross_slide
        return [("x_position", "lost" if slide.position_lost else "kept")] if slide else []

    def x_steps(self) -> Pairs:
        slide = self.carriage.cross_slide
        return [("x_steps", slide.axis.page.position_steps() * slide.axis.sense)] if slide else []

    def tool(self) -> Pairs:
        slide = self.carriage.cross_slide
        pairs: Pairs = [("tool", self.carriage.tool or None)]
        if slide:
            pairs.append(("tool_side", "rear" if slide.axis.sense < 0 else "front"))
        return pairs

    def park(self) -> Pairs:
        is_set = all(slide.park_steps is not None for slide in self.carriage.slides())
        return [("park", "set" if is_set else None)]

    def cross_slide(self) -> Pairs:
        slide = self.carriage.cross_slide
        if slide is None:
            return []
        faults = ",".join(name for name, where, _ in self.guard.latched if where is slide)
        pairs: Pairs = [("x_faults", faults or None)]
        return self.diameter() + self.x_trust() + self.x_steps() + pairs + self.park()

    def trust(self) -> Pairs:
        return [
            ("helix", "set" if self.carriage.helix else None),
            ("position", "lost" if self.carriage.position_lost else "kept"),
        ]

    def marks(self) -> Pairs:
        carriage, steps = self.carriage, self.moves.return_steps()
        stale = [name for slide in carriage.slides() for name in slide.stale_limits()]
        pairs: Pairs = [
            ("zero", carriage.zero),
            ("stale_limits", ",".join(stale) or None),
            ("return_mm", None if steps is None else self.axis.ruler.position_mm(steps)),
        ]
        if "estop" in carriage.faults:
            is_open = self.config.hardware.reads_high(self.axis.pins["estop"])
            pairs.append(("estop", "open" if is_open else "closed"))
        return pairs

    def groove(self, helix: Helix | None) -> Pairs:
        if helix is None:
            return []
        return [("groove", "last" if self.carriage.grooves.is_last(helix) else "earlier")]

    def old_groove(self) -> Pairs:
        return self.groove(self.carriage.old_groove())

    def in_work(self) -> Pairs:
        plan = self.job or self.cycle
        return [("in_work", bool(self.carriage.is_left_in_a_cut() or (plan and plan.is_stuck())))]

    def units(self) -> Pairs:
        return [("units", "in" if self.axis.ruler.inches else "mm")]

    def driver(self) -> Pairs:
        pairs: Pairs = [("driver", "off" if self.axis.released else "on")]
        return pairs + [("power_was_cut", True)] if self.axis.power.was_cut else pairs

    def angle(self, count: int) -> Pairs:
        protractor = self.protractor
        pairs: Pairs = [("angle_deg", protractor.angle_deg(count).decimal(3))]
        if protractor.divisions:
            division, off_deg = protractor.nearest_division(count)
            pairs += [("divisions", protractor.divisions), ("division", division)]
            pairs.append(("off_deg", off_deg.decimal(3)))
        return pairs

    def thread(self) -> Pairs:
        thread, gear = self.carriage.thread, self.carriage.gear
        if thread is None:
            return [("mode", None), ("lead_mm", Ratio(0)), ("max_rpm", 0)]
        lathe = self.require_lathe()
        pairs: Pairs = [
            ("mode", "feed" if thread.is_feed else "thread"),
            ("thread", thread.name),
            ("lead_mm", thread.lead_mm),
            ("starts", thread.starts),
            ("hand", thread.hand),
            ("ratio", lathe.screw_turns(thread)),
            ("steps_per_count", gear.ratio if gear else 0),
            ("max_rpm", gear.max_rpm if gear else 0),
        ]
        if thread.per_minute_mm:
            pairs.append(("per_minute_mm", thread.per_minute_mm))
        if lathe.feed_travel() != 1:
            pairs.append(("drive", "feed_shaft" if thread.is_feed else "half_nut"))
        if thread.pi_error_ppb is not None:
            pairs.append(("pi_error_ppb", thread.pi_error_ppb))
        return pairs
