"""The commands that choose a job, and say how it is to be run."""

from els import modules
from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.reporter import Pairs
from els.tables import messages as m
from els.tables import records as r
from els.tables.overlays import JOB_MODULES
from els.tables.states import IDLE_OR_FAULT


def do_job(els: Context, rest: str) -> Pairs:
    if not rest:
        if els.job is None:
            raise Refusal(m.NO_JOB)
        return els.job.pairs()
    els.carriage.require(IDLE_OR_FAULT)
    if rest.lower() == "off":
        if els.job:
            els.drop_plan()
        return [("job", None)]
    from els.jobs import stored

    if els.cycle:
        els.cycle.require_out()
    hardware = els.config.hardware
    files = hardware.job_files()
    name = stored.find_job(files, rest)
    with files.open(name + r.JOB_SUFFIX, "rb") as file:
        header = stored.checked_header(file, name)
    if header[r.FINGERPRINT] != stored.fingerprint(els.require_lathe()):
        raise Refusal(m.JOB_OTHER_SETTINGS, name)
    els.drop_plan()  # first, as there is no room for both
    from els.mailbox.track import Track

    # Its ring is the largest piece, so it comes before the code that would break that up.
    track = Track(hardware, files.open(name + r.JOB_SUFFIX, "rb"), header[r.RECORDS])
    from els.jobs.job import Job

    job = Job(els.carriage, els.config, name, header, track, els.wishes)
    els.job, modules.in_use[:] = job, JOB_MODULES
    return job.pairs()


def do_override(els: Context, rest: str) -> Pairs:
    percent = units.whole_number(rest.rstrip("% "), "the override", 10, 200)
    els.wishes[0] = percent
    return [("override", percent)]


def do_single(els: Context, rest: str) -> Pairs:
    if rest.lower() not in ("on", "off"):
        raise usage("single")
    els.wishes[1] = rest.lower() == "on"
    return [("single", rest.lower())]
