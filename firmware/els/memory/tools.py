"""The tools' offsets, in the flash; and the rulers, which read the tip of the tool in the post.

docs/tools.md has the file's format. A tool behind the work turns the cross-slide's steps round, so
that for all but the operator's own directions, + is still away from the centre.
"""

import struct
from binascii import crc32
from typing import TypeAlias

from els.errors import Message, Refusal
from els.exact.ratio import Ratio
from els.interface import Files
from els.motion.carriage import Carriage
from els.motion.limits import LEFT, RIGHT
from els.motion.slide import Slide
from els.tables import messages as m
from els.tables import tools as t

# Its flags; and how far its tip lies from that of a tool with no offsets, along Z and along X.
Offsets: TypeAlias = list[int]

_HEAD, _HEAD_BYTES = "<4sBI", 9
_ROW, _ROW_BYTES = "<Bii", 9
_NM_PER_MM = 1_000_000


class Tools:
    """It is made for one command, at rest. An axis is 0 for Z, or 1 for X."""

    def __init__(self, files: Files, carriage: Carriage) -> None:
        self._files, self._carriage = files, carriage
        self._rows, data = bytes(_ROW_BYTES * t.MOST_TOOLS), files.read(t.TOOLS_PATH)
        if not data:
            return
        magic, version, checksum = struct.unpack(_HEAD, (data + bytes(_HEAD_BYTES))[:_HEAD_BYTES])
        data = data[_HEAD_BYTES:]
        if magic != t.TOOLS_MAGIC or checksum != crc32(data):
            carriage.report.note(Message(m.TOOLS_DAMAGED))
        elif version != t.TOOLS_FORMAT or len(data) != len(self._rows):
            raise Refusal(m.TOOLS_TOO_NEW)
        else:
            self._rows = data

    def offsets(self, number: int) -> Offsets:
        flags, z_nm, x_nm = struct.unpack_from(_ROW, self._rows, (number - 1) * _ROW_BYTES)
        return [_as_stored(number, flags), z_nm, x_nm]

    def touched(self) -> list[int]:
        """The tools that are touched off along every axis that is driven."""
        wanted = t.TOUCHED if self._carriage.cross_slide else t.TOUCHED_Z
        return [n for n in range(1, t.MOST_TOOLS + 1) if self._flags(n) & wanted == wanted]

    def has_a_rear_one(self) -> bool:
        return any(self._flags(n) & t.REAR for n in range(1, t.MOST_TOOLS + 1))

    def _flags(self, number: int) -> int:
        return _as_stored(number, self._rows[(number - 1) * _ROW_BYTES])

    def reads_further(self, offsets: Offsets, axis: int, by_mm: Ratio) -> None:
        """Changes `offsets`, so that the axis's position or diameter reads so much more."""
        if axis:
            by_mm = by_mm * _sense(offsets) / 2
        offsets[1 + axis] += (by_mm * _NM_PER_MM).round()
        if abs(offsets[1 + axis]) > t.MOST_OFFSET_MM * _NM_PER_MM:
            raise Refusal(m.OFFSET_TOO_LONG, t.MOST_OFFSET_MM)

    def select(self, number: int, offsets: Offsets | None = None) -> None:
        """With `offsets`, those are stored as its own first."""
        carriage = self._carriage
        old = self.offsets(carriage.tool) if carriage.tool else None
        new = offsets or self.offsets(number)
        if new != self.offsets(number):
            self._store(number, new)
        is_first_touch = old and number == carriage.tool and new[0] & ~old[0] & t.TOUCHED_Z
        if old and not (is_first_touch and number == carriage.grooves.tool):
            _move_grooves(carriage, old, new)
        carriage.tool = number
        for axis, slide in enumerate(carriage.slides()):
            ruler, page = slide.axis.ruler, slide.axis.page
            place_mm = slide.axis.position_mm()
            sense = _sense(new) if axis else 1
            if old:  # or else the marks were made with this one
                shift_mm = Ratio((new[1 + axis] - old[1 + axis]) * (1 + axis), _NM_PER_MM)
                place_mm = (place_mm * slide.axis.sense + shift_mm) * sense
            if sense != slide.axis.sense:
                _turn_round(slide)
            ruler.mark(page.position_steps(), place_mm)

    def _store(self, number: int, offsets: Offsets) -> None:
        at, row = (number - 1) * _ROW_BYTES, _as_stored(number, offsets[0])
        rows = (
            self._rows[:at] + struct.pack(_ROW, row, *offsets[1:]) + self._rows[at + _ROW_BYTES :]
        )
        head = struct.pack(_HEAD, t.TOOLS_MAGIC, t.TOOLS_FORMAT, crc32(rows))
        try:
            self._files.write(t.TOOLS_PATH, head + rows if any(rows) else b"")
        except OSError:
            raise Refusal(m.NOT_SAVED)
        self._rows = rows


def _as_stored(number: int, flags: int) -> int:
    """And back. Tool 1 needs no touching off, so for it a row of zeros says that it has been."""
    return flags ^ t.TOUCHED if number == 1 else flags


def _sense(offsets: Offsets) -> int:
    return -1 if offsets[0] & t.REAR else 1


def _move_grooves(carriage: Carriage, old: Offsets, new: Offsets) -> None:
    """They are kept for the carriage, and must lie under this tip; behind, half a turn on."""
    steps_per_nm = carriage.axis.drive.steps_per_mm / _NM_PER_MM

    def distance(shape: tuple[int, ...]) -> int:
        """Each tool's place is rounded by itself, so that no round of changes adds anything up."""
        before, after = (
            (steps_per_nm * each[1] * shape[0]).round() + (_sense(each) < 0) * (shape[1] // 2)
            for each in (old, new)
        )
        return before - after

    carriage.grooves.move(distance)
    if carriage.helix:
        shape, origin, way = carriage.helix.record()
        carriage.helix.take_up((shape, origin + distance(shape), way))


def _turn_round(slide: Slide) -> None:
    """Every step becomes its own minus, so each mark keeps its place on the bed."""
    axis = slide.axis
    page, limits = axis.page, axis.limits
    axis.sense = -axis.sense
    page.swap_ways()
    page.mirror_flank()
    page.place_at(-page.position_steps())
    for side, steps in (LEFT, limits.steps(RIGHT)), (RIGHT, limits.steps(LEFT)):
        limits.set(side, steps and -steps)
    limits.names = {LEFT: limits.names[RIGHT], RIGHT: limits.names[LEFT]}
    slide.stale_sides = [-side for side in slide.stale_sides]
    slide.park_steps = slide.park_steps and -slide.park_steps
