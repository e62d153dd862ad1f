"""Has MicroPython hold a .mpy file's one-word texts as it holds names: packed, and once for all.

A text in a tuple, or one of over ten bytes, is otherwise an object: 32 bytes at least, and again in
each module that has it. But the loader makes no object of a text that it knows as a name. So the
texts are added to the end of the file's table of names. Its constants and its code are untouched.
"""

import re

from els_build.mpy import MpyFile

# Only keys and the like, which many modules share. At 1260 names, MicroPython asks for 8 KB more.
_WORD = re.compile(rb"[a-z0-9_.]{1,40}")


def interned(mpy: bytes) -> bytes:
    file = MpyFile(mpy)
    words = {text for text in file.texts if _WORD.fullmatch(text)}
    return file.with_names(sorted(words - set(file.names)))
