"""A slimmed module does the same with fewer names. Levels 2 and 4 run the whole firmware so."""

import traceback

import pytest

from els.core1 import layout
from els_build import listing, slim

MODULE = """
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeVar
from math import (
    floor,
    sqrt,
)
from els.core1 import layout as f

if TYPE_CHECKING:
    from decimal import Decimal

Number: TypeAlias = Fraction | Decimal
T = TypeVar("T")


class Sized(Protocol):
    def size(self) -> Number: ...


_ONE, _TWO = 1, 2  # a comment
_TABLE = (3, 4)
_SHARE = 0.5
PUBLIC = 7


def total(value: Number) -> Fraction:
    if value < 0:
        raise ValueError(f"below {_ONE - 1}")
    return floor(value) - _TWO * _TABLE[_ONE] * _SHARE + f.FOREVER**_TWO + f.LIMIT + PUBLIC
"""


def loaded(source):
    names, source = {}, listing.write("module", slim.slim(listing.read(source)))
    exec(compile(source, "module", "exec"), names)
    return names


def test_it_gives_the_same_answers_with_fewer_names():
    names = loaded(MODULE)
    assert names.keys() - {"__builtins__"} == {"floor", "_TABLE", "_SHARE", "PUBLIC", "total"}
    assert names["total"](9.5) == 9 - 4 + 1 + layout.LIMIT + 7


def test_a_traceback_keeps_its_line():
    with pytest.raises(ValueError, match="below 0") as raised:
        loaded(MODULE)["total"](-1)
    line = traceback.extract_tb(raised.tb)[-1].lineno
    assert "raise ValueError" in MODULE.split("\n")[line - 1]


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("_MOST = 5\nVALUE = f'_MOST is {_MOST}'", "_MOST is 5"),
        ("_N = 1\nFIRST = _N\n_N = 2\nVALUE = FIRST + _N", 3),
        ("from math import *\nVALUE = floor(2.5)", 2),
    ],
)
def test_what_cannot_be_taken_out_safely_stays(source, value):
    assert loaded(source)["VALUE"] == value
