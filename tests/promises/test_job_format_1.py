"""A job in format 1 is cut, unchanged, by today's firmware.

job-format-1/board/ has what `els jobs store stud.ngc` first stored for that lathe.toml. It is never
made again.
"""

from pathlib import Path

import numpy as np
import pytest

from els_host.lathes import lathefile
from programs import JobShop, arc

pytestmark = pytest.mark.slow

DATA = Path(__file__).with_name("job-format-1")


def test_it_is_cut_as_its_program_says(tmp_path):
    values = lathefile.load(str(DATA / "lathe.toml")).lathe.values
    settings = {key.replace(".", "__"): value for key, value in values.items() if "." in key}
    shop = JobShop(tmp_path, (DATA / "stud.ngc").read_text(), at=(2, 12), **settings)
    shop.sim.engine.files.write("jobs/old.job", (DATA / "board/jobs/stud.job").read_bytes())
    shop.do("job old").run()
    path = [(1, 4), *arc(-1, 4, 1, 0, 90), (-1, 5.5), (2, 5.5), (2, 4.8), (-4, 4.8), (-4, 5.5)]
    assert shop.off_mm(path).max() <= shop.within_mm
    assert (shop.job_state, shop.place) == ("done", pytest.approx((-4, 5.5)))
    threading = (shop.tool_z_mm < -1.5) & (shop.tool_z_mm > -3.5)
    assert np.abs(shop.phases_mm(threading, 1)).max() <= shop.z_step_mm + 1 / 2400
