"""What the judge of the work finds. A figure is None if there was nothing to take it from."""

from dataclasses import dataclass, field


@dataclass
class CutPass:
    """One pass as it was truly cut, with the way back from it. Depths are on the radius."""

    number: int
    start: int
    begin_s: float
    asked_depth_mm: float
    asked_offset_mm: float | None = None  # of a thread: behind its last pass
    complete: bool = False  # it reached its end
    interrupted: str | None = None  # if it did not: by a `hold` or a `stop`
    rpm: float | None = None  # the mean, in the cut
    length_mm: float = 0.0  # the stroke's
    depth_mm: float | None = None  # from the stock; along the bed, for a face
    depth_error_steps: float | None = None  # + is too deep
    offset_mm: float | None = None
    offset_error_steps: float | None = None  # the carriage's; + is too far behind
    taper_error_steps: float | None = None  # the cross-slide's, at worst, from the true cone
    taper_error_um: float | None = None
    clear_at_end_mm: float | None = None  # of a thread's surface as the carriage stopped
    chip_mm2: float | None = None  # of a thread
    feed_mm: float | None = None  # of a turning pass, along its surface: for a turn, or a minute
    run_back_error_um: float | None = None  # of a thread, in the metal, as the spindle ran back
    retract_mm: float = 0.0  # the furthest that the tool drew back from the outermost stock
    rapid_mm: float = 0.0  # how far it went through metal faster than a feed
    drag_mm: float = 0.0  # and along the bed, in the work, without cutting as it should


@dataclass
class CycleFinding:
    """From one `cycle` to the next. Its figures take in the moves between and after its passes."""

    cycle: str  # thread, turn, face or part
    side: str  # outside or inside
    asked_depth_mm: float
    taper: float  # on the diameter
    clear_mm: float
    done: bool = False
    heard: bool = True  # if not, the console was deaf in it, and the rest of it was not judged
    passes: list[CutPass] = field(default_factory=list)
    taper_error_steps: float | None = None
    taper_error_um: float | None = None
    retract_mm: float = 0.0
    rapid_mm: float = 0.0
    drag_mm: float = 0.0
    past_limit_mm: float = 0.0
    problems: list[str] = field(default_factory=list)


@dataclass
class JobFinding:
    """One run of a job, from its first `go`."""

    job: str
    moves: int
    tolerance_um: float  # a step of each axis, and a micrometre
    done: bool = False
    time_s: float = 0.0  # for which the job had the slides
    path_error_um: float | None = None  # at worst; a thread's ramps and pull-outs aside
    groove_error_um: float | None = None  # from the job's one helix, likewise
    passes: int = 0
    passes_given_up: int = 0
    rapid_mm: float = 0.0  # through metal
    problems: list[str] = field(default_factory=list)

    def note_path(self, error_mm: float) -> None:
        self.path_error_um = max(self.path_error_um or 0, round(1000 * error_mm, 3))

    def note_groove(self, error_mm: float) -> None:
        self.groove_error_um = max(self.groove_error_um or 0, round(1000 * error_mm, 3))
