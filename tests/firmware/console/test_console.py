"""The console's protocol: one reply a line, and bad input changes nothing."""

import pytest

from els.lathe import store
from els.tables.commands import COMMANDS
from els.tables.faults import FAULTS
from support import ROOT
from workshop import Shop


def typed(shop, *pieces):
    """What the board writes when these bytes come, 30 ms apart."""
    engine = shop.sim.engine
    engine.take_output()
    for piece in pieces:
        engine.send(piece)
        engine.run_until(engine.now_ns + 30_000_000)
    return b"".join(data for _, data in engine.take_output())


def test_the_board_boots_disengaged_and_a_turning_spindle_moves_nothing():
    shop = Shop("pitch 1.5mm; @turn 1")
    assert (shop.state, len(shop.pins.step_ns)) == ("idle", 0)


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n"])
def test_any_line_end_and_letter_case_gives_one_reply(end):
    assert typed(Shop(), b"GET Motor.Max_RPM" + end) == b"ok motor.max_rpm=2000\r\n"


def test_a_line_end_split_in_two_is_still_one():
    assert typed(Shop(), b"zero\r", b"\n").count(b"ok") == 1


def test_a_pasted_burst_of_lines_is_answered_in_full():
    assert typed(Shop(), b"zero\n" * 500).count(b"ok position_mm=0") == 500


def test_the_refusals_of_an_endless_flood_do_not_shut_the_console():
    shop = Shop()
    shop.sim.engine.terminal_reads = False
    typed(shop, b"x\n" * 10_000, *[b""] * 30)
    shop.sim.engine.terminal_reads = True
    *replies, event = typed(shop, *[b""] * 10).decode().splitlines()
    assert len(replies) < 5000
    assert event == f"event unsent lines={10_000 - len(replies)}"
    assert shop.state == "idle"


def test_a_person_typing_gets_an_echo_and_a_backspace():
    keys = [bytes([key]) for key in b"stoo\x7fp\r"]
    assert typed(Shop(), *keys) == b"stoo\b \bp\r\nok state=idle\r\n"


def test_the_rest_of_a_line_with_a_stop_byte_in_it_never_runs():
    shop = Shop()
    assert typed(shop, b"set name Hi! jog 1mm\n").startswith(b"event stop\r\nerror cancelled:")
    assert typed(shop, b"jog 5!", b"stop\n") == b"event stop\r\nok state=idle\r\n"
    assert shop.do("@wait 100ms").steps == 0


def test_help_lists_every_command_before_its_ok():
    *lines, last = typed(Shop(), b"help\n").decode().splitlines()
    assert last == "ok"
    assert [line.split()[:2] for line in lines] == [["#", name] for name in COMMANDS]


def test_no_value_holds_a_space():
    shop = Shop("pitch 1 3/8 BSW; set name Old Smoky; set leadscrew.pitch 4 1/2 TPI")
    for line in ("status", "get", "version"):
        assert all("=" in word for word in shop.sim.send(line).split()[1:])
    assert shop.ask("get leadscrew.pitch") == {"leadscrew.pitch": "4.5tpi"}


@pytest.mark.parametrize(
    ("line", "name", "hint"),
    [
        (b"pitch 12", "no_unit", "12mm or 12tpi"),
        (b"pitch 0mm", "bad_pitch", "above zero"),
        (b"pitch -1mm", "bad_pitch", "lh"),
        (b"pitch 5000mm", "bad_pitch", "200 mm"),
        (b"pitch 0.00001mm", "bad_pitch", "0.01"),
        (b"pitch 1mm starts 0", "bad_value", "1 to 64"),
        (b"feed 0mm", "bad_pitch", "above zero"),
        (b"pitch", "usage", "THREAD"),
        (b"engag", "unknown_command", "engage"),
        (b"disengage", "unknown_command", "try stop"),
        (b"engage now", "usage", "[start N]"),
        (b"stop it", "usage", "alone"),
        (b"jog 5", "no_unit", "mm"),
        (b"jog 90000mm", "bad_value", "bed"),
        (b"limit up 5mm", "usage", "left|right"),
        (b"return", "no_pass", "jog"),
        (b"set motor.maxrpm 5", "unknown_key", "motor.max_rpm"),
        (b"set motor.max_rpm 0", "bad_value", "1 to"),
        (b"set motor.max_rpm 10", "bad_value", "start_rpm"),
        (b"set motor.gearing 20:0", "bad_value", "teeth"),
        (b"set driver.pulse 2.5", "no_unit", "us"),
        (b"jog 1mm" + b" " * 300, "too_long", "200"),
        (b"jog 1\x00mm", "noise", "cable"),
        (b"\xff\xfe\x80", "noise", "cable"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(line, name, hint):
    shop = Shop("pitch 1.5mm")
    before = shop.ask("status"), shop.ask("get")
    (reply,) = typed(shop, line + b"\n").decode().splitlines()
    assert reply.startswith(f"error {name}: ")
    assert hint in reply
    assert (shop.ask("status"), shop.ask("get")) == before


@pytest.mark.parametrize(
    ("before", "data", "leaves"),
    [
        ("", b"\r\x03", True),
        ("", b"\x01\x02\r\x03", False),
        ("", b"jog\x03", False),
        ("", b"\r!", False),
        ("pitch 1mm; engage", b"\r\x03", False),
    ],
)
def test_only_a_deliberate_ctrl_c_at_rest_leaves_for_the_repl(before, data, leaves):
    engine = Shop(before).sim.engine
    engine.send(data)
    engine.controller.run_round()
    assert engine.controller.terminal.wants_repl == leaves


def test_staged_settings_apply_together_or_not_at_all():
    shop = Shop("stage motor.max_rpm 20; stage motor.start_rpm 30; stage name new")
    assert shop.refusal("stage apply") == "bad_value"
    assert shop.ask("get name") == {"name": "Example%20lathe"}
    shop.do("stage motor.max_rpm 20; stage motor.start_rpm 10; stage apply")
    assert shop.ask("get motor.max_rpm") == {"motor.max_rpm": "20"}


def test_a_setting_that_would_move_the_limits_is_refused():
    shop = Shop("limit left -5mm")
    assert shop.refusal("set driver.invert_dir true") == "limits_set"
    assert shop.refusal("set motor.steps_per_rev 200") == "limits_set"


def test_settings_stored_in_format_1_still_open():
    shop = Shop()
    shop.sim.engine.files[store.SETTINGS_PATH] = (
        b"els 1 7cf3603f\nleadscrew.pitch=8tpi\nmotor.gearing=24:72\nmotor.steps_per_rev=1000\n"
        b"name=G9972\nspindle.encoder_ppr=1024\n"
    )
    shop.sim.engine.files[store.JOB_PATH] = b"els 1 a52ad2ef\npitch=1.5mm starts 1\n"
    assert shop.do("@power-cut").ask("status")["steps_per_count"] == "5625/16256"


def test_the_manual_lists_every_command_and_fault():
    manual = (ROOT / "docs" / "console.md").read_text(encoding="utf-8")
    names = [*COMMANDS, *FAULTS]
    assert [name for name in names if f"`{name}" not in manual] == []


@pytest.mark.parametrize("room", [[64, 0], [0]])
def test_a_slow_line_is_not_taken_for_a_terminal_that_has_stopped_reading(monkeypatch, room):
    shop = Shop()
    engine, room = shop.sim.engine, iter(room)
    write = engine.write

    def slow_version(els, rest):
        els.report.say("# still unsent")
        began_us = engine.now_us()
        while engine.now_us() - began_us < 600_000:
            els.axis.heartbeat.extend_lease()
            engine.pause()
        engine.write = lambda data: write(data[: next(room, None)])  # as USB takes it
        return [("version", "9" * 400)]

    monkeypatch.setattr("els.console.checking.do_version", slow_version)
    said = typed(shop, b"version\nzero\n", *[b""] * 10)
    assert [line[:11] for line in said.splitlines()[1:]] == [b"ok version=", b"ok position"]
