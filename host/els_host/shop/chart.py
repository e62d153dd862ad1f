"""A whole threading chart, like the one on a lathe's door."""

from collections.abc import Callable
from fractions import Fraction

from els.threads import tables
from els.threads.pitch import parse_thread
from els.threads.thread import Thread
from els_host.shop.change_gears import Train, find_trains
from els_host.shop.wheels import WheelSet
from els_text.exact import fraction

_SERIES_BY_UNIT = {"mm": ("M", "MF"), "tpi": ("UNC", "UNF", "BSW", "BSF", "G", "NPT")}


def threading_chart(
    screw: Thread, wheels: WheelSet, most_stages: int, show: Callable[[str], None]
) -> list[tuple[Thread, Train | None]]:
    """The best train, if any, for each pitch of the metric and inch fastener and pipe series.

    `show` is told how far the work has got.
    """
    threads = [
        parse_thread(pitch + unit)
        for unit, series in _SERIES_BY_UNIT.items()
        for pitch in sorted(_pitches(series), key=Fraction)
    ]
    chart = []
    for number, thread in enumerate(threads, 1):
        show(f"Finding gears for {thread.name}, pitch {number} of {len(threads)}")
        ratio = fraction(thread.lead_mm / screw.lead_mm)
        trains = find_trains(ratio, wheels, most_stages, inexact=1, reverse=screw.left_hand)
        chart.append((thread, next(trains, None)))
    return chart


def _pitches(series: tuple[str, ...]) -> set[str]:
    return {
        pitch
        for name in series
        for size in tables.sizes(name)
        for pitch in tables.listed(name, size)
    }
