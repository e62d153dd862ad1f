"""Each command does as its row says, and each message is given the figures that it names."""

import ast

import pytest

from els.errors import Refusal
from els.tables import messages
from els.tables.commands import COMMANDS
from els_build import resources
from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from els_text.replies import explained, pairs
from support import lathe_with

LATHE = lathe_with("two-axis", handwheel__clicks_per_rev=100)
SET_UP = ["diameter 10mm", "pitch 1mm", "cycle thread to -9mm", "limit left -3mm"]
STATES = {
    "idle": [],
    "moving": ["jog 9mm"],
    "following": ["engage"],
    "waiting": ["engage", "stop", "@wait 0.1s", "jog 0.5mm", "@wait 0.5s", "engage"],
    "at_limit": ["engage", "@spindle 200", "@wait 2s"],
    "fault": ["@pin estop on", "@wait 0.1s"],
}
# What follows the name in a good line, where anything must.
RESTS = {"pitch": "2mm", "starts": "2", "feed": "0.1mm", "limit": "right 20mm", "jog": "1mm"}
RESTS |= {"goto": "1mm", "run": "right", "wheel": "off", "diameter": "9mm", "units": "in"}
RESTS |= {"divide": "3", "set": "name a", "stage": "drop", "scale": "on", "store": "end"}
RESTS |= {"tool": "2", "touch": "z 1mm", "trim": "x 0.1mm", "park": "here"}


def board_in(state):
    client = Client(SimPort(LATHE))
    for line in SET_UP + STATES[state]:
        client.ask(line)
    assert client.status()["state"] == state
    return client


@pytest.mark.parametrize("state", STATES)
def test_a_state_that_the_row_leaves_out_refuses_the_command(state):
    """Also one whose function is to ask for that, and has forgotten to."""
    client = board_in(state)
    barred = [
        name
        for name, row in COMMANDS.items()
        if row.allowed_in and state not in row.allowed_in and row.across != ("",)
        if name != "scale"  # there is none here, and tests/firmware/fittings has it
    ]
    assert bool(barred) == (state != "idle")
    for name in barred:
        reply = client.send(f"{name} {RESTS.get(name, '')}")
        assert reply.startswith(("error busy", "error engaged", "error fault")), name


@pytest.mark.parametrize("name", [name for name, row in COMMANDS.items() if not row.moves])
def test_a_command_whose_row_does_not_say_that_it_moves_moves_nothing(name):
    client = board_in("idle")
    for line in "@spindle 200", f"{name} {RESTS.get(name, '')}", "@wait 0.5s":
        client.send(line)
    status = client.status()
    assert (status["steps"], status["x_steps"], status["state"]) == ("0", "0", "idle")


@pytest.mark.parametrize(
    "line",
    [
        "goto -4mm",
        "pitch M35 lh",
        "set leadscrew.pitch M35",
        "cycle thread to -2mm depth 6mm",
        "jog 1½ = 100%",
        "nonsense",
    ],
)
def test_a_refusals_figures_give_its_sentence_again(line):
    client = board_in("idle")
    sentence = client.send(line).partition(": ")[2]
    assert client.explain().text() == sentence
    assert client.explain() is None


def test_the_figures_come_by_name():
    client = board_in("idle")
    client.send("goto -4mm")
    assert client.send("explain") == "ok message=would_pass_limit side=left room=3mm"


def test_each_latched_fault_is_told_in_its_turn():
    client, heard = Client(SimPort(lathe_with("two-axis", cross_slide__alarm="high"))), []
    client.on_line = heard.append
    for line in "@pin estop on", "@wait 0.1s", "@pin x_alarm on", "@wait 0.1s":
        client.ask(line)
    told = [pairs(client.send(f"explain {number}")) for number in (1, 2, 3)]
    assert [f"fault {each['fault']}: {explained(each).text()}" for each in told[:2]] == heard
    assert told[2] == {"message": "none"}


def test_a_newer_firmwares_message_is_not_guessed_at():
    assert explained({"message": "of_a_later_release"}) is None
    assert explained({"message": "would_pass_limit", "side": "left"}) is None


def test_every_message_is_used_and_with_as_many_figures_as_it_names():
    used = set()
    for path in resources.FIRMWARE_PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Attribute(ast.Name("m"), key):
                    used.add(key.lower())
                case ast.Call(function, [ast.Attribute(ast.Name("m"), key), *figures]):
                    given = len(figures) + 2 * ast.unparse(function).endswith(".within")
                    names = messages.MESSAGES[getattr(messages, key)][2]
                    assert given == len(names) or "*" in ast.unparse(node), f"{path}: {key}"
    assert used == {row[1] for row in messages.MESSAGES.values()}


def test_a_refusal_of_the_computers_own_is_its_sentence_whatever_that_holds():
    refusal = Refusal("bad_file", "{0} <a|b>; mend it")
    assert (refusal.name, str(refusal)) == ("bad_file", "{0} <a|b>; mend it")


def test_stop_stops_even_with_no_memory_to_look_it_up(monkeypatch):
    def no_room(name):
        raise MemoryError

    client = board_in("following")
    with monkeypatch.context() as short:
        short.setattr("els.console.commands.find", no_room)
        assert client.send("status").startswith("error no_memory")
        assert client.send("stop").startswith("ok state=")
    assert client.status()["engaged"] == "false"
