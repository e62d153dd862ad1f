"""What a slide's dial should read, for a depth on the radius. It reads 0 on the work's surface."""

from dataclasses import dataclass

from els.errors import Refusal
from els.exact import units
from els.threads.forms import Form
from els_host.shop.figures import in_unit
from els_host.shop.thread_forms import figure, top_slide_mm


@dataclass(frozen=True)
class Dial:
    kind: str  # the cross-slide's, marked as `radius` or `diameter`; or the `top` slide's
    unit: str
    division_mm: float = 0
    turn_mm: float = 0

    @staticmethod
    def read(kind: str, division: str, turn: str, unit: str) -> "Dial":
        """From what was typed. Its own unit is that of its full turn, if that is given."""
        lengths_mm = [figure(units.length_mm(text)) if text else 0 for text in (division, turn)]
        if any(text and mm < 0.0005 for text, mm in zip((division, turn), lengths_mm, strict=True)):
            raise Refusal("bad_value", "that is too small for a dial; type one like 0.02mm")
        if turn and lengths_mm[1] <= lengths_mm[0]:
            raise Refusal("bad_value", "a full turn must be more than one division; check both")
        if turn:
            unit = "mm" if units.split_unit(turn)[1] in ("mm", "um") else "in"
        return Dial(kind, unit, *lengths_mm)

    @property
    def name(self) -> str:
        return "top slide's dial" if self.kind == "top" else "cross-slide's dial"

    def reading(self, depth_mm: float, form: Form, is_inside: bool) -> str:
        along_mm = depth_mm * (2 if self.kind == "diameter" else 1)
        if self.kind == "top":
            along_mm = top_slide_mm(form, depth_mm)
        turns, rest_mm = divmod(along_mm, self.turn_mm) if self.turn_mm else (0, along_mm)
        text = in_unit(rest_mm, self.unit)
        if self.division_mm:
            text = f"{rest_mm / self.division_mm:.1f} divisions"
        if turns:
            text = f"{turns:.0f} turn{'s' * (turns > 1)} and {text}"
        return text + " back from 0" * is_inside
