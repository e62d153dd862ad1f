"""What a fault of tables/faults.py leaves, and the message that tells of it."""

from els.errors import Message
from els.tables import messages as m
from els.tables.faults import FAULTS

_SURVIVES = (m.ALL_LOST, m.HELIX_LOST, m.ALL_KEPT)


class Trip(Exception):
    """A fault that core 0 has found. `cause` replaces the table's, if it is given."""

    def __init__(self, name: str, cause: Message | None = None) -> None:
        super().__init__(name)
        self.name, self.cause = name, cause


def survives(name: str, has_scale: bool = False, cuts_power: bool = False) -> int:
    """Of the carriage's. `cuts_power` is the lathe's `estop.cuts_power`."""
    if cuts_power and name == "estop":
        name = "driver_alarm"  # either way the motor has been let go
    return FAULTS[name][1] if has_scale else FAULTS[name][0]


def usual(name: str) -> Message:
    """Its cause and its remedy."""
    return Message(FAULTS[name][2])


def _whole(cause: Message, kept: Message, remedy: Message) -> Message:
    return Message(m.FAULT, cause, kept, Message(m.THEN_CLEAR, remedy))


def of_the_carriage(name: str, cause: Message | None = None, has_scale: bool = False) -> Message:
    return _whole(cause or usual(name), Message(_SURVIVES[survives(name, has_scale)]), usual(name))


def of_the_cross_slide(name: str) -> Message:
    kept = Message(m.DIAMETER_KEPT if survives(name) else m.DIAMETER_LOST)
    return _whole(Message(m.ON_THE_CROSS_SLIDE, usual(name)), kept, usual(name))


def of_a_doubted_scale() -> Message:
    """For a `following_error` that leaves the position lost."""
    doubt = Message(m.SCALE_IN_DOUBT)
    return _whole(doubt, Message(m.LOST_IF_UNPLUGGED), doubt)


def of_a_power_cut(has_scale: bool, has_cross_slide: bool) -> Message:
    """For an emergency stop that cuts the drivers' power."""
    kept = Message(_SURVIVES[survives("estop", has_scale, True)])
    if has_cross_slide:
        kept = Message(m.BUT_NOT_THE_DIAMETER if has_scale else m.AND_THE_DIAMETER, kept)
    return _whole(Message(m.CUTS_THE_POWER, usual("estop")), kept, usual("estop"))
