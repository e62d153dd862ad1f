"""From a file's name to a job on a board: reading it, and the console lines that store it."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from els.errors import Refusal
from els.jobs.stored import job_name
from els.lathe.figures import Lathe
from els_job import planner
from els_job.gcode import reader
from els_job.moves import Program
from els_work.stock import Stock

_LINE_BYTES = 138  # whose base64, after `store data`, is within the console's longest line
_PARTS = (".toml", ".dxf")


@dataclass(frozen=True)
class JobOptions:
    """With no `stock`, rapids are checked against the finished part, unless it `trusts_rapids`."""

    reading: reader.Options = field(default_factory=reader.Options)
    keyway: bool = False
    stock: Stock | None = None
    trusts_rapids: bool = False

    def read(self, path: Path) -> Program:
        if path.suffix.lower() in _PARTS:
            raise Refusal(
                "bad_file", f"{path} is not G-code, and only that is read; name a program"
            )
        return reader.read(path, self.reading)

    def plan(self, program: Program, lathe: Lathe) -> planner.Plan:
        if not lathe.cross_slide:
            raise Refusal(
                "not_fitted",
                f"a job needs a driven cross-slide, and {lathe.name} has none; give its file a "
                "[cross_slide] table",
            )
        return planner.plan(
            program, lathe, self.keyway, self.stock, self.trusts_rapids, self.reading.tools
        )


def name_of(path: Path) -> str:
    """As the console spells it."""
    try:
        return job_name(path.stem.replace("%", "%25"))
    except Refusal as refusal:
        raise Refusal(refusal.name, f"{path}: {refusal.sentence}, so rename the file") from None


def storing_lines(name: str, data: bytes) -> Iterator[str]:
    yield f"store begin {name} {len(data)}"
    for at in range(0, len(data), _LINE_BYTES):
        yield "store data " + base64.b64encode(data[at : at + _LINE_BYTES]).decode()
    yield "store end"
