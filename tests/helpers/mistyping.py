"""What a thick finger makes of console lines."""

from random import Random

from els_sim.soak.lathes import FEEDS, THREADS

_LINES = (
    *(f"pitch {thread}" for thread in THREADS),
    *(f"feed {feed}" for feed in FEEDS),
    "pitch 4 1/2 tpi",
    "pitch 1/2-13 UNC",
    "pitch M10x1.25",
    "pitch Tr20x8(P4)",
    "pitch #10-32",
    "starts 2",
    "engage start 2",
    "limit left -2,5 mm",
    "limit right here",
    "jog -0.02in",
    "set motor.max_rpm 1500",
    'set name = "Old lathe"',
    "set motor.gearing 20:40, 30:45",
    "set driver.pulse 2.5us",
    "stage leadscrew.backlash 0.1mm",
    "get motor.acceleration",
    "measure 10",
    "status",
    "stop",
)
_SCRAPS = (
    *"0123456789 \t.,/-+:=\"'%#()_xXeE½µ×″°ß²٣\u00a0\u2003\u2212\ufeff",
    *("0", "99999999999", "1e9", "1/0", "mm", "tpi", " lh", " starts ", "nan", "%ff", "%0a"),
)


def mistyped(chance: Random) -> str:
    """A command with a few slips in it. It may still be a good one."""
    line = chance.choice(_LINES)
    for _ in range(chance.randint(1, 3)):
        at = chance.randint(line.find(" ") + 1 if chance.random() < 0.9 else 0, len(line))
        line = line[:at] + chance.choice(("", *_SCRAPS)) + line[at + chance.randint(0, 3) :]
    return line
