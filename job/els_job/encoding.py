"""Writes a job's records and its header, as firmware/els/tables/records.py lays them out."""

import math
import struct
import zlib
from fractions import Fraction

import numpy as np

from els.tables import records as r
from els_job.motors import TICK_S, SlideMotor
from els_job.outline import Ints, Outline
from els_job.speeds import Speeds
from els_job.threads import Rung
from els_work.shapes import Floats

HEADER_BYTES, RECORD_BYTES = 4 * r.HEADER_WORDS, 4 * r.RECORD_WORDS

_STEP = 1 << r.STEP_BITS
# What core 1's words can hold, with room for its sums.
_MOST_BEATS, _MOST_RAMP = (1 << r.BEATS_BITS) - 1, (1 << 31 - r.BEATS_BITS) - 1
_MOST_SPEED, _MOST_FEED, _MOST_LENGTH = 500_000, (1 << 25) - 1, 1 << 28
# A unit of length is no coarser than these parts of a run's feed and its ramp, if it can help it.
_FEED_PARTS, _RAMP_PARTS = 2048, 64


def head(kind: int, line: int, flags: int = 0, flanks: tuple[int, int] = (0, 0)) -> int:
    return (
        kind | flags | (flanks[0] + 1 | flanks[1] + 1 << 2) << r.FLANK_SHIFT | line << r.LINE_SHIFT
    )


def place(motor: SlideMotor, place_mm: float) -> int:
    """As a header has them."""
    steps = place_mm * float(motor.steps_per_mm)
    return max(-(1 << 30), min(round(steps * (1 << r.PLACE_BITS)), 1 << 30))


class Scales:
    """The size of each piece's unit of length, and how many beats and records it takes.

    `rated_mm_s` is a piece's speed at the full rate, and `feed_mm_s` the one that is expected.
    """

    def __init__(
        self,
        outline: Outline,
        motors: tuple[SlideMotor, SlideMotor],
        speeds: Speeds,
        rated_mm_s: Floats,
        feed_mm_s: Floats,
    ) -> None:
        lengths_mm, firsts = outline.lengths_mm, np.flatnonzero(speeds.from_rest)
        steps = (np.abs(outline.deltas) / [motor.step_mm for motor in motors]).max(1)
        self.cap_mm_s = np.minimum(speeds.cap_mm_s, 32 * rated_mm_s)
        self.rated_mm_s = np.minimum(rated_mm_s, 1000 * speeds.cap_mm_s)
        finest_mm = np.max(
            [
                np.maximum(self.cap_mm_s * TICK_S, lengths_mm / np.maximum(steps, 1)) / _MOST_SPEED,
                self.cap_mm_s**2 / speeds.mm_s2 / _MOST_LENGTH,
                self.rated_mm_s * TICK_S / _MOST_FEED,
            ],
            axis=0,
        )
        slowest_mm_s = np.minimum(feed_mm_s, speeds.cap_mm_s)
        coarsest_mm = np.minimum(slowest_mm_s / _FEED_PARTS, speeds.mm_s2 * TICK_S / _RAMP_PARTS)
        whole_mm = np.maximum.reduceat(lengths_mm, firsts) / _MOST_LENGTH
        unit_mm = np.minimum(whole_mm, np.minimum.reduceat(coarsest_mm, firsts) * TICK_S)
        self.unit_mm = np.maximum(unit_mm, np.maximum.reduceat(finest_mm, firsts))[speeds.runs]
        # One to spare, for what the records before it have left undone.
        beats = np.floor(steps + 1e-3) + 1
        parts = np.maximum(beats / _MOST_BEATS, lengths_mm / self.unit_mm / _MOST_LENGTH - 1e-9)
        self.records: Ints = np.ceil(parts).astype(np.int64)
        self.beats: Ints = np.ceil(beats / self.records).astype(np.int64)


class Writer:
    """`places` are where the records so far truly end, in steps << STEP_BITS."""

    def __init__(self, motors: tuple[SlideMotor, SlideMotor], first_mm: Floats) -> None:
        self._motors, self._words = motors, bytearray()
        first = (place(motors[axis], first_mm[axis]) for axis in (0, 1))
        self._places = [each << r.STEP_BITS - r.PLACE_BITS for each in first]

    def add(self, *words: int) -> None:
        self._words += struct.pack(
            f"<{r.RECORD_WORDS}i", *words, *[0] * (r.RECORD_WORDS - len(words))
        )

    def add_piece(
        self, first: int, outline: Outline, speeds: Speeds, scales: Scales, at: int
    ) -> None:
        """`first` is the head that it would have as one record."""
        (begin, end), unit_mm = outline.points[at : at + 2].tolist(), float(scales.unit_mm[at])
        parts, beats = int(scales.records[at]), int(scales.beats[at])
        length = max(1, round(math.dist(begin, end) / unit_mm / parts / beats))
        ramp = max(1, min(int(speeds.mm_s2[at] * TICK_S**2 / unit_mm), _MOST_RAMP))
        cap = max(1, int(scales.cap_mm_s[at] * TICK_S / unit_mm))
        feed = min(round(scales.rated_mm_s[at] * TICK_S / unit_mm), _MOST_FEED)
        for left in reversed(range(parts)):
            gains = [self._gain(axis, begin[axis], end[axis], beats, left) for axis in (0, 1)]
            runway = min(int(speeds.runway_mm[at] / unit_mm) + left * beats * length, _MOST_LENGTH)
            flags = r.ENDS_A_MOVE * (left > 0) | r.FROM_REST * (left < parts - 1)
            sizes = beats | ramp << r.BEATS_BITS, length << r.TICK_BITS
            self.add(
                first & ~flags,
                *sizes,
                *gains,
                runway,
                min(feed, cap) if _is_rapid(first) else feed,
                cap,
            )

    def _gain(self, axis: int, from_mm: float, to_mm: float, beats: int, left: int) -> int:
        """It never overshoots, as to come back would cross the backlash unplanned."""
        to_go = round(to_mm * float(self._motors[axis].steps_per_mm) * _STEP) - self._places[axis]
        way = (to_mm > from_mm) - (to_mm < from_mm)
        gain = way * min(max(0, to_go * way) // (beats * (left + 1)), _STEP)
        self._places[axis] += gain * beats
        return gain

    def add_pass(
        self,
        line: int,
        rungs: list[Rung],
        flanks: tuple[int, int],
        lane: tuple[int, int, int],
        travel_mm: tuple[Fraction, Fraction],
        ends_a_move: bool,
    ) -> None:
        self.add(head(r.PASS, line), sum(1 + len(rung.pieces) for rung in rungs), *lane)
        for rung in rungs:
            early = round(rung.early_turns % 1 * (1 << r.TURN_BITS))
            ramps = rung.ramps.run_in_mm, rung.ramps.run_out_mm, rung.ramps.corner_mm
            figures = len(rung.pieces), rung.top_rpm, rung.count_cost, early
            self.add(head(r.RUNG, line), *figures, *(math.ceil(1000 * mm) for mm in ramps))
            for at, (beats, ramp, *rest) in enumerate(rung.pieces):
                is_last = ends_a_move and at == len(rung.pieces) - 1
                flags = r.FROM_REST * (at == 0) | r.ENDS_A_MOVE * is_last
                sizes = beats | min(ramp, _MOST_RAMP) << r.BEATS_BITS
                self.add(head(r.THREAD, line, flags, flanks), sizes, *rest)
        for axis, motor in enumerate(self._motors):
            self._places[axis] += round(travel_mm[axis] * motor.steps_per_mm * _STEP)

    @property
    def data(self) -> bytes:
        return bytes(self._words)


def job(stages: list[tuple[dict[int, int], bytes]], fingerprint: int) -> bytes:
    """From each stage's header and records. It is in the oldest format that can hold it."""
    has_stages = len(stages) > 1 or stages[0][0].get(r.TOOL, 0)
    pieces, records = [], 0
    for at, (header, data) in enumerate(stages):
        records += (HEADER_BYTES * (at > 0) + len(data)) // RECORD_BYTES
        header = header | {r.NEXT_STAGE: records * (at < len(stages) - 1)}
        header[r.HEAD] = head(r.STAGE, header.get(r.STAGE_LINE, 0))
        words = (header.get(word, 0) for word in range(r.HEADER_WORDS))
        pieces += [struct.pack(f"<{r.HEADER_WORDS}i", *words), data]
    rest = struct.pack("<2i", fingerprint, records) + b"".join(pieces)[4 * r.FIRST_POINT :]
    return (
        struct.pack("<3I", r.JOB_MAGIC, r.JOB_FORMAT if has_stages else 1, zlib.crc32(rest)) + rest
    )


def _is_rapid(head: int) -> bool:
    return head & r.KIND_MASK == r.RAPID
