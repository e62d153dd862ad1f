"""All that a session of the soak depends on, so that a failed one can be worked again alone."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from random import Random

from els.errors import Refusal
from els_sim.soak import lathes
from els_text.textfile import read_text

FILE_NAME = "start.json"
LONGEST_S = 40 * 60  # time for the timer to wrap twice


@dataclass(frozen=True)
class SessionStart:
    seed: int  # of the shift that it was part of
    lathe: str
    duration_s: float
    chance_state: tuple[int, ...]

    def chance(self) -> Random:
        chance = Random()
        chance.setstate((Random.VERSION, self.chance_state, None))
        return chance

    def save(self, folder: Path) -> Path:
        path = folder / FILE_NAME
        path.write_text(json.dumps(asdict(self)) + "\n", encoding="utf-8")
        return path


def load(path: Path) -> SessionStart:
    text = read_text(path)
    try:
        found = json.loads(text)
        start = SessionStart(**{**found, "chance_state": tuple(found["chance_state"])})
        start.chance()
        is_known = start.lathe in (*lathes.NAMES, *lathes.TWO_AXIS_NAMES)
        if is_known and isinstance(start.seed, int) and 0 < start.duration_s <= LONGEST_S:
            return start
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        pass
    raise Refusal(
        "bad_file", f"{path} is not what a failed soak leaves; give the {FILE_NAME} that it printed"
    )
