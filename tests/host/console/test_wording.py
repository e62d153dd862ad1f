"""What a person reads on a terminal, and what a pipe and a program still get."""

import re
from pathlib import Path

import pytest

from benchtop import Bench
from els.motion import faults
from els.tables.commands import COMMANDS
from els.tables.faults import FAULTS
from els.tables.messages import EVENTS
from els_host.board.board_status import as_json
from els_host.board.client import Client
from els_host.console import status_text
from els_host.console.wording import for_people
from els_job.gcode import reader
from els_job.loading import storing_lines
from els_job.planner import plan
from els_text.replies import pairs
from support import ROOT, els, lathe_with

FITTED = {
    "scale__resolution": "5um",
    "handwheel__clicks_per_rev": 100,
    "stop_switch__active": "high",
}
WHEEL = {"handwheel__clicks_per_rev": 100}
# As the first release answers.
OLD_STATUS = pairs(
    "ok state=idle rpm=0 position_mm=-1.2504 mode=thread thread=M10 lead_mm=1.5 starts=1 "
    "hand=right ratio=90/127 steps_per_count=16875/32512 max_rpm=1128 run_in_mm=0 "
    "limit_left_mm=-14.9994 limit_right_mm=none helix=set position=kept faults=none counts=0 "
    "steps=-1772 saved=true"
)
EVERY_COMMAND = (
    "pitch 1mod lh; starts 2; pickup; pitch M10; feed 0.1mm; feed 2ipm lh; zero 1in; angle zero; "
    "divide 6; wheel z 0.01mm; wheel off; limit left 0; limit left clear; engage; stop; scale off; "
    "return; stop; jog 1mm; stop; goto 1in; stop; run left; stop; release; status; clear; get; "
    "set motor.max_rpm 900; stage drop; save; measure 10; help; help run; version; units mm; "
    "explain"
)
EVERY_COMMAND_ACROSS = (
    "jog x 1mm; stop; limit out here; limit clear; run in; stop; diameter 1in; limit in 5mm; zero; "
    "wheel x 1thou; wheel off; goto x 1in; stop; run in; stop; pitch 1/2 NPT; "
    "cycle thread to -9mm; "
    "cycle thread to -9mm inside groove; feed 2ipm; cycle turn to -9mm diameter 0.9in taper MT2; "
    "cycle face to -1mm diameter 0.9in; cycle part diameter 0.99in clear 1thou keyway; "
    "cycle; hold; go; status; hold; @wait 1s; status; go; @wait 1s; again 1thou; stop; "
    "@wait 1s; cycle off; pitch 1mm; zero 1mm; diameter 20mm; store begin a {size}; {data}; "
    "store end; jobs; job a; override 50; single on; job; go; @wait 1s; status; @attend; "
    "@wait 3s; hold; @wait 1s; go; @wait 9s; job off; jobs remove a; tool; tool 2 rear; "
    "touch z 0; touch x 9mm; trim x -1thou; feed 0.1mm; cycle turn to -9mm diameter 8mm; "
    "touch clear; "
    "park here; status; park clear; release; status"
)


@pytest.fixture(autouse=True)
def on_a_wide_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")


@pytest.fixture
def bench(monkeypatch):
    return Bench(monkeypatch, lathe_with(**FITTED))


def widest(text):
    return max(map(len, text.split("\n")))


def with_a_job(lines):
    text = "G7 G95 M3 S200\nG0 X20 Z1\nG1 X19 F0.2\nG33 Z-6 K1\nG0 X21\nM2"
    data = plan(reader.parse(text, Path("a"), reader.Options()), lathe_with("two-axis")).data
    begin, *pieces, _ = storing_lines("a", data)
    for line in lines:
        yield from {"store begin a {size}": [begin], "{data}": pieces}.get(line, [line])


def test_every_command_is_tried():
    lines = f"{EVERY_COMMAND}; {EVERY_COMMAND_ACROSS}".split("; ")
    assert {line.split()[0] for line in lines} >= set(COMMANDS)


@pytest.mark.parametrize("profile", ["example", "two-axis"])
def test_every_reply_has_words_of_its_own_in_inches_within_80_columns(monkeypatch, profile):
    bench = Bench(monkeypatch, lathe_with(profile, **(FITTED if profile == "example" else WHEEL)))
    lines, heard = (EVERY_COMMAND if profile == "example" else EVERY_COMMAND_ACROSS).split("; "), []
    client = Client(bench.port, on_line=heard.append)
    for line in ("units in", *with_a_job(lines)):
        reply = client.send(line)
        text = for_people(reply)
        assert reply.startswith("ok") and widest(text) <= 80, reply
        if not line.startswith(("get", "set")):
            assert not re.search(r"=|Also:|\d mm", text), text
    assert heard
    for line in heard:
        text = for_people(line)
        assert widest(text) <= 80, text
        assert text.split() == line.split() if line[0] == "#" else not re.search(r"=|\d mm", text)


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("ok state=moving to_mm=-12.7 to_in=-0.5", "Moving to -0.5000 in."),
        ("event at_limit position_mm=-14.9996", "On the limit, at -15.000 mm."),
        ("event at_limit position_mm=-0.0004", "On the limit, at 0.000 mm."),
        (
            "ok angle_deg=59.5 divisions=6 division=1 off_deg=-0.5",
            "The spindle is at 59.5 deg, 0.5 deg short of division 1 of 6.",
        ),
        ("ok name=My%20lathe leadscrew.pitch=8tpi", "name = My lathe\nleadscrew.pitch = 8 tpi"),
        ("error busy: it moves; wait", "Refused (busy): it moves; wait."),
        ("ok state=idle coolant=on", "At rest. Also: coolant on."),
        ("event tool_worn flank=3", "Tool worn: flank 3."),
        ("event at_limit position_mm=1.x", "event at_limit position_mm=1.x"),
        ("ok mode=thread", "ok mode=thread"),
    ],
)
def test_a_line_is_put_in_words_and_a_strange_one_is_still_shown(line, text):
    assert for_people(line) == text


def test_every_event_of_the_firmware_has_a_sentence():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "firmware").rglob("*.py"))
    assert set(re.findall(r'(?:"event |event\(\s*"|\.tell\(\s*")(\w+)', source)) == {
        name.partition("/")[0] for name in EVENTS
    }


@pytest.mark.parametrize("columns", [40, 80])
def test_a_fault_is_wrapped_and_keeps_its_remedy(monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    for name in FAULTS:
        remedy = faults.usual(name).text(half="remedy")
        text = for_people(f"fault {name}: {faults.of_the_carriage(name).text()}")
        assert widest(text) <= columns and remedy in " ".join(text.split())


def test_an_older_firmwares_status_reads_as_it_did():
    assert status_text.piped(OLD_STATUS).split("\n") == [
        "State     idle",
        "Spindle   0 rpm",
        "Position  -1.2504 mm",
        "Cutting   pitch M10, up to 1128 rpm",
        "Limits    left -14.9994 mm",
        "Helix     set",
        "Settings  saved",
    ]
    assert "Position  -1.250 mm" in status_text.for_people(OLD_STATUS)
    assert status_text.as_line(OLD_STATUS, 78) == "idle | 0 rpm | -1.250 mm | pitch M10"
    assert as_json(OLD_STATUS).keys() == OLD_STATUS.keys()


def test_a_pipe_gets_a_new_row_only_for_what_is_in_use(monkeypatch):
    bench = Bench(monkeypatch)
    plain = [row.split()[0] for row in els("status").out.splitlines()]
    assert plain == ["State", "Spindle", "Position", "Cutting", "Limits", "Helix", "Settings"]
    bench.do("units in", "zero 12.7mm", "feed 2ipm", "divide 4", "release")
    rows = els("status").out.splitlines()
    assert rows[2:4] == ["Position  0.5 in (lost: do not trust it)", "Cutting   feed 2ipm"]
    assert [row.split()[0] for row in rows[7:]] == ["Dividing", "Motor"]


def test_a_program_gets_the_new_keys_as_numbers(bench):
    bench.do("units in", "wheel z 0.001in", "divide 4", "@turn 0.25 in 0.1s", "feed 2ipm")
    status = els("status", "--json").json
    expected = {
        "limit_left_in": None,
        "per_minute_in": 2.0,
        "click_mm": 0.0254,
        "angle_deg": 90.0,
        "division": 1,
        "scale_counts": 0,
        "dropped_clicks": 0,
        "engaged": False,
    }
    assert repr({key: status[key] for key in expected}) == repr(expected)


def test_the_bottom_line_fits_and_keeps_the_position_whatever_else_is_on(bench):
    bench.do("zero -1234.5mm", "pitch 1 1/2-6 UNC lh starts 12", "wheel z 1thou", "divide 360")
    status = bench.do("scale off", "release", "@pin estop on", "status")
    line = status_text.as_line(status | {"faults": "estop,following_error,encoder_glitch"}, 78)
    assert line == "fault estop +2 | 0 rpm | -1234.500 mm (lost) | released | scale off"


def test_status_tells_of_a_fault_as_the_board_did_with_a_scale(monkeypatch):
    bench, heard = Bench(monkeypatch, lathe_with(driver__alarm="low", **FITTED)), []
    Client(bench.port, on_line=heard.append).ask("@pin alarm on")
    assert "are kept" in heard[0]
    assert els("status").out.splitlines()[-1] == heard[0]
