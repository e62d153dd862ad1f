"""When the judge holds a board to a groove that it has cut, and when it lets it off."""

import pytest

from els_sim.soak.lathes import LatheProfile
from els_sim.soak.machinist import Machinist
from els_sim.soak.scale_tasks import ScaleTasks


def problems_after(between, folder, lathe="fine"):
    """Of a thread that is cut, left for a feed, and cut again."""
    user = Machinist(LatheProfile.named(lathe), folder)
    user.begin()
    user.select("pitch", "1.5mm")
    user.spin(120, 0.2)
    for is_first in (True, False):
        assert user.engage()
        user.wait(1.5)
        user.stop()
        if is_first:
            between(user)
            user.select("feed", "0.2mm")
            user.select("pitch", "1.5mm")
    return "; ".join(user.sim.finish().problems)


@pytest.fixture
def forgetful_board(monkeypatch):
    monkeypatch.setattr("els.motion.grooves.Grooves.find", lambda *_: None)


def test_a_setting_that_moves_nothing_is_no_excuse_for_a_second_groove(forgetful_board, tmp_path):
    found = problems_after(lambda user: user.insist("set motor.max_rpm 1900"), tmp_path)
    assert "out of the groove" in found


@pytest.mark.parametrize(
    ("key", "other", "own"), [("spindle.filter", "0us", "auto"), ("motor.gearing", "1:2", "20:60")]
)
def test_a_groove_that_a_setting_makes_the_board_forget_is_not_asked_for(key, other, own, tmp_path):
    def change_and_change_back(user):
        user.insist(f"set {key} {other}")
        user.insist(f"set {key} {own}")

    assert problems_after(change_and_change_back, tmp_path) == ""


def test_a_half_nut_left_open_is_no_excuse_for_a_second_groove(forgetful_board, tmp_path):
    found = problems_after(
        lambda user: ScaleTasks(user).forget_the_nut("engage"), tmp_path, "scaled"
    )
    assert "out of the groove" in found


def test_a_groove_is_given_up_with_an_unplugged_scale(forgetful_board, tmp_path):
    found = problems_after(lambda user: ScaleTasks(user).unplug(1), tmp_path, "scaled")
    assert "out of the groove" not in found
