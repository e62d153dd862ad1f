"""Two drivers' alarms: each is quiet at rest, is heard when it is raised, and is its own."""

from els.errors import Message
from els.tables import messages as m
from els_host.board.board_status import latched_faults
from els_host.board.client import Refused
from els_host.outcome import Failure
from els_host.setup.asking import confirm
from els_host.setup.session import SetupSession
from els_host.setup.slides import CARRIAGE, CROSS_SLIDE, SlideSpec


def wired(session: SetupSession) -> list[SlideSpec]:
    slides = [slide for slide in (CARRIAGE, CROSS_SLIDE) if slide.is_on(session.lathe)]
    return [slide for slide in slides if slide.drive(session.lathe).alarm != "none"]


def check(session: SetupSession) -> None:
    _correct_levels(session)
    for slide in wired(session):
        if confirm(f"Can you make the {slide.name}'s driver raise its alarm, to test the wire?"):
            _prove(session, slide)
            print("The alarm is right.")
        elif slide.drive(session.lathe).alarm == "low":
            print("The alarm is untested: at this level, a loose wire is quiet too.")
        else:
            print("The alarm is quiet, but untested.")


def _correct_levels(session: SetupSession) -> None:
    """A wrong level latches a fault as soon as the board has the settings."""
    if not _is_latched(session):
        return
    print("An alarm reads as a fault. Switch both drivers' power on.")
    if not session.operator.drivers_are_well():
        session.sound_status()
    tried = []
    while slide := _still_raised(session):
        key, level = f"{slide.driver}.alarm", slide.drive(session.lathe).alarm
        print(f"The {slide.name}'s alarm reads as a fault, though its driver has none.")
        if slide in tried or not session.offer(key, "low" if level == "high" else "high"):
            raise _miswired(session, slide, "reads as a fault")
        tried.append(slide)


def _prove(session: SetupSession, slide: SlideSpec) -> None:
    session.operator.hold_alarm(slide, True)
    heard = _still_raised(session)
    session.operator.hold_alarm(slide, False)
    if stuck := _still_raised(session):
        raise _miswired(session, stuck, "still reads as a fault")
    if heard is not slide:
        raise _miswired(session, slide, f"came as the {heard.name}'s" if heard else "was not heard")


def _is_latched(session: SetupSession) -> bool:
    """Any other fault ends the checks, and is the operator's to acknowledge."""
    faults = latched_faults(session.board.status())
    if set(faults) - {"driver_alarm"}:
        session.sound_status()
    return bool(faults)


def _still_raised(session: SetupSession) -> SlideSpec | None:
    """Clears the fault if its cause has gone. If not, the board's refusal tells whose it is."""
    try:
        if _is_latched(session):
            session.board.ask("clear")
    except Refused as refused:
        message = session.board.explain()
        if message is None and refused.name == "fault":  # an older board tells only what it latched
            is_across = latched_faults(session.board.status(), "x_faults")
            return CROSS_SLIDE if is_across else CARRIAGE
        match message:
            case Message(number=m.FAULT_REMAINS, figures=(Message() as cause, Message() as fault)):
                if fault.number == m.DRIVER_ALARM_FAULT:
                    return CROSS_SLIDE if cause.number == m.ON_THE_CROSS_SLIDE else CARRIAGE
        raise
    return None


def _miswired(session: SetupSession, slide: SlideSpec, symptom: str) -> Failure:
    return Failure(
        f"the {slide.name}'s alarm {symptom}; check {slide.driver}.alarm, and its wires at "
        f"{session.pin(slide.prefix + 'alarm')} and ground, then run els setup again"
    )
