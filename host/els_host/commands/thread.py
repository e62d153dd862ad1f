"""`els thread`: look a thread up, and say how to cut and measure it."""

import argparse
import dataclasses
import json
from typing import Any

from els.exact import units
from els.threads import forms
from els.threads.forms import Form
from els.threads.pitch import parse_thread
from els.threads.thread import Thread
from els.threads.worms import PI
from els_host.shop import thread_forms
from els_host.shop.figures import MM_PER_INCH, short, table
from els_host.shop.thread_forms import InfeedPass, figure
from els_host.shop.thread_sheet import Sheet, both


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("designation", nargs="+", help="M8, 1/4-20, 1 3/8 BSW, G1/2, Tr20x4 LH, 1.5mod, 12tpi")
    add("--passes", metavar="N", help="passes in the infeed schedule (default: 0.1 mm on average)")
    add("--internal", action="store_true", help="cut the nut, not the screw")
    add("--form", type=str.lower, choices=thread_forms.FORMS, help="in place of the series' own")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    thread = parse_thread(" ".join(args.designation))
    form = Form(thread, args.internal, args.form)
    passes = form.usual_passes()
    if args.passes is not None:
        passes = units.whole_number(args.passes, "--passes", 1, forms.MOST_PASSES)
    schedule = thread_forms.infeed(form, passes)
    sheet = Sheet(thread, form, args.internal)
    if args.json:
        print(json.dumps(_record(thread, form, schedule) | sheet.record()))
    else:
        is_unnamed = thread.series == "UN" and thread.name[-1].isdigit()  # 1/4-20 is also BSW
        guessed = (is_unnamed or not thread.series) and not args.form
        print(_facts(thread, form, args.internal, guessed, bool(sheet.taper)))
        print(f"\n{sheet.heading()}")
        if rows := sheet.rows():
            print(table(rows, "<<"))
        set_over_deg = figure(form.infeed_deg)
        print(f"\nInfeed on the radius, for equal chips; top slide set over {set_over_deg:g}°")
        print(_schedule(schedule))
    return 0


def _record(thread: Thread, form: Form, schedule: list[InfeedPass]) -> dict[str, Any]:
    pitch_mm = thread_forms.true_pitch_mm(thread)
    angle_deg = form.angle_deg
    written = str if thread.pi_error_ppb is None else float  # no string is exact for π
    return {
        "name": thread.name,
        "pitch_mm": written(pitch_mm),
        "lead_mm": written(pitch_mm * thread.starts),
        "starts": thread.starts,
        "hand": thread.hand,
        "board_lead_mm": str(thread.lead_mm),
        "pi_error_ppb": thread.pi_error_ppb,
        "form": form.name,
        "angle_deg": angle_deg.numerator if angle_deg.denominator == 1 else figure(angle_deg),
        "depth_mm": figure(form.depth_mm),
        "infeed": [dataclasses.asdict(one) for one in schedule],
        "note": _note(thread) or None,
    }


def _facts(thread: Thread, form: Form, internal: bool, guessed: bool, is_tapered: bool) -> str:
    pitch_mm = thread_forms.true_pitch_mm(thread)
    starts = "1 start" if thread.starts == 1 else f"{thread.starts} starts"
    assumed = " (assumed; --form names another)" if guessed else ""
    side, board_lead = "nut" if internal else "screw", thread.lead_mm.exact()
    rows = [
        ("thread", f"{thread.name}, {thread.hand} hand, {starts}"),
        ("pitch", f"{short(pitch_mm)} mm = {short(MM_PER_INCH / pitch_mm)} tpi"),
        ("lead", f"{short(pitch_mm * thread.starts)} mm; the board cuts exactly {board_lead} mm"),
    ]
    if thread.pi_error_ppb is not None:
        error = f"{thread.pi_error_ppb} ppb long: {thread.pi_error_ppb / 1000} µm in a metre"
        rows.append(("π", f"the board takes {PI}, which cuts {error}"))
    rows.append(("angle", f"{figure(form.angle_deg):g}°, {form.name} form{assumed}"))
    rule = thread_forms.depth_rule(form, thread, internal)
    rows.append(("depth", f"{both(figure(form.depth_mm))} for the {side}: {rule}"))
    if is_tapered:
        rows.append(("taper", "1 in 16 on the diameter; cycle thread cuts it, with a cross-slide"))
    if note := _note(thread):
        rows.append(("note", note))
    return table(rows, "<<")


def _note(thread: Thread) -> str:
    if thread.series in forms.DRYSEAL:
        return "the depth, crest and root are NPT's; for a dry seal, go by your insert's maker"
    return thread.note.text() if thread.note else ""


def _schedule(schedule: list[InfeedPass]) -> str:
    rows = [("pass", "cut mm", "depth mm", "depth in", "top slide mm", "top slide in")]
    for count, one in enumerate(schedule, 1):
        depth = f"{one.depth_mm:.3f}", f"{one.depth_mm / MM_PER_INCH:.4f}"
        slide = f"{one.top_slide_mm:.3f}", f"{one.top_slide_mm / MM_PER_INCH:.4f}"
        rows.append((str(count), f"{one.cut_mm:.3f}", *depth, *slide))
    return table(rows, ">>>>>>")
