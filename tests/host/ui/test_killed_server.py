"""`els ui` is killed, and the board of `els sim --serve` lives on."""

import contextlib
import os
import time

import pytest

from page_user import PageUser
from support import els, eventually, started

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name == "nt", reason="it needs a pty")]


@pytest.fixture
def shop(browser):
    with contextlib.ExitStack() as stack:
        board = stack.enter_context(started("sim", "--serve", "--lathe", "two-axis"))
        port = board.stdout.readline().strip()

        def open_page(*lines):
            assert els("send", "--port", port, *lines).status == 0
            server = stack.enter_context(started("ui", "--port", port, "--no-browser"))
            page = stack.enter_context(browser.new_page())
            page.goto(server.stdout.readline().strip())
            user = PageUser(page, None)
            user.until(user.is_live)
            return server, user

        yield open_page, lambda: els("status", "--port", port, "--json").json


def test_a_held_jog_brakes(shop):
    open_page, status = shop
    server, user = open_page("zero")
    for _ in range(20):  # a press ends if this computer stalls
        with user.holding("Left"):
            time.sleep(0.6)
            if user.text("#state") == "Moving":
                server.kill()
                server.wait()
                user.sees("#state", "No link to els ui")
                eventually(lambda: status()["state"] == "idle")
                stopped_mm = status()["position_mm"]
                time.sleep(0.5)
                assert status()["position_mm"] == stopped_mm < 0 and not status()["faults"]
                return
    pytest.fail("the jog never ran")


def test_a_cycle_finishes_and_the_next_page_finds_it_done(shop):
    open_page, status = shop
    plan = "diameter 10mm", "pitch M10", "@spindle 300", "cycle thread to -6mm passes 2"
    server, user = open_page(*plan)
    user.press("Go")
    user.sees("#state", "Threading")
    server.kill()
    server.wait()
    user.sees("#advice", "The cycle goes on to its end")
    assert status()["cycle_state"] == "running"
    eventually(lambda: status()["cycle_state"] == "done")
    assert (status()["position_mm"], status()["faults"]) == (0, [])
    open_page("version")[1].sees("#state", "The cycle is done")
