"""What the page says."""

import contextlib
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from els.errors import Refusal
from els.motion import faults
from els.tables.commands import COMMANDS
from els.tables.faults import FAULTS
from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_host.ui import guide, monitor, picker, words
from els_host.ui.poller import StatusPoller
from screen import Rig
from support import els, eventually, lathe_with

LATHE = lathe_with()


def status_after(*lines, lathe=LATHE):
    client = Client(SimPort(lathe))
    for line in lines:
        client.ask(line)
    return client.status()


def refusal_of(client, line):
    name = client.send(line).split()[1].rstrip(":")
    message = client.explain()
    return words.refusal(Refusal(message.number, *message.figures).named(name))


@pytest.mark.parametrize("name", FAULTS)
def test_every_fault_has_its_three_parts_and_sends_nobody_to_a_keyboard(name):
    fault = words.fault(name, faults.of_the_carriage(name))
    assert fault["cause"].lower() == faults.usual(name).text().partition(";")[0] + "."
    assert re.fullmatch("The position .*groove .*(kept|lost).", fault["survived"])
    assert fault["remedy"].endswith("then press Clear.")


def test_a_fault_keeps_the_figures_that_the_board_gave_it():
    client = Client(SimPort(lathe_with(spindle__index="true", spindle__encoder_ppr=100)))
    for line in ("set spindle.encoder_ppr 110", "@spindle 600", "@wait 1s"):
        client.ask(line)
    (fault,) = StatusPoller().poll(client).faults
    assert re.fullmatch(
        r"The index pulse came 40 counts from its place.", words.fault(*fault)["cause"]
    )


def test_an_older_board_is_shown_in_its_own_sentences(monkeypatch):
    older = {name: row for name, row in COMMANDS.items() if name != "explain"}
    monkeypatch.setattr("els.console.commands.COMMANDS", older)
    with Rig() as rig:
        replies = []
        rig.monitor._link.submit("engage", replies.append)
        eventually(lambda: replies)
        assert words.refusal(replies[0]) == {
            "error": "no_pitch",
            "sentence": "No pitch is set; type pitch 1.5mm, or feed 0.1mm.",
        }
        rig.at_the_lathe(lambda board: board.set_input("estop", True))
        eventually(lambda: rig.monitor.view()["faults"])
        assert rig.monitor.view()["faults"][0]["cause"].startswith("The emergency stop is open; ")


@pytest.mark.parametrize(
    ("lines", "sentence"),
    [
        (["engage"], "No pitch is set; choose one under Thread."),
        (["pitch 1mm", "engage", "pitch 2mm"], "press STOP first."),
        (["goto x 1mm"], "set it under Position."),
        (["jog -9mm", "engage"], "or press STOP."),
    ],
)
def test_a_refusal_names_the_pages_own_controls(lines, sentence):
    client = Client(SimPort(lathe_with("two-axis")))
    for line in lines[:-1]:
        client.ask(line)
    assert refusal_of(client, lines[-1])["sentence"].endswith(sentence)


@pytest.mark.parametrize(
    ("lines", "sentence"),
    [
        (["pitch 1mm", "limit right 9mm", "engage"], "NO LIMIT"),
        (["pitch 1mm", "limit left -9mm", "engage"], "goes on to its limit"),
        (["jog 9mm"], "a rapid goes on"),
    ],
)
def test_a_lost_link_promises_only_a_limit_that_there_is(lines, sentence):
    assert sentence in guide.cut_off(False, status_after(*lines))["advice"]


def test_a_cancelled_press_is_not_called_a_line():
    client = Client(SimPort(LATHE))
    assert "press again" in refusal_of(client, "engage!")["sentence"]


def test_the_figures_follow_the_boards_units():
    status = status_after("zero -12.7mm", "limit right 25.4mm", "units in")
    figures = words.figures(status | {"angle_deg": "359.97"})
    shown = [figures[key] for key in ("position", "limit_right", "limit_left", "unit", "angle")]
    assert shown == ["-0.5000", "1.0000", "none", "in", "359.9"]


@pytest.mark.parametrize(
    ("text", "lead_mm", "pitch"),
    [
        ("m10", Fraction(3, 2), "1.5 mm"),
        ("1/2-13 UNC lh", Fraction(254, 130), "13 tpi"),
        ("Tr20x8(P4)", Fraction(8), "4 mm"),
        ("1 NPT", Fraction(254, 115), "11.5 tpi"),
    ],
)
def test_the_picker_gives_the_top_speed_that_the_motor_allows(text, lead_mm, pitch):
    screw_rpm = Fraction(LATHE.max_rpm * 20, 60)  # the example's belt, and its 12 tpi screw
    rows = dict(picker.look_up("pitch", text, LATHE, "mm")["rows"])
    assert rows["Top speed"] == f"{screw_rpm * Fraction(254, 120) // lead_mm} rpm"
    assert rows["Pitch"] == pitch


@pytest.mark.parametrize("text", ["1mm/min", "700mm/min", "5000mm/min", "0.01mm/min", "100ipm"])
@pytest.mark.parametrize("gearing", ["1:1", "1:4"])
def test_the_picker_offers_just_the_feeds_that_the_board_takes(text, gearing):
    lathe = lathe_with(leadscrew__feed_gearing=gearing)
    reply = Client(SimPort(lathe)).send("feed " + text)
    try:
        assert picker.look_up("feed", text, lathe, "mm") and reply.startswith("ok")
    except Refusal as refusal:
        assert reply == f"error {refusal.name}: {refusal.sentence}"


@given(st.sampled_from(["pitch", "feed"]), st.text("M1023/-x.,# lhtpimnG°é\ud800"))
def test_the_picker_reads_or_refuses_anything(command, text):
    with contextlib.suppress(Refusal):
        assert picker.look_up(command, text, LATHE, "in")["rows"]


def test_a_board_that_falls_silent_is_shown_as_such(monkeypatch):
    with Rig() as rig:
        monkeypatch.setattr(rig.port, "read", lambda size: b"")
        monkeypatch.setattr(monitor, "STALE_S", 0.05)
        eventually(lambda: not rig.monitor.is_live)
        assert rig.monitor.view()["guide"]["tone"] == "lost"


def test_a_board_with_no_settings_shows_why():
    with Rig() as rig:
        rig.at_the_lathe(lambda board: board.files.pop("settings.els"))
        rig.at_the_lathe(lambda board: board.power_cut())
        eventually(lambda: rig.monitor.snapshot.board.lathe is None)
        view = rig.monitor.view()
        assert "els config push" in view["faults"][0]["remedy"] and view["sketch"] is None


def test_too_old_a_firmware_is_refused(monkeypatch):
    monkeypatch.setattr(Client, "status", lambda self: {"state": "idle", "faults": "none"})
    outcome = els("ui", "--port", "sim", "--no-browser")
    assert (outcome.status, outcome.out) == (1, "") and "els flash" in outcome.err
