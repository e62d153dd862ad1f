"""The operator's own moves. They may be made with any tool, so only its tip is judged."""

from dataclasses import dataclass, field

import numpy as np

from els.threads.thread import Thread
from els_sim.judge.infer import Flags
from els_sim.judge.work import threading
from els_sim.judge.work.chuck import Part
from els_sim.judge.work.harm import GRAZE_MM, first_time, moves_of, stands
from els_sim.judge.work.path import Path
from els_sim.lathe.encoder import Floats
from els_text.exact import fraction
from els_work.tools import TIP, Vee

_INFEED_MM, _GUESSED_INFEED_MM = 0.5, 1.0  # a jog across of no more is how a cut is put on
_HEAVIEST_MM = 1.0  # for a turn, by the handwheel or a run
_LEAST_TURNS = 0.5  # of a thread
_SHOULDER_PITCHES = 0.5
_DEPTH_SAMPLES = 9


@dataclass
class Harm:
    """For each row of the path, how far the tool went in that way."""

    rapids_mm: Floats
    drags_mm: Floats
    standing_mm: Floats
    problems: list[str] = field(default_factory=list)

    @staticmethod
    def none(path: Path) -> "Harm":
        return Harm(np.zeros(len(path)), np.zeros(len(path)), np.zeros(len(path)))

    def sentences(self, path: Path) -> list[str]:
        kinds = (
            (self.drags_mm, "the tool was dragged {:.3f} mm along the work before it was clear"),
            (self.rapids_mm, "a rapid went {:.3f} mm through metal"),
            (self.standing_mm, "the tool was fed {:.3f} mm into work that stood still"),
        )
        found = [text.format(mm.sum()) + first_time(path, mm) for mm, text in kinds if mm.any()]
        return self.problems + found


def jaws(path: Path, met: Flags) -> list[str]:
    return [f"the tool hit the chuck's jaws{first_time(path, met)}"] if met.any() else []


def inspect(
    part: Part, path: Path, driver: str, thread: Thread | None, unseen_turns: float
) -> Harm:
    """`driver` is a segment's; or the `way back` to a cycle, which is a rapid with no infeed."""
    work, points, harm = part.work, path.points(part.axis_mm), Harm.none(path)
    harm.problems += jaws(path, work.meets_jaws(TIP, points))
    low_mm, high_mm = part.sure_radii_mm
    is_sure = (low_mm < np.abs(points[:, 1])) & (np.abs(points[:, 1]) < high_mm)
    if driver == "engage" and thread and not thread.is_feed:
        inside = work.meets_metal(TIP, points) & is_sure
        harm.problems += _thread(part, path, inside, thread, unseen_turns)
        return harm

    along_mm, across_mm = np.abs(moves_of(path.z_mm)), moves_of(path.x_mm)
    in_a_thread, misses_it = np.zeros((2, len(path)), np.bool_)
    for groove in work.grooves:
        is_over = groove.is_over(points, work.slack_mm)
        in_a_thread |= is_over
        misses_it |= is_over & (
            (groove.out * across_mm >= 0) | groove.holds(points, path.turns, GRAZE_MM)
        )
    inside = work.cut_by_tip(points, in_a_thread | ~is_sure)
    across_mm = np.abs(across_mm) * (inside & ~misses_it) * (inside & is_sure).any()
    along_mm *= inside & is_sure
    fed_mm = along_mm * ~in_a_thread + across_mm * is_sure

    if driver in ("rapid", "way back"):
        infeed_mm = _GUESSED_INFEED_MM if part.guess else _INFEED_MM
        is_a_crash = driver == "way back" or across_mm.sum() > infeed_mm
        harm.rapids_mm = along_mm * ~in_a_thread + across_mm * is_a_crash
        harm.drags_mm, fed_mm = along_mm * in_a_thread, fed_mm * (harm.rapids_mm == 0)
    else:
        harm.drags_mm = along_mm * in_a_thread * stands(path)
        if driver == "hand":
            harm.rapids_mm = _too_heavy_mm(path, fed_mm * ~stands(path))
    standing_mm = fed_mm * stands(path)
    if not part.guess and standing_mm.sum() > GRAZE_MM:  # nobody knows where a guessed bar begins
        harm.standing_mm = standing_mm
    return harm


def _too_heavy_mm(path: Path, fed_mm: Floats) -> Floats:
    """Over each stretch that is as long as an infeed."""
    gone_mm, turns = fed_mm.cumsum(), np.abs(moves_of(path.turns)).cumsum()
    before = np.searchsorted(gone_mm, gone_mm - _INFEED_MM, "right")
    is_heavy = (gone_mm > _INFEED_MM) & ((turns - turns[before]) * _HEAVIEST_MM < _INFEED_MM)
    return np.asarray(fed_mm * is_heavy)


def _thread(
    part: Part, path: Path, inside: Flags, thread: Thread, unseen_turns: float
) -> list[str]:
    lead_mm = float(fraction(thread.lead_mm)) * (1 if thread.left_hand else -1)
    cutting = path[inside & (moves_of(path.z_mm) != 0)]
    if not len(cutting) or np.ptp(cutting.z_mm) < _LEAST_TURNS * abs(lead_mm):
        return []
    samples = cutting.points(part.axis_mm)[:: 1 + len(cutting) // _DEPTH_SAMPLES]
    out = part.work.side_at(*samples[len(samples) // 2])
    vee, phases_mm = Vee.of(thread, out < 0), cutting.z_mm - lead_mm * cutting.turns
    phase_mm = float(np.sort(phases_mm)[len(phases_mm) // 2])
    groove = threading.groove_of(part, cutting, vee, out, lead_mm, phase_mm)
    if groove is None:
        return []
    depths_mm = [(part.work.surface_mm(z_mm, out) or r_mm) - r_mm for z_mm, r_mm in samples]
    ends = groove.root[[0, -1]] + np.array([[-vee.flank_mm, 0], [vee.flank_mm, 0]])
    surface = np.vstack((ends[0], groove.root, ends[1])) + np.array([0, np.median(depths_mm)])
    oversize_mm = _SHOULDER_PITCHES * vee.pitch_mm
    found = [threading.shoulder(part, cutting, vee.tool(out), out, surface, oversize_mm)]
    if clash := threading.cut_groove(part, groove, unseen_turns * abs(lead_mm)):
        found.append(f"the pass at {cutting.time_ns[0] / 1e9:.4f} s {clash}")
    return [problem for problem in found if problem]
