"""A board's traceback is shown in the source's own words."""

import inspect
import re

from els.motion.ruler import Ruler
from els_build import contents
from els_build.tracebacks import TracebackReader
from els_host.board.client import Client
from els_host.board.sim_port import SimPort
from support import lathe_with


def frame():
    """As the board would tell of the line in which the ruler refuses a length."""
    built = contents.firmware()
    name, lines = built.spellings["length_steps"], built.sources["motion/carriage.py"].split("\n")
    (at,) = (number for number, line in enumerate(lines, 1) if "> 5000" in line)
    return f'  File "els/motion/carriage.mpy", line {at}, in {name}'


def test_the_file_the_line_the_function_and_an_attribute_are_the_sources():
    lines, first = inspect.getsourcelines(Ruler.length_steps)
    (at,) = (number for number, line in enumerate(lines, first) if "_LONGEST_BED_MM" in line)
    reader, short = TracebackReader(), contents.firmware().spellings["length_mm"]
    assert reader.read(frame()) == f'  File "els/motion/ruler.py", line {at}, in length_steps'
    assert reader.read(f"NameError: name '{short}' isn't") == "NameError: name 'length_mm' isn't"
    assert reader.read(f"ok name={short}") == f"ok name={short}"


def test_another_builds_frame_is_left_as_it_is():
    for line in re.sub(r"n\d+$", "n999", frame()), 'File "els/motion/cam.mpy", line 3, in n1':
        assert TracebackReader().read(line) == line


def test_the_host_shows_it_so():
    heard = []
    client = Client(SimPort(lathe_with()), on_line=heard.append)
    client._unread = frame().encode() + b"\r\n"
    client.status()
    assert 'els/motion/ruler.py", line' in heard[0]
