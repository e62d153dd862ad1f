"""A thread's form and infeed, as the board works them out, in figures and words for a person."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

from els.exact.ratio import Ratio
from els.threads import profiles
from els.threads.forms import Form
from els.threads.thread import Thread
from els.threads.worms import PI
from els_text.exact import fraction

FORMS = tuple(row[0] for row in profiles.rows())
_RULES = {
    "whitworth": "2/3 of the sharp V, 0.6403 × pitch",
    "cycle": "0.5327 × pitch",
    "hose": "3/4 of the sharp V, 0.6495 × pitch",
    "pg": "4/5 of the sharp V, 0.4767 × pitch",
    "ba": "0.6 × pitch",
    "npt": "0.8 × pitch",
    "worm-40": "2.25 × module",
    "worm-29": "2.157 / DP",
}


@dataclass(frozen=True)
class InfeedPass:
    cut_mm: float
    depth_mm: float  # all passes so far, on the radius
    top_slide_mm: float  # the same depth, fed along the set-over top slide


def figure(value: Ratio) -> float:
    return float(fraction(value))


def true_pitch_mm(thread: Thread) -> Fraction:
    """The pitch asked for: for a worm, with π to 16 figures in place of the board's fraction."""
    pitch_mm = fraction(thread.pitch_mm)
    if thread.pi_error_ppb is None:
        return pitch_mm
    return pitch_mm / fraction(PI) * Fraction(math.pi)


def depth_rule(form: Form, thread: Thread, internal: bool) -> str:
    """Where the depth comes from."""
    if form.name in ("acme", "stub-acme", "trapezoidal"):
        clearance_mm = figure(profiles.clearance_mm(form.name, thread.pitch_mm))
        basic = "0.3 × pitch" if form.name == "stub-acme" else "half the pitch"
        return f"{basic}, and {clearance_mm:g} mm of clearance"
    share, pitches = ("5/8", 0.5413) if internal else ("17/24", 0.6134)
    if form.name == "unj":
        share, pitches = ("9/16", 0.4871) if internal else ("2/3", 0.5774)
    return _RULES.get(form.name, f"{share} of the sharp V, {pitches} × pitch")


def top_slide_mm(form: Form, depth_mm: float) -> float:
    """How far the set-over top slide is fed, for that depth."""
    return depth_mm / math.cos(math.radians(figure(form.infeed_deg)))


def infeed(form: Form, passes: int) -> list[InfeedPass]:
    depths_mm = [figure(form.depth_after(done, passes)) for done in range(passes + 1)]
    return [
        InfeedPass(to - before, to, top_slide_mm(form, to))
        for before, to in itertools.pairwise(depths_mm)
    ]
