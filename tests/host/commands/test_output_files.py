"""No command writes over what it reads, and an older output outlasts a run that fails."""

import argparse
import errno
import importlib
import os
import signal
import stat
import sys
import threading
from pathlib import Path

import pytest

from els.errors import Refusal
from els_build import image, resources
from els_host import clashes, cli
from els_host.flash import bootsel
from els_sim.simulation import Simulation
from els_text import outfile
from support import els, eventually, refused, started

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, FIFOs or signals")

SIM = ("sim", "--script", "job.els")
CAPTURE = "Time [s],enc_a,enc_b\n0,0,0\n0.01,1,0\n0.02,1,1\n0.03,0,1\n0.04,0,0\n"
OLDER = "an older trace"


@pytest.fixture(autouse=True)
def in_a_shop_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ELS_PORT", raising=False)
    Path("lathe.toml").write_bytes((resources.LATHES / "example.toml").read_bytes())
    Path("job.els").write_text("pitch 1mm\n@wait 1ms\n@replay spindle.csv\n")
    Path("spindle.csv").write_text(CAPTURE)
    Path("stock.uf2").write_text("MicroPython")
    Path("run.vcd").write_text(OLDER)


def folder():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused_with_nothing_changed(*argv):
    before = folder()
    complaint = refused(*argv)
    assert folder() == before
    return complaint


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("read", "written", "line"),
    [
        ("lathe.toml", "a.vcd", "sim 1mm --lathe lathe.toml --vcd"),
        ("lathe.toml", "a.png", "sim 1mm --lathe lathe.toml --plot"),
        ("job.els", "a.vcd", "sim --script job.els --vcd"),
        ("spindle.csv", "a.vcd", "sim --script job.els --vcd"),
        ("spindle.csv", "a.svg", "verify spindle.csv --plot"),
        ("lathe.toml", "a.svg", "verify spindle.csv --lathe lathe.toml --plot"),
        ("lathe.toml", "a.svg", "gears 1mm --lathe lathe.toml --wheels 7x --plot"),
        ("lathe.toml", "a.uf2", "flash --lathe lathe.toml --output"),
        ("stock.uf2", "a.uf2", "flash --micropython stock.uf2 --output"),
    ],
)
def test_an_input_is_not_written_over_by_another_of_its_names(link, read, written, line):
    link(read, written)
    assert f"would write over {read}," in refused_with_nothing_changed(*line.split(), written)


@pytest.mark.parametrize(
    ("line", "role"),
    [
        ("sim 1mm --lathe lathe.toml --vcd lathe.toml", "the lathe file"),
        ("sim --script job.els --vcd ../{here}/spindle.csv", "a file that the script reads"),
        ("sim --script job.els --storage .", "the script"),
        ("sim 1mm --vcd new.svg --plot ./new.svg", "--vcd"),
        ("sim 1mm --storage board --vcd board/settings.els", "--storage"),
        ("sim 1mm --storage board --vcd board", "--storage"),
        ("config pull board/pins.json --port sim --storage board", "--storage"),
        ("config push job.els --port sim --storage .", "the lathe file"),
        ("flash --output stock.uf2", "the MicroPython image"),
        ("sim 1mm --engine chip --vcd stock.uf2", "the MicroPython image"),
    ],
)
def test_a_file_cannot_have_two_parts_in_one_command(monkeypatch, tmp_path, line, role):
    monkeypatch.setenv(image.VARIABLE, "stock.uf2")
    complaint = refused_with_nothing_changed(*line.format(here=tmp_path.name).split())
    assert role in complaint.partition("which is also")[2]


def test_a_script_is_not_taken_for_the_board_s_last_pitch_though_it_is_not_being_run():
    line = ("send", "--port", "sim", "--storage", ".", "pitch 2mm")
    assert "rename that file" in refused_with_nothing_changed(*line)
    Path("job.els").write_bytes(b"\xff\x00 torn")
    assert els(*line).status == 0


@pytest.mark.parametrize("own", ["pico.toml", "lathes/example.toml"])
def test_the_pin_map_and_the_usual_profile_are_inputs_too(own):
    args = argparse.Namespace(lathe=None, vcd=resources.BOARDS / own)
    with pytest.raises(Refusal, match="would write over"):
        clashes.check("sim", args)  # not the command itself, which on a bad day would ruin them


@pytest.mark.parametrize(
    "line", ["setup job.els", "console --port sim --storage .", "sim --script {fd} --vcd job.els"]
)
def test_what_is_redirected_in_is_not_written_over(monkeypatch, line):
    if "{fd}" in line and not Path("/dev/fd").exists():
        pytest.skip("there is no /dev/fd")
    with open("job.els") as script:
        monkeypatch.setattr(sys, "stdin", script)
        argv = line.format(fd=f"/dev/fd/{script.fileno()}").split()
        assert "would write over" in refused_with_nothing_changed(*argv)


@pytest.mark.parametrize("name", ["job.els", "run.vcd"])
def test_the_report_is_not_appended_to_an_input_or_to_the_trace(monkeypatch, capsys, name):
    before = folder()
    with open(name, "a") as redirected:
        monkeypatch.setattr(sys, "stdout", redirected)
        assert cli.main([*SIM, "--vcd", "run.vcd"]) == 2
    assert "standard output would write over" in capsys.readouterr().err
    assert folder() == before


def test_every_argument_that_names_a_file_is_known_as_an_input_or_an_output():
    named = set()
    for command in cli.COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"els_host.commands.{command}").configure(parser)
        named |= {a.dest for a in parser._actions if a.type is Path or a.metavar in ("FILE", "DIR")}
    assert named == {*clashes.INPUTS, *clashes.OUTPUTS, "file", "storage"}


def test_a_pull_still_updates_the_file_that_describes_the_machine():
    on_sim = ("--port", "sim", "--storage", "board", "--lathe", "lathe.toml")
    els("send", *on_sim, "set motor.max_rpm 987", "save")
    assert els("config", "pull", "lathe.toml", *on_sim).status == 0
    assert "987" in Path("lathe.toml").read_text()


@pytest.mark.parametrize(
    ("step", "ending", "status"),
    [
        ("els_sim.simulation.Simulation.finish", KeyboardInterrupt(), 130),
        ("els_sim.plots.plot.Plot.save", KeyboardInterrupt(), 130),
        ("os.fsync", OSError(errno.ENOSPC, "No space left on device"), 2),
    ],
)
def test_a_run_that_breaks_off_leaves_older_files_and_no_litter(monkeypatch, step, ending, status):
    def fail(*args):
        raise ending

    Path("run.svg").write_text(OLDER)
    before = folder()
    monkeypatch.setattr(step, fail)
    outcome = els(*SIM, "--vcd", "run.vcd", "--plot", "run.svg")
    assert (outcome.status, outcome.err.count("\n"), folder()) == (status, 1, before)
    assert status == 130 or "run.svg: No space left on device; make room" in outcome.err


@posix
def test_a_run_that_is_terminated_leaves_the_older_trace_and_no_litter():
    Path("job.els").write_text("pitch 1mm\n@spindle 600\n@wait 80000s\n")
    before = folder()
    with started(*SIM, "--vcd", "run.vcd") as process:
        eventually(lambda: len(os.listdir()) > len(before))
        process.terminate()
        assert process.wait() == -signal.SIGTERM
    assert folder() == before


def test_a_run_that_is_not_sound_still_writes_its_trace():
    Path("job.els").write_text("engage\n")
    assert els(*SIM, "--vcd", "run.vcd").status == 1
    assert Path("run.vcd").read_text().startswith("$version")


@pytest.mark.parametrize("name", ["no/run.vcd", ".", "job.els/run.vcd"])
def test_a_trace_with_nowhere_to_go_is_refused_before_the_run(monkeypatch, name):
    monkeypatch.delattr(Simulation, "send")
    assert "a folder that exists" in refused_with_nothing_changed(*SIM, "--vcd", name)


def test_a_trace_may_go_into_a_storage_folder_that_is_still_to_be_made():
    Path("job.els").rename("cut.els")
    assert els("sim", "--script", "cut.els", "--storage", "b", "--vcd", "b/run.vcd").status == 0
    assert Path("b/run.vcd").read_text().startswith("$version")


@posix
def test_a_linked_trace_is_written_through_its_link_and_keeps_its_permissions():
    os.symlink("run.vcd", "latest.vcd")
    os.chmod("run.vcd", 0o604)
    assert els(*SIM, "--vcd", "latest.vcd").status == 0
    assert Path("latest.vcd").is_symlink() and Path("run.vcd").read_text().startswith("$version")
    assert stat.S_IMODE(os.stat("run.vcd").st_mode) == 0o604
    els(*SIM, "--vcd", "new.vcd")
    assert os.stat("new.vcd").st_mode == os.stat("job.els").st_mode


@posix
def test_a_trace_goes_down_a_fifo_or_to_a_device_and_neither_is_replaced():
    os.mkfifo("pipe")
    heard = []
    reader = threading.Thread(target=lambda: heard.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    assert els(*SIM, "--vcd", "pipe").status == 0
    assert Path("pipe").is_fifo()  # or the next line would replace the null device
    assert els(*SIM, "--vcd", os.devnull).status == 0
    reader.join()
    els(*SIM, "--vcd", "run.vcd")
    assert heard == [Path("run.vcd").read_text()]


@posix
def test_a_trace_on_standard_output_follows_what_is_there_already(capfd):
    print(OLDER, flush=True)
    assert cli.main([*SIM, "--vcd", "/dev/stdout"]) == 0
    out = capfd.readouterr().out
    assert out.startswith(OLDER + "\n$version") and out.endswith("sound\n")


def test_a_file_that_is_mounted_by_itself_is_still_written(monkeypatch):
    def busy(draft, path):
        raise OSError(errno.EBUSY, "Device or resource busy")

    expected = folder() | {Path("run.vcd"): b"new"}
    monkeypatch.setattr(Path, "replace", busy)
    outfile.write(Path("run.vcd"), b"new")
    assert folder() == expected


def test_an_image_may_be_written_straight_to_a_drive_that_then_vanishes(monkeypatch):
    def restart(descriptor):
        Path("drive").rename("gone")
        raise OSError(errno.EIO, "Input/output error")

    Path("drive").mkdir()
    Path("drive/INFO_UF2.TXT").write_text("Board-ID: RPI-RP2")
    monkeypatch.setattr(image, "load", lambda path: image.Image("1.25.0", "pico", {}, range(0)))
    monkeypatch.setattr(image.Image, "with_files", lambda self, files: {0: bytes(4096)})
    monkeypatch.setattr("els_build.contents.firmware_files", dict)
    monkeypatch.setattr(bootsel.os, "fsync", restart)
    assert els("flash", "--micropython", "stock.uf2", "--output", "drive/els.uf2").status == 0
    assert next(Path("gone").glob("*.uf2")).read_bytes().startswith(b"UF2\n")
