"""Jobs in the board's flash."""

import struct

import pytest

from els_job import loading
from els_job.loading import JobOptions
from programs import BALL, IDLE, JobShop, program, written
from workshop import Shop

SHORT = program("G0 Z0")
FILE = "jobs/part.job"


@pytest.fixture
def shop(tmp_path):
    return JobShop(tmp_path, SHORT, at=(1, 20))


def lines_of(shop, text, name):
    plan = JobOptions().plan(JobOptions().read(written(shop.path.parent, text, "new")), shop.lathe)
    return list(loading.storing_lines(name, plan.data))


def test_storing_keeps_the_position_the_datum_and_the_groove(shop):
    shop.do("job off; pitch 1mm; limit left -3mm; @spindle 200 in 0.1s; engage; @wait 2s")
    keys = "position_mm", "diameter_mm", "zero", "helix", "limit_left_mm"
    before = shop.do(f"stop; jog x 1mm; {IDLE}").sim.status()
    shop.do(f"@store {written(shop.path.parent, BALL, 'ball')}")
    assert [shop.sim.status()[key] for key in keys] == [before[key] for key in keys]
    shop.do(f"return; {IDLE}; jog x -1mm; {IDLE}; engage; @wait 2s; stop")
    assert shop.ask("jobs")["jobs"] == "ball,part"
    shop.assert_sound()


@pytest.mark.parametrize("name", ["part", "other"])
@pytest.mark.parametrize("share", [0.1, 0.5, 1])
def test_a_power_cut_in_storing_leaves_the_older_jobs_whole(shop, name, share):
    lines, free = lines_of(shop, BALL, name)[:-1], shop.ask("jobs")
    for line in lines[: round(share * len(lines))]:
        shop.ask(line)
    assert shop.do("@power-cut").ask("jobs") == free
    assert shop.do("zero 1mm; diameter 20mm; job part").run().place == pytest.approx((0, 10))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda lines: lines[:3] + lines[4:],
        lambda lines: lines[:3] + lines[2:],
        lambda lines: [*lines[:3], lines[4], lines[3], *lines[5:]],
        lambda lines: [*lines[:3], "store data ???x", *lines[4:]],
        lambda lines: lines[1:],
    ],
    ids=["a line lost", "a line twice", "two changed over", "noise", "no beginning"],
)
def test_a_job_that_does_not_arrive_whole_changes_nothing(shop, spoil):
    before = dict(shop.sim.engine.files)
    replies = [shop.sim.send(line) for line in spoil(lines_of(shop, BALL, "part"))]
    assert replies[-1].startswith("error ")
    assert dict(shop.sim.engine.files) == before
    assert shop.ask("job")["job"] == "part"


def test_any_damage_is_found_before_it_becomes_the_plan(shop):
    whole = shop.sim.engine.files[FILE]
    flipped = [
        whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :] for at in range(0, len(whole), 3)
    ]
    for data in [*flipped, whole[:-4], whole + bytes(32), whole[:7], b""]:
        shop.sim.engine.files.write(FILE, data)
        assert shop.refusal("job part") == "bad_job"


def test_a_later_format_is_told_from_damage(shop):
    whole = shop.sim.engine.files[FILE]
    shop.sim.engine.files.write(FILE, whole[:4] + struct.pack("<i", 3) + whole[8:])
    assert "els flash" in shop.sim.send("job part")


def test_a_job_that_is_stored_again_replaces_the_plan_s_file_and_drops_the_plan(shop):
    for line in lines_of(shop, program("G0 Z-2"), "PART"):
        shop.ask(line)
    assert (shop.ask("jobs")["jobs"], shop.refusal("job")) == ("part", "no_job")
    assert shop.do("job Part; @spindle 600; go; " + IDLE).place == pytest.approx((-2, 10))


def test_removing_gives_the_room_back(shop):
    free_bytes = int(shop.ask("jobs")["free_bytes"])
    said = shop.ask("jobs remove part")
    assert (said["jobs"], int(said["free_bytes"]) > free_bytes) == ("none", True)
    assert shop.refusal("go") == "no_cycle"


def test_what_cannot_fit_is_refused_at_once_with_the_figures(shop):
    free_bytes = shop.ask("jobs")["free_bytes"]
    assert f"2000000 bytes, and {free_bytes} are free" in shop.sim.send("store begin big 2000000")
    for number in range(31):
        shop.sim.engine.files.write(f"jobs/{number}.job", b"")
    assert shop.refusal("store begin another 200") == "no_room"


def test_nothing_is_stored_while_a_slide_moves(shop):
    assert shop.do("jog 20mm").refusal("store begin other 200") == "busy"


def test_a_lathe_with_one_axis_says_what_a_job_needs():
    assert "not_fitted" in Shop().sim.send("job part")
