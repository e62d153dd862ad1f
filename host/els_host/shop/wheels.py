"""The change wheels that a person owns, and what their lathe can mount."""

import re
from dataclasses import dataclass

from els.errors import Refusal, nearest
from els.exact import units
from els_host.shop import figures

USUAL_MARGIN_TEETH = 15

# Each set's wheels, and its lathe's margin and banjo where those are known. The 7x's sums are the
# least and the most among the trains that are published as fitting: see docs/gears.md.
NAMED_SETS = {
    "7x": ("20,20,30,35,40,40,45,50,55,57,60,65,80,80", 10, "70-135,86-135"),
    "south-bend-9": ("16,24,36,40,44,46,48,52,54,56,60,80", None, None),
    "fives": ("20-120/5,127", None, None),
}


@dataclass(frozen=True)
class BanjoReach:
    """The least and the most teeth, in sum, of two wheels that the banjo can bring together."""

    others: tuple[int, int]
    last: tuple[int, int]  # the pair that drives the screw

    def __str__(self) -> str:
        spans = dict.fromkeys((self.others, self.last))
        return ",".join(f"{least}-{most}" for least, most in spans)


@dataclass(frozen=True)
class WheelSet:
    teeth: tuple[int, ...]  # rising; a wheel owned twice stands twice
    margin_teeth: int  # by how much a wheel must clear the next shaft
    mesh: BanjoReach | None = None  # where the banjo's bounds are known


def parse_mesh(text: str, what: str = "--mesh") -> BanjoReach | None:
    """`70-135`; or `70-135,86-135`, where the last mesh has bounds of its own; or `none`."""
    body = units.tidy(text)
    if body == "none":
        return None
    span = r"([0-9]{1,4}) ?(?:-|to) ?([0-9]{1,4})"
    if found := re.fullmatch(rf"{span}(?:(?: ?, ?| ){span})?", body):
        sums = [int(teeth) for teeth in found.groups() if teeth]
        others, last = (sums[0], sums[1]), (sums[-2], sums[-1])
        if others[0] <= others[1] and last[0] <= last[1]:
            return BanjoReach(others, last)
    raise Refusal(
        "bad_value",
        f"{what} cannot be '{text.strip()[:40]}'; give the least and then the most teeth "
        "that two wheels in mesh may have together, like 70-135, or none",
    )


def parse_wheels(text: str, margin_teeth: int | None = None, mesh: str | None = None) -> WheelSet:
    """Wheels (`20,20,35`), runs (`20-120/5`) and named sets (`7x`), parted by commas or spaces."""
    teeth: list[int] = []
    for item in units.plain_spaces(text).replace(",", " ").split():
        if units.tidy(item) in NAMED_SETS:
            wheels, own_margin, own_mesh = NAMED_SETS[units.tidy(item)]
            teeth += parse_wheels(wheels).teeth
            margin_teeth = own_margin if margin_teeth is None else margin_teeth
            mesh = own_mesh if mesh is None else mesh
        else:
            teeth += _run(item)
    if len(teeth) < 2:
        raise Refusal(
            "no_wheels",
            f"the wheel set {'has only one wheel' if teeth else 'is empty'}; list two or more, "
            "like 20,25,30 or 20-120/5,127",
        )
    return WheelSet(
        tuple(sorted(teeth)),
        USUAL_MARGIN_TEETH if margin_teeth is None else margin_teeth,
        None if mesh is None else parse_mesh(mesh),
    )


def _run(typed: str) -> range:
    item = units.tidy(typed)
    if any(letter.isalpha() for letter in item):
        raise Refusal(
            "bad_value",
            f"'{typed}' is neither teeth nor a wheel set; the sets are {', '.join(NAMED_SETS)}, "
            f"and the nearest is {nearest(item, list(NAMED_SETS))}",
        )
    if "-" not in item[1:]:
        return range(figures.teeth(item), int(item) + 1)
    first_text, _, rest = item.partition("-")
    last_text, by, step_text = rest.partition("/")
    first, last = figures.teeth(first_text), figures.teeth(last_text)
    step = figures.teeth(step_text, f"the step of {item}") if by else 1
    if last < first or (last - first) % step:
        raise Refusal(
            "bad_value",
            f"steps of {step} do not lead from {first} up to {last}; write a run like 20-120/5",
        )
    return range(first, last + 1, step)
