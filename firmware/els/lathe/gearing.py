"""Trains of wheels, as a setting gives them: driver:driven, stage by stage."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio

_MOST_STAGES = 4


def stages(key: str, text: str) -> "list[list[int]]":
    pairs = [stage.split(":") for stage in text.split(",")]
    if len(pairs) > _MOST_STAGES or any(len(pair) != 2 for pair in pairs):
        raise Refusal(
            "bad_value",
            f"{key} cannot be '{text}'; give teeth as driver:driven, like 20:60 or 20:40, 30:45",
        )
    return [[units.whole_number(n, f"teeth in {key}", 1, 9999) for n in pair] for pair in pairs]


def driven_turns(gearing: str) -> Ratio:
    """Turns of the last shaft for one turn of the first."""
    turns = Ratio(1)
    for driver, driven in stages("gearing", gearing):
        turns = turns * driver / driven
    return turns
