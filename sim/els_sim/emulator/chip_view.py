"""The chip as its parts see it."""

from typing import Any, Protocol

from els_sim.emulator.core import Core
from els_sim.emulator.laps import Laps
from els_sim.emulator.pads import Pads


class ChipView(Protocol):
    cores: tuple[Core, Core]
    active: Core  # the one that is executing
    laps: Laps
    pads: Pads

    @property
    def mcu(self) -> Any: ...

    def now_ns(self) -> float:
        """The time of whatever is executing."""

    def inputs_steady_until_ns(self) -> int: ...

    def send_event(self) -> None:
        """The active core has executed SEV."""
