"""`els gears`: change gears for a thread, or for a whole chart of them."""

import argparse
import csv
import itertools
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from els.errors import Refusal
from els.exact import units
from els.threads.pitch import parse_thread
from els.threads.thread import Thread
from els_host.lathes import lathefile
from els_host.shop import change_gears
from els_host.shop.change_gears import Train
from els_host.shop.chart import threading_chart
from els_host.shop.figures import blaming, short, signed_ppm, table
from els_host.shop.thread_forms import true_pitch_mm
from els_host.shop.wheels import NAMED_SETS, WheelSet, parse_wheels
from els_text.exact import fraction
from els_text.progress import status_line

_USUAL_LISTED, _MOST_LISTED = 10, 10_000
_HEADINGS = ("driver/driven", "ppm", "µm/100 mm", "room", "idler")


@dataclass(frozen=True)
class _Lathe:
    screw: Thread
    wheels: WheelSet
    most_stages: int


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("thread", nargs="*", help="what to cut: 1.5mm, 12tpi, M10, 1 3/8 BSW, 1mod lh")
    add(
        "--screw", metavar="PITCH", help="the lead screw: 8tpi, Tr20x4, or '8tpi lh' if left-handed"
    )
    add("--wheels", metavar="LIST", help=f"20,25,30 or 20-120/5,127 or {', '.join(NAMED_SETS)}")
    add("--margin", metavar="TEETH", help="by which a wheel must clear a shaft (default 15)")
    add("--mesh", metavar="LEAST-MOST", help="the tooth sums that the banjo can mesh: 70-135")
    add("--lathe", metavar="L", help="a lathe file or profile, for screw, wheels, margin and mesh")
    add("--stages", metavar="N", default="2", help="the most stages, 1 to 3 (default 2)")
    add("--top", metavar="N", help="list this many trains (default 10; --json, all exact ones)")
    add("--plot", metavar="FILE", type=Path, help="draw the best train: .png, .svg or .pdf")
    add("--chart", nargs="?", const="text", choices=("text", "csv"), help="all standard pitches")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if args.chart and (args.thread or args.plot or args.top):
        raise Refusal("usage", "--chart covers every pitch; give it no thread, --plot or --top")
    if args.chart == "csv" and args.json:
        raise Refusal("usage", "the chart can be CSV or JSON, not both; drop one")
    if args.chart:
        _print_chart(_lathe(args), "json" if args.json else args.chart)
    else:
        thread = parse_thread(" ".join(args.thread))
        _print_trains(thread, _lathe(args), args)
        if thread.note:
            lathefile.warn(thread.note.text())
    return 0


def _lathe(args: argparse.Namespace) -> _Lathe:
    screw, wheels, margin, mesh = args.screw, args.wheels, args.margin, args.mesh
    if margin is not None:
        margin = units.whole_number(margin, "--margin", 0, 200)
    if args.lathe is not None:
        file = lathefile.load(args.lathe)
        screw = file.lathe.values["leadscrew.pitch"] if screw is None else screw
        wheels = file.wheels if wheels is None else wheels
        margin = file.margin_teeth if margin is None else margin
        mesh = file.mesh if mesh is None else mesh
    if screw is None:
        raise Refusal("usage", "the lead screw is not given; add --screw 8tpi, or --lathe")
    if wheels is None:
        raise Refusal(
            "no_wheels",
            "no wheels are given; add --wheels 20-120/5,127, or [gears] wheels to the lathe file",
        )
    stages = units.whole_number(args.stages, "--stages", 1, change_gears.MOST_STAGES)
    return _Lathe(_screw(screw), parse_wheels(wheels, margin, mesh), stages)


def _screw(text: str) -> Thread:
    with blaming("--screw"):
        return parse_thread(text)


def _reverses(thread: Thread, lathe: _Lathe) -> bool:
    return thread.left_hand != lathe.screw.left_hand


def _find(thread: Thread, lathe: _Lathe, top: int, every_order: bool = False) -> Iterator[Train]:
    ratio, reverse = _ratio(thread, lathe), _reverses(thread, lathe)
    return change_gears.find_trains(
        ratio, lathe.wheels, lathe.most_stages, top, every_order, reverse
    )


def _ratio(thread: Thread, lathe: _Lathe) -> Fraction:
    return true_pitch_mm(thread) * thread.starts / fraction(lathe.screw.lead_mm)


def _banjo_hides_better(best: Train | None, thread: Thread, lathe: _Lathe) -> bool:
    if not lathe.wheels.mesh or (best and best.exact):
        return False
    unbounded = next(
        _find(thread, replace(lathe, wheels=replace(lathe.wheels, mesh=None)), 1), None
    )
    return unbounded is not None and (best is None or abs(unbounded.error) < abs(best.error))


def _print_trains(thread: Thread, lathe: _Lathe, args: argparse.Namespace) -> None:
    ratio, top = _ratio(thread, lathe), _USUAL_LISTED
    if args.top is not None:
        top = units.whole_number(args.top, "--top", 1, 1000)
    found = _find(thread, lathe, top, args.json)
    trains = list(itertools.islice(found, top))
    if not trains:
        raise _unreachable(thread, ratio, lathe)
    more_exact = itertools.takewhile(lambda train: train.exact, found)
    if args.plot:
        _plot(trains[0], thread, lathe, args.plot)
    nominal = thread.lead_mm / lathe.screw.lead_mm
    if args.json:
        if args.top is None:
            trains += itertools.islice(more_exact, _MOST_LISTED - top)
        records = [_record(train, thread, lathe) for train in trains]
        print(json.dumps({"ratio": str(nominal), **_mounting(lathe), "trains": records}))
        return
    exactly = f"{nominal} = " if thread.pi_error_ppb is None and nominal.denominator > 1 else ""
    leads = f"{short(fraction(thread.lead_mm))} mm / {short(fraction(lathe.screw.lead_mm))} mm"
    print(f"{thread.name}, {thread.hand} hand, {_setting(lathe)}")
    print(f"drivers / driven = lead / screw = {leads} = {exactly}{short(ratio)}\n")
    print(_table([_HEADINGS, *(_cells(train, thread, lathe) for train in trains)], lathe))
    if next(more_exact, None):
        print("\nMore trains are exact; --top N lists them.")
    elif not trains[0].exact:
        print("\nNone is exact; + means that the pitch comes out long.")
    if _banjo_hides_better(trains[0], thread, lathe):
        print("A nearer train lies beyond the banjo's bounds; --mesh none lists it.")


def _table(rows: list[tuple[str, ...]], lathe: _Lathe) -> str:
    """Each row ends as `_HEADINGS` do. The room is known only where the banjo's bounds are."""
    leading = "<" * (len(rows[0]) - 4)
    if lathe.wheels.mesh:
        return table(rows, leading + ">>><")
    return table([(*row[:-2], row[-1]) for row in rows], leading + ">><")


def _mounting(lathe: _Lathe) -> dict[str, Any]:
    mesh = lathe.wheels.mesh
    return {"margin_teeth": lathe.wheels.margin_teeth, "mesh": mesh and str(mesh)}


def _unreachable(thread: Thread, ratio: Fraction, lathe: _Lathe) -> Refusal:
    more = " or more --stages" if lathe.most_stages < change_gears.MOST_STAGES else ""
    if _banjo_hides_better(None, thread, lathe):
        more = f", or a wider --mesh than {lathe.wheels.mesh}"
    return Refusal(
        "unreachable",
        f"{thread.name} needs a ratio of {short(ratio)}, and no train of these wheels that mounts "
        f"with a margin of {lathe.wheels.margin_teeth} comes within "
        f"{change_gears.WORST_ERROR * 100}% of it; try other wheels{more}",
    )


def _print_chart(lathe: _Lathe, style: str) -> None:
    with status_line() as show:
        chart = threading_chart(lathe.screw, lathe.wheels, lathe.most_stages, show)
    if style == "json":
        rows = [
            {"thread": thread.name, "train": train and _record(train, thread, lathe)}
            for thread, train in chart
        ]
        print(json.dumps({**_mounting(lathe), "chart": rows}))
    elif style == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        wheels = "ABCDEF"[: 2 * lathe.most_stages]
        writer.writerow(["thread", *wheels, "error_ppm", "needs_idler"])
        for thread, train in chart:
            teeth: list[Any] = [*itertools.chain(*train.stages)] if train else []
            teeth += [""] * (len(wheels) - len(teeth))
            idler = "yes" if train and _needs_idler(train, thread, lathe) else "no"
            verdict = [short(train.error_ppm), idler] if train else ["", ""]
            writer.writerow([thread.name, *teeth, *verdict])
    else:
        lines = [
            (thread.name, *(_cells(train, thread, lathe) if train else ("none", "", "", "", "")))
            for thread, train in chart
        ]
        print(f"Right-hand threads {_setting(lathe)}\n")
        print(_table([("thread", *_HEADINGS), *lines], lathe))


def _setting(lathe: _Lathe) -> str:
    screw, wheels = lathe.screw, lathe.wheels
    starts = f" of {screw.starts} starts" if screw.starts > 1 else ""
    mesh = f" and tooth sums of {wheels.mesh}" if wheels.mesh else ""
    return (
        f"on a {screw.hand}-hand {screw.name} screw{starts}, "
        f"with a margin of {wheels.margin_teeth} teeth{mesh}"
    )


def _needs_idler(train: Train, thread: Thread, lathe: _Lathe) -> bool:
    return change_gears.needs_idler(train, reverse=_reverses(thread, lathe))


def _record(train: Train, thread: Thread, lathe: _Lathe) -> dict[str, Any]:
    needs_idler = _needs_idler(train, thread, lathe)
    return {
        "stages": train.stages,
        "error_ppm": train.error_ppm,
        "error_um_per_100_mm": train.error_um_per_100_mm,
        "exact": train.exact,
        "needs_idler": needs_idler,
        "idler_teeth": change_gears.spare_idler(train, lathe.wheels) if needs_idler else None,
        "room_teeth": train.room_teeth,
    }


def _cells(train: Train, thread: Thread, lathe: _Lathe) -> tuple[str, ...]:
    idler = "none"
    if _needs_idler(train, thread, lathe):
        spare = change_gears.spare_idler(train, lathe.wheels)
        idler = "between {} and {}".format(*train.stages[0])
        idler += f" (the {spare} is spare)" if spare else " (no spare wheel fits)"
    errors = "exact", "0"
    if not train.exact:
        errors = signed_ppm(train.error_ppm), signed_ppm(train.error_um_per_100_mm)
    return str(train), *errors, str(train.room_teeth), idler


def _plot(train: Train, thread: Thread, lathe: _Lathe, path: Path) -> None:
    from els_host.shop.train_drawing import draw

    error = "exact" if train.exact else f"{signed_ppm(train.error_ppm)} ppm"
    title = (
        f"{thread.name}, {thread.hand} hand, on a screw of {lathe.screw.name}: {train} ({error})"
    )
    idler = None
    if _needs_idler(train, thread, lathe):
        idler = change_gears.spare_idler(train, lathe.wheels)
        if idler is None:
            idler = max(train.stages[0])
            title += "\nThe idler is not from the set: no spare wheel fits"
    draw(train, idler, title, path)
