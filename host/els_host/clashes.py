"""What a command line reads and what it writes, so that no file is both, or is written twice."""

import argparse
import contextlib
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

from els.errors import Refusal
from els.lathe import store
from els_text import outfile, textfile

# Every argument that names a file is in one of these, or is `lathe`, `file` or `storage`.
INPUTS = {
    "script": "the script",
    "job": "the job's file",
    "tools": "the tools file",
    "capture": "the capture",
    "micropython": "the MicroPython image",
    "repeat": "the soak to repeat",
}
OUTPUTS = ("vcd", "plot", "output")
_LATHE = "the lathe file"
_HEAD_BYTES = 4096


class _Use(NamedTuple):
    role: str
    file: Path | TextIO


def check(command: str, args: argparse.Namespace, replayed: Iterable[Path] = ()) -> None:
    """Refuses, before any work, an output that would destroy something or cannot be written."""
    named = [_Use(f"--{flag}", path) for flag in OUTPUTS if (path := getattr(args, flag, None))]
    reads = [
        *_inputs(command, args),
        *(_Use("a file that the script reads", path) for path in replayed),
    ]
    writes = [*_stored(command, args), *named]
    if command in ("setup", "config"):
        own = _own_file(args)
        if command == "setup" or args.action == "pull":  # they update it in place
            reads = [use for use in reads if (use.role, _key(use.file)) != (_LATHE, _key(own))]
            writes.append(_Use("the new lathe file", own))
        else:
            reads.append(_Use(_LATHE, own))
    if not any(isinstance(file, Path) and outfile.descriptor_of(file) == 1 for _, file in named):
        writes.append(_Use("standard output", sys.stdout))

    taken = {_key(use.file): use for use in reads}
    for use in writes:
        key = _key(use.file)
        if key is not None and (other := taken.setdefault(key, use)).role != use.role:
            name = next((f" {file}" for _, file in (other, use) if isinstance(file, Path)), "")
            raise Refusal(
                "bad_file",
                f"{use.role} would write over{name or ' a file'}, which is also {other.role}; "
                "give each a file of its own",
            )
    for _, path in named:
        if isinstance(path, Path) and not _is_in_new_storage(path, args):
            outfile.check(path)
    if folder := getattr(args, "storage", None):
        _check_last_pitch(folder / store.JOB_PATH)


def _check_last_pitch(path: Path) -> None:
    """The board replaces this file unasked, and a user's script may well have the same name."""
    head = b""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES)
    text = head.decode(textfile.encoding_of(head), "replace").strip()
    if text and "\0" not in text and not text.startswith("els "):
        raise Refusal(
            "bad_storage",
            f"the board would write its last pitch over {path}, which is not its own; "
            "rename that file, or give --storage a folder of its own",
        )


def _key(file: Path | TextIO) -> object:
    """Equal for all the names of one file. None for a pipe or a device, which keeps nothing."""
    try:
        found = os.stat(file if isinstance(file, Path) else file.fileno())
    except (OSError, ValueError):
        return os.path.normcase(os.path.realpath(file)) if isinstance(file, Path) else None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def _inputs(command: str, args: argparse.Namespace) -> Iterator[_Use]:
    for name, role in INPUTS.items():
        if path := getattr(args, name, None):
            yield _Use(role, path)
    if command in ("setup", "console"):
        yield _Use("standard input", sys.stdin)
    if hasattr(args, "lathe"):
        from els_build import resources
        from els_host.lathes import lathefile

        for name in [args.lathe] if args.lathe else [lathefile.EXAMPLE, lathefile.TWO_AXIS]:
            with contextlib.suppress(Refusal):  # the command will say that it is missing
                yield _Use(_LATHE, lathefile.find(name))
        yield from (_Use("a pin map", path) for path in resources.BOARDS.glob("*.toml"))
    if command == "flash" or getattr(args, "engine", None) == "chip":
        from els_build import image

        named = os.environ.get(image.VARIABLE)
        for path in [Path(named)] if named else image.cache_folder().glob("*.uf2"):
            yield _Use(INPUTS["micropython"], path)


def _own_file(args: argparse.Namespace) -> Path:
    from els_host.lathes import lathefile

    return Path(args.file or args.lathe or lathefile.USUAL)


def _stored(command: str, args: argparse.Namespace) -> Iterator[_Use]:
    if folder := getattr(args, "storage", None):
        from els_sim.engines import storage

        names = ["", storage.LOCK, *storage.NAMES]
        if command == "flash":
            from els_host.flash.install import SET_ASIDE

            names += [name + SET_ASIDE for name in storage.NAMES]
        yield from (_Use("a file of --storage", folder / name) for name in names)


def _is_in_new_storage(path: Path, args: argparse.Namespace) -> bool:
    """That folder is made before any output is opened."""
    folder = getattr(args, "storage", None)
    if folder is None or path.parent.exists():
        return False
    return Path(os.path.realpath(folder)).is_relative_to(os.path.realpath(path.parent))
