"""The handwheel's direction, and the stop switch's level."""

import contextlib

from els_host.outcome import Failure
from els_host.setup.session import SetupSession

_CLICKS, _CLICK = 20, "0.01mm"


def check_handwheel(session: SetupSession) -> None:
    while (steps := _wheel_steps(session)) < 0:
        print("The handwheel counts backward.")
        session.flip("handwheel.invert", "the handwheel would move the carriage the wrong way")
    if not steps:
        raise Failure(
            "the handwheel gave no clicks; check its supply, and its wires at "
            f"{session.pin('wheel_a')} and {session.pin('wheel_b')}, then run els setup again"
        )
    print("The handwheel is right.")


def _wheel_steps(session: SetupSession) -> int:
    session.permit(f"Let the handwheel move the carriage, {_CLICK} a click?")
    board, before = session.board, int(session.sound_status()["steps"])
    try:
        with board.stopping_on_ctrl_c():
            board.ask(f"wheel z {_CLICK}")
            session.operator.turn_wheel(_CLICKS)
            return int(session.await_rest()["steps"]) - before
    finally:
        with contextlib.suppress(Failure):  # a board that is gone comes back with it off
            board.ask("wheel off")


def check_stop_switch(session: SetupSession) -> None:
    key = "stop_switch.active"
    while not _reads_on_when_pressed(session):
        print("The stop switch reads on when it is clear, and off when it is pressed.")
        if not session.offer(key, "low" if session.lathe.values[key] == "high" else "high"):
            raise Failure(f"the switch would stop nothing; use its other contact, or change {key}")
    print("The stop switch is right.")
    if session.lathe.values[key] == "low":
        print("A cut wire would not stop the carriage. A normally closed contact is safer.")


def _reads_on_when_pressed(session: SetupSession) -> bool:
    session.operator.hold_switch(True)
    pressed = session.sound_status()["stop_switch"]
    session.operator.hold_switch(False)
    if session.sound_status()["stop_switch"] == pressed:
        raise Failure(
            f"the stop switch reads {pressed} whether it is pressed or not; check its wires at "
            f"{session.pin('stop_switch')} and ground, then run els setup again"
        )
    return pressed == "on"
