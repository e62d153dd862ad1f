"""What `els train` says about a train: for a program, and for a person."""

import dataclasses
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from els.errors import Refusal
from els_host.shop import epicyclic, trains
from els_host.shop.epicyclic import Condition, Epicyclic
from els_host.shop.figures import short, signed_ppm, table
from els_host.shop.trains import Mesh, Shaft


@dataclass(frozen=True)
class PowerInput:
    """Where speed or torque is not given, shafts are shown as multiples of the input's."""

    rpm: float | None
    torque_nm: float | None
    mesh_efficiency: float

    @property
    def shaft(self) -> Shaft:
        return Shaft(self.rpm or 1.0, self.torque_nm or 1.0)


@dataclass
class TrainReport:
    record: dict[str, Any]
    lines: list[str]

    def require(self, conditions: list[Condition]) -> None:
        self.record["conditions"] = {one.name: one.met for one in conditions}
        self.record["ok"] = all(one.met for one in conditions)
        rows = [
            (one.name.replace("_", " "), "yes" if one.met else "NO", one.working)
            for one in conditions
        ]
        self.lines += ["", table(rows, "<<<")]


def fixed_shafts(
    meshes: list[Mesh], drive: PowerInput, wanted: Fraction | None = None
) -> TrainReport:
    names = ["input", *(f"after {mesh} (i = {short(mesh.i)})" for mesh in meshes)]
    shafts = trains.shafts(meshes, drive.shaft, drive.mesh_efficiency)
    i = trains.ratio(meshes)
    driven = " × ".join(str(mesh.driven) for mesh in meshes)
    drivers = " × ".join(str(mesh.driver) for mesh in meshes)
    working = f"driven / drivers = ({driven}) / ({drivers})"
    signed = -i if trains.reverses(meshes) else i
    report = _report(signed, working, list(zip(names, shafts, strict=True)), shafts[-1], drive)
    report.record["stages"] = [(mesh.driver, mesh.driven) for mesh in meshes]
    if wanted is not None:
        error_ppm = float((i / wanted - 1) * 1_000_000)
        report.record |= {"error_ppm": error_ppm, "exact": i == wanted}
        verdict = "exactly" if i == wanted else f"to {signed_ppm(error_ppm)} ppm"
        report.lines.insert(0, f"{' '.join(map(str, meshes))} gives {short(wanted)} {verdict}")
    return report


def coaxial(meshes: list[Mesh], modules: tuple[Fraction, Fraction]) -> Condition:
    if len(meshes) != 2:
        raise Refusal("usage", f"--coaxial is for two stages, not {len(meshes)}; drop it")
    first, second = map(trains.centre_distance, meshes, modules)
    working = f"the centre distances are {short(first)} mm and {short(second)} mm"
    return Condition("coaxial", first == second, working)


def planetary(
    train: Epicyclic, held: str, driver: str, planets: int, drive: PowerInput
) -> TrainReport:
    output = epicyclic.output_of(held, driver)
    shafts = train.shafts(held, driver, drive.shaft, drive.mesh_efficiency)
    i = 1 / train.speeds(held, driver)[output]
    working = f"{driver} speed / {output} speed, with the {held} held"
    report = _report(i, working, list(shafts.items()), shafts[output], drive)
    report.lines.insert(0, f"Willis: (ring − carrier) / (sun − carrier) = {train.basic_ratio}")
    report.require(train.conditions(planets))
    counts = report.record["planet_counts"] = train.planet_counts()
    if counts:
        report.lines.append(f"\nIt goes together with {', '.join(map(str, counts))} planets.")
    return report


def _report(
    i: Fraction, working: str, shafts: list[tuple[str, Shaft]], output: Shaft, drive: PowerInput
) -> TrainReport:
    """`i` is negative where the output turns against the input."""
    efficiency = output.torque / drive.shaft.torque / float(abs(i))
    record = {
        "i": str(abs(i)),
        "sense": "same" if i > 0 else "opposite",
        "efficiency": efficiency,
        "shafts": [{"name": name, **dataclasses.asdict(shaft)} for name, shaft in shafts],
        "ok": True,
    }
    speed = "rpm" if drive.rpm else "speed × input"
    torque = "torque N·m" if drive.torque_nm else "torque × input"
    rows = [(name, short(shaft.speed), short(shaft.torque)) for name, shaft in shafts]
    decimal = f" = {short(abs(i))}" if i.denominator > 1 else ""
    lines = [
        f"i = {working} = {abs(i)}{decimal}",
        f"The output turns {'with' if i > 0 else 'against'} the input. "
        f"Efficiency {efficiency:.1%}, at {drive.mesh_efficiency:.1%} a mesh.",
        "",
        table([("shaft", speed, torque), *rows], "<>>"),
    ]
    return TrainReport(record, lines)
