"""A board's jobs, through its console: listed, stored and removed."""

import math
from pathlib import Path

from els.exact.units import unescape
from els_host.board import board_settings
from els_host.board.client import Client, Refused
from els_host.outcome import Failure
from els_job import loading
from els_job.loading import JobOptions
from els_job.moves import Program
from els_job.planner import Plan
from els_text.progress import progress_bar


def listed(client: Client, line: str = "jobs") -> tuple[list[str], int]:
    """The names, and the bytes that are free."""
    try:
        said = client.ask(line)
    except Refused as refused:
        if refused.name == "unknown_command":
            raise Failure("the board's firmware is too old for jobs; run els flash") from None
        raise Failure(refused.sentence) from None
    names = [] if said["jobs"] == "none" else said["jobs"].split(",")
    return [unescape(name) for name in names], int(said["free_bytes"])


def remove(client: Client, name: str) -> tuple[list[str], int]:
    return listed(client, "jobs remove " + loading.name_of(Path(name + ".ngc")))


def planned(client: Client, program: Program, options: JobOptions) -> Plan:
    """For the board's own settings."""
    listed(client)
    return options.plan(program, board_settings.as_lathe(board_settings.read(client)))


def store(client: Client, plan: Plan) -> str:
    """Gives its name, as the console spells it."""
    if not plan.ok:
        more = len(plan.problems) - 1
        raise Failure(plan.problems[0] + f" ({more} more: see els plan)" * (more > 0))
    name = loading.name_of(plan.program.path)
    lines = list(loading.storing_lines(name, plan.data))
    with progress_bar("Storing the job") as show:
        for at, line in enumerate(lines):
            try:
                client.ask(line)
            except Refused as refused:
                raise Failure(f"{plan.program.path} was not stored: {refused.sentence}") from None
            show(at / len(lines))
    return name


def kilobytes(size_bytes: int) -> str:
    return f"{math.ceil(size_bytes / 1024):,} kB"
