"""What a logic analyser would see: the form in which engines, captures and the judge meet."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

# One bit a wire, at its electrical level: the lathe's invert_* keys are not undone.
ENC_A = 1
ENC_B = 2
STEP = 4
DIR = 8
LOCKED = 16  # high while the firmware claims to be on the helix
WIRES = {"enc_a": ENC_A, "enc_b": ENC_B, "step": STEP, "dir": DIR, "locked": LOCKED}

X_STEP = 32  # the cross-slide's, where there is one
X_DIR = 64
X_WIRES = {"x_step": X_STEP, "x_dir": X_DIR}
X_SHIFT = 3  # from STEP and DIR to those
CAPTURED_WIRES = WIRES | X_WIRES

ENC_Z = 32  # these three only go into an engine, and are in no trace that comes out of one
SPIKE_ESTOP = 64  # while one of these is set, that input is inverted
SPIKE_ALARM = 128

# The optional inputs' lines travel apart from those, with bits of their own.
SCALE_A, SCALE_B, WHEEL_A, WHEEL_B = 1, 2, 4, 8
SENSOR_WIRES = {"scale_a": SCALE_A, "scale_b": SCALE_B, "wheel_a": WHEEL_A, "wheel_b": WHEEL_B}


@dataclass(frozen=True)
class Changes:
    """A stretch of a trace: from `time_ns[i]` on, the wires stand at `levels[i]`.

    A trace is a series of these, in time order. Its very first row gives the starting levels.
    Times never fall. A row may change several wires or none; one that changes none marks time.
    """

    time_ns: NDArray[np.int64]
    levels: NDArray[np.uint8]

    @staticmethod
    def joined(parts: list["Changes"]) -> "Changes":
        if len(parts) == 1:
            return parts[0]
        return Changes(
            np.concatenate([part.time_ns for part in parts]),
            np.concatenate([part.levels for part in parts]),
        )


def across(changes: Changes) -> Changes:
    """The same trace, with the cross-slide's wires where the carriage's were."""
    x_levels = (changes.levels & (X_STEP | X_DIR)) >> X_SHIFT
    return Changes(changes.time_ns, (changes.levels & (ENC_A | ENC_B) | x_levels).astype(np.uint8))


NO_CHANGES = Changes(np.zeros(0, np.int64), np.zeros(0, np.uint8))


class Probe(Protocol):
    """Anything that watches the pins: the judge, the motor, a VCD file, a plot."""

    def feed(self, changes: Changes) -> None: ...
