"""What many tests share."""

import contextlib
import importlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from els.lathe import settings
from els.lathe.figures import Lathe
from els_host import cli
from els_host.lathes import lathefile

ROOT = Path(__file__).resolve().parents[2]
_FOLDERS = ("firmware", "builder", "work", "text", "sim", "host")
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
    """The firmware as it is written, but with each table worked out, which is the build's job."""
    shutil.copytree(ROOT / "firmware" / "els", folder / "els")
    for path in (folder / "els" / "tables").glob("[a-z]*.py"):
        table = vars(importlib.import_module(f"els.tables.{path.stem}"))
        lines = [f"{name} = {value!a}\n" for name, value in table.items() if name.isupper()]
        path.write_text("".join(lines), encoding="utf-8")
    return str(folder)
