"""Power lost at any point of a save leaves the old settings or the new, on real littlefs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import source_for_micropython

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("padding", [10, 450, 700], ids=["a pitch", "inline", "a block of its own"])
def test_a_save_cut_at_every_write_leaves_the_old_settings_or_the_new(padding, tmp_path):
    micropython = shutil.which("micropython", path=Path(sys.executable).parent)
    if not micropython:
        pytest.skip("the unix port of MicroPython is not installed")
    script = Path(__file__).with_name("cut_every_write.py")
    run = subprocess.run(
        [micropython, "-X", "heapsize=32M", script, str(padding)],
        env=os.environ | {"MICROPYPATH": source_for_micropython(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stderr) == (0, "")
    cuts = [[int(word) for word in line.split()] for line in run.stdout.splitlines()]
    assert len(cuts) > 200
    assert {saved - found for saved, found, _ in cuts} == {0, 1}
    assert {later for *_, later in cuts} == {-1}
