"""The carriage and the cross-slide get the same checks. Here is all in which they differ."""

from dataclasses import dataclass

from els.lathe.drive import Drive
from els.lathe.figures import Lathe


@dataclass(frozen=True)
class SlideSpec:
    name: str
    # The tables of its settings.
    screw: str
    motor: str
    driver: str
    prefix: str  # of its signals, and of its keys in a status
    jog: str
    # For the operator. Of a pair, the first is the + way.
    owner: str  # whose motor or driver is meant
    nut: str
    ways: tuple[str, str]
    toward: tuple[str, str]
    dial_lies: str
    room: str
    if_backward: str

    def drive(self, lathe: Lathe) -> Drive:
        drive = lathe if self is CARRIAGE else lathe.cross_slide
        assert drive
        return drive

    def is_on(self, lathe: Lathe) -> bool:
        return self is CARRIAGE or lathe.cross_slide is not None


CARRIAGE = SlideSpec(
    name="carriage",
    screw="leadscrew",
    motor="motor",
    driver="driver",
    prefix="",
    jog="jog",
    owner="",
    nut="half-nut",
    ways=("tailstock", "headstock"),
    toward=("toward the tailstock", "toward the headstock"),
    dial_lies="along the bed",
    room="Close the half-nut, with 50 mm clear on both sides of the carriage.",
    if_backward="threads would have the wrong hand",
)
CROSS_SLIDE = SlideSpec(
    name="cross-slide",
    screw="cross_slide",
    motor="cross_slide",
    driver="cross_slide",
    prefix="x_",
    jog="jog x",
    owner="cross-slide ",
    nut="screw's nut",
    ways=("out", "in"),
    toward=("away from the spindle's axis", "toward the spindle's axis"),
    dial_lies="across the bed",
    room=(
        "The cross-slide needs 15 mm of travel each way, with the tool clear of the chuck.\n"
        "Out is the way that takes the tool away from the spindle's axis."
    ),
    if_backward="the tool would retract into the work",
)
