"""The scale against the motor's travel, already checked; then the backlash by the scale."""

import contextlib
import sys
from collections.abc import Iterator
from fractions import Fraction

from els_host.board.client import Client
from els_host.lathes.lathe_writer import spelt
from els_host.outcome import Failure
from els_host.setup import diagnosis
from els_host.setup.asking import confirm
from els_host.setup.session import TRAVEL_MM, SetupSession
from els_host.setup.slides import CARRIAGE
from els_text.exact import fraction

_RESOLUTION = "scale.resolution"
_TREMBLE_COUNTS = 2  # all that a scale with one dead line gives


@contextlib.contextmanager
def only_counted(board: Client) -> Iterator[None]:
    """A board that believed an unchecked scale would refuse the moves that check it."""
    try:
        board.ask("scale off")
        yield
    finally:
        try:
            board.ask("scale on")
        except Failure:
            print(
                'The scale may still be off. To switch it on: els send "scale on"', file=sys.stderr
            )


def check(session: SetupSession) -> int:
    """The last move was toward the tailstock, so there is no slack. Gives the counts of a move."""
    while True:
        before = session.lathe
        counts = _counted_move(session, TRAVEL_MM, f"{TRAVEL_MM} mm toward the tailstock")
        if abs(counts) <= _TREMBLE_COUNTS:
            raise Failure(
                "the carriage moved and the scale gave no counts; check that it is plugged in, "
                f"its supply, and its wires at {session.pin('scale_a')} and "
                f"{session.pin('scale_b')}, then run els setup again"
            )
        print(
            f"{counts} counts in {TRAVEL_MM} mm: {1000 * TRAVEL_MM / abs(counts):.3g} um a count."
        )
        if not diagnosis.scale_agrees(before, TRAVEL_MM, counts) and not _correct(session, counts):
            continue
        if counts < 0:
            print("The scale counts backward.")
            session.flip("scale.invert", "the board would refuse every move")
        if session.lathe is before:
            print("The scale is right.")
            return counts


def _correct(session: SetupSession, counts: int) -> bool:
    """False if the resolution stands, and the move is to be made again."""
    print(f"The file says {spelt(_RESOLUTION, session.lathe.values[_RESOLUTION])}.")
    likely = diagnosis.likely_scale(session.lathe, TRAVEL_MM, counts)
    if likely and session.offer(_RESOLUTION, likely):
        return True
    if confirm("Could the scale or its reading head have slipped? Try again?"):
        return False
    raise Failure(
        f"the scale's counts disagree with the file; check {_RESOLUTION}, "
        "the scale's mounting and its cable, then run els setup again"
    )


def shortfall_mm(session: SetupSession, out_counts: int) -> Fraction:
    """Go back over the last move. Both ways are on one stretch, so the screw's error cancels."""
    counts = _counted_move(session, -TRAVEL_MM, f"{TRAVEL_MM} mm back, toward the headstock")
    short_mm = (out_counts + counts) * abs(fraction(session.lathe.scale_count_mm()))
    side = "past" if short_mm < 0 else "short of"
    print(f"By the scale, it stopped {abs(float(short_mm)):.3f} mm {side} where it began.")
    return short_mm


def _counted_move(session: SetupSession, distance_mm: int, described: str) -> int:
    session.permit(f"Move the carriage {described}?")
    before = int(session.sound_status()["scale_counts"])  # only now: a hand may have been on it
    session.jog(CARRIAGE, distance_mm)
    return int(session.sound_status()["scale_counts"]) - before
