"""Standard input and output that are closed, full, endless or on an old code page."""

import errno
import io
import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from prompt_toolkit.application import create_app_session
from prompt_toolkit.data_structures import Size
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output.vt100 import Vt100_Output

from benchtop import Bench, Cable, type_in
from els_host import cli
from els_host.board.client import Client
from els_host.console import screen
from els_host.lathes import lathefile
from els_text import textfile
from els_text.symbols import spelt_for
from support import ROOT, SOURCES, els

GONE = BrokenPipeError(errno.EPIPE, "Broken pipe")
FULL = OSError(errno.ENOSPC, "No space left on device")


class Pipe(io.BufferedIOBase):
    def __init__(self, pieces):
        self._pieces = iter(pieces)

    def readable(self):
        return True

    def read1(self, size=-1):
        return next(self._pieces, b"")


class Failing(io.StringIO):
    """Takes what is printed until `last` has been."""

    def __init__(self, error, last=""):
        super().__init__()
        self._error, self._last = error, last

    def write(self, text):
        if self._last in self.getvalue():
            raise self._error
        return super().write(text)


def pipe_in(monkeypatch, pieces):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(pieces), encoding="utf-8"))


def endless(begun):
    yield begun
    yield from itertools.repeat(b" " * 8192, 100)
    pytest.fail("the endless line was read on and on")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch)


@pytest.mark.parametrize("command", ["console", "setup"])
def test_an_endless_line_is_refused_in_one_line(bench, monkeypatch, command):
    pipe_in(monkeypatch, endless(b"x"))
    outcome = els(command)
    assert (outcome.status, outcome.err.count("\n"), os.listdir()) == (2, 1, [])
    assert "over 64 kB long" in outcome.err


@pytest.mark.parametrize(
    "head", [b" " * 70_000, b"x" * 300, b"x" * 300 + b"\x0c", b"#\xe2\x80\xa8"]
)
def test_the_tail_of_a_line_is_never_a_command(bench, monkeypatch, head):
    pipe_in(monkeypatch, [head, b"units in\n"])
    els("console")
    assert "position_in" not in bench.do("status")


def test_a_script_that_is_cut_short_stops_its_own_cut_and_no_other(bench, monkeypatch):
    bench.do("pitch 1mm", "engage")
    pipe_in(monkeypatch, endless(b"status\n"))
    assert els("console").status == 2
    assert bench.do("status")["state"] != "idle"
    pipe_in(monkeypatch, endless(b"stop\nengage\n"))
    assert els("console").status == 2
    assert bench.do("status")["state"] == "idle"


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(4, 40),
)
def test_piped_lines_are_the_same_however_they_were_saved_and_cut_up(encoding, end, size):
    typed = ["pitch M10×1", "", "# 5 µm", "stop"]
    data = end.join(typed).encode(encoding)
    pieces = [data[at : at + size] for at in range(0, len(data), size)]
    assert list(textfile.lines(Pipe(pieces), "utf-8")) == typed


def test_answers_saved_by_notepad_name_the_lathe_rightly(monkeypatch):
    pipe_in(monkeypatch, ["Müller".encode("cp1252") + b"\r\n" * 11])
    assert els("setup", "--lathe", "example").status == 0
    assert lathefile.load("lathe.toml").lathe.name == "Müller"


@pytest.mark.parametrize(("error", "status"), [(GONE, 1), (FULL, 2)])
@pytest.mark.parametrize("command", ["--version", *cli.COMMANDS])
def test_output_that_cannot_be_written_is_no_success(monkeypatch, capsys, command, error, status):
    monkeypatch.setattr(sys, "stdout", Failing(error))
    assert cli.main([command, "--help"]) == status
    told = "els: standard output: No space left on device; make room, or write elsewhere\n"
    assert capsys.readouterr().err == (told if error is FULL else "")


def test_a_complaint_that_cannot_be_written_keeps_its_status(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Failing(FULL))
    assert cli.main(["lathes", "no-such-lathe"]) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize(
    ("line", "status", "complaints"),
    [("console --port sim <&- >&-", 0, 0), ("spin 2>&-", 2, 0), ("--help >/dev/full", 2, 1)],
)
def test_a_closed_or_full_stream_brings_no_traceback(line, status, complaints):
    done = subprocess.run(
        ["sh", "-c", f'"$0" -m els_host {line}', sys.executable],
        env=os.environ | {"PYTHONPATH": SOURCES, "PYTHONUNBUFFERED": ""},
        capture_output=True,
    )
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (status, b"", complaints)


def test_every_line_is_sent_though_nobody_reads_the_replies(bench, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(GONE))
    assert cli.main(["send", "pitch 1mm", "engage", "stop", "pitch 2mm"]) == 1
    status = bench.do("status")
    assert (status["state"], status["thread"]) == ("idle", "2mm")


def test_a_console_that_nobody_reads_ends_and_stops_the_cut_that_it_began(bench, monkeypatch):
    type_in(monkeypatch, "pitch 1mm", "engage", *["status"] * 50)
    monkeypatch.setattr(sys, "stdout", Failing(GONE, "ok state="))
    assert cli.main(["console"]) == 1
    assert b"engage" in bench.typed and b"status" not in bench.typed
    assert bench.do("status")["state"] == "idle"


def test_setup_takes_no_answer_to_a_question_that_nobody_saw(bench, monkeypatch):
    Path("lathe.toml").write_bytes(lathefile.find("fitted").read_bytes())
    type_in(monkeypatch, "no", *["yes"] * 20)
    monkeypatch.setattr(sys, "stdout", Failing(GONE, "The encoder"))
    assert cli.main(["setup"]) == 1
    assert b"measure" not in bench.typed  # which the first answer would have set off
    assert re.findall(b"scale o[nf]+", bench.typed) == [b"scale off", b"scale on"]


def printed_in(encoding, monkeypatch, line):
    terminal = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert cli.main(line.split()) == 0
    return terminal.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("encoding", "formula"),
    [
        ("ascii", "W = mn*cos alpha_n*[(k - 1/2)*pi + z*inv alpha_t]"),
        ("cp1252", "W = mn·cos alpha_n·[(k - ½)·pi + z·inv alpha_t]"),
        ("utf-8", "W = mn·cos αn·[(k − ½)·π + z·inv αt]"),
    ],
)
def test_a_gear_s_working_reads_on_any_terminal_and_stays_in_line(monkeypatch, encoding, formula):
    text = printed_in(encoding, monkeypatch, "span --teeth 20 --module 2 --helix 15")
    assert formula in text and "?" not in text
    assert {re.match(r".*?  +", row).end() for row in text.splitlines()} == {len("table method  ")}


def test_change_gears_read_on_an_ascii_terminal(monkeypatch):
    text = printed_in("ascii", monkeypatch, "gears 1mm --screw 16tpi --wheels 7x")
    assert "um/100 mm" in text and re.search(r"\d+/\d+ x \d+/\d+", text) and "?" not in text


def test_a_name_reads_in_the_console_of_an_ascii_terminal(bench, monkeypatch, tmp_path):
    monkeypatch.setattr(screen.platformdirs, "user_state_path", lambda *a, **k: tmp_path)
    bench.do("set name Müller Ø200")
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    output = Vt100_Output(terminal, lambda: Size(24, 80), enable_cpr=False)
    with create_pipe_input() as keyboard, create_app_session(keyboard, output):
        keyboard.send_text("get name\r\x04")
        screen.talk(lambda: Client(Cable(bench.port)), colour=False)
    assert b"Muller dia 200" in terminal.buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "plain"),
    [("1½ in", "1 1/2 in"), ("Ø9 ± 1", "dia 9 +/- 1"), ("Müller", "Muller"), ("旋", r"\u65cb")],
)
def test_a_spelling_does_not_change_what_is_said(text, plain):
    assert spelt_for("ascii", text) == plain


def test_every_symbol_in_the_source_has_a_plain_spelling():
    paths = [path for folder in ("host", "sim", "text") for path in (ROOT / folder).rglob("*.py")]
    used = {c for path in paths for c in path.read_text("utf-8") if not c.isascii()}
    assert "µ" in used
    assert {c for c in used if not re.fullmatch(r"[^?\\]+", spelt_for("ascii", c))} == set()
