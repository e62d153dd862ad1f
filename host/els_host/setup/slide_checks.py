"""One slide's enable line, direction, screw and backlash. Each is checked again after a change."""

from fractions import Fraction

from els_host.lathes.lathe_writer import spelt
from els_host.outcome import Failure
from els_host.setup import diagnosis
from els_host.setup.asking import ask, confirm, one_of
from els_host.setup.operator import NOWHERE
from els_host.setup.session import TRAVEL_MM, SetupSession
from els_host.setup.slides import SlideSpec
from els_text.exact import fraction

_NUDGE_MM = 1  # short, as neither the direction nor the size of a step can be trusted yet
_MOST_BACKLASH_MM = 3


def check_enable(session: SetupSession, slide: SlideSpec) -> None:
    """With the wrong polarity the motor is free, and every later check would see no move."""
    key, motor = f"{slide.driver}.invert_enable", f"the {slide.owner}motor"
    print(f"Switch the {slide.owner}driver's power on. The motor should now hold its shaft still.")
    if not session.operator.motor_holds(slide):
        print("The driver is off. Many are switched off by the level that switches others on.")
        before = session.lathe.values[key]
        if not session.offer(key, session.other_way(key)):
            raise Failure(
                f"{motor} is free, so nothing would move; "
                f"check the driver's power and its enable wires, or change {key}"
            )
        if not session.operator.motor_holds(slide):
            session.change(key, before)
            raise Failure(
                f"{motor} is free either way, so {key} is back at {before}; check the "
                "driver's power, its enable wires and the motor's, then run els setup again"
            )
    print("The enable line is right.")


def check_direction(session: SetupSession, slide: SlideSpec) -> None:
    print(slide.room)
    print("Keep a hand near the emergency stop. If a move is much too long, decline the next.")
    while True:
        session.move(slide, _NUDGE_MM, f"about {_NUDGE_MM} mm, either way")
        way = session.operator.which_way(slide)
        if way == slide.ways[0]:
            print("The direction is right.")
            return
        if way != NOWHERE:
            print("The motor runs backward.")
            session.flip(f"{slide.driver}.invert_dir", slide.if_backward)
        elif not confirm("If the screw turned, slack may have hidden the move. Try again?"):
            raise Failure(
                f"the {slide.name} did not move; check the {slide.nut}, the belt, "
                "and the driver's step and dir wires"
            )


def check_screw(session: SetupSession, slide: SlideSpec) -> None:
    """The last move was the + way too, so the slack is already taken up."""
    while True:
        session.operator.zero_dial(slide)
        session.move(slide, TRAVEL_MM, f"{TRAVEL_MM} mm {slide.toward[0]}")
        read_mm = session.operator.travel_mm(slide)
        if diagnosis.dial_agrees(slide.drive(session.lathe), Fraction(TRAVEL_MM), read_mm):
            print("The screw, the gearing and the driver's steps are right.")
            return
        print(f"It went {float(read_mm):.2f} mm, not {TRAVEL_MM}.")
        _correct_screw(session, slide, read_mm)


def _correct_screw(session: SetupSession, slide: SlideSpec, read_mm: Fraction) -> None:
    guesses = diagnosis.likely_drives(session.lathe, slide, TRAVEL_MM, read_mm)
    for number, (key, value) in enumerate(guesses, 1):
        print(f"  {number}: it would if {key} were {spelt(key, value)}")
    numbers = [str(number) for number in range(1, len(guesses) + 1)]
    question = f"Look at the machine. Which is true, to be written to {session.path}?"
    choice = ask(question, one_of(*numbers, "none"), "none") if guesses else "none"
    if choice != "none":
        session.change(*guesses[int(choice) - 1])
    elif not confirm("Could the dial have slipped? Try again?"):
        raise Failure(
            f"the {slide.name}'s travel disagrees with the file; check {slide.screw}.pitch, "
            f"{slide.motor}.gearing and the driver's switches, or if the motor stalled "
            f"lower {slide.motor}.acceleration; then run els setup again"
        )


def check_backlash(session: SetupSession, slide: SlideSpec) -> None:
    """By the dial, which is still where the screw's check left it."""
    session.move(slide, -TRAVEL_MM, f"{TRAVEL_MM} mm back, {slide.toward[1]}")
    correct_backlash(session, slide, session.operator.shortfall_mm(slide), "dial")


def correct_backlash(
    session: SetupSession, slide: SlideSpec, short_mm: Fraction, gauge: str
) -> None:
    """`short_mm` is what the board's own take-up left over, by the dial or by the scale."""
    lathe, by_scale = session.lathe, gauge == "scale"
    drive = slide.drive(lathe)
    backlash_mm = drive.backlash_steps / fraction(drive.steps_per_mm) + short_mm
    doubt_mm = diagnosis.scale_doubt_mm(lathe) if by_scale else diagnosis.dial_doubt_mm(drive)
    if abs(short_mm) <= doubt_mm:
        print("The backlash is right.")
    elif not -doubt_mm <= backlash_mm <= _MOST_BACKLASH_MM:
        raise Failure(
            f"that would be {float(backlash_mm):.2f} mm of backlash; "
            f"check the {gauge} and the {slide.nut}, then run els setup again"
        )
    else:
        places = 3 if by_scale else 2
        session.offer(f"{slide.screw}.backlash", f"{max(float(backlash_mm), 0):.{places}f}mm")
