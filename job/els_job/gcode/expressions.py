"""Parameters and expressions, worked out by our own small parser. None of it is Python.

The arithmetic is LinuxCNC 2.9's, in doubles, so that a loop runs as often as it does there.
"""

import math
import operator
import re
from collections.abc import Callable

from els_job.gcode.errors import BadLine

_DEEPEST, _LARGEST = 30, 1e9
_EQUAL_WITHIN = 1e-4
_LOCALS, _LAST_OWN = 30, 5000  # beyond the latter, a parameter is the machine's
_OF_THE_TOOL = {5420: "_X", 5422: "_Z"}


def _modulo(left: float, right: float) -> float:
    rest = math.fmod(left, right)
    return rest + abs(right) if rest < 0 else rest


# From the loosest to the tightest. Each group goes from left to right.
_GROUPS: tuple[dict[str, Callable[[float, float], float]], ...] = (
    {
        "AND": lambda left, right: bool(left and right),
        "OR": lambda left, right: bool(left or right),
        "XOR": lambda left, right: bool(left) != bool(right),
    },
    {
        "EQ": lambda left, right: abs(left - right) < _EQUAL_WITHIN,
        "NE": lambda left, right: abs(left - right) >= _EQUAL_WITHIN,
        "GT": operator.gt,
        "GE": operator.ge,
        "LT": operator.lt,
        "LE": operator.le,
    },
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv, "MOD": _modulo},
    {"**": math.pow},
)
_OPERATORS = {name: (rank, do) for rank, group in enumerate(_GROUPS) for name, do in group.items()}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "ABS": abs,
    "ACOS": lambda x: math.degrees(math.acos(x)),
    "ASIN": lambda x: math.degrees(math.asin(x)),
    "COS": lambda x: math.cos(math.radians(x)),
    "EXP": math.exp,
    "FIX": math.floor,
    "FUP": math.ceil,
    "LN": math.log,
    "ROUND": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "SIN": lambda x: math.sin(math.radians(x)),
    "SQRT": math.sqrt,
    "TAN": lambda x: math.tan(math.radians(x)),
}
_OPERATOR = re.compile(r"\*\*|[-+*/]|AND|X?OR|MOD|EQ|NE|[GL][TE]")
_FUNCTION = re.compile(rf"(ATAN|EXISTS|{'|'.join(_FUNCTIONS)})(?=\[)")
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_NAME = re.compile(r"<([^<>]+)>")
_PLAIN = re.compile(r"[-+]?[0-9.]+")

Key = int | str


class Parameters:
    """`of_the_tool` gives _X, _Z and their like; or None, for a name that is not one of them."""

    def __init__(self, unset_is_zero: bool) -> None:
        self._values: dict[Key, float] = {}
        self._callers: list[dict[Key, float]] = []
        self.of_the_tool: Callable[[str], float | None] = lambda name: None
        self._unset_is_zero = unset_is_zero

    def has(self, key: Key) -> bool:
        return key in self._values or self.of_the_tool(str(key)) is not None

    def get(self, key: Key) -> float:
        if key in self._values:
            return self._values[key]
        if isinstance(key, int) and key <= _LAST_OWN and self._unset_is_zero:
            return 0.0
        value = self.of_the_tool(_OF_THE_TOOL.get(key, "") if isinstance(key, int) else key)
        if value is None:
            raise BadLine(f"{_spelt(key)} has not been set; set it first, like {_spelt(key)} = 5")
        return value

    def set(self, key: Key, value: float) -> None:
        if (isinstance(key, int) and key > _LAST_OWN) or str(key) in _OF_THE_TOOL.values():
            raise BadLine(f"{_spelt(key)} is the machine's own; use #1 to #{_LAST_OWN}, or a name")
        self._values[key] = value

    def enter(self, arguments: list[float]) -> None:
        """A subroutine."""
        if len(arguments) > _LOCALS:
            raise BadLine(f"a call has over {_LOCALS} arguments; pass the rest in global names")
        self._callers.append({key: self._values[key] for key in self._locals()})
        for key in self._locals():
            if isinstance(key, str):
                del self._values[key]
        self._values.update(enumerate(arguments, 1))

    def leave(self) -> None:
        for key in self._locals():
            del self._values[key]
        self._values.update(self._callers.pop())

    def _locals(self) -> list[Key]:
        return [
            key
            for key in self._values
            if (key <= _LOCALS if isinstance(key, int) else key[0] != "_")
        ]

    def __len__(self) -> int:
        return len(self._values)


def _spelt(key: Key) -> str:
    return f"#{key}" if isinstance(key, int) else f"#<{key[:24].lower()}>"


class Reading:
    """Of one bare line in capitals, from `at` on."""

    def __init__(self, text: str, parameters: Parameters, at: int = 0) -> None:
        self.text, self.at, self._parameters, self._depth = text, at, parameters, 0

    def takes(self, sign: str) -> bool:
        found = self.text.startswith(sign, self.at)
        self.at += len(sign) * found
        return found

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def value(self) -> float:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise BadLine(f"brackets or signs are nested over {_DEEPEST} deep; use a parameter")
        try:
            value = float(self._value())
        except (ValueError, ZeroDivisionError):
            raise BadLine(
                "the expression has no answer, as with 1/0 or SQRT[-1]; check it"
            ) from None
        except OverflowError:
            value = math.inf
        if not abs(value) <= _LARGEST:
            raise BadLine(f"a figure comes to over {_LARGEST:,.0f}; check the expression")
        self._depth -= 1
        return value

    def _value(self) -> float:
        if found := self._match(_NUMBER):
            return float(found[0])
        if self.takes("-"):
            return -self.value()
        if self.takes("+"):
            return self.value()
        if self.takes("#"):
            return self._parameters.get(self.key())
        if self.takes("["):
            return self._closed(self._operations(0))
        if not (found := self._match(_FUNCTION)):
            raise BadLine("a figure is missing or misspelt; write it like 1.5, #1 or [#1 / 2]")
        if found[0] == "EXISTS":
            if not self.takes("[#"):
                raise BadLine("EXISTS names no parameter; write it like EXISTS[#<name>]")
            return self._closed(self._parameters.has(self.key()))
        argument = self.value()
        if found[0] != "ATAN":
            return _FUNCTIONS[found[0]](argument)
        if not (self.takes("/") and self.text.startswith("[", self.at)):
            raise BadLine("ATAN takes two figures; write it like ATAN[1]/[2]")
        return math.degrees(math.atan2(argument, self.value()))

    def _closed(self, value: float) -> float:
        if not self.takes("]"):
            raise BadLine("a [ is not closed, or an operator is misspelt; write it like [#1 / 2]")
        return value

    def _operations(self, least_rank: int) -> float:
        left = self.value()
        while (found := _OPERATOR.match(self.text, self.at)) is not None:
            rank, do = _OPERATORS[found[0]]
            if rank < least_rank:
                break
            self.at = found.end()
            left = float(do(left, self._operations(rank + 1)))
        return left

    def key(self) -> Key:
        """After a #."""
        if found := self._match(_NAME):
            return found[1]
        number = self.value()
        if number < 1 or abs(number - round(number)) > _EQUAL_WITHIN:
            raise BadLine(f"there is no parameter #{number:g}; use #1 to #{_LAST_OWN}, or a name")
        return round(number)


def worked_out(text: str, parameters: Parameters) -> str:
    """The line with plain figures, and without what it sets. That holds from the next line on."""
    reading, words, settings = Reading(text, parameters), [], []
    while reading.at < len(text):
        if reading.takes("#"):
            key = reading.key()
            if not reading.takes("="):
                raise BadLine(
                    f"{_spelt(key)} is neither set nor used; write it like X#1, or #1 = 5"
                )
            settings.append((key, reading.value()))
            continue
        letter = text[reading.at]
        reading.at += 1
        if not letter.isalpha():
            words.append(letter)
        elif plain := _PLAIN.match(text, reading.at):
            words.append(letter + plain[0])
            reading.at = plain.end()
        else:
            words.append(f"{letter}{reading.value():.12f}")
    for key, value in settings:
        parameters.set(key, value)
    return "".join(words)
