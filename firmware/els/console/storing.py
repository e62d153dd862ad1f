"""The commands that list, store and remove jobs."""

from els.console.commands import usage
from els.console.context import Context
from els.errors import Refusal
from els.exact import units
from els.jobs.stored import find_job, job_name, job_names
from els.jobs.upload import Upload, room_of
from els.reporter import Pairs
from els.tables import messages as m
from els.tables import records as r

_MOST_BYTES = 100_000_000


def _give_way(els: Context, name: str) -> None:
    """The plan cannot outlive its file."""
    if els.job and els.job.name == name:
        els.job.require_not_begun()
        els.drop_plan()


def do_jobs(els: Context, rest: str) -> Pairs:
    files, words = els.config.hardware.job_files(), rest.split(None, 1)
    if words:
        if len(words) != 2 or words[0].lower() != "remove":
            raise usage("jobs")
        name = find_job(files, words[1])
        _give_way(els, name)
        files.remove(name + r.JOB_SUFFIX)
    return [
        ("jobs", ",".join(job_names(files)) or None),
        ("free_bytes", room_of(files.free_bytes())),
    ]


def do_store(els: Context, rest: str) -> Pairs:
    word, *figures = rest.split()
    if (word, len(figures)) not in (("begin", 2), ("data", 1), ("end", 0)):
        raise usage("store")
    upload, els.upload = els.upload, None
    try:
        if word == "begin":
            if upload:
                upload.give_up()
            size_bytes = units.whole_number(figures[1], "the bytes", 1, _MOST_BYTES)
            upload = Upload(els.config.hardware.job_files(), job_name(figures[0]), size_bytes)
            if els.job and els.job.name == upload.name:
                els.job.require_not_begun()
        elif upload is None:
            raise ValueError
        elif word == "data":
            upload.add(figures[0])
        else:
            upload.check()
            _give_way(els, upload.name)
            upload.finish()
            name, upload = upload.name, None
            return [("stored", name)]
        els.upload = upload
        return []
    except (ValueError, OSError):
        raise Refusal(m.STORE_BROKEN)
    finally:
        if upload and not els.upload:
            upload.give_up()
