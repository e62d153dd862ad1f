"""What a bad cable makes of console lines."""

from random import Random

_STATIC = "\x01\x02\x05\x1b~`^{}|\\qzÿ§"


def static(chance: Random) -> str:
    """A line of noise that is no command."""
    return "~" + "".join(chance.choices(_STATIC, k=chance.choice((1, 20, 300))))
