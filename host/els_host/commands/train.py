"""`els train`: analyse a gear train, design one for a ratio, or work out an epicyclic."""

import argparse
import json
from fractions import Fraction

from els.errors import Refusal
from els.exact import units
from els_host.shop import epicyclic, figures, train_design, train_report, trains
from els_host.shop.train_report import PowerInput, TrainReport

# Each job, and the options that have a meaning for it.
_OPTIONS = {
    "--ratio": ("stages", "min_teeth", "max_teeth", "coaxial"),
    "STAGE": ("coaxial",),
    "--sun": ("ring", "planet", "planets", "held", "input"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("stage", nargs="*", help="20:40; 20:35:40 has an idler, 20:80i a ring, 20:60b a belt")
    add("--rpm", metavar="N", help="the input's speed")
    add("--torque", metavar="NM", help="the input's torque, in N·m")
    add("--efficiency", metavar="E", default="98", help="of each mesh: 98 (the default) or 0.98")
    add("--coaxial", metavar=("M1", "M2"), nargs=2, help="two stages in line, of these modules")
    add("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("to design a train").add_argument
    add("--ratio", metavar="I", help="input speed over output speed: 12, 0.25, 127/40 or 3:1")
    add("--stages", metavar="N", help="1 to 5 (default: the fewest, at up to 6 a stage)")
    add("--min-teeth", metavar="Z", help="default 17")
    add("--max-teeth", metavar="Z", help="default 120")
    add = parser.add_argument_group("an epicyclic train").add_argument
    add("--sun", metavar="Z")
    add("--ring", metavar="Z")
    add("--planet", metavar="Z", help="default: what fits; 30:20 is stepped, the sun's side first")
    add("--planets", metavar="N", help="how many, to check that they go in")
    add("--held", choices=epicyclic.MEMBERS, help="default: ring")
    add("--input", choices=epicyclic.MEMBERS, help="default: sun, or ring if the sun is held")


def run(args: argparse.Namespace) -> int:
    given = {"STAGE": args.stage or None, "--ratio": args.ratio, "--sun": args.sun}
    jobs = [job for job, value in given.items() if value is not None]
    if len(jobs) != 1:
        raise Refusal("usage", "give one of: stages like 20:40 30:45, --ratio, or --sun and --ring")
    for job, options in _OPTIONS.items():
        for option in options:
            if getattr(args, option) is not None and option not in _OPTIONS[jobs[0]]:
                raise Refusal("usage", f"--{option.replace('_', '-')} goes with {job}; drop it")
    report = (_epicyclic if args.sun is not None else _fixed_shafts)(args, _drive(args))
    print(json.dumps(report.record) if args.json else "\n".join(report.lines))
    return 0 if report.record["ok"] else 1


def _drive(args: argparse.Namespace) -> PowerInput:
    efficiency = figures.positive(args.efficiency, "--efficiency", "%")
    if efficiency > 1 or "%" in args.efficiency:
        efficiency /= 100
    if not Fraction(1, 100) <= efficiency <= 1:
        raise Refusal("bad_value", f"an efficiency cannot be {args.efficiency}; give 1% to 100%")
    return PowerInput(
        None if args.rpm is None else float(figures.positive(args.rpm, "--rpm", "rpm")),
        None if args.torque is None else float(figures.positive(args.torque, "--torque", "nm")),
        float(efficiency),
    )


def _count(text: str | None, flag: str, usual: int, most: int) -> int:
    return usual if text is None else units.whole_number(text, flag, 1, most)


def _modules(words: list[str] | None) -> tuple[Fraction, Fraction] | None:
    if words is None:
        return None
    return figures.positive(words[0], "a module"), figures.positive(words[1], "a module")


def _fixed_shafts(args: argparse.Namespace, drive: PowerInput) -> TrainReport:
    modules, wanted = _modules(args.coaxial), None
    if args.ratio is None:
        meshes = trains.parse_meshes(" ".join(args.stage))
    else:
        top, colon, bottom = args.ratio.partition(":")
        wanted = figures.positive(top, "--ratio")
        wanted /= figures.positive(bottom, "--ratio") if colon else 1
        meshes = _design(wanted, modules, args)
    report = train_report.fixed_shafts(meshes, drive, wanted)
    if modules:
        report.require([train_report.coaxial(meshes, modules)])
    return report


def _design(
    i: Fraction, modules: tuple[Fraction, Fraction] | None, args: argparse.Namespace
) -> list[trains.Mesh]:
    least = _count(args.min_teeth, "--min-teeth", 17, train_design.MOST_TEETH)
    most = _count(args.max_teeth, "--max-teeth", 120, train_design.MOST_TEETH)
    usual = 2 if modules else train_design.usual_stages(i, least, most)
    stages = _count(args.stages, "--stages", usual, train_design.MOST_STAGES)
    if not modules:
        return train_design.design(i, stages, least, most)
    if stages != 2:
        raise Refusal("usage", f"--coaxial is for two stages, not {stages}; drop --stages")
    return train_design.design_coaxial(i, modules, least, most)


def _epicyclic(args: argparse.Namespace, drive: PowerInput) -> TrainReport:
    if args.ring is None:
        raise Refusal("usage", "an epicyclic train needs its ring too; add --ring TEETH")
    sun, ring = figures.teeth(args.sun, "--sun"), figures.teeth(args.ring, "--ring")
    if args.planet is None:
        steps = [epicyclic.plain_planet(sun, ring)]
    else:
        steps = [figures.teeth(step, "--planet") for step in args.planet.split(":", 1)]
    held = args.held or "ring"
    driver = args.input or ("ring" if held == "sun" else "sun")
    train = epicyclic.Epicyclic(sun, steps[0], steps[-1], ring)
    planets = _count(args.planets, "--planets", 1, epicyclic.MOST_PLANETS)
    return train_report.planetary(train, held, driver, planets, drive)
