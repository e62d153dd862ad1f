"""A shrunk package does what its source does. Levels 2 and 4 run the whole firmware so."""

import ast
import re
import subprocess
import sys
import textwrap

import pytest

from els.errors import Refusal
from els_build import contents, names, resources, tables

ERRORS = """
class Refusal(Exception):
    def __init__(self, name, sentence):
        super().__init__(sentence)
"""
SHAPES = '''
"""Bases, for another module."""
SIDES = 4
class Shape:
    """A docstring."""
    corners: int = 3
    def __init__(self, width: "Unknown") -> None:
        self._width, self._depth = width, 7
    @property
    def area(self):
        return self._width * self._height()
class Painted:
    def paint(self, coats=SIDES):
        self._colour, self._coats = "red", coats
'''

# Each sets `answer`.
PROGRAMS = {
    "two bases in another module": """
        from els import shapes
        from els.shapes import Painted
        class Box(shapes.Shape, Painted):
            def _height(self):
                self._lid, self._hinge = 11, 13
                return 5
            def parts(self):
                return self._width, self._depth, self._colour, self._coats, self._lid, self._hinge
        box = Box(2)
        box.paint()
        answer = box.area, box.corners, box.parts(), shapes.SIDES
    """,
    "attributes of a base that the heir never names": """
        from els.shapes import Shape
        class Box(Shape):
            def _height(self):
                self.a = self.b = self.c = self.d = self.e = self.f = self.g = self.h = 100
                return 5
        box = Box(2)
        answer = box.area, box.area, box._depth, box.corners
    """,
    "generators and closures": """
        STRIDE, START = 3, 10
        def passes(count):
            total = START
            def deeper(extra):
                nonlocal total
                total += extra * STRIDE
            for index in range(count):
                deeper((yield total) or index)
            yield from (each + total for each in range(2))
        running = passes(2)
        answer = next(running), running.send(5), list(running)
    """,
    "a command found by its name": """
        def do_cut(depth):
            return depth + 1
        def find(word):
            return getattr(__import__("els." + "program", None, None, ("do",)), "do_" + word)
        class Tool:
            sharp, blunt = 1, 2
        answer = find("cut")(4), getattr(Tool, "blunt"), hasattr(Tool, "sharp")
    """,
    "a default that is read among a class's own names": """
        USUAL = 8
        class Saw:
            a = b = c = d = e = f = g = h = 0
            def cut(self, teeth=USUAL):
                return teeth
        answer = Saw().cut()
    """,
    "an attribute that the package never defines": """
        answer = (lambda: 0).__code__.co_argcount
    """,
    "keywords": """
        def cut(depth, feed=2, *, passes=3):
            return depth, feed, passes
        answer = cut(1, passes=9), "{depth}".format(depth=4), dict(feed=1)
    """,
    "names that are also Python's": """
        import math
        from math import floor as down
        def sums(sqrt, append, floor):
            found = [math.sqrt(sqrt)]
            found.append(append)
            return found, down(floor), max(found)
        class Other:
            def length(self, max):
                return max
        answer = sums(16, 2, 3.5), Other().length(1)
    """,
    "attributes and globals that are set from afar": """
        class Bag:
            def __init__(self):
                self.first = 1
        def fill(bag):
            global filled
            bag.second = filled = 2
        bag = Bag()
        fill(bag)
        answer = bag.first, bag.second, filled
    """,
    "f-strings": """
        width, word = 6, "it's"
        answer = f"{{{word!r:>{width + 3}}}} {width:02X}" "{}" f'{f"{width}"}'
    """,
}


def package(program):
    files = {"errors.py": ERRORS, "shapes.py": SHAPES, "program.py": program}
    return {name: textwrap.dedent(text).lstrip("\n") for name, text in files.items()}


def shrunk(program):
    return contents.shrunk(package(program), {"answer"}).sources


def run(files, folder):
    (folder / "els").mkdir(parents=True)
    for name, text in (files | {"__init__.py": ""}).items():
        (folder / "els" / name).write_text(text, encoding="utf-8")
    code = "import sys; sys.path[0:0] = ['.']; from els.program import answer; print(ascii(answer))"
    command = [sys.executable, "-I", "-S", "-c", code]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_gives_the_same_answer(name, tmp_path):
    program = PROGRAMS[name]
    plain, small = run(package(program), tmp_path / "a"), run(shrunk(program), tmp_path / "b")
    assert (plain.stderr, small.stderr) == ("", "")
    assert small.stdout == plain.stdout


@pytest.mark.parametrize(
    "program",
    [
        "from els.core1 import follower\nfollow = follower.follow\n",
        "@rp2.asm_pio()\ndef pulses():\n    delay = 3\n    wait(delay)\n",
        "print(width)\n",  # as if it were built into MicroPython; shapes.py has one too
    ],
)
def test_what_core_1_or_micropython_defines_keeps_its_name(program):
    assert shrunk(program)["program.py"] == program


def test_names_that_never_meet_share_a_spelling():
    program = "".join(f"def f{n}(a{n}, b{n}):\n    return a{n} - b{n}\n" for n in range(5))
    assert len(names.every(ast.parse(shrunk(program)["program.py"]))) == 5


def test_a_traceback_keeps_its_file_and_lines(tmp_path):
    program = '''
        """A docstring
        of two lines."""
        from els.errors import Refusal
        def check(
            depth: int,
        ) -> None:
            """Another."""
            try:
                depth = [
                    depth,
                ][1]
            except IndexError:
                # a comment
                raise Refusal("deep", "that is too deep for it")

        check(1)
    '''
    places = re.findall(r'els.program.py", line (\d+)', run(shrunk(program), tmp_path).stderr)
    assert places == ["9", "16", "14"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("x = getattr(y, word)", '"prefix" \\+ rest'),
        ("x = getattr(y, f'do_{word}')", '"prefix" \\+ rest'),
        ("delattr(y, word)", '"prefix" \\+ rest'),
        ("x = map(getattr, y, words)", "without getattr"),
        ("x = globals()['y']", "without globals"),
        ("x = y.__dict__", "without __dict__"),
        ("x = type(y).__name__", "without __name__"),
        ("x = y(**options)", "with no \\*\\*"),
        ("from els.shapes import *", "without \\*"),
        ("from collections import namedtuple as row; x = row()", "without namedtuple"),
        ("class Mine(io.IOBase):\n    pass", "a base must"),
        ("class Mine(Shape):\n    pass\nShape = Painted", "a base must"),
        ("x = 1; y = 2", "a line of its own"),
    ],
)
def test_what_would_change_its_meaning_is_refused_by_file_and_line(line, advice):
    with pytest.raises(Refusal, match=f"^program.py:2: .*{advice}"):
        shrunk("import io\n" + line)


def test_code_in_an_init_file_is_refused_as_the_board_gets_none():
    with pytest.raises(Refusal, match=r"^cycles/__init__\.py:2: "):
        contents.shrunk({"cycles/__init__.py": '"""Cycles."""\nPASSES = 3\n'}, set())


def test_each_function_of_the_firmware_keeps_its_line_and_its_variables_apart():
    def functions(source, lines_before=0):
        return {
            lines_before + node.lineno: len(names.variables(*_stores(node)))
            for node in ast.walk(ast.parse(source))
            if isinstance(node, ast.FunctionDef)
        }

    built, count = contents.firmware(), 0
    for name in built.sources.keys() - {contents.FOLLOWER, tables.DATA}:
        written = {}
        for lines_before, path in built.origins.get(name, [(0, name)]):
            source = (resources.FIRMWARE_PACKAGE / path).read_text(encoding="utf-8")
            written |= functions(source, lines_before)
        assert functions(built.sources[name]).items() <= written.items(), name
        count += len(functions(built.sources[name]))
    assert count > 500


def test_modules_that_are_joined_may_not_give_one_name_two_meanings():
    files = {"threads/pitch.py": "from els.threads.thread import A\nB = A\n"}
    with pytest.raises(Refusal, match=r"B is also els.threads.thread's; rename one"):
        contents.shrunk(files | {"threads/thread.py": "A = 1\nB = 2\n"}, set())


def _stores(function):
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            yield ast.Name(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node
        elif isinstance(node, ast.alias):
            yield ast.Name(node.asname or node.name)
