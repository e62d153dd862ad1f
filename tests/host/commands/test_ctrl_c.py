"""Wherever Ctrl-C lands, the command ends there, in one line."""

import os
import signal
import subprocess
import sys
import threading
import time
import weakref

import pytest
from littlefs import UserContext

from els_build import filesystem
from support import SOURCES, Outcome, els

INTERRUPTED = Outcome(130, "", "els: interrupted\n")

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def as_at_a_terminal():
    """A job in the background starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press(*_):
    signal.raise_signal(signal.SIGINT)


def ending_of(monkeypatch, work):
    monkeypatch.setattr("els_host.commands.lathes.run", lambda args: work() or 0)
    return els("lathes")


@pytest.mark.parametrize("call", ["read", "prog"])
def test_ctrl_c_while_the_board_s_files_are_laid_out_is_not_swallowed(monkeypatch, capfd, call):
    usual, presses = getattr(UserContext, call), [signal.SIGINT]

    def pressing(*args):
        if presses:
            signal.pthread_kill(threading.main_thread().ident, presses.pop())
        return usual(*args)

    monkeypatch.setattr(UserContext, call, pressing)
    with pytest.raises(KeyboardInterrupt):
        filesystem.build({call: b"interrupted"}, 16)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("more_steps", [0, 3000])
def test_ctrl_c_in_a_finaliser_is_not_swallowed(monkeypatch, more_steps):
    def work():
        weakref.finalize(set(), press)  # as after an import, when its lock is let go
        for _ in range(more_steps):
            time.sleep(0.01)
        assert not more_steps, "the work ran to its end"

    assert ending_of(monkeypatch, work) == INTERRUPTED


def test_another_error_in_a_finaliser_is_still_told(monkeypatch):
    told = []
    monkeypatch.setattr(sys, "unraisablehook", told.append)
    outcome = ending_of(monkeypatch, lambda: weakref.finalize(set(), int, "x").alive)
    assert (outcome.status, [each.exc_type for each in told]) == (0, [ValueError])


def test_ctrl_c_in_the_making_of_a_class_is_no_other_error(monkeypatch):
    field = type("Field", (), {"__set_name__": press})()
    assert ending_of(monkeypatch, lambda: type("Part", (), {"field": field})) == INTERRUPTED


@pytest.mark.parametrize("module", ["els_sim", "els_text.outfile", "rp2040py"])
def test_ctrl_c_while_the_chip_engine_is_loaded_ends_in_one_line(module):
    program = f"""if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def press(event, args):
            if event == "import" and args[0].startswith({module!r}):
                signal.raise_signal(signal.SIGINT)
        sys.addaudithook(press)
        from els_host.cli import main
        sys.exit(main(["sim", "1mm", "--engine", "chip"]))
    """
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=os.environ | {"PYTHONPATH": SOURCES},
        capture_output=True,
        text=True,
    )
    assert Outcome(done.returncode, done.stdout, done.stderr) == INTERRUPTED
