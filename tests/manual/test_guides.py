"""The guides, run as written on the lathe that each one names."""

import re

import pytest

from support import ROOT, lathe_with
from workshop import Shop

GUIDES = ["threading", "turning", "left-hand", "scale", "handwheel", "cycles"]


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_works_as_written(name):
    guide = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    profile = re.search(r"`els console --port sim(?: --lathe ([\w-]+))?`", guide)[1] or "example"
    lines = "".join(re.findall(r"```console\n(.*?)```", guide, re.S)).splitlines()
    typed = "\n".join(line.removeprefix("> ") for line in lines if line[0] in ">@")
    shop = Shop(typed, lathe_with(profile))
    shown = [line for line in lines if line[0] not in ">@"]
    said = [exchange.reply for exchange in shop.sim.console]
    for promise, reply in zip(shown, said, strict=True):
        assert re.fullmatch(".*".join(map(re.escape, promise.split("…"))), reply), (promise, reply)
    refusals = sum(line.startswith("error") for line in shown)
    assert len(shop.result.problems) == refusals, shop.result.problems
    assert shop.steps
