"""The tables of the optional parts."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from benchtop import Bench
from els.errors import Refusal
from els_build import boards
from els_host.lathes import lathe_writer, lathefile
from support import els, lathe_with, refused

LEAST = '[spindle]\nencoder_ppr = 600\n[leadscrew]\npitch = "2 mm"\n[motor]\nsteps_per_rev = 800\n'
TABLES = {
    "scale": '[scale]\nresolution = "5 um"\n',
    "handwheel": "[handwheel]\n",
    "stop switch": '[stop_switch]\nactive = "high"\n',
    "cross-slide": '[cross_slide]\npitch = "20 tpi"\nsteps_per_rev = 1270\n',
}


def parse(text):
    return lathefile.parse(text, Path("my.toml")).lathe


@pytest.mark.parametrize(
    "text",
    [LEAST + "[handwheel]", LEAST + "[Handwheel]\ninvert = true", "handwheel = {}\n" + LEAST],
)
def test_a_handwheel_has_a_hundred_clicks_unless_the_file_says_otherwise(text):
    assert parse(text).values["handwheel.clicks_per_rev"] == "100"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LEAST + "[scale]", "my.toml:7: [scale] has no resolution; add the length"),
        (LEAST + "\n[SCALE]\ninvert = true", "my.toml:8: [scale] has no resolution"),
        ("\nscale.invert = true\n" + LEAST, "my.toml:2: [scale] has no resolution"),
        ("scale = {}\n" + LEAST, "my.toml:1: [scale] has no resolution"),
        (LEAST + "[stop_switch]", 'my.toml:7: [stop_switch] has no active; add active = "high"'),
        (LEAST + "[cross_slide]\nsteps_per_rev = 800", "my.toml:7: [cross_slide] has no pitch"),
        (LEAST + '[cross_slide]\npitch = "1mm"', "my.toml:7: [cross_slide] has no steps_per_rev"),
        (LEAST + TABLES["cross-slide"] + "start_rpm = 700", "my.toml:10: cross_slide.start_rpm"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_part_that_cannot_be_guessed_is_refused_with_its_line(text, message):
    with pytest.raises(Refusal, match=re.escape(message)):
        parse(text)


def test_none_leaves_a_part_out_even_on_a_board_with_no_pins_for_it():
    tables = '[scale]\nresolution = "none"\n[stop_switch]\nactive = "none"\n'
    tables += '[cross_slide]\npitch = "none"\n'
    assert parse('board = "xiao"\n' + LEAST + tables).fitted == []


def test_a_cross_slide_takes_the_times_of_the_carriages_driver_but_not_its_polarities():
    driver = '[driver]\npulse = "7 us"\ndir_hold = "9 us"\ninvert_dir = true\nalarm = "low"\n'
    slide = parse(LEAST + driver + TABLES["cross-slide"] + 'dir_hold = "1 us"').cross_slide
    assert (slide.steps_per_mm, slide.pulse_ns, slide.dir_hold_ns) == (1000, 7000, 1000)
    assert (slide.invert_dir, slide.alarm) == (False, "none")


def test_a_new_file_has_tables_only_for_what_is_fitted():
    tables = tomllib.loads(lathe_writer.render(lathe_with(scale__resolution="1um"))).keys()
    assert tables & {"scale", "handwheel", "stop_switch", "cross_slide"} == {"scale"}


@pytest.mark.parametrize("old", [None, LEAST, LEAST + "".join(TABLES.values())], ids="012")
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"scale__invert": True, "handwheel__invert": True},
        {"scale__resolution": "1um", "handwheel__clicks_per_rev": 25, "stop_switch__active": "low"},
        {"cross_slide__steps_per_rev": 400},
        {"cross_slide__pitch": "1mm", "cross_slide__steps_per_rev": 400},
    ],
)
def test_writing_neither_fits_a_part_nor_loses_one(old, changes):
    lathe = lathe_with(**changes)
    assert parse(lathe_writer.render(lathe, old)).values == lathe.values


def test_the_parts_go_to_the_board_and_come_back(monkeypatch, tmp_path):
    bench, mine, new = Bench(monkeypatch), tmp_path / "mine.toml", tmp_path / "new.toml"
    mine.write_text(text := LEAST + "".join(TABLES.values()))
    assert [els("config", action, mine).status for action in ("diff", "push", "diff")] == [1, 0, 0]
    assert bench.do("get")["handwheel.clicks_per_rev"] == "100"
    assert [els("config", "pull", file).status for file in (mine, new)] == [0, 0]
    assert mine.read_text() == text
    assert tomllib.loads(new.read_text())["scale"] == {"resolution": "5 um", "invert": False}


@pytest.mark.parametrize(
    ("part", "argv"),
    [
        ("scale", "flash --port sim --lathe"),
        ("handwheel", "config push --port sim"),
        ("stop switch", "sim 1mm --lathe"),
    ],
)
def test_a_board_with_too_few_pins_is_refused_and_a_better_one_named(tmp_path, part, argv):
    (file := tmp_path / "my.toml").write_text('board = "xiao"\n' + LEAST + TABLES[part])
    line = refused(*argv.split(), file)
    assert f"my.toml:8: the xiao board has too few pins for a {part}" in line
    assert "pico or rp2040-zero" in line


def test_only_the_pico_takes_a_cross_slide():
    with pytest.raises(Refusal, match=r"my.toml:8: .* too few pins for a cross-slide.* \(pico\)"):
        parse('board = "rp2040-zero"\n' + LEAST + TABLES["cross-slide"])


def test_a_push_fits_a_cross_slide_to_a_live_board_and_takes_it_off(monkeypatch):
    bench = Bench(monkeypatch, lathe_with("two-axis"))
    for profile, jog_status in (("mx210", 1), ("two-axis", 0)):
        assert els("config", "push", profile).status == 0
        assert els("send", "jog x 0.5mm", "@wait until idle").status == jog_status
    assert bench.port.board.cross_slide.carriage_mm == pytest.approx(0.5, abs=0.011)  # its backlash


def test_a_pin_map_from_before_the_cross_slide_needs_a_flash(tmp_path):
    old = {name: gpio for name, gpio in boards.load("pico").pins.items() if name[:2] != "x_"}
    (tmp_path / "pins.json").write_text(json.dumps(old))
    board = ("--port", "sim", "--storage", tmp_path)
    outcome = els("config", "push", "two-axis", *board)
    assert outcome.status == 1 and re.search("nothing was changed.*run els flash", outcome.err)


def test_flash_keeps_the_pin_map_that_a_fitted_part_needs(tmp_path):
    board = ("--port", "sim", "--storage", tmp_path)
    assert els("send", "set scale.resolution 5um", "set board xiao", "save", *board).status == 0
    before = (tmp_path / "pins.json").read_bytes()
    outcome = els("flash", *board)
    assert (outcome.status, (tmp_path / "pins.json").read_bytes()) == (1, before)
    assert "too few pins for a scale" in outcome.err
