"""Checking a lathe file against the machine. Each check is repeated after a change."""

import contextlib
import itertools
from collections.abc import Callable

from els_host.board import board_settings
from els_host.board.board_status import latched_faults
from els_host.outcome import Failure
from els_host.setup import alarm_check, diagnosis, input_checks, scale_check, slide_checks
from els_host.setup.asking import confirm
from els_host.setup.session import SetupSession
from els_host.setup.slides import CARRIAGE, CROSS_SLIDE

_TURNS = 10


def commission(session: SetupSession) -> None:
    board, fitted, numbers = session.board, session.lathe.fitted, itertools.count(1)

    def heading(title: str) -> None:
        print(f"\n{next(numbers)}. {title}")

    board_settings.push(board, session.lathe)
    if "cross_slide" in fitted and alarm_check.wired(session):
        heading("The drivers' alarms")
        alarm_check.check(session)
    status = session.sound_status()
    if status.get("driver") == "off":  # the enable line would seem to be the wrong way round
        raise Failure(
            "the motor is released; switch it on with a jog or by restarting the board, "
            "then run els setup again"
        )
    if status["mode"] == "feed":
        print("Changing from a feed to pitch 1mm, so that moves are the half-nut's.")
        board.ask("pitch 1mm")
    if "handwheel" in fitted:
        board.ask("wheel off")
    with scale_check.only_counted(board) if "scale" in fitted else contextlib.nullcontext():
        _check_all(session, heading)


def _check_all(session: SetupSession, heading: Callable[[str], None]) -> None:
    fitted = session.lathe.fitted
    heading("The encoder")
    while not _encoder_is_right(session):
        pass
    heading("The driver's enable line")
    slide_checks.check_enable(session, CARRIAGE)
    if "stop_switch" in fitted:
        heading("The stop switch")
        input_checks.check_stop_switch(session)
    heading("The motor's direction")
    slide_checks.check_direction(session, CARRIAGE)
    heading("The screw")
    slide_checks.check_screw(session, CARRIAGE)
    if "scale" in fitted:
        heading("The scale")
        counts = scale_check.check(session)
        heading("Backlash")
        short_mm = scale_check.shortfall_mm(session, counts)
        slide_checks.correct_backlash(session, CARRIAGE, short_mm, "scale")
    else:
        heading("Backlash")
        slide_checks.check_backlash(session, CARRIAGE)
    if "handwheel" in fitted:
        heading("The handwheel")
        input_checks.check_handwheel(session)
    if "cross_slide" in fitted:
        for title, check in (
            ("enable line", slide_checks.check_enable),
            ("direction", slide_checks.check_direction),
            ("screw", slide_checks.check_screw),
            ("backlash", slide_checks.check_backlash),
        ):
            heading(f"The cross-slide's {title}")
            check(session, CROSS_SLIDE)


def _encoder_is_right(session: SetupSession) -> bool:
    session.operator.mark_chuck()
    session.board.ask("measure")
    session.operator.turn_chuck(_TURNS)
    measured = session.board.ask(f"measure {_TURNS}")
    counts, before = int(measured["counts"]), session.lathe
    if "dead_line" in measured:
        signal = measured["dead_line"]
        raise Failure(
            f"the encoder's {signal[-1].upper()} line ({signal}) never changed, though the other "
            f"did; check its wire and pull-up at {session.pin(signal)}, then run els setup again"
        )
    if abs(counts) <= _TURNS:
        raise Failure("the encoder gave no counts; check its supply and its A and B wires")
    print(f"{counts} counts in {_TURNS} turns: an encoder of {measured['encoder_ppr']} lines.")
    if not diagnosis.counts_agree(before, counts, _TURNS):
        lines = diagnosis.likely_encoder(before, counts, _TURNS)
        print(f"The file says {before.values['spindle.encoder_ppr']}.")
        if not (lines and session.offer("spindle.encoder_ppr", lines)):
            if confirm("Could the turns have been miscounted? Try again?"):
                return False
            raise Failure(
                "the encoder's counts disagree with the file; check spindle.gearing, "
                "the belt and the encoder's wiring, then run els setup again"
            )
        if latched_faults(session.board.status()) == ["encoder_index"]:
            session.board.ask("clear")  # the wrong figure caused it
    if counts < 0:
        print("The encoder counts backward.")
        session.flip("spindle.invert_encoder", CARRIAGE.if_backward)
    session.sound_status()
    if session.lathe is before:
        print("The encoder is right.")
    return session.lathe is before
