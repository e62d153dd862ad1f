from pathlib import Path

import pytest

from benchtop import Bench, type_in
from els_host.board import ports
from els_host.lathes import lathe_writer, lathefile
from support import els, lathe_with, refused

AS_IT_IS = ("no", "yes")  # keep the file's figures, and check them


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)
    monkeypatch.setattr(ports, "attached", list)


def save(name, **changes):
    lathe_writer.update(Path(name), lathe_with("mx210", **changes))


def written():
    return lathefile.load("lathe.toml").lathe.values


def test_with_no_board_the_answers_become_a_file(monkeypatch):
    answers = ["Myford", "XIAO", "360", "40:20", "y", "8 TPI", "1600", "15:45", "", "low", ""]
    type_in(monkeypatch, *answers)
    outcome = els("setup")
    assert outcome.status == 0
    assert "els flash --lathe lathe.toml" in outcome.out
    lathe = lathefile.load("lathe.toml").lathe
    assert (lathe.name, lathe.board, lathe.has_index, lathe.alarm) == (
        "Myford",
        "xiao",
        True,
        "low",
    )
    assert (lathe.counts_per_spindle_turn, lathe.steps_per_screw_turn) == (2880, 4800)


@pytest.mark.parametrize(("answer", "value"), [("", "true"), ("no", "false")])
def test_the_emergency_stop_is_asked_about_and_the_answer_is_offered_next_time(
    monkeypatch, answer, value
):
    type_in(monkeypatch, *[""] * 11, answer)
    assert "emergency stop cut the power" in els("setup", "--lathe", "g0602", "--estop").out
    type_in(monkeypatch, "yes", *[""] * 12)
    assert els("setup", "--estop").status == 0
    assert written()["estop.cuts_power"] == value


def test_a_profile_lends_its_wheels(monkeypatch):
    type_in(monkeypatch, *[""] * 11)
    assert els("setup", "--lathe", "south-bend-9").status == 0
    assert lathefile.load("lathe.toml").wheels.startswith("16,24,36")


@pytest.mark.parametrize("answers", [["Mine", "pico"], ["Mine", "uno"], ["Mine", "pico", ""]])
def test_piped_answers_that_end_or_go_wrong_write_nothing(monkeypatch, answers):
    type_in(monkeypatch, *answers)
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert not Path("lathe.toml").exists()


def test_an_existing_file_is_changed_only_if_asked(monkeypatch):
    save("lathe.toml")
    before = Path("lathe.toml").read_bytes()
    type_in(monkeypatch, "", "Another")
    assert els("setup", "--lathe", "g0602").status == 0
    assert Path("lathe.toml").read_bytes() == before


def test_an_unwritable_place_is_refused_before_any_question():
    assert "cannot write" in refused("setup", "no/such/lathe.toml")


@pytest.mark.parametrize(
    ("believed", "true", "answers"),
    [
        ({"spindle__encoder_ppr": 1024}, {"spindle__encoder_ppr": 1000}, "y y y y"),
        (
            {"spindle__encoder_ppr": 500, "spindle__index": True},
            {"spindle__index": True},
            "y y y y",
        ),
        ({}, {"spindle__invert_encoder": True, "driver__invert_dir": True}, "y y y y y y"),
        ({"leadscrew__pitch": "16tpi"}, {"leadscrew__pitch": "1.5mm"}, "y y 1 y y"),
        ({"motor__gearing": "30:20"}, {"motor__gearing": "20:30"}, "y y 1 y y"),
        ({}, {"leadscrew__backlash": "0.25mm"}, "y y y y"),
        ({}, {"driver__invert_enable": True}, "y y y y"),
        ({"driver__invert_enable": True}, {}, "y y y y"),
    ],
)
def test_commissioning_finds_the_machines_true_figures(monkeypatch, believed, true, answers):
    save("lathe.toml", **believed)
    save("machine.toml", **true)
    type_in(monkeypatch, *AS_IT_IS, *answers.split())
    outcome = els("setup", "--port", "sim", "--lathe", "machine.toml")
    assert outcome.status == 0, outcome.out + outcome.err
    assert written() == lathefile.load("machine.toml").lathe.values


def test_an_encoder_that_loses_counts_is_not_written_down_as_true(monkeypatch):
    save("lathe.toml", spindle__encoder_ppr=1024)
    save("machine.toml", spindle__encoder_ppr=960)  # one count in 16
    type_in(monkeypatch, *AS_IT_IS, "no")
    assert els("setup", "--port", "sim", "--lathe", "machine.toml").status == 1
    assert written()["spindle.encoder_ppr"] == "1024"


@pytest.fixture
def bench(monkeypatch):
    """A real port, where a person reads the dial; the chuck turns when they are asked to."""
    bench = Bench(monkeypatch, lathe_with("mx210"))
    save("lathe.toml")
    write = bench.port.write
    turn = b"@turn 10 in 1s\n"

    def turning(data):
        if data.startswith(b"measure 10"):
            write(turn)
            while bench.port.read(99) != b"ok\r\n":
                pass
        return write(data)

    bench.port.write = turning
    return bench


def test_a_person_may_read_the_dial_in_inches(bench, monkeypatch):
    answers = ("", "", "held", "y", "tail", "", "y", '0.197"', "y", "4 thou", "y")
    type_in(monkeypatch, *AS_IT_IS, *answers)
    assert els("setup").status == 0
    assert bench.do("@power-cut", "get")["leadscrew.backlash"] == "0.1mm"
    assert bench.carriage_mm == pytest.approx(1)


@pytest.mark.parametrize("answer", [[], [""], ["no"], ["maybe"]])
def test_nothing_moves_without_a_yes(bench, monkeypatch, answer):
    type_in(monkeypatch, *AS_IT_IS, "", "", "held", *answer)
    outcome = els("setup")
    assert "Move the carriage" in outcome.out
    assert outcome.status != 0
    assert b"jog" not in bench.typed


def test_an_open_emergency_stop_is_reported_and_never_cleared(bench, monkeypatch):
    bench.do("@pin estop on", "@pin estop off")
    type_in(monkeypatch, *AS_IT_IS)
    outcome = els("setup")
    assert outcome.status == 1
    assert "the emergency stop is open" in outcome.err
    assert b"clear" not in bench.typed


@pytest.mark.parametrize(
    ("answers", "cause", "left"),
    [
        ("free no", "the motor is free", "false"),
        ("free yes free", "free either way", "false"),
        ("free yes held no", "left unfinished", "true"),
    ],
)
def test_a_free_motor_is_dealt_with_before_any_move(bench, monkeypatch, answers, cause, left):
    type_in(monkeypatch, *AS_IT_IS, "", "", *answers.split())
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert cause in outcome.err
    assert b"jog" not in bench.typed
    on_the_board = bench.do("@power-cut", "get")
    assert on_the_board["driver.invert_enable"] == written()["driver.invert_enable"] == left


@pytest.mark.parametrize(
    ("line", "named"), [("a", ("A line (enc_a)", "GP2 (pin 4)")), ("b", ("B line (enc_b)", "GP3"))]
)
def test_a_dead_encoder_line_is_named_with_its_pin(bench, monkeypatch, line, named):
    bench.do(f"@encoder dead {line}")
    type_in(monkeypatch, *AS_IT_IS, "", "")
    outcome = els("setup")
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert all(words in outcome.err for words in named)
    assert b"jog" not in bench.typed
