"""The modules that boot.py lets go of when the lathe is at rest."""

import ast

import pytest

from els_build import contents, resources
from emulated import Rig, micropython
from support import lathe_with


def passing():
    boot = ast.parse((resources.FIRMWARE_PACKAGE / "boot.py").read_text(encoding="utf-8"))
    (table,) = (node.value for node in boot.body if ast.unparse(node).startswith("_PASSING ="))
    return {f"{package}.{name}" for package, names in ast.literal_eval(table) for name in names}


def test_no_module_that_stays_holds_one():
    """It would not be freed, and the next import would make a second copy."""
    trees = {
        "els." + path[:-3].replace("/", "."): ast.parse(source)
        for path, source in contents.sources().items()
        if path.endswith(".py")
    }
    assert passing() < trees.keys()
    for module in trees.keys() - passing():
        imports = [node for node in trees[module].body if isinstance(node, ast.ImportFrom)]
        held = {node.module for node in imports}
        held |= {f"{node.module}.{each.name}" for node in imports for each in node.names}
        assert not held & passing(), module


@pytest.mark.board
@pytest.mark.lengthy
def test_they_are_let_go_at_rest_and_work_again():
    main = f"""
import sys, els.boot
els.boot.run()
held = set(sys.modules) | set("els.threads." + name for name in dir(els.threads))
print("still held:", list(held & {passing()}))
"""
    lathe = lathe_with()
    files = contents.firmware_files() | contents.lathe_files(lathe) | {contents.MAIN: main.encode()}
    board = Rig(lathe, micropython().with_files(files))
    for line, lead_mm in ("pitch M10", "1.5"), ("pitch M12", "1.75"):
        assert board.ask(line)["lead_mm"] == lead_mm
        board.ask("help stop")
        board.ask("zero")
        board.wait(900)
    board.engine.send(b"\r\x03")
    board.expect(r"still held: \[\]")
