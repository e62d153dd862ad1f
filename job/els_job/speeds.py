"""Look-ahead: where the tool must stop, and how fast it may pass every other corner.

A *run* is the pieces from one stop to the next. It has one acceleration, along the path.
"""

import math
from dataclasses import dataclass

import numpy as np

from els_job.motors import SlideMotor
from els_job.outline import Ints, Outline
from els_work.shapes import Flags, Floats

# Shares of a motor's acceleration: in all; and the most of that which goes to turning the path.
_WHOLE_SHARE, _ACROSS_SHARE = 0.85, 0.35
_OVER_FEED = 2.2  # a bend is given enough for the most override, on a spindle that is a little fast
_LONGEST_BRAKING_S = 2.0
_DEAD_STEPS = 0.25  # a reversal of less is not worth crossing the backlash for
_ROUGHNESS_MM = 0.0015  # that rounding a program's figures leaves, and a rotor rides over
_SCALES = 40  # the most that are looked at, each √2 times the last


def without_wobble(
    outline: Outline, motors: tuple[SlideMotor, SlideMotor], is_thread: Flags
) -> Outline:
    """An axis with backlash stands, rather than turn round by a fraction of a step."""
    points = outline.points.copy()
    is_fixed = (np.append(is_thread, False) | np.append(False, is_thread)).tolist()
    for axis, motor in enumerate(motors):
        if motor.backlash_steps:
            places, dead_mm, way = points[:, axis].tolist(), _DEAD_STEPS * motor.step_mm, 0.0
            for at in range(1, len(places)):
                gone_mm = places[at] - places[at - 1]
                if gone_mm * way > 0 or abs(gone_mm) > dead_mm or is_fixed[at]:
                    way = gone_mm or way
                else:
                    places[at] = places[at - 1]
            points[:, axis] = places
    return Outline(points, outline.numbers).moving()


def flanks_of(outline: Outline) -> Ints:
    """For each piece and axis, the way that the axis last went; 0 if it has not yet moved."""
    ways = np.sign(outline.deltas).astype(np.int64)
    rows = np.maximum.accumulate(np.arange(len(ways))[:, None] * (ways != 0), axis=0)
    return np.take_along_axis(ways, rows, 0)


@dataclass(frozen=True)
class Speeds:
    """For each piece."""

    from_rest: Flags
    runs: Ints
    mm_s2: Floats
    cap_mm_s: Floats  # that the motors can keep
    bend_mm_s: Floats  # that they can pass its end at, for the path's turning alone
    runway_mm: Floats  # it may pass its end at a speed from which it can stop in this
    time_s: Floats

    @staticmethod
    def of(
        outline: Outline, motors: tuple[SlideMotor, SlideMotor], stops: Flags, feed_mm_s: Floats
    ) -> "Speeds":
        """It `stops` before those pieces, and wherever an axis must cross its backlash."""
        lengths_mm, flanks = outline.lengths_mm, flanks_of(outline)
        backlash_mm = np.array([motor.backlash_steps * motor.step_mm for motor in motors])
        crossed_mm = (np.diff(flanks, axis=0, prepend=0) != 0) * backlash_mm
        from_rest = stops | crossed_mm.any(1)
        firsts, runs = np.flatnonzero(from_rest), np.cumsum(from_rest) - 1

        shares = np.maximum(np.abs(outline.deltas) / lengths_mm[:, None], 1e-12)
        most_mm_s2 = np.array([motor.mm_s2 for motor in motors])
        cap_mm_s = (np.array([motor.rapid_mm_s for motor in motors]) / shares).min(1)
        along_mm = np.append(0, lengths_mm.cumsum())
        bend_mm_s = _bends(outline.points, along_mm, from_rest, motors)
        wanted_mm_s = np.minimum(_OVER_FEED * feed_mm_s, cap_mm_s)
        needs = np.where(bend_mm_s, wanted_mm_s / np.maximum(bend_mm_s, 1e-12), 0).clip(1e-3, 1)
        need = np.maximum.reduceat(needs, firsts)[runs]
        bend_mm_s *= need
        mm_s2 = np.minimum.reduceat((most_mm_s2 / shares).min(1), firsts)[runs]
        mm_s2 *= _WHOLE_SHARE - _ACROSS_SHARE * need**2
        cap_mm_s = np.minimum(cap_mm_s, mm_s2 * _LONGEST_BRAKING_S)

        end_mm_s = np.minimum(bend_mm_s, np.minimum(cap_mm_s, _next(cap_mm_s)))
        slows = _next(feed_mm_s) < feed_mm_s  # so that the finer feed holds from its very start
        end_mm_s[slows] = np.minimum(end_mm_s, _next(feed_mm_s))[slows]
        runway_mm = _runways(end_mm_s**2 / (2 * mm_s2), along_mm[1:])

        top_mm_s = np.minimum(feed_mm_s, cap_mm_s)
        passing_mm_s = np.minimum(end_mm_s, np.minimum(top_mm_s, _next(top_mm_s)))
        time_s = _times(passing_mm_s, top_mm_s, mm_s2, along_mm)
        time_s += (2 * np.sqrt(crossed_mm / (_WHOLE_SHARE * most_mm_s2))).max(1)
        return Speeds(from_rest, runs, mm_s2, cap_mm_s, bend_mm_s, runway_mm, time_s)


def _next(figures: Floats) -> Floats:
    return np.append(figures[1:], figures[-1])


def _bends(
    points: Floats, along_mm: Floats, from_rest: Flags, motors: tuple[SlideMotor, SlideMotor]
) -> Floats:
    """The speed at each piece's end, by how far the path bends within every reach of it.

    Over a reach w, an axis strays from a steady speed by its second difference D. It has w / v to
    do so, and a rotor gives a little: D <= give + a (w / v)². For a circle that is v² <= a R. For
    a sharp corner it allows the jump in speed that stretches the rotor by the give.
    """
    is_stop = np.append(from_rest[1:], True)
    stops_mm = np.append(0, along_mm[1:][is_stop])
    at_mm, here = along_mm[1:][~is_stop], points[1:][~is_stop]
    after = np.searchsorted(stops_mm, at_mm).clip(1, len(stops_mm) - 1)
    room_mm = np.minimum(at_mm - stops_mm[after - 1], stops_mm[after] - at_mm)
    squares = np.full(len(at_mm), np.inf)
    fastest_mm_s = math.hypot(*(motor.rapid_mm_s for motor in motors))
    for axis, motor in enumerate(motors):
        give_mm = min(motor.full_step_mm / 4, max(motor.step_mm / 2, _ROUGHNESS_MM))
        mm_s2, places_mm = _ACROSS_SHARE * motor.mm_s2, np.ascontiguousarray(points[:, axis])
        for scale in range(_SCALES):
            reach_mm = give_mm * 2 ** (scale / 2)
            # D is at most 2 w, so a longer reach can bind no speed that is in use.
            rows = np.flatnonzero(np.minimum(squares, fastest_mm_s**2) > mm_s2 * reach_mm / 2)
            rows = rows[room_mm[rows] > reach_mm / 2**0.5]
            w_mm = np.minimum(reach_mm, room_mm[rows])
            sums_mm = sum(
                np.interp(at_mm[rows] + way * w_mm, along_mm, places_mm) for way in (-1, 1)
            )
            excess_mm = np.abs(sums_mm - 2 * here[rows, axis]) - give_mm
            rows, w_mm, excess_mm = (each[excess_mm > 0] for each in (rows, w_mm, excess_mm))
            squares[rows] = np.minimum(squares[rows], mm_s2 * w_mm**2 / excess_mm)
    bend_mm_s = np.zeros(len(is_stop))
    bend_mm_s[~is_stop] = np.sqrt(squares)
    return bend_mm_s


def _runways(braking_mm: Floats, along_mm: Floats) -> Floats:
    """Each is the least, over all later corners, of the way there and the braking beyond it."""
    least_mm = np.minimum.accumulate((braking_mm + along_mm)[::-1])[::-1]
    return np.asarray(np.maximum(least_mm - along_mm, 0))


def _times(end_mm_s: Floats, top_mm_s: Floats, mm_s2: Floats, along_mm: Floats) -> Floats:
    ramps_mm = np.append(0, end_mm_s**2 / (2 * mm_s2))
    ramps_mm = np.minimum(
        _runways(ramps_mm, along_mm), _runways(ramps_mm[::-1], -along_mm[::-1])[::-1]
    )
    lengths_mm, in_mm, out_mm = np.diff(along_mm), ramps_mm[:-1], ramps_mm[1:]
    peak_mm = np.minimum(top_mm_s**2 / (2 * mm_s2), (in_mm + out_mm + lengths_mm) / 2)
    peak, first, last = (np.sqrt(2 * mm_s2 * each) for each in (peak_mm, in_mm, out_mm))
    steady_mm = lengths_mm - (2 * peak_mm - in_mm - out_mm)
    return np.asarray((2 * peak - first - last) / mm_s2 + steady_mm / np.maximum(peak, 1e-12))
