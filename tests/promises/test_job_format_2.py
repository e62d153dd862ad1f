"""Offsets in format 1, a job in format 2 and a tools file all work, unchanged, today.

job-format-2/board/ has what the board first stored: for the tools of `tooled.py`, and for
`els jobs store stud.ngc --tools tools.toml`. It is never made again.
"""

from pathlib import Path

import pytest

from els_host.lathes import lathefile
from els_job import toolset
from programs import IDLE
from tooled import ToolShop

pytestmark = pytest.mark.slow

DATA = Path(__file__).with_name("job-format-2")


def test_each_tool_cuts_its_size_with_no_touching_off():
    values = lathefile.load(str(DATA / "lathe.toml")).lathe.values
    settings = {key.replace(".", "__"): value for key, value in values.items() if "." in key}
    shop = ToolShop((), **settings)
    for name in "tools.els", "jobs/stud.job":
        shop.sim.engine.files.write(name, (DATA / "board" / name).read_bytes())
    shop.do(f"@power-cut; @wait 1s; tool 1; jog -0.2mm; {IDLE}; jog x -0.2mm; {IDLE}").mark()
    shop.do(f"park here; job stud; @spindle 900 in 0.5s; go; {IDLE}")
    assert shop.events("job_waits")[-1] == {
        "for": "tool",
        "tool": "3",
        "kind": "groove",
        "line": "7",
    }
    shop.put_in(3).do(f"go; {IDLE}")
    least_mm = [shop.tips[shop.numbers == number].min(0).tolist() for number in (1, 3)]
    assert least_mm == [pytest.approx(each, abs=0.003) for each in ([-4, 19], [-2, 17])]
    assert shop.job_state == "done"
    assert shop.change(2).reads == pytest.approx(shop.tip, abs=1e-4)


def test_the_tools_file_opens_whole():
    found = toolset.load(DATA / "tools.toml").tools
    assert [(each.kind, each.nose_mm, each.is_rear, each.cut_mm) for each in found.values()] == [
        ("turn", 0.4, False, 1),
        ("groove", 0.1, True, None),
        ("bore", 0, False, None),
    ]
