"""What the simulator asks of a board, whichever way its firmware is run."""

from collections.abc import Callable
from typing import Protocol

from els.lathe.figures import Lathe
from els_sim.engines.loop import SensorLoop
from els_sim.lathe.tm1638 import LedAndKey
from els_sim.signals.trace import STEP, X_STEP, Changes

# The encoder's edges from the last call up to and including a time. Ask no further ahead than
# the board is about to run: what the spindle does after that is not yet decided.
Encoder = Callable[[int], Changes]


def resting_levels(lathe: Lathe) -> int:
    """Of the board's pins, before it has moved anything."""
    x_inverted = lathe.cross_slide is not None and lathe.cross_slide.invert_step
    return STEP * lathe.invert_step | X_STEP * x_inverted


class Engine(Protocol):
    """Made as `Engine(lathe, encoder, files)`: booted from those files and idle, at time 0.

    The encoder's lines A, B and Z begin low. Neither the alarm nor the stop is asserted.
    """

    panel: LedAndKey  # always wired, whether or not the settings name it

    loop: SensorLoop  # the handwheel and the scale

    terminal_reads: bool  # false while the computer's terminal has stopped reading

    @property
    def driver_is_on(self) -> bool: ...

    @property
    def now_ns(self) -> int: ...

    def run_until(self, time_ns: int) -> None:
        """May run a little past."""

    def send(self, data: bytes) -> None:
        """Type on the console."""

    def take_output(self) -> list[tuple[int, bytes]]:
        """What the console has written since the last call, and when."""

    def take_pins(self) -> Changes:
        """Changes of STEP, DIR, LOCKED, X_STEP and X_DIR since the last call, up to now.

        The first call's first row gives their levels at time 0.
        """

    def set_input(self, name: str, asserted: bool) -> None:
        """`estop`, `alarm`, `x_alarm` or `stop_switch`. All but the first may be active low."""

    def counter(self) -> int | None:
        """The board's own 30-bit count, as it stands now. None while it is not counting."""

    def set_usb(self, suspended: bool) -> None:
        """While the bus is suspended, what is sent either way waits."""

    def power_cut(self) -> None:
        """Lose all but the flash, and boot again."""
