"""The guides, run as written on the lathe that each one names."""

import re

import pytest

from els_host.console.wording import for_people
from support import ROOT, lathe_with
from workshop import Shop

GUIDES = ["getting-started", "threading", "turning", "left-hand", "scale", "handwheel", "cycles"]
GUIDES += ["tools"]


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_shows_what_the_console_says_at_a_terminal(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    guide = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    profile = re.search(r"`els console --port sim(?: --lathe ([\w-]+))?`", guide)[1] or "example"
    lines = "".join(re.findall(r"```console\n(?!\$)(.*?)```", guide, re.S)).splitlines()
    typed = "\n".join(line.removeprefix("> ") for line in lines if line[0] in ">@")
    shop = Shop(typed, lathe_with(profile))
    shown = [line for line in lines if line[0] not in ">@"]
    said = "\n".join(for_people(exchange.reply) for exchange in shop.sim.console)
    assert shown == said.splitlines()
    refusals = sum(line.startswith("Refused") for line in shown)
    assert len(shop.result.problems) == refusals, shop.result.problems
    assert shop.steps
