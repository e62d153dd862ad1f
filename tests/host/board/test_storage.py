"""`--storage`: a simulated board remembers, as a real one does."""

import json
import shutil
from pathlib import Path

import filelock
import pytest

from benchtop import type_in
from els.lathe import pins, store
from els_build import contents, resources
from emulated import micropython
from support import els, lathe_with, refused

ON_SIM = ("--port", "sim", "--storage", "board")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)


def script(*lines):
    Path("job.els").write_text("\n".join(lines))
    return ("sim", "--script", "job.els", "--storage", "board")


def test_what_was_saved_and_the_last_pitch_outlast_the_run_and_nothing_else_does():
    lines = ("set motor.max_rpm 900", "save", "set motor.start_rpm 10", "pitch 8tpi lh", "jog 1mm")
    assert els("send", *ON_SIM, *lines).status == 0
    assert sorted(path.name for path in Path("board").glob("[!.]*")) == [
        "job.els",
        "pins.json",
        "settings.els",
    ]
    said = els("send", *ON_SIM, "get motor.max_rpm", "get motor.start_rpm").out
    assert said.split() == ["ok", "motor.max_rpm=900", "ok", "motor.start_rpm=60"]
    status = els("status", *ON_SIM, "--json").json
    assert (status["thread"], status["hand"], status["position_mm"]) == ("8tpi", "left", 0)


def test_a_push_is_there_for_the_next_command(monkeypatch):
    pushed = els("config", "push", "g0602", *ON_SIM)
    assert (pushed.status, "ends with this command" in pushed.out) == (0, False)
    assert els("config", "diff", "g0602", *ON_SIM).status == 0
    type_in(monkeypatch, "get name")
    assert "G0602" in els("console", *ON_SIM).out


def test_stored_settings_are_used_as_they_are_and_the_metal_shows_if_they_are_wrong():
    els("send", *ON_SIM, "set leadscrew.pitch 2mm", "save")
    outcome = els("sim", "1mm", "--storage", "board")
    assert outcome.status == 1
    assert "differs from the machine in leadscrew.pitch;" in outcome.out
    assert "out of the groove" in outcome.out


def test_a_cut_with_the_remembered_pitch_is_judged():
    els("send", *ON_SIM, "pitch 2mm")
    found = els(*script("engage", "@turn 1"), "--json").json
    assert (found["ok"], found["steps"]) == (True, -round(2 * 3000 * 12 / 25.4))
    assert 0 < found["groove_error_um"] < 1


@pytest.mark.parametrize("command", ["set", "stage"])
def test_a_board_that_has_no_pin_map_is_refused_with_those_that_have(command):
    outcome = els("send", *ON_SIM, f"{command} board nonsense")
    assert outcome.status == 1
    assert (
        "bad_value: there is no board nonsense; use one of pico, rp2040-zero, xiao" in outcome.out
    )


def test_a_board_name_that_an_earlier_release_stored_still_opens_and_can_be_put_right():
    Path("board").mkdir()
    Path("board/settings.els").write_bytes(store.encode(lathe_with().values | {"board": "uno"}))
    outcome = els(
        "send", *ON_SIM, "get board", "jog 1mm", "stop", "set board uno", "set board XIAO"
    )
    assert outcome.status == 0
    assert "ok board=uno" in outcome.out and "ok board=xiao" in outcome.out


def test_a_pin_map_of_the_owners_own_is_a_board_like_any_other(monkeypatch, tmp_path):
    maps = shutil.copytree(resources.BOARDS, tmp_path / "maps")
    shutil.copy(maps / "xiao.toml", maps / "my board.toml")
    monkeypatch.setattr(resources, "BOARDS", maps)
    assert els("send", *ON_SIM, "set board my board", "save").status == 0
    assert b"my board" in contents.firmware_files()[pins.BOARDS_PATH].splitlines()


def test_the_machine_is_wired_to_the_stored_pins():
    els("send", *ON_SIM, "set board xiao", "save")
    assert els("flash", *ON_SIM).status == 0
    assert '"enc_a": 0' in Path("board/pins.json").read_text()
    assert els(*script("@pin estop on"), "--json").json["faults"] == ["estop"]


@pytest.mark.parametrize(
    ("name", "fault"), [("settings.els", "bad_settings"), ("pins.json", "no_pins")]
)
def test_a_damaged_file_is_a_fault_and_is_left_for_els_flash_to_mend(name, fault):
    els("status", *ON_SIM)
    Path("board", name).write_bytes(b"\xff\x00 torn")
    assert els("status", *ON_SIM, "--json").json["faults"] == [fault]
    assert els("sim", "1mm", "--storage", "board").status == 1
    assert Path("board", name).read_bytes() == b"\xff\x00 torn"
    assert els("flash", *ON_SIM, "--lathe", "example").status == 0
    assert els("status", *ON_SIM).status == 0


@pytest.mark.parametrize("text", ["[" * 5000, json.dumps(pins.REQUIRED), "7", "null"], ids=len)
def test_json_of_any_other_shape_is_no_pin_map(text):
    els("status", *ON_SIM)
    Path("board/pins.json").write_text(text)
    assert els("status", *ON_SIM, "--json").json["faults"] == ["no_pins"]


@pytest.mark.parametrize(
    ("end", "encoding"), [("\r\n", "utf-8"), ("\r", "utf-8-sig"), ("  \n\n", "utf-16")]
)
def test_records_that_were_saved_again_open_but_not_one_that_was_changed(end, encoding):
    els("send", *ON_SIM, "set motor.max_rpm 900", "save", "pitch 8tpi")
    for path in Path("board").glob("*.els"):
        path.write_bytes(end.join(path.read_text().splitlines()).encode(encoding))
    assert els("status", *ON_SIM, "--json").json["thread"] == "8tpi"
    assert els("send", *ON_SIM, "get motor.max_rpm").out == "ok motor.max_rpm=900\n"
    path = Path("board/settings.els")
    path.write_bytes(path.read_bytes().decode(encoding).replace("=900", "=800").encode(encoding))
    assert els("status", *ON_SIM, "--json").json["faults"] == ["bad_settings"]


def test_damaged_settings_are_set_aside_whole():
    els("status", *ON_SIM)
    Path("board/settings.els").write_bytes(b"x" * 200_000)
    assert els("flash", *ON_SIM, "--lathe", "example").status == 0
    assert Path("board/settings.els.old").read_bytes() == b"x" * 200_000


def test_a_folder_holds_one_board_at_a_time():
    Path("board").mkdir()
    with filelock.FileLock("board/.lock"):
        assert "another simulated board is using" in refused("send", *ON_SIM, "save")
    assert els("send", *ON_SIM, "save").status == 0


def test_els_flash_keeps_sound_settings():
    els("flash", *ON_SIM, "--lathe", "g0602")
    assert "the board's own, kept; --lathe differs" in els("flash", *ON_SIM, "--lathe", "mx210").out
    assert els("config", "diff", "g0602", *ON_SIM).status == 0


@pytest.mark.parametrize(
    ("argv", "cause"),
    [
        (("status", "--port", "sim", "--storage", "file"), "cannot keep a board's files in file"),
        (("sim", "1mm", "--storage", "file/within"), "cannot keep a board's files"),
        (("sim", "1mm", "--storage", ""), "--storage is empty"),
        (("sim", "12", "--storage", "board"), "could be 12mm or 12tpi"),
        (("status", "--port", "gone", "--storage", "board"), "is for --port sim"),
        (("setup", "--port", "gone", "--storage", "board"), "is for --port sim"),
        (("flash", "--output", "x.uf2", "--storage", "board"), "is for --port sim"),
        (("verify", "file", "--storage", "board"), "is for --port sim"),
    ],
)
def test_bad_input_gets_one_line_and_makes_no_folder(argv, cause):
    Path("file").write_text("mine")
    assert cause in refused(*argv)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("file", "mine")]


@pytest.mark.board
def test_the_chip_engine_shares_the_folder():
    micropython()
    els("send", *ON_SIM, "pitch 2mm")
    found = els(*script("status", "set motor.max_rpm 900", "save"), "--engine", "chip", "--json")
    assert "thread=2mm" in found.json["console"][0]["reply"]
    assert els("send", *ON_SIM, "get motor.max_rpm").out == "ok motor.max_rpm=900\n"


def test_a_pin_map_from_before_the_scale_still_opens_and_a_flash_adds_the_new_pins(tmp_path):
    old = {"enc_a": 2, "enc_b": 3, "enc_z": 4, "step": 6, "dir": 7, "enable": 8, "alarm": 9}
    old |= {"estop": 10, "locked": 25}
    (tmp_path / "pins.json").write_text(json.dumps(old))
    port = ("--port", "sim", "--storage", tmp_path)
    assert els("send", *port, "jog 1mm").status == 0
    assert (
        "no pins for the scale; run els flash" in els("send", *port, "set scale.resolution 5um").out
    )
    assert els("flash", *port).status == 0
    assert old.items() < json.loads((tmp_path / "pins.json").read_text()).items()
    assert els("send", *port, "set scale.resolution 5um").status == 0
