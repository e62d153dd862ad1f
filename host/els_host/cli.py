"""The `els` command: its table of commands, and how it ends."""

import argparse
import contextlib
import errno
import importlib
import sys
from collections.abc import Sequence
from typing import NoReturn

from els import __version__
from els.errors import Refusal, nearest
from els_host.outcome import BAD_INPUT, FAILED, SOUND, Failure

_INTERRUPTED = 130

# Each is a module of els_host.commands, imported only when it runs so that `els` starts fast.
COMMANDS = {
    "sim": "cut a thread, or run a script or a job, on a simulated lathe",
    "plan": "read a job, check it and time it",
    "jobs": "list, store or remove a board's jobs",
    "cut": "store a job on a board, and lead you through it",
    "flash": "install the firmware and a lathe's settings on a board",
    "setup": "write a lathe file by question and answer, and commission the machine",
    "lathes": "list the lathe profiles",
    "config": "push, pull or compare a board's settings",
    "console": "talk to a board",
    "ui": "show the lathe on a page, for a laptop or a tablet",
    "send": "send console lines to a board",
    "status": "show a board's state",
    "verify": "judge a logic-analyser capture, or check a live board",
    "thread": "look up a thread: pitch, angle, depth and infeed",
    "gears": "find change gears for a thread",
    "train": "analyse or design a gear train",
    "span": "measure a gear over its teeth",
    "bench": "measure the firmware on the emulated chip",
    "selftest": "measure the firmware on a bare board",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal("usage", f"{message}; see {self.prog} --help")


def _dispatch(argv: Sequence[str]) -> int:
    name = argv[0] if argv else "--help"
    if name in COMMANDS:
        from els_host import clashes

        command = importlib.import_module(f"els_host.commands.{name}")
        parser = _Parser(prog=f"els {name}", description=COMMANDS[name], allow_abbrev=False)
        command.configure(parser)
        try:
            args = parser.parse_args(argv[1:])
        except SystemExit:  # it has printed its help
            return SOUND
        clashes.check(name, args)
        status: int = command.run(args)
        return status
    if name in ("-h", "--help", "help"):
        print("usage: els COMMAND [--help] ...\n\nAn exact electronic lead screw.\n")
        print("\n".join(f"  {name:<9} {purpose}" for name, purpose in COMMANDS.items()))
        print("\nExit status: 0 all is well, 1 the job or check failed, 2 bad usage or input.")
        return SOUND
    if name == "--version":
        print(f"els {__version__}")
        return SOUND
    guess = nearest(name, list(COMMANDS))
    raise Refusal("usage", f"there is no command {name}; try els {guess}, or els --help")


def _complain(sentence: str, status: int) -> int:
    print("els:", "".join(c if c.isprintable() else " " for c in sentence), file=sys.stderr)
    return status


def _run(argv: Sequence[str]) -> int:
    from els_host import interruption, streams

    with streams.guarded():
        try:
            with interruption.heeded():
                status = _dispatch(argv)
            streams.require_reader()
            return status
        except Refusal as refusal:
            return _complain(refusal.sentence, BAD_INPUT)
        except Failure as failure:
            return _complain(str(failure), FAILED)
        except BrokenPipeError:  # as with | head, the reader has had all that it wanted
            return FAILED
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            remedy = (
                "make room, or write elsewhere" if is_full else "check the path and its permissions"
            )
            return _complain(f"{cause}; {remedy}", BAD_INPUT)


def main(argv: Sequence[str] | None = None) -> int:
    """All that is slow to import is imported from in here, where Ctrl-C brings no traceback."""
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        with contextlib.suppress(OSError):
            _complain("interrupted", _INTERRUPTED)
        return _INTERRUPTED
