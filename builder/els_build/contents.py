"""The files that go on a board: the compiled firmware, its pin map and its settings."""

import ast
import functools
import json
import runpy
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mpy_cross

from els.errors import Refusal
from els.lathe import pins, settings, store
from els.lathe.figures import Lathe
from els.tables.chip import LOOPS
from els_build import boards, late_imports, linking, listing, names, resources, spelling, tables
from els_build.interning import interned
from els_build.mpy import MpyFile
from els_build.paste import pasted_follower, pasted_path
from els_build.rename import rename
from els_build.slim import slim

MAIN = "main.py"
FOLLOWER = "core1/follower.py"
PACKAGE = "els"
_LAYOUT, _LOADER = "core1/layout.py", "modules.py"
_FOR_TYPE_CHECKERS = "interface.py"
# Names that are asked for by code which is not built with the firmware, and so are not renamed.
_ASKED_FOR_BY = {
    "main.py": "run",
    "els selftest": "SelfTest count_steps time_steps close",
    "els bench --board": "Controller run_round spindle counts_per_s let_overlays_go require_room",
    "the tests of level 2": "ROUND_MS new_words terminal busy owes_reply wants_repl",
    "the tests of level 4": "hardware _writable",
}


@dataclass(frozen=True)
class Shrunk:
    """The modules that the board runs and their tables, by path; and the map back to the source."""

    sources: dict[str, str]
    spellings: dict[str, str]  # of the source's names
    origins: linking.Origins


def sources() -> dict[str, str]:
    return firmware().sources


@functools.cache
def firmware() -> Shrunk:
    found = {
        path.relative_to(resources.FIRMWARE_PACKAGE).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(resources.FIRMWARE_PACKAGE.rglob("*.py"))
    }
    # Only code that is not built with the firmware needs the layout.
    layout = runpy.run_path(str(resources.FIRMWARE_PACKAGE / _LAYOUT)).items()
    figures = "".join(f"{name} = {value!r}\n" for name, value in layout if name.isupper())
    core1 = {_LAYOUT: figures, FOLLOWER: pasted_follower()}
    # A board may be anyone's, so the interface's names are promised too.
    kept = names.every(ast.parse(found.pop(_FOR_TYPE_CHECKERS)))
    kept |= names.imported(*map(ast.parse, core1.values()))
    kept |= set(" ".join(_ASKED_FOR_BY.values()).split())
    core0 = {
        name: source
        for name, source in found.items()
        if not name.startswith(("core1/", tables.FOLDER))
    }
    built = shrunk(core0, kept)
    built.sources.update(core1)
    return built


def shrunk(source_files: dict[str, str], kept: set[str]) -> Shrunk:
    """A package that does the same in less RAM. Of its own names, only `kept` can be asked for."""
    modules = {name: slim(listing.read(source)) for name, source in source_files.items()}
    # MicroPython imports a bare folder as a package, and sooner than one with an __init__.
    for name in [name for name in modules if name.endswith("/__init__.py")]:
        for statement in modules.pop(name).body:
            if not isinstance(statement, ast.Pass):
                raise listing.Unbuildable(name, statement.lineno, "move this to a module")
    data = tables.take_out(modules)
    kept = kept | spelling.fixed(modules, PACKAGE)
    origins = linking.link(modules, PACKAGE)
    if _LOADER in modules:
        late_imports.through_the_loader(modules, PACKAGE)
    spellings = rename(modules, kept)
    texts = {name: listing.write(name, tree) for name, tree in modules.items()}
    return Shrunk(texts | {tables.DATA: data}, spellings, origins)


@functools.cache
def compile_module(name: str, source: str) -> bytes:
    """A .mpy file, with its viper functions in Cortex-M0+ machine code."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.py").write_bytes(source.encode())
        # -s names the file in tracebacks: by the path of its import, which is in RAM anyway.
        options = ("-march=armv6m", "-s", _compiled_path(name), "-o", "out.mpy", "in.py")
        compiler = mpy_cross.run(*options, cwd=folder, stderr=subprocess.PIPE, text=True)
        complaint = " ".join(compiler.communicate()[1].split())
        if compiler.returncode:
            raise Refusal("bad_firmware", f"{name} does not compile ({complaint}); reinstall els")
        return Path(folder, "out.mpy").read_bytes()


@functools.cache
def _built(name: str, source: str) -> bytes:
    return interned(compile_module(name, source))


def _compiled_path(name: str) -> str:
    return f"{PACKAGE}/{name.removesuffix('.py')}.mpy"


def path_loop() -> bytes:
    """Its machine code."""
    return MpyFile(compile_module("core1/path.py", pasted_path())).only_viper_function()


def _loops() -> bytes:
    """See firmware/els/board/job_core.py."""
    path = path_loop()
    follower = MpyFile(compile_module(FOLLOWER, pasted_follower())).only_viper_function()
    assert len(path) <= len(follower), "the path's loop must fit in the follower's place"
    return path + follower[: len(path)]


def firmware_files() -> dict[str, bytes]:
    """The firmware, by path on the board."""
    files = {
        _compiled_path(name): _built(name, source)
        for name, source in sources().items()
        if name != tables.DATA
    }
    files[f"{PACKAGE}/{tables.DATA}"] = sources()[tables.DATA].encode()
    files[LOOPS] = _loops()
    return files | {pins.BOARDS_PATH: board_list(), MAIN: resources.FIRMWARE_MAIN.read_bytes()}


def board_list() -> bytes:
    """By this the firmware knows what `set board` may name, a user's own pin map included."""
    return "\n".join(boards.names()).encode()


def pin_file(board: str = settings.DEFAULTS["board"]) -> dict[str, bytes]:
    return {pins.PATH: json.dumps(boards.load(board).pins).encode()}


def lathe_files(lathe: Lathe) -> dict[str, bytes]:
    """What makes a board this lathe's."""
    return pin_file(lathe.board) | {store.SETTINGS_PATH: store.encode(lathe.values)}
