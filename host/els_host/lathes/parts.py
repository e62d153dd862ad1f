"""The optional parts in a lathe file: what their tables mean, and which boards can take them."""

from els.errors import Refusal
from els.lathe import pins, settings
from els.lathe.figures import Lathe
from els_build import boards

ABSENT = "none"
FITTING_KEYS = {part: key for part, (key, _) in pins.PARTS.items()}
_USUAL_CLICKS = "100"
# None has a safe guess: a wrong one gives a wrong position, or a switch that stops nothing.
_REMEDIES = {
    "scale.resolution": 'add the length of one count, like resolution = "5 um"',
    "stop_switch.active": 'add active = "high" for a normally closed switch, or "low"',
    "cross_slide.pitch": 'add the pitch of its screw, like pitch = "1.25 mm"',
    "cross_slide.steps_per_rev": "add what its driver is set to, like steps_per_rev = 800",
}


def named(part: str) -> str:
    return "cross-slide" if part == "cross_slide" else part.replace("_", " ")


def keys_of(part: str) -> list[str]:
    return [key for key in settings.KEYS if key.startswith(part + ".")]


def implied(part: str, given: dict[str, str]) -> dict[str, str]:
    """What the part's table means beyond the keys that are `given`; refused if it lacks one."""
    if given.get(FITTING_KEYS[part]) == ABSENT:
        return {}
    for key in keys_of(part):
        if key in _REMEDIES and key not in given:
            name = key.partition(".")[2]
            raise Refusal(
                "missing_key", f"[{part}] has no {name}; {_REMEDIES[key]}, or remove the table"
            )
    return {} if FITTING_KEYS[part] in given else {FITTING_KEYS[part]: _USUAL_CLICKS}


def unwired(lathe: Lathe) -> list[str]:
    """The fitted parts for which the lathe's board has no pins."""
    return pins.unwired(lathe.fitted, boards.load(lathe.board).pins)


def too_few_pins(board: str, part: str) -> str:
    """The cause, and the start of a remedy."""
    roomy = [key for key in boards.names() if not pins.unwired([part], boards.load(key).pins)]
    return (
        f"the {board} board has too few pins for a {named(part)}; "
        f"use a board that has enough ({' or '.join(roomy)})"
    )


def require_pins(lathe: Lathe) -> None:
    for part in unwired(lathe):
        raise Refusal("no_pins", f"{too_few_pins(lathe.board, part)}, or leave the part out")
