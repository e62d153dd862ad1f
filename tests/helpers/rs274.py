"""LinuxCNC's own interpreter, as an oracle for the G-code reader.

It is taken from ELS_RS274, a folder that Debian's packages were unpacked into, or from the PATH.
"""

import os
import re
import shutil
import subprocess
from math import hypot
from pathlib import Path

import pytest

CALL = re.compile(r"(?m)^ *\d+ N([\d.]+) +(\w+)\((.*)\)$")
WAYS = {"START_SPINDLE_CLOCKWISE": 1, "START_SPINDLE_COUNTERCLOCKWISE": -1}
WAYS["STOP_SPINDLE_TURNING"] = 0


class Refused(Exception):
    pass


class Rs274:
    """Skips the test if there is none that runs."""

    def __init__(self, folder):
        self.folder = folder
        self.environment = {**os.environ, "HOME": str(folder), "LC_ALL": "C"}  # it writes in HOME
        if unpacked := os.environ.get("ELS_RS274"):
            root = Path(unpacked).resolve()
            self.program = root / "usr/bin/rs274"
            libraries = [root / "usr/lib", *root.glob("usr/lib/*-gnu*"), *root.glob("lib/*-gnu*")]
            self.environment["LD_LIBRARY_PATH"] = os.pathsep.join(map(str, libraries))
        else:
            self.program = shutil.which("rs274")
        if not self.program:
            pytest.skip("LinuxCNC's rs274 is not on the PATH, and ELS_RS274 is not set")
        self.use_tools({})
        try:
            self.moves("M2")
        except (OSError, Refused) as error:
            pytest.skip(f"{self.program} does not run here: {error}")

    def use_tools(self, noses):
        """By number: a nose's radius in mm, and LinuxCNC's number for how the tool points."""
        rows = (f"T{n} P{n} D{2 * mm / 25.4:.9f} Q{way}\n" for n, (mm, way) in noses.items())
        points = (f"T{n} P{n}\n" for n in range(1, 13) if n not in noses)
        (self.folder / "tools").write_text("".join([*rows, *points]))

    def sample(self, name):
        """One of LinuxCNC's own programs."""
        path = Path(self.program).parents[1] / "share/linuxcnc/ncfiles" / name
        if not path.exists():
            pytest.skip(f"{path} is not there")
        return path.read_text()

    def moves(self, text):
        """As dicts, in mm. A move's `line` is its line's N."""
        (self.folder / "program.ngc").write_text(text + "\n")
        (self.folder / "variables").write_text("")
        done = subprocess.run(
            [self.program, "-t", "tools", "-v", "variables", "-g", "program.ngc"],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=60,
        )
        if done.returncode:
            raise Refused(done.stderr.removeprefix("executing\n"))
        return list(moves_of(done.stdout))


def moves_of(printed):
    """Follows the canonical calls as LinuxCNC's machine does: a feed's units are fixed when set."""
    scale, per_turn, feed, lead, way, rpm, z, x = 1, False, 0, None, 0, None, 0, 0
    shift_z = shift_x = 0
    for number, name, arguments in CALL.findall(printed):
        figures = [float(figure) for figure in re.findall(r"-?\d+\.?\d*", arguments)]
        fed = {"per_turn_mm" if per_turn else "per_minute_mm": feed}
        move = None
        match name:
            case "USE_LENGTH_UNITS":
                scale = 25.4 if "INCHES" in arguments else 1
            case "SET_G92_OFFSET":
                shift_z, shift_x = figures[2] * scale, figures[0] * scale
            case "SET_FEED_MODE":
                per_turn = figures[1] == 1
            case "SET_FEED_RATE":
                feed = figures[0] * scale
            case "SET_SPINDLE_SPEED":
                rpm = figures[1] or None
            case _ if name in WAYS:
                way = WAYS[name]
            case "START_SPEED_FEED_SYNC":
                lead = figures[0] * scale
            case "STOP_SPEED_FEED_SYNCH":
                lead = None
            case "STRAIGHT_TRAVERSE" | "STRAIGHT_FEED":
                along_z, along_x = figures[2] * scale - z, figures[0] * scale - x
                z, x = figures[2] * scale, figures[0] * scale
                if name == "STRAIGHT_TRAVERSE":
                    move = {"kind": "rapid"}
                elif lead is None:
                    move = {"kind": "feed", **fed}
                else:
                    turns = hypot(along_z, along_x) / lead or 1
                    move = {"kind": "thread", "lead_mm": max(abs(along_z), abs(along_x)) / turns}
            case "ARC_FEED":
                z, x, centre_z, centre_x = (figure * scale for figure in figures[:4])
                move = {
                    "kind": "arc",
                    "centre_z_mm": centre_z + shift_z,
                    "centre_radius_mm": centre_x + shift_x,
                }
                move |= {"clockwise": figures[4] < 0, **fed}
            case "DWELL":
                move = {"kind": "dwell", "dwell_s": figures[0]}
            case "PROGRAM_STOP" | "OPTIONAL_PROGRAM_STOP":
                move = {"kind": "pause"}
        if move:
            line = int(number) if number.isdigit() else None
            yield move | {
                "line": line,
                "z_mm": z + shift_z,
                "radius_mm": x + shift_x,
                "way": way,
                "rpm": rpm,
            }
