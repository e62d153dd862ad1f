"""Output files. Each is written beside its place, and takes that place only when it is whole."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import signal
import stat
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from els.errors import Refusal

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(?:dev|proc/self)/fd/([0-9]{1,9})")
_MOST_LINKS = 40
# A file that may be written but not replaced: its folder is shut, or it is mounted by itself.
_IRREPLACEABLE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.EXDEV)
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_drafts: set[Path] = set()


def check(path: Path) -> None:
    """Call it before the work, so that a bad name costs no time."""
    real = Path(os.path.realpath(path))
    if path.is_dir() or not (path.exists() or real.parent.is_dir()) or os.path.islink(real):
        raise Refusal("bad_file", f"cannot write {path}; name a file in a folder that exists")
    if descriptor_of(path) is None and not os.access(
        path if path.exists() else real.parent, os.W_OK
    ):
        raise Refusal("bad_file", f"cannot write {path}; check the folder and its permissions")


def descriptor_of(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for."""
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        if found := _DESCRIPTOR.fullmatch(name):
            return int(found[2] or (1 if found[1] == "out" else 2))
        if not os.path.islink(name):
            break
        name = os.path.abspath(os.path.join(os.path.dirname(name), os.readlink(name)))
    return None


def write(path: Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)


@contextlib.contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """If the block fails, an older file stays as it was. A pipe or a device is written as it is."""
    try:
        with _opened(path) as file:
            yield file
    except OSError as error:
        if error.errno and (error.filename is None or _is_draft(error.filename)):
            error.filename = str(path)
        raise


def _opened(path: Path) -> contextlib.AbstractContextManager[BinaryIO]:
    if (descriptor := descriptor_of(path)) is not None:
        return open(descriptor, "wb", closefd=False)  # by name, it would lose what >> keeps
    if path.exists() and not path.is_file():
        return path.open("wb")
    return _replacing(Path(os.path.realpath(path)))  # through a link, not over it


def _is_draft(name: object) -> bool:
    return bool(re.search(r"\.els-\w+\.new$", str(name)))


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    is_shut = path.exists() and not os.access(path.parent, os.W_OK)
    with _draft_in(Path(tempfile.gettempdir()) if is_shut else path.parent) as draft:
        with draft.open("xb") as file:
            _take_after(path, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        except OSError as error:
            if error.errno not in _IRREPLACEABLE:
                raise
            shutil.copyfile(draft, path)


def _take_after(old: Path, draft: Path) -> None:
    """The old file's permissions and owner, as far as we and the file system may give them."""
    with contextlib.suppress(OSError):
        was = old.stat()
        draft.chmod(stat.S_IMODE(was.st_mode))
        if hasattr(os, "chown"):
            os.chown(draft, -1, was.st_gid)
            os.chown(draft, was.st_uid, -1)


@contextlib.contextmanager
def _draft_in(folder: Path) -> Iterator[Path]:
    """A name that is gone afterwards, even if a signal ends the program without unwinding it."""
    draft = folder / f".els-{secrets.token_hex(6)}.new"
    in_main = threading.current_thread() is threading.main_thread()
    fatal = [each for each in _ENDINGS if in_main and signal.getsignal(each) == signal.SIG_DFL]
    _drafts.add(draft)
    try:
        for ending in fatal:
            signal.signal(ending, _tidy_and_end)
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)
        for ending in fatal:
            signal.signal(ending, signal.SIG_DFL)


def _tidy_and_end(ending: int, frame: object) -> None:
    for draft in list(_drafts):
        with contextlib.suppress(OSError):
            draft.unlink()
    signal.signal(ending, signal.SIG_DFL)
    signal.raise_signal(ending)
