"""What many tests share."""

import contextlib
import io
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from els.lathe import settings
from els.lathe.figures import Lathe
from els_build import listing, slim, tables
from els_host import cli
from els_host.lathes import lathefile

ROOT = Path(__file__).resolve().parents[2]
_FOLDERS = ("firmware", "builder", "work", "job", "text", "sim", "host")
SOURCES = os.pathsep.join(str(ROOT / folder) for folder in _FOLDERS)
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A public test file. They are kept beside the project, so they may be absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the public test file {relative} is not beside the checkout")
    return path


def lathe_with(profile="example", **changes):
    """A profile with some settings changed: lathe_with(motor__max_rpm=900)."""
    values = dict(lathefile.load(str(profile)).lathe.values)
    for name, value in changes.items():
        key = name.replace("__", ".")
        values[key] = settings.check(key, str(value))
    return Lathe(values)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def els(*argv):
    """Run the `els` command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main([str(word) for word in argv])
    return Outcome(status, out.getvalue(), err.getvalue())


def refused(*argv):
    """The one line with which `els` turns down bad input."""
    outcome = els(*argv)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("\n") == 1
    return outcome.err


@contextlib.contextmanager
def started(*argv, **options):
    """An `els` command that runs on, in a process of its own."""
    with subprocess.Popen(
        [sys.executable, "-m", "els_host", *argv],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": SOURCES},
        **options,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def eventually(condition):
    give_up_s = time.monotonic() + 30
    while not (found := condition()):
        assert time.monotonic() < give_up_s
        time.sleep(0.005)
    return found


def source_for_micropython(folder):
    """Core 0's firmware with its own names and modules: only the build's first steps are taken."""
    package = ROOT / "firmware" / "els"
    paths = {path.relative_to(package).as_posix(): path for path in package.rglob("*.py")}
    modules = {
        name: slim.slim(listing.read(path.read_text(encoding="utf-8")))
        for name, path in paths.items()
        if not name.startswith(("core1/", tables.FOLDER))
    }
    files = {tables.DATA: tables.take_out(modules)}
    files |= {name: listing.write(name, tree) for name, tree in modules.items()}
    for name, text in files.items():
        (folder / "els" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "els" / name).write_text(text, encoding="utf-8")
    return str(folder)
