"""`els span`: what a gear should measure over its teeth, and whether it does."""

import argparse
import dataclasses
import json
import math
import statistics
from typing import Any

from els.errors import Refusal
from els.exact import units
from els_host.shop import figures, span
from els_host.shop.figures import MM_PER_INCH, short, table
from els_host.shop.span import InvoluteGear
from els_text.exact import fraction

_MOST_TEETH = 10_000
_VERDICTS = {
    "pass": "PASS",
    "thick": "FAIL: the teeth are too thick; cut deeper",
    "thin": "FAIL: the teeth are too thin",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A length with no unit is in millimetres, or with --dp in inches."
    add = parser.add_argument
    add("--teeth", metavar="Z", required=True)
    size = parser.add_mutually_exclusive_group(required=True).add_argument
    size("--module", metavar="MN", help="the normal module, in mm")
    size("--transverse-module", metavar="MT", help="in mm")
    size("--dp", metavar="P", help="the normal diametral pitch")
    add("--helix", metavar="DEG", default="0", help="default 0, a spur gear")
    add("--pressure-angle", metavar="DEG", default="20", help="normal; default 20")
    add("--shift", metavar="X", default="0", help="profile shift, in normal modules")
    add("--span-teeth", metavar="K", help="default: those that put the jaws at mid-flank")
    add("--width", metavar="B", help="of the face, to check that both jaws land on it")
    add("--backlash", metavar="G", default="0", help="of the pair; this gear gives up half")
    add("--tolerance", metavar="T", default="0", help="each way")
    add("--readings", metavar="W", nargs="+", help="measured spans, whose mean is judged")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    gear, unit = _gear(args), "mm" if args.dp is None else "in"
    span_teeth = width_mm = None
    if args.span_teeth is not None:
        span_teeth = units.whole_number(args.span_teeth, "--span-teeth", 1, _MOST_TEETH)
    if args.width is not None:
        width_mm = _length_mm(args.width, "--width", unit)
    found = span.measure(gear, span_teeth, width_mm)
    least_mm, greatest_mm = span.limits_mm(
        found,
        _length_mm(args.backlash, "--backlash", unit),
        _length_mm(args.tolerance, "--tolerance", unit),
    )
    record: dict[str, Any] = {
        **dataclasses.asdict(found),
        "transverse_pressure_angle_deg": math.degrees(gear.transverse_angle),
        "span_max_mm": greatest_mm,
        "span_min_mm": least_mm,
        "table": dataclasses.asdict(span.table_method(gear, found.span_teeth)),
    }
    if args.readings:
        if least_mm == greatest_mm:
            raise Refusal("usage", "readings are judged between limits; add --tolerance")
        mean_mm = statistics.fmean(_readings_mm(args.readings, unit))
        record |= {"mean_mm": mean_mm, "verdict": span.verdict(mean_mm, least_mm, greatest_mm)}
    record["ok"] = record.get("verdict", "pass") == "pass"
    print(json.dumps(record) if args.json else _working(gear, record, unit))
    return 0 if record["ok"] else 1


def _gear(args: argparse.Namespace) -> InvoluteGear:
    helix_deg = _degrees(args.helix, "--helix")
    if args.dp is not None:
        module_mm = float(MM_PER_INCH / figures.positive(args.dp, "--dp"))
    elif args.module is not None:
        module_mm = float(figures.positive(args.module, "--module", "mm"))
    else:
        transverse_mm = figures.positive(args.transverse_module, "--transverse-module", "mm")
        module_mm = transverse_mm * math.cos(math.radians(helix_deg))
    return InvoluteGear(
        units.whole_number(args.teeth, "--teeth", 3, _MOST_TEETH),
        module_mm,
        _degrees(args.pressure_angle, "--pressure-angle"),
        helix_deg,
        float(figures.number(args.shift, "--shift")),
    )


def _degrees(text: str, flag: str) -> float:
    return float(figures.number(text.removesuffix("°"), flag, "deg"))


def _length_mm(text: str, flag: str, unit: str) -> float:
    _, typed_unit = units.split_unit(text)
    with figures.blaming(flag):
        length_mm = (
            units.length_mm(text) if typed_unit else units.number(text) * units.LENGTH_MM[unit]
        )
    if length_mm < 0:
        raise Refusal("bad_value", f"{flag} cannot be {text}; give a length of zero or more")
    return float(fraction(length_mm))


def _readings_mm(words: list[str], unit: str) -> list[float]:
    readings = []
    for word in words:
        word = word.strip(",")
        decimal_comma = word.count(",") == 1 and "." not in word
        readings += [word] if decimal_comma else word.split(",")
    return [_length_mm(reading, "--readings", unit) for reading in readings]


def _working(gear: InvoluteGear, record: dict[str, Any], unit: str) -> str:
    def length(length_mm: float) -> str:
        return f"{length_mm / fraction(units.LENGTH_MM[unit]):.4f} {unit}"

    book = record["table"]
    angles = f"αn = {gear.pressure_angle_deg:g}°, β = {gear.helix_deg:g}°"
    flank = f"Ø{length(gear.flank_start_diameter_mm)} to Ø{length(gear.tip_diameter_mm)}"
    steps = f"K = {book['factor']:.4f}, Zi ≈ {book['ideal_teeth']}, C = {book['unit_span']:.4f}"
    rows = [
        (
            "gear",
            f"z = {gear.teeth}, mn = {short(gear.module_mm)} mm, {angles}, x = {gear.shift:g}",
        ),
        ("αt", f"{record['transverse_pressure_angle_deg']:.6f}°, from tan αt = tan αn / cos β"),
        ("formula", "W = mn·cos αn·[(k − ½)·π + z·inv αt] + 2·x·mn·sin αn"),
        ("span", f"W = {length(record['span_mm'])} over k = {record['span_teeth']}"),
        ("table method", f"W = {length(book['span_mm'])}, from {steps}"),
        ("jaws touch", f"at Ø{length(record['contact_diameter_mm'])}, on a flank from {flank}"),
    ]
    if gear.helix_deg:
        rows.append(("face width", f"more than W·sin β = {length(record['min_width_mm'])}"))
    if record["span_min_mm"] != record["span_mm"]:
        limits = f"{length(record['span_min_mm'])} to {length(record['span_max_mm'])}"
        rows.append(("limits", f"{limits}, from W − backlash/2 ± tolerance"))
    if "verdict" in record:
        rows.append(
            ("readings", f"mean {length(record['mean_mm'])}: {_VERDICTS[record['verdict']]}")
        )
    return table(rows, "<<")
