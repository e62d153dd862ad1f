"""Whatever reaches the console or the script reader, a sentence comes back and nothing breaks."""

import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from els.errors import Refusal
from els.tables.commands import COMMANDS
from els_sim import script
from els_sim.engines.python.engine import PythonEngine
from els_sim.signals.trace import STEP, Changes
from mistyping import mistyped
from support import lathe_with

pytestmark = pytest.mark.slow

LATHE = lathe_with()
NO_EDGES = Changes(np.zeros(0, np.int64), np.zeros(0, np.uint8))
REPLY = re.compile(r"ok( [\w.]+=\S+)*|error [a-z_0-9]+: .+")
UNASKED = re.compile(r"event \w+( \S+)*|# .*")
NOISE = st.lists(
    st.binary(max_size=40)
    | st.sampled_from([b"\r", b"\n", b"\r\n", b"\b", b"!", b"\x03", b"\xef\xbb\xbf", b"9" * 220]),
    max_size=30,
).map(b"".join)
MISTYPED = st.randoms(use_true_random=True).map(mistyped)
ANY_ARGUMENT = st.builds(
    "{} {}".format,
    st.sampled_from(list(COMMANDS)),
    st.text(st.characters(codec="utf-8", min_codepoint=32), max_size=20),
)


class Console:
    def __init__(self):
        self.board = PythonEngine(LATHE, lambda until_ns: NO_EDGES)
        self.replies(b"pitch 1.5mm\nlimit left -5mm\n")

    def replies(self, data, chunk=10_000, gap_ms=0):
        """It never pauses for 20 ms in mid-line, which would ask for an echo."""
        for at in range(0, len(data), chunk):
            self.board.send(data[at : at + chunk])
            self.board.run_until(self.board.now_ns + gap_ms * 1_000_000)
        self.board.run_until(self.board.now_ns + 20_000_000 + len(data) * 600_000)
        text = b"".join(written for _, written in self.board.take_output()).decode()
        *lines, rest = text.split("\r\n")
        assert rest == ""
        replies = [line for line in lines if not UNASKED.fullmatch(line)]
        assert [line for line in replies if not REPLY.fullmatch(line)] == []
        return replies

    def all_it_holds(self):
        return self.replies(b"get\nstatus\n"), dict(self.board.files)

    def has_stepped(self):
        return (self.board.take_pins().levels & STEP).any()


@settings(max_examples=150)
@given(NOISE, st.integers(1, 64), st.integers(0, 6))
def test_random_bytes_in_any_chunks_get_a_reply_a_line_and_change_nothing(data, chunk, gap_ms):
    console, data = Console(), b"~" + data + b"\n"
    before = console.all_it_holds()
    lines = len(re.findall(rb"\r\n|\r|\n", data))
    assert len(console.replies(data, chunk, gap_ms)) == lines
    assert console.all_it_holds() == before
    assert not console.has_stepped()


@settings(max_examples=300)
@given(MISTYPED | ANY_ARGUMENT)
def test_a_mistyped_command_gets_one_reply_and_if_refused_changes_nothing(line):
    console = Console()
    before = console.all_it_holds()
    (reply,) = console.replies(line.encode() + b"\n")
    if reply.startswith("error"):
        assert console.all_it_holds() == before
    if not (reply.startswith("ok") and line.lower().lstrip().startswith("jog")):
        assert not console.has_stepped()


NAMES = ["@spindle", "@turn", "@wait", "@ripple", "@pin", "@power-cut", "@replay", "@key", "@"]
WORDS = [
    *("in", "until", "idle", "on", "off", "alarm", "estop", "for", "rpm", "--map", "a=b"),
    *("0", "-1", "300", "1/0", "1,5", "1e9", "2s", "0ms", "-5ms", "3%", "9" * 400),
    *'#".\0',
]
DIRECTIVES = st.builds(
    lambda name, words: " ".join([name, *words]),
    st.sampled_from(NAMES),
    st.lists(st.sampled_from(WORDS) | st.text(max_size=6), max_size=4),
)


@settings(max_examples=500)
@given(st.lists(DIRECTIVES | st.text(max_size=20), min_size=1, max_size=3))
@example(["@replay " + "x" * 400])
def test_a_script_is_read_or_refused_with_the_number_of_its_line(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "job.els"
    try:
        actions = script.parse("\n".join(lines), path)
    except Refusal as refusal:
        assert re.match(re.escape(str(path)) + r":\d+: \S", refusal.sentence)
    else:
        assert all(callable(action) for action in actions)
