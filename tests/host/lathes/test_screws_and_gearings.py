"""Screws and gearings as their owners write them: in a file, to the board, and to `els setup`."""

import sys
from fractions import Fraction
from pathlib import Path

import pytest

from benchtop import type_in
from els.errors import Refusal
from els.lathe import store
from els_build import contents
from els_host.lathes import lathefile
from els_text.exact import fraction
from emulated import Rig, micropython
from support import ROOT, els, lathe_with, refused
from workshop import Shop

INCH = Fraction(254, 10)
GEARINGS = ("spindle.gearing", "leadscrew.feed_gearing", "motor.gearing", "cross_slide.gearing")
LEAST = {
    "spindle.encoder_ppr": 600,
    "leadscrew.pitch": "3mm",
    "motor.steps_per_rev": 800,
    "cross_slide.pitch": "2mm",
    "cross_slide.steps_per_rev": 800,
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(changes):
    lines = [f'{key} = "{value}"\n' for key, value in (LEAST | changes).items()]
    Path("my.toml").write_text("".join(lines), encoding="utf-8")
    return "my.toml"


def lathe(changes):
    return lathefile.load(save(changes)).lathe


@pytest.fixture(scope="module")
def shop():
    return Shop()


@pytest.mark.parametrize(
    ("typed", "lead_mm", "stored"),
    [
        ("Tr20x4", 4, "4mm"),
        ("TR 12 × 1,5", Fraction(3, 2), "1.5mm"),
        ("Tr20x8(P4)", 8, "8mm"),
        ("3/4-8 Acme", INCH / 8, "8tpi"),
        ('1/2"-10 ACME', INCH / 10, "10tpi"),
        ("1/2-10 Acme 2 starts", INCH / 5, "5tpi"),
        ("3/8-16", INCH / 16, "16tpi"),
        ("M10x1", 1, "1mm"),
        ("8 tpi rh", INCH / 8, "8tpi"),
        ("0.125 in", INCH / 8, "0.125in"),
    ],
)
def test_a_screw_named_by_its_thread_moves_by_its_lead(shop, typed, lead_mm, stored):
    quoted = typed.replace('"', '\\"')
    read = lathe({"leadscrew.pitch": quoted, "cross_slide.pitch": quoted})
    assert (
        fraction(read.steps_per_mm)
        == fraction(read.cross_slide.steps_per_mm)
        == Fraction(800) / lead_mm
    )
    assert shop.ask(f"set leadscrew.pitch {typed}") == {"leadscrew.pitch": stored}
    found = els("gears", "2mm", "--screw", typed, "--wheels", "20-70/5", "--top", 1, "--json")
    assert Fraction(found.json["ratio"]) == Fraction(2) / lead_mm


@pytest.mark.parametrize(
    ("typed", "turns", "stored"),
    [
        ("20/60", Fraction(1, 3), "20:60"),
        ("1:5.18", Fraction(100, 518), "1:5.18"),
        ("1 : 5,18", Fraction(100, 518), "1:5.18"),
        ("1/5.180", Fraction(100, 518), "1:5.18"),
        ("20/40 × 30/45", Fraction(1, 3), "20:40,30:45"),
        ("1:5.18, 20/30", Fraction(200, 1554), "1:5.18,20:30"),
        ("1:5,18:20", Fraction(18, 100), "1:5,18:20"),  # two stages, not a decimal comma
        ("020 : 60", Fraction(1, 3), "20:60"),
        ("20T : 60T", Fraction(1, 3), "20:60"),
        ("20t to 60t", Fraction(1, 3), "20:60"),
        ("(20/40) x (30÷45)", Fraction(1, 3), "20:40,30:45"),
        ("20/40·30/45; 1:2", Fraction(1, 6), "20:40,30:45,1:2"),
    ],
)
def test_every_gearing_is_read_exactly_as_driver_over_driven(shop, typed, turns, stored):
    read = lathe(dict.fromkeys(GEARINGS, typed))
    assert fraction(read.counts_per_spindle_turn) == 2400 * turns
    assert fraction(read.feed_gearing) == turns
    assert fraction(read.steps_per_screw_turn) == 800 / turns
    assert fraction(read.cross_slide.steps_per_screw_turn) == 800 / turns
    assert shop.ask(f"set motor.gearing {typed}") == {"motor.gearing": stored}


@pytest.mark.parametrize(
    ("key", "typed", "remedy"),
    [
        ("leadscrew.pitch", "8 tpi lh", "give 8tpi, and .* change driver.invert_dir"),
        ("leadscrew.pitch", "Tr20x4 LH", "give 4mm, and .* change driver.invert_dir"),
        ("cross_slide.pitch", "10 TPI LH", "give 10tpi, and .* change cross_slide.invert_dir"),
        ("leadscrew.pitch", "8 Threads An Inch", "like 3mm or 8tpi"),
        ("leadscrew.pitch", "-3 MM", "above zero"),
        ("leadscrew.pitch", "1 Mod", "like Tr20x4"),
        ("leadscrew.pitch", "Tr20x7(P4)", "whole pitches"),
        ("leadscrew.pitch", "Tr120x60(P12)", "0.1mm to 50mm"),
        ("motor.gearing", "5.18", "either way up.* 1:3"),
        ("motor.gearing", "1:1,000", "driver:driven"),
        ("motor.gearing", "1:5 x 18", "driver:driven"),
        ("motor.gearing", "20:40,30", "driver:driven"),
        ("motor.gearing", "20:40:60", "driver:driven"),
        ("motor.gearing", "1 1/2", "above 0"),
        ("motor.gearing", "1:0.0", "above 0"),
        ("motor.gearing", "1:-3", "above 0"),
        ("motor.gearing", "1:10000", "up to 9999"),
        ("motor.gearing", "1:5.1818182", "six decimals"),
        ("motor.gearing", "20mm:60mm", "teeth"),
    ],
)
def test_a_refusal_quotes_what_was_typed_and_gives_the_remedy(shop, key, typed, remedy):
    with pytest.raises(Refusal, match=remedy) as caught:
        lathe({key: typed})
    sentence = caught.value.sentence.partition(": ")[2]
    assert sentence.replace("'", "").startswith(f"{key} cannot be {typed}")
    assert shop.sim.send(f"set {key} {typed}") == f"error {caught.value.name}: {sentence}"


def test_a_push_stores_plain_figures_and_a_pull_keeps_the_owners_spelling():
    name = save({"leadscrew.pitch": "3/4-8 Acme", "motor.gearing": "1:5.18, 20/30"})
    before = Path(name).read_text(encoding="utf-8")
    board = ("--port", "sim", "--storage", "board")
    assert els("config", "push", name, *board).status == 0
    stored = store.decode(Path("board/settings.els").read_bytes())
    assert (stored["leadscrew.pitch"], stored["motor.gearing"]) == ("8tpi", "1:5.18,20:30")
    assert els("config", "diff", name, *board).status == 0
    assert els("config", "pull", name, *board).status == 0
    assert Path(name).read_text(encoding="utf-8") == before


@pytest.mark.parametrize(
    "command",
    [
        "sim 1mm --length 1mm --lathe my.toml --json",
        "gears 1mm --wheels 7x --lathe my.toml --json",
        "status --port sim --lathe my.toml --json",
        "config push my.toml --lathe my.toml --port sim --json",
        "verify --port sim --lathe my.toml --json",
    ],
)
def test_every_command_warns_once_of_three_to_one_on_the_motor(command):
    save({"motor.gearing": "3:1"})
    outcome = els(*command.split())
    assert (outcome.status, bool(outcome.json)) == (0, True)
    (warning,) = outcome.err.splitlines()
    assert warning.startswith("els: warning: my.toml:6: motor.gearing: 3:1 is a step-up")
    assert "write a reduction as 1:3" in warning


@pytest.mark.parametrize(
    ("key", "typed", "reduction"),
    [
        ("motor.gearing", "3/1", "1:3"),
        ("motor.gearing", "3 to 1", "1:3"),
        ("motor.gearing", "5.18:1", "1:5.18"),
        ("motor.gearing", "3:2", "2:3"),
        ("motor.gearing", "20:60, 3:1", "1:3"),
        ("cross_slide.gearing", "3:1", "1:3"),
        ("motor.gearing", "60:20", None),
        ("motor.gearing", "1:3", None),
        ("motor.gearing", "1:1", None),
        ("spindle.gearing", "3:1", None),
    ],
)
def test_only_a_motors_step_up_that_is_not_in_teeth_is_doubted(key, typed, reduction):
    by_file = els("send", "--port", "sim", "--lathe", save({key: typed}), "version").err
    set_it = els("send", "--port", "sim", f"set {key} {typed}").out.splitlines()
    staged = els("send", "--port", "sim", f"stage {key} {typed}", "stage apply").out.splitlines()
    assert (
        set_it[:-1] == staged[1:-1] == ["# " + by_file.split(": ", 3)[-1].strip()] * bool(by_file)
    )
    assert f"reduction as {reduction}," in by_file if reduction else by_file == ""


def test_the_manual_quotes_the_warning_as_it_is_given():
    said = els("status", "--port", "sim", "--lathe", save({"motor.gearing": "3:1"})).err
    manual = (ROOT / "docs" / "lathe-file.md").read_text(encoding="utf-8")
    assert said.partition("my.toml:6")[2] == manual.split("lathe.toml:9")[1].partition("```")[0]


def test_three_to_one_still_turns_the_screw_three_times_as_fast():
    assert fraction(lathe({"motor.gearing": "3:1"}).steps_per_screw_turn) == Fraction(800, 3)


ANSWERS = ("Mine", "", "600", "40/40", "", "Tr20x4", "800")


def test_setup_takes_a_thread_and_warns_of_a_piped_step_up(monkeypatch):
    type_in(monkeypatch, *ANSWERS, "3:1", "", "", "")
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("write a reduction as 1:3")) == (0, 1)
    assert fraction(lathefile.load("lathe.toml").lathe.steps_per_mm) == Fraction(800, 3 * 4)
    type_in(monkeypatch, "yes", *[""] * 11)
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("write a reduction as 1:3")) == (0, 1)


@pytest.mark.parametrize(("again", "kept"), [("1:3", "1:3"), ("", "3:1")])
def test_a_person_who_answers_three_to_one_is_asked_again(monkeypatch, again, kept):
    type_in(monkeypatch, *ANSWERS, "3:1", again, "", "", "", "", "")
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    assert els("setup").status == 0
    assert lathefile.load("lathe.toml").lathe.values["motor.gearing"] == kept


@pytest.mark.parametrize(
    ("line", "typed"),
    [
        ("jog 5 Milli Metres", "5 Milli Metres"),
        ("limit left 5 Milli Metres", "5 Milli Metres"),
        ("run left 5 Feet A Day", "5 Feet A Day"),
        ("zero 1.2.3 MM", "1.2.3 MM"),
        ("set driver.pulse 5 Micro S", "5 Micro S"),
        ("set Motor.MaxRPM 5", "Motor.MaxRPM"),
    ],
)
def test_the_console_quotes_a_bad_quantity_as_typed(shop, line, typed):
    assert typed in shop.sim.send(line)


def test_a_cycle_and_the_hosts_commands_quote_a_bad_quantity_as_typed():
    cycle = els("send", "--port", "sim", "--lathe", "two-axis", "CYCLE Thread TO -5Feet")
    assert "'-5Feet'" in cycle.out
    assert "'3 Big Feet'" in refused("span", "--teeth", 20, "--module", 2, "--width", "3 Big Feet")
    assert "'Twenty'" in refused("span", "--teeth", 20, "--module", 2, "--helix", "Twenty")
    assert "'MyFord'" in refused("gears", "1mm", "--screw", "8tpi", "--wheels", "20,MyFord")
    assert "key Motor.Gearng;" in refused(
        "status", "--port", "sim", "--lathe", save({"Motor.Gearng": 1})
    )


@pytest.mark.board
@pytest.mark.lengthy
def test_micropython_itself_reads_a_screw_and_a_gearing_and_warns():
    """With every part fitted, as a screw's name needs the most modules in RAM at once."""
    fullest = lathe_with(
        panel__type="tm1638",
        scale__resolution="5um",
        handwheel__clicks_per_rev=100,
        stop_switch__active="high",
        cross_slide__pitch="1mm",
        cross_slide__steps_per_rev=1600,
        cross_slide__gearing="1:5.18",  # so that one is read from flash, too
    )
    files = contents.firmware_files() | contents.lathe_files(fullest)
    board = Rig(fullest, micropython().with_files(files))
    assert board.ask("get cross_slide.gearing") == {"cross_slide.gearing": "1:5.18"}
    assert board.ask("set spindle.gearing (20T÷40T)·40/20") == {"spindle.gearing": "20:40,40:20"}
    assert board.ask("set leadscrew.pitch 3/4-8 Acme") == {"leadscrew.pitch": "8tpi"}
    assert board.ask("set motor.gearing 1/5,18") == {"motor.gearing": "1:5.18"}
    steps_per_count = Fraction(2) / (INCH / 8) * 5180 / 4096
    assert Fraction(board.ask("pitch 2mm")["steps_per_count"]) == steps_per_count
    board.engine.send(b"set motor.gearing 3:1\n")
    board.expect(r"# motor.gearing: 3:1 is a step-up.* 1:3,")
