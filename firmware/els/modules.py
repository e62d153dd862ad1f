"""Imports that come after power-up: each makes room first, and is undone if it leaves too little.

The build makes a call of `load` of every import within a function.
"""

import sys
from collections.abc import Callable, Iterable
from typing import Any

from els.tables.overlays import RIVAL_PLACES

# The most that a line needs, once its modules are loaded: 8 KB, of which 2 in one piece.
_LARGE_BYTES, _SMALL_BYTES, _SMALL_PIECES = 2048, 256, 24

in_use: list[str] = []  # overlays that must stay for now, or a second copy would be loaded
on_load: list[Callable[[], None]] = []  # a line that loads several is slow, but has not hung


def load(name: str) -> Any:
    if name not in sys.modules:
        for tell in on_load:
            tell()
        _let_rivals_go(name)
        before = list(sys.modules)
        try:
            __import__(name)
            require_room()
        except MemoryError:
            _let_go([other for other in sys.modules if other not in before])
            raise
    return sys.modules[name]


def require_room() -> None:
    """Raises MemoryError now, and not when something is half changed."""
    pieces = [bytearray(_LARGE_BYTES)]
    for _ in range(_SMALL_PIECES):
        pieces.append(bytearray(_SMALL_BYTES))


def let_overlays_go() -> None:
    """If there is even room to look up their names. It follows a MemoryError."""
    try:
        _let_rivals_go("")
    except MemoryError:
        return


def _let_rivals_go(name: str) -> None:
    places = RIVAL_PLACES.get(name)
    if places:
        names = RIVAL_PLACES["names"]
        _let_go([names[place] for place in places])


def _let_go(names: Iterable[str]) -> None:
    """What is still running, or has an object in use, is freed once that is over."""
    if sys.implementation.name == "micropython":  # the computer shares its modules with others
        for name in names:
            package, _, module = name.rpartition(".")
            if name in sys.modules and name not in in_use:
                del sys.modules[name]
                if package in sys.modules:
                    delattr(sys.modules[package], module)
