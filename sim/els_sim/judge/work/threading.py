"""What a threading tool does to the work, in a cycle's pass or an engaged one alike."""

from dataclasses import replace

import numpy as np

from els_sim.judge.work.chuck import Part
from els_sim.judge.work.harm import first_time
from els_sim.judge.work.path import Path
from els_sim.lathe.encoder import Floats
from els_work import shapes
from els_work.groove import Groove
from els_work.tools import Tool, Vee

_RING_TURNS = 0.25  # a tool that stands for so long is taken to cut all the way round
_ON_THE_HELIX, _SAME_GROOVE = 0.05, 0.02  # in pitches


def groove_of(
    part: Part, path: Path, vee: Vee, out: int, lead_mm: float, phase_mm: float
) -> Groove | None:
    """What the tool cut while it kept to that helix."""
    off_mm = np.abs(path.z_mm - lead_mm * path.turns - phase_mm)
    points = path.points(part.axis_mm)[off_mm < _ON_THE_HELIX * vee.pitch_mm + part.work.slack_mm]
    points = points[np.unique(points[:, 0], return_index=True)[1]]
    if len(points) < 2:
        return None
    return Groove(
        vee, out, lead_mm, phase_mm, points[shapes.corner_rows(points, part.work.slack_mm)]
    )


def cut_groove(part: Part, groove: Groove, unseen_mm: float) -> str | None:
    """Gives what is wrong, if it spoils a thread that is there."""
    work = part.work
    clash = work.clash(groove, max(_SAME_GROOVE * groove.vee.pitch_mm, work.slack_mm + unseen_mm))
    work.add_groove(groove)
    if clash is None:
        return None
    if clash.stray_mm is None:
        return f"cut {_named(groove)} over {_named(clash.earlier)}"
    return f"cut a second groove, {clash.stray_mm:.3f} mm outside the first"


def as_roughing(groove: Groove, beside_mm: float, left_mm: float) -> Groove:
    return replace(groove, finished_beside_mm=beside_mm, finished_deeper_mm=max(left_mm, 0))


def _named(groove: Groove) -> str:
    starts = round(abs(groove.lead_mm) / groove.vee.pitch_mm)
    hand = "left" if groove.lead_mm > 0 else "right"
    return f"a {hand}-hand pitch of {groove.vee.pitch_mm:.4g} mm" + f", {starts} starts" * (
        starts > 1
    )


def cut_rings(part: Part, path: Path, tool: Tool, out: int) -> None:
    """Wherever the carriage stands while the spindle turns."""
    stands = np.append(0, np.flatnonzero(np.diff(path.z_mm)) + 1)
    turned = np.abs(np.diff(path.turns[np.append(stands, len(path) - 1)]))
    lowest_mm = out * np.minimum.reduceat(out * path.x_mm, stands) - part.axis_mm
    rings = turned >= _RING_TURNS
    rings[0] = turned[0] > 0  # it stood there before this path, too
    for point in np.column_stack((path.z_mm[stands], lowest_mm))[rings]:
        part.work.remove(shapes.swept(tool.outline, point[None]))


def shoulder(
    part: Part, path: Path, tool: Tool, out: int, surface: Floats, oversize_mm: float
) -> str | None:
    """Whether the tool's tip or flank meets metal that is over so much above the surface."""
    region = shapes.beyond(surface + np.array([0, out * oversize_mm]), out)
    met, metal = part.work.met_beyond(tool, path.points(part.axis_mm), region)
    if not (rings := shapes.rings(metal)):
        return None
    z_mm, radii_mm = np.vstack(rings).T
    high_mm = (out * (radii_mm - np.interp(z_mm, surface[:, 0], surface[:, 1]))).max()
    return f"the thread ran into a shoulder {high_mm:.3f} mm high{first_time(path, met)}"
