"""The judge finds a job that was not cut as its program says, whatever the board claims."""

import pytest

from els.jobs.path_run import PathRun
from els.mailbox.track import Track
from els_job.loading import JobOptions
from programs import BALL, JobShop, program, written
from two_axes import two_axis_lathe

pytestmark = pytest.mark.slow

TURN = program("G1 Z-2 F0.3;G1 X21 Z-3;G0 Z1")
PASSES = program("G33 Z-3 K1;G0 X21;G0 Z1;G0 X19.8;G33 Z-3 K1;G0 X21", spindle="M3 S200")


def said(shop):
    return " ".join(shop.result.problems)


def with_another_s_file(tmp_path, text, other):
    shop, path = JobShop(tmp_path, text, at=(1, 20)), written(tmp_path, other, "other")
    data = JobOptions().plan(JobOptions().read(path), two_axis_lathe()).data
    shop.sim.engine.files.write("jobs/part.job", data)
    return shop.do("job part").run()


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (TURN, "X21 Z-3", "X21.02 Z-3", "off the path of line 4"),
        (TURN, "\nG0 Z1", "", "never finished line 5"),
        (TURN, "G0 Z1", "G0 Z1\nG0 X22", "moved on by 0.500 mm"),
        (TURN, "F0.3", "F0.6", "line 3 was cut faster"),
        (program("G2 X22 Z0 I1 K0 F0.3"), "G2 X22 Z0 I1 K0", "G1 X22 Z0", "off the path of line 3"),
        (PASSES, "19.8\nG33 Z-3 K1", "19.8\nG33 Z-3 K1.01", "off the job's helix"),
    ],
    ids=["a cone", "a move left out", "one too many", "the feed", "a chord", "the lead"],
)
def test_a_board_that_cuts_another_program(tmp_path, text, old, new, words):
    assert words in said(with_another_s_file(tmp_path, text, text.replace(old, new)))


def test_backlash_that_the_board_does_not_know_of(tmp_path):
    shop = JobShop(tmp_path, BALL, at=(1, 14), first="set cross_slide.backlash 0mm")
    assert "of line" in said(shop.run())


def test_a_second_pass_that_sets_off_two_degrees_late(tmp_path, monkeypatch):
    arm, late = Track.arm, iter([0, 13])
    monkeypatch.setattr(Track, "arm", lambda own, count, *rest: arm(own, count + next(late), *rest))
    assert "line 7 was 0.00" in said(JobShop(tmp_path, PASSES, at=(1, 20)).run())


def test_a_feed_that_goes_on_in_standing_work(tmp_path, monkeypatch):
    shop = JobShop(tmp_path, program("G94 F60 G1 Z-2"), at=(1, 20)).start(0.5)
    monkeypatch.setattr(PathRun, "_rates", lambda own: (4096,) * 4)
    assert "while the spindle stood still" in said(shop.do("@spindle 0 in 0.1s; @wait 3s"))


def test_a_rapid_through_the_bar(tmp_path):
    shop = JobShop(tmp_path, program("G0 Z-3"), at=(1, 20)).do("@stock 22mm long 20mm").run()
    assert shop.result.jobs[0].rapid_mm == pytest.approx(3, abs=0.02)
    assert "through metal" in said(shop)


def test_a_way_back_that_passes_within_a_step_of_the_path_is_not_taken_for_it(tmp_path):
    shop = JobShop(tmp_path, program("G0 Z2;M0;G0 Z3", spindle=""), at=(1, 20))
    for line in "go", "goto 4mm", "jog x 0.002mm", "goto -2mm", "go":
        shop.do(f"{line}; @wait until idle")
    shop.assert_sound()
    assert shop.result.jobs[0].done
