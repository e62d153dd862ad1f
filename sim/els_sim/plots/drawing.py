"""Draws what a `Recording` recorded."""

from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from els.lathe.figures import Lathe
from els_sim.judge.ideal import Floats
from els_sim.judge.recording import RecordedPass, Recording
from els_sim.signals.trace import ENC_A, STEP
from els_text.exact import fraction

_CARRIAGE, _IDEAL, _SPINDLE, _LIMIT, _STEEL = "#1f5fa8", "#f2a33c", "#5a5a5a", "#c0392b", "#aeb6bf"
_SPEED_POINTS = 400
_DEPTH_PITCHES = 0.6134  # an external ISO thread's
_FLANK = np.tan(np.radians(30))


@dataclass(frozen=True)
class _Scale:
    """The units to draw in. With no lathe, they are the pins' own."""

    time: float = 1e-9
    time_name: str = "s"
    length: float = 1.0
    length_name: str = "steps"
    error: float = 1.0
    error_name: str = "steps"
    spin: float = 1.0
    spin_name: str = "counts/s"

    @classmethod
    def of(cls, plot: Recording) -> "_Scale":
        if not plot.timed:
            return cls(time=1, time_name="sample", spin_name="counts/sample")
        if not plot.lathe:
            return cls()
        gearing = {groove.ideal.gearing for groove in plot.grooves}
        mm = _step_mm(plot.lathe) * (float(gearing.pop()) if len(gearing) == 1 else 1)
        rpm = float(60 / fraction(plot.lathe.counts_per_spindle_turn))
        return cls(1e-9, "s", mm, "mm", 1000 * mm, "µm", rpm, "rpm")


def _step_mm(lathe: Lathe) -> float:
    return float(1 / fraction(lathe.steps_per_mm))


def draw(plot: Recording) -> Figure:
    scale, passes = _Scale.of(plot), _passes_of_one_thread(plot)
    over_time = [_position, *([_error] if plot.bands.size else []), _speed]
    along_work = [_overlay, _profile] if len(passes) > 1 else []
    height = 2.1 * (len(over_time) + len(along_work)) + 0.5
    figure = Figure(figsize=(10, height), dpi=110, layout="constrained")
    figure.suptitle(plot.title, parse_math=False)
    axes = figure.subplots(len(over_time) + len(along_work))
    for panel, ax in zip(over_time, axes, strict=False):
        panel(ax, plot, scale)
        ax.grid(alpha=0.25)
        if ax is not axes[0]:
            ax.sharex(axes[0])
    axes[len(over_time) - 1].set_xlabel(f"time, {scale.time_name}")
    for view, ax in zip(along_work, axes[len(over_time) :], strict=True):
        view(ax, [(groove, *_stroke(plot, groove)) for groove in passes])
    if along_work:
        axes[-1].sharex(axes[-2])
    return figure


def _legend(ax: Axes) -> None:
    ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=8, frameon=False, fontsize=9)


def _position(ax: Axes, plot: Recording, scale: _Scale) -> None:
    time_ns, count, carriage = plot.points
    if not plot.wires & STEP:
        ax.plot(time_ns * scale.time, count, color=_SPINDLE)
        ax.set_ylabel("spindle, counts")
        return
    for number, groove in enumerate(plot.grooves):
        locked = (time_ns >= groove.found.begin_s * 1e9) & (time_ns < groove.found.end_s * 1e9)
        ideal = groove.origin_steps + float(groove.ideal.ratio) * count[locked]
        label = None if number else "ideal, while locked"
        ax.plot(time_ns[locked] * scale.time, ideal * scale.length, _IDEAL, lw=5, label=label)
    ax.plot(time_ns * scale.time, carriage * scale.length, _CARRIAGE, lw=1.2, label="carriage")
    ax.set_ylabel(f"carriage, {scale.length_name}")
    _legend(ax)


def _error(ax: Axes, plot: Recording, scale: _Scale) -> None:
    time_ns, least, most, _ = plot.bands
    ax.vlines(time_ns * scale.time, least * scale.error, most * scale.error, _CARRIAGE, lw=0.8)
    for edge in (least, most):
        ax.plot(time_ns * scale.time, edge * scale.error, ".", color=_CARRIAGE, ms=1)
    tolerance = max((groove.ideal.tolerance_steps for groove in plot.grooves), default=1)
    for sign, label in ((1, "tolerance"), (-1, None)):
        ax.axhline(sign * tolerance * scale.error, color=_LIMIT, ls="--", lw=1, label=label)
    ax.set_ylabel(f"error, {scale.error_name}")
    _legend(ax)


def _speed(ax: Axes, plot: Recording, scale: _Scale) -> None:
    time_ns, count, carriage = plot.points if plot.points.size else np.zeros((3, 1))
    edges_ns = np.linspace(time_ns[0], max(time_ns[-1], time_ns[0] + 1), _SPEED_POINTS)
    middles = (edges_ns[1:] + edges_ns[:-1]) / 2 * scale.time

    def rate(position: Floats) -> Floats:
        return np.diff(np.interp(edges_ns, time_ns, position)) / np.diff(edges_ns * scale.time)

    if plot.wires & STEP:
        ax.plot(middles, rate(carriage * scale.length), _CARRIAGE, lw=1.2)
        ax.axhline(0, color=_SPINDLE, lw=0.5)
        ax.set_ylabel(f"carriage, {scale.length_name}/{scale.time_name}", color=_CARRIAGE)
    if plot.wires & ENC_A:
        spindle = ax.twinx() if plot.wires & STEP else ax
        speed = rate(count * scale.spin)
        spindle.plot(middles, speed, _SPINDLE, lw=1, ls=":" if plot.wires & STEP else "-")
        spindle.set_ylabel(f"spindle, {scale.spin_name}", color=_SPINDLE)
        spindle.update_datalim([(middles[0], 0), (middles[0], 1.1 * speed.max())])


PassPoints = tuple[RecordedPass, Floats, Floats]  # the spindle's count, the carriage's steps


def _passes_of_one_thread(plot: Recording) -> list[RecordedPass]:
    """Those of the helix that has the most."""
    threads = [groove for groove in plot.grooves if groove.lathe and groove.ideal.pitch_steps]
    helices = [groove.helix for groove in threads]
    busiest = max(helices, key=helices.count, default=None)
    return [groove for groove in threads if groove.helix == busiest]


def _stroke(plot: Recording, groove: RecordedPass) -> tuple[Floats, Floats]:
    """A pass with its ramps: outward from the lock, until the carriage turns back or rests."""
    time_ns, count, carriage = plot.points
    begin, end = np.searchsorted(time_ns, [groove.found.begin_s * 1e9, groove.found.end_s * 1e9])
    end = min(end, len(time_ns) - 1)
    way = np.sign(groove.found.end_steps - groove.found.begin_steps)
    resting_counts = 40 / min(groove.ideal.steps_per_count, 1)

    def ramp_points(counts: Floats, travel: Floats) -> int:
        moved = np.flatnonzero(np.diff(travel))
        turned = np.abs(np.diff(counts[np.append(0, moved + 1)]))
        over = (np.diff(travel)[moved] < 0) | (turned > resting_counts) | (turned == 0)
        moved = moved[: over.argmax()] if over.any() else moved
        return int(moved[-1]) + 1 if len(moved) else 0

    begin -= ramp_points(count[begin::-1], -way * carriage[begin::-1])
    end += ramp_points(count[end:], way * carriage[end:])
    return count[begin : end + 1].astype(float), carriage[begin : end + 1].astype(float)


def _overlay(ax: Axes, strokes: list[PassPoints]) -> None:
    """Against the helix, passes in one groove are one line, from run-in to run-out."""
    for number, (groove, count, carriage) in enumerate(strokes):
        assert groove.lathe
        mm, late = _step_mm(groove.lathe), number / (len(strokes) - 1)
        off_helix = carriage - groove.origin_steps - float(groove.ideal.ratio) * count
        named = len(strokes) <= 6 or number in (0, len(strokes) - 1)
        label = f"pass {number + 1}, {groove.found.rpm:.0f} rpm" if named else None
        color = colormaps["viridis"](0.85 * (1 - late))
        ax.plot(carriage * mm, off_helix * mm * 1000, color=color, lw=5 - 4 * late, label=label)
    ax.set_ylabel("off the helix, µm")
    ax.grid(alpha=0.25)
    _legend(ax)


def _profile(ax: Axes, strokes: list[PassPoints]) -> None:
    """A section through the work: the tool crosses it once a turn, wherever the pins put it."""
    first = strokes[0][0]
    assert first.lathe and first.ideal.pitch_steps
    mm, turn = _step_mm(first.lathe), float(fraction(first.lathe.counts_per_spindle_turn))
    pitch_mm = float(first.ideal.pitch_steps) * mm
    depth_mm = _DEPTH_PITCHES * pitch_mm
    reached = np.concatenate([carriage for _, _, carriage in strokes]) * mm
    along = np.linspace(reached.min() - pitch_mm, reached.max() + pitch_mm, 6000)
    surface, section = np.zeros(len(along)), strokes[0][1][-1]  # through the first run-out's end
    starts = [groove.found.start for groove, _, _ in strokes]
    for number, (groove, count, carriage) in enumerate(strokes):
        share = starts[: number + 1].count(groove.found.start) / starts.count(groove.found.start)
        turns = (count - section) / turn
        crossed = np.flatnonzero(np.diff(np.floor(turns)))
        between = np.floor(np.maximum(turns[crossed], turns[crossed + 1])) - turns[crossed]
        tips = carriage[crossed] + np.diff(carriage)[crossed] * between / np.diff(turns)[crossed]
        tips = np.sort(np.append(tips, carriage[-1])) * mm  # at rest, the tool cuts a ring
        nearest = tips[np.searchsorted((tips[1:] + tips[:-1]) / 2, along)]
        flat = np.maximum(np.abs(along - nearest) - pitch_mm / 12, 0)  # the tool's tip is blunt
        surface = np.minimum(surface, flat / _FLANK - depth_mm * np.sqrt(share))  # equal chips
        ax.plot(along, surface, color=_SPINDLE, lw=0.5)
    ax.fill_between(along, -1.4 * depth_mm, surface, color=_STEEL, lw=0)
    ax.set_xlim(along[0], along[-1])
    ax.set_ylim(-1.4 * depth_mm, 0.2 * depth_mm)
    ax.set_ylabel("cut by a 60° tool, mm")
    ax.set_xlabel("along the work, mm (the chuck is to the left)")
