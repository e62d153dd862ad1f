"""`els sim`, as a user runs it."""

import io
from fractions import Fraction

import pytest
from vcd.reader import TokenKind, tokenize

from support import els, refused, shared


@pytest.fixture
def run_script(tmp_path):
    def run(text, *flags, encoding="utf-8"):
        (tmp_path / "job.els").write_bytes(text.encode(encoding))
        return els("sim", "--script", tmp_path / "job.els", "--json", *flags)

    return run


def test_with_no_flags_it_tells_a_machinist_what_matters():
    outcome = els("sim", "M10x1.5")
    assert outcome.status == 0
    for text in ("M10x1.5", "90/127", "16875/32512", "940 rpm", "0.35 µm", "sound"):
        assert text in outcome.out


def test_json_has_the_contract_s_keys():
    report = els("sim", "12", "tpi", "lh", "--length", "0.25in", "--json").json
    assert report["thread"] == {"lead_mm": "127/60", "starts": 1, "hand": "left"}
    assert (report["ratio"], report["steps_per_count"]) == ("1", "375/512")
    assert (report["counts"], report["steps"]) == (3 * 4096, 3 * 3000)
    assert report["max_spindle_rpm"] == 2000 // 3
    assert 0.4 < report["max_error_steps"] <= 0.5
    assert (report["faults"], report["ok"]) == ([], True)
    assert set(report["console"][0]) == {"time_s", "sent", "reply"}


def test_passes_of_every_start_end_on_the_shoulder_and_are_drawn(tmp_path):
    flags = ("--passes", 2, "--length", "3mm", "--plot", tmp_path / "cut.png", "--json")
    report = els("sim", "0.75mm starts 2", *flags).json
    assert [cut["start"] for cut in report["passes"]] == [1, 2, 1, 2]
    assert report["steps"] == -int(3 * Fraction(3000 * 120, 254))
    assert report["ok"]
    assert (tmp_path / "cut.png").read_bytes().startswith(b"\x89PNG")


def test_too_fast_a_job_fails_and_says_why():
    outcome = els("sim", "3mm", "--rpm", 900)
    assert outcome.status == 1
    assert "below 470 rpm" in outcome.out


def test_the_best_change_gears_stand_beside_our_error(tmp_path):
    lathe = tmp_path / "mini.toml"
    lathe.write_text(
        'spindle.encoder_ppr = 1024\nleadscrew.pitch = "16 tpi"\nmotor.steps_per_rev = 1600\n'
        "gears.wheels = [40, 65]\n"
    )
    # 40/65 of 25.4/16 mm is 0.97692 mm.
    assert "40/65, off by 2307.7 µm" in els("sim", "1mm", "--lathe", lathe, "--length=1mm").out
    train = els("sim", "1mm", "--lathe", lathe, "--length=1mm", "--json").json["change_gears"]
    assert (train["stages"], train["exact"]) == ([[40, 65]], False)


def test_another_reader_finds_the_same_thread_in_the_vcd(run_script, tmp_path):
    script = "pitch 1.5mm\nengage\n@turn 0.3\n@turn -0.5\n@turn 0.01\n@turn -0.01\n@turn 0.2\n"
    assert run_script(script, "--vcd", tmp_path / "pins.vcd").status == 0
    names, level, count, steps, worst, furthest = {}, {}, 0, 0, 0, 0
    for token in tokenize(io.BytesIO((tmp_path / "pins.vcd").read_bytes())):
        if token.kind is TokenKind.VAR:
            names[token.var.id_code] = token.var.reference
        elif token.kind is TokenKind.CHANGE_SCALAR:
            name, high = names[token.scalar_change.id_code], token.scalar_change.value == "1"
            if name in level and name.startswith("enc"):
                worst = max(worst, abs(steps + count * Fraction(16875, 32512)))
                other = level["enc_b" if name == "enc_a" else "enc_a"]
                count += 1 if (high != other) == (name == "enc_a") else -1
            elif name in level and name == "step" and high:
                steps += 1 if level["dir"] else -1
            level[name], furthest = high, min(furthest, steps)
    assert (count, steps, furthest) == (0, 0, -638)
    assert worst < 1


def test_a_script_records_refusals_and_faults_and_goes_on(run_script):
    outcome = run_script("pitch 12\n@pin estop on\npitch #10-32  # fine\nversion\n")
    report = outcome.json
    assert (outcome.status, report["ok"], report["faults"]) == (1, False, ["estop"])
    assert [line["sent"] for line in report["console"]] == [
        "pitch 12",
        None,
        "pitch #10-32",
        "version",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_script_as_windows_saves_it_gives_the_same_run(run_script, encoding):
    messy = "PITCH 4½ TPI\r\n\r\nEngage\r\n@TURN 0,25 IN 500000 µs\r\n@Wait 20 MS\r\n"
    assert run_script(messy, encoding=encoding).json["steps"] == -2000


def test_an_empty_script_is_no_sound_run(run_script):
    assert run_script("\n").status == 2


def test_waiting_for_a_rest_that_cannot_come_ends_and_says_so(run_script):
    report = run_script("pitch 1mm\nengage\n@spindle 100 in 100ms\n@wait until idle\n").json
    assert "never rest" in report["problems"][0]


def test_a_capture_replays_through_the_firmware(run_script):
    capture = shared("captures/rotary-sin.sr")
    report = run_script(f"pitch 0.1mm\nengage\n@replay {capture}\nstatus\n").json
    assert (report["counts"], report["steps"]) == (0, 0)
    assert report["passes"]
    assert report["ok"]


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("@spindel 300", "@spindle"),
        ("@spindle", "RPM"),
        ("@spindle fast", "not a number"),
        ("@spindle 300 in 2", "needs a unit"),
        ("@spindle 999999", "20000"),
        ("@turn 5 in 0s", "more time"),
        ("@wait -1s", "between 0"),
        ("@wait until dawn", "until idle"),
        ("@pin door on", "alarm|estop"),
        ("@replay nowhere.sr", "nowhere.sr"),
    ],
)
def test_a_broken_script_is_refused_with_its_line_before_anything_runs(tmp_path, line, hint):
    (tmp_path / "job.els").write_text(f"# a job\njog 1mm\n{line}\n")
    message = refused("sim", "--script", tmp_path / "job.els", "--vcd", tmp_path / "pins.vcd")
    assert "job.els:3:" in message
    assert hint in message
    assert not (tmp_path / "pins.vcd").exists()


@pytest.mark.parametrize(
    "argv",
    [
        [],
        ["12"],
        ["0mm"],
        ["-1mm"],
        ["900mm"],
        ["1.234567891mm"],
        ["1mm", "--rpm", "0"],
        ["1mm", "--rpm", "nan"],
        ["1mm", "--length", "20"],
        ["1mm", "--passes", "0"],
        ["1mm", "--lathe", "nowhere.toml"],
        ["1mm", "--plot", "cut.xyz"],
        ["1mm", "--vcd", "no/such/folder/pins.vcd"],
        ["1mm", "--script", "job.els"],
        ["--script", "nowhere.els"],
    ],
)
def test_bad_usage_gets_one_line(argv):
    assert refused("sim", *argv).startswith("els: ")


def test_a_cycle_cuts_the_whole_thread_on_the_two_axis_profile_and_draws_it(tmp_path):
    flags = ("--cycle", "--passes", 1, "--length", "3mm", "--rpm", 400)
    outcome = els("sim", "M4", *flags, "--plot", tmp_path / "part.svg")
    assert outcome.status == 0
    # ISO 724 has the root 0.429 mm down.
    for text in ("two-axis profile", "3 mm at 400 rpm", "Pass 2           0.429 mm deep"):
        assert text in outcome.out
    assert "The finished part" in (tmp_path / "part.svg").read_text(encoding="utf-8")


def test_a_cycle_s_findings_are_in_the_json():
    flags = ("--cycle", "--lathe", "two-axis", "--passes", 1, "--length", "2.5mm", "--json")
    report = els("sim", "0.5mm lh", *flags).json
    (cycle,) = report["cycles"]
    assert (cycle["done"], cycle["rapid_mm"], report["cross_slide_mm"]) == (True, 0, 0.5)
    assert [(cut["depth_mm"], cut["length_mm"]) for cut in cycle["passes"]] == [(0.307, 2.5)] * 2


def test_a_cycle_is_refused_on_a_lathe_with_no_cross_slide():
    assert "--lathe two-axis" in refused("sim", "M10", "--cycle", "--lathe", "example")
    assert "THREAD" in refused("sim", "--cycle", "--serve")


def test_a_cycle_too_short_for_its_run_out_fails_with_the_length_that_would_do():
    outcome = els("sim", "M10", "--cycle", "--length", "2mm")
    assert outcome.status == 1
    assert "one full thread need" in outcome.out
