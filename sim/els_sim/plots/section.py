"""Draws the part that was cut: its section, the tool's paths, and a thread's infeed."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from els_sim.judge.work.chuck import Part
from els_sim.judge.work.findings import CycleFinding
from els_work import shapes
from els_work.picture import Picture
from els_work.tools import Vee

_STEEL, _EDGE, _HATCH, _GONE, _JAWS = "#d5dbe1", "#1c2833", "#8a96a3", "#fdf1dc", "#5d6d7e"
_FEED, _RAPID = "#1f5fa8", "#c0392b"
_SHOWN_JAWS_MM = 3


def draw(part: Part, title: str) -> Figure:
    picture = Picture.of(part.work)
    threads = [each for each in part.threads if any(cut.chip_mm2 for cut in each[1].passes)]
    sides = sorted({trail.out for trail in part.trails}, reverse=True)
    figure = Figure(figsize=(10, 4.6 + 2.3 * len(sides)), dpi=110, layout="constrained")
    figure.suptitle(title, parse_math=False)
    grid = figure.add_gridspec(1 + len(sides), 3, height_ratios=[2, *[1] * len(sides)])
    _section(figure.add_subplot(grid[0, : 2 if threads else 3]), picture, part)
    if threads:
        _infeed(figure.add_subplot(grid[0, 2]), *threads[-1])
    for row, out in enumerate(sides, 1):
        _paths(figure.add_subplot(grid[row, :]), picture, part, out)
    return figure


def _metal(ax: Axes, picture: Picture, part: Part, hatch: str | None) -> None:
    """Of the jaws, and of the bar within them, only the first few millimetres."""
    shown = picture.stock.envelope
    if not picture.jaws.is_empty:
        shown = shown.buffer(_SHOWN_JAWS_MM, join_style="mitre")
        shown -= shapes.stretch(-shapes.FAR_MM, picture.jaws.bounds[2] - _SHOWN_JAWS_MM)
    for shape, face, edge, hatching, width in (
        (picture.stock, _GONE, "none", None, 0),
        (picture.jaws, _JAWS, "none", None, 0),
        (picture.metal, _STEEL, _HATCH, hatch, 0),
        (picture.metal, "none", _EDGE, None, 1.1),
    ):
        if rings := shapes.rings(shape.intersection(shown)):
            path = Path.make_compound_path(
                *(Path(ring - [part.zero_mm, 0], closed=True) for ring in rings)
            )
            ax.add_patch(PathPatch(path, fc=face, ec=edge, hatch=hatching, lw=width))
    ax.autoscale_view()


def _label(ax: Axes, part: Part) -> None:
    ax.set_xlabel("along the work, mm (the chuck is to the left)")
    if part.is_measured:
        ax.set_ylabel("diameter, mm")
        ax.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2.5, 5, 10]))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda radius, _: f"{2 * abs(radius):g}"))
    else:
        ax.set_ylabel("no diameter was given")
        ax.set_yticks([])
    ax.spines[["top", "right"]].set_visible(False)


def _section(ax: Axes, picture: Picture, part: Part) -> None:
    _metal(ax, picture, part, "///")
    ax.axhline(0, color=_EDGE, lw=0.6, ls=(0, (14, 3, 2, 3)))
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_title("The finished part, in section", fontsize=10)
    _label(ax, part)


def _paths(ax: Axes, picture: Picture, part: Part, out: int) -> None:
    _metal(ax, picture, part, None)
    trails = [trail for trail in part.trails if trail.out == out]
    for trail in sorted(trails, key=lambda trail: trail.cuts):
        z_mm, radii = trail.points.T
        ax.plot(z_mm - part.zero_mm, radii, color=_FEED if trail.cuts else _RAPID, lw=0.7)
    reached = np.concatenate([trail.points[:, 1] for trail in trails])
    margin_mm = 0.15 * max(float(np.ptp(reached)), 0.1)
    ax.set_ylim(reached.min() - margin_mm, reached.max() + margin_mm)
    ax.set_title(f"The tool's tip, {'outside' if out > 0 else 'in the bore'}", fontsize=10)
    keys = [Line2D([], [], color=_FEED, label="cut"), Line2D([], [], color=_RAPID, label="rapid")]
    ax.legend(
        handles=keys,
        loc="lower right",
        bbox_to_anchor=(1, 0.96),
        ncols=2,
        frameon=False,
        fontsize=9,
    )
    _label(ax, part)


def _infeed(ax: Axes, vee: Vee, cycle: CycleFinding) -> None:
    """The groove as it is seen along the helix, with each pass where it was measured to be."""
    places = [
        (cut.offset_mm, cut.depth_mm)
        for cut in cycle.passes
        if cut.start == 1
        and cut.chip_mm2
        and cut.offset_mm is not None
        and cut.depth_mm is not None
    ]
    deepest_mm = max((depth_mm for _, depth_mm in places), default=cycle.asked_depth_mm)
    half_mm = 1.1 * max(vee.pitch_mm / 2, vee.tip_mm / 2 + vee.flare * deepest_mm)
    across_mm = np.linspace(-half_mm, half_mm, 800)
    groove = np.zeros(len(across_mm))
    for number, (offset_mm, depth_mm) in enumerate(places):
        deeper = np.maximum(groove, depth_mm - vee.rise_mm(across_mm - offset_mm))
        color = colormaps["YlOrBr"](0.15 + 0.5 * number / max(len(places) - 1, 1))
        ax.fill_between(across_mm, groove, deeper, where=deeper > groove, color=color, lw=0)
        ax.plot(across_mm, deeper, "white", lw=0.6)
        groove = deeper
    ax.fill_between(across_mm, groove, 1.25 * deepest_mm, color=_STEEL, lw=0)
    ax.plot(across_mm, groove, _EDGE, lw=1.1)
    ax.set_ylim(1.25 * deepest_mm, -0.1 * deepest_mm)
    ax.set_aspect("equal")
    ax.set_title("The groove, chip by chip", fontsize=10)
    ax.set_xlabel("behind the final pass, mm")
    ax.set_ylabel("depth, mm")
    ax.spines[["top", "right"]].set_visible(False)
