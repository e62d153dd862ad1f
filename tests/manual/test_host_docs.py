"""The pages about the host's side, held to the program."""

import re
import shlex
from pathlib import Path

import pytest

from benchtop import Bench, type_in
from els.errors import Refusal
from els.exact import units
from els.lathe import settings
from els_build import boards
from els_host.console.wording import for_people
from els_host.lathes import lathefile
from support import ROOT, els, lathe_with


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def table_rows(text):
    rows = (line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| `"))
    return {row[0].strip("`"): row[1:] for row in rows}


@pytest.mark.parametrize(
    "name", ["getting-started.md", "commands.md", "wiring.md", "gears.md", "jobs.md"]
)
def test_the_transcripts_run_as_written(name, monkeypatch, tmp_path):
    """Typed text follows `> `, or a question's [usual answer]. `...` stands for any text."""
    monkeypatch.chdir(tmp_path)
    for file, text in re.findall(r"Save this as `(.*?)`.*\n\n```gcode\n((?s:.*?))```", page(name)):
        Path(file).write_text(text)
    transcripts = re.findall(r"```console\n\$ els (.*)\n((?s:.*?))```", page(name))
    assert len(transcripts) == page(name).count("```console\n$") > 0
    for command, shown in transcripts:
        type_in(monkeypatch, *re.findall(r"(?m)^(?:> |.*\? .*\] ?)(.*)", shown))
        as_at_a_terminal = ["--parts", "--estop"] if command.startswith("setup") else []
        outcome = els(*shlex.split(command), *as_at_a_terminal)
        assert outcome.status == 0, command + outcome.err
        pattern = re.escape(re.sub(r"(?m)^> .*\n", "", shown)).replace(r"\.\.\.", "(?s:.*?)")
        assert re.fullmatch(pattern, re.sub(r"(?m) +$", "", outcome.out)), outcome.out


@pytest.mark.parametrize("profile", ["g0602", "fitted"])
def test_getting_started_verifies_a_real_board_with_the_carriage_standing_still(
    profile, monkeypatch
):
    bench = Bench(monkeypatch, lathe_with(profile))
    bench.do("limit left -1mm", "@half-nut open", "@spindle 200 in 1s")
    steps = page("getting-started.md").partition("## 6. Verify")[2].partition("## 7.")[0]
    sends = [
        shlex.split(command)
        for command in re.findall(r"`els (send .*?)`", steps)
        if profile == "fitted" or "scale" not in command
    ]
    verify = ["verify", "--lathe", profile, "--pitch", "M10", "--port", "bench"]
    sends.insert(sends.index(["send", "stop"]), verify)
    for argv in sends:
        outcome = els(*argv)
        assert outcome.status == 0, outcome
    assert (bench.carriage_mm, bench.do("status")["engaged"]) == (0, "false")


def test_the_consoles_sentences_are_as_shown(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    typed, shown = zip(*re.findall(r"(?m)^> (.*)\n(.*)", page("commands.md")), strict=True)
    replies = els("send", "--port", "sim", *typed).out.splitlines()
    assert tuple(map(for_people, replies)) == shown


KEYS = {key: row for key, row in table_rows(page("lathe-file.md")).items() if len(row) == 3}


def test_the_lathe_file_page_lists_every_key():
    assert list(KEYS) == [*settings.KEYS, "gears.wheels", "gears.margin", "gears.mesh"]


@pytest.mark.parametrize("key", settings.KEYS)
def test_a_keys_default_and_range_are_as_documented(key):
    default, limits, _ = KEYS[key]
    documented = None if default == "required" else settings.check(key, default.strip("`"))
    assert documented == settings.DEFAULTS.get(key)
    values = re.findall("`(.*?)`", limits)
    for value in values:
        lathefile.check_value(key, value)
    if " to " in limits:
        for value, beyond in zip(values, (-1, 1), strict=True):
            digits, unit = units.split_unit(value)
            nudged = f"{float(digits) + beyond / 100:.2f}{unit}" if unit else int(digits) + beyond
            with pytest.raises(Refusal):
                settings.check(key, str(nudged))
    elif values:
        with pytest.raises(Refusal) as caught:
            lathefile.check_value(key, "other")
        assert re.split(", | or ", re.split("use (?:one of )?", str(caught.value))[1]) == values
    else:
        assert limits == ("text" if key == "name" else "teeth")


def test_the_smallest_lathe_file_is_enough():
    text = re.search(r"```toml\n(.*?)```", page("lathe-file.md"), re.DOTALL)[1]
    assert lathefile.parse(text, Path()).lathe.counts_per_spindle_turn == 4096


def test_the_wiring_table_is_the_board_files():
    text = page("wiring.md").partition("## Pins")[2].partition("## Encoder")[0]
    keys = re.findall("`(.*?)`", re.search(r"\| signal .*", text)[0])
    assert sorted(keys) == boards.names()
    for column, key in enumerate(keys, 1):
        board = boards.load(key)
        cells = {signal: row[column] for signal, row in table_rows(text).items()}
        assert {signal: cell for signal, cell in cells.items() if cell != "none"} == {
            signal: f"GP{gpio}, {board.header.get(gpio, 'LED')}"
            for signal, gpio in board.pins.items()
        }


def test_the_wiring_diagram_is_the_picos_file():
    drawn = {signal: int(n) for n, signal in re.findall(r"┤ GP(\d+) (\w+)", page("wiring.md"))}
    drawn |= {signal: int(n) for signal, n in re.findall(r"(\w+) GP(\d+) ├", page("wiring.md"))}
    assert drawn | {"locked": 25} == boards.load("pico").pins


@pytest.mark.parametrize(
    "command",
    [
        "status --port sim --lathe two-axis",
        "config diff mx210 --port sim",
        "verify --port sim",
        "lathes",
        "jobs --port sim",
        f"plan {ROOT / 'tests/promises/job-format-1/stud.ngc'}",
    ],
)
def test_every_json_key_is_documented(command):
    section = page("commands.md").partition(f"## els {command.split()[0]}")[2].partition("\n## ")[0]
    keys = re.findall(r'"(\w+)":', els(*command.split(), "--json").out)
    assert keys
    assert [key for key in keys if not re.search(f'[`"]{key}[`"]', section)] == []
