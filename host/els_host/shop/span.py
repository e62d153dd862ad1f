"""Span over teeth (Wildhaber's measurement), for external spur and helical gears."""

import math
from dataclasses import dataclass
from math import cos, pi, sin, tan

from els.errors import Refusal

_ROUNDING = 1e-9


def involute(angle: float) -> float:
    return tan(angle) - angle


@dataclass(frozen=True)
class InvoluteGear:
    """Cut with a standard rack: the addendum is one module, plus the shift."""

    teeth: int
    module_mm: float  # normal
    pressure_angle_deg: float = 20  # normal
    helix_deg: float = 0
    shift: float = 0  # in normal modules

    def __post_init__(self) -> None:
        if not 1 <= self.pressure_angle_deg < 90:
            raise Refusal(
                "bad_angle",
                f"a pressure angle cannot be {self.pressure_angle_deg:g}°; "
                "give 1° to under 90°, most often 20°",
            )
        if not abs(self.helix_deg) < 90:
            raise Refusal(
                "bad_angle", f"a helix angle cannot be {self.helix_deg:g}°; keep it under 90°"
            )
        if self.tip_diameter_mm <= self.flank_start_diameter_mm:
            raise Refusal(
                "bad_value", f"a shift of {self.shift:g} leaves the teeth no flank; check it"
            )

    @property
    def normal_angle(self) -> float:
        return math.radians(self.pressure_angle_deg)

    @property
    def helix(self) -> float:
        return math.radians(abs(self.helix_deg))

    @property
    def transverse_angle(self) -> float:
        return math.atan(tan(self.normal_angle) / cos(self.helix))

    @property
    def base_helix(self) -> float:
        return math.asin(sin(self.helix) * cos(self.normal_angle))

    @property
    def reference_diameter_mm(self) -> float:
        return self.teeth * self.module_mm / cos(self.helix)

    @property
    def base_diameter_mm(self) -> float:
        return self.reference_diameter_mm * cos(self.transverse_angle)

    @property
    def tip_diameter_mm(self) -> float:
        return self.reference_diameter_mm + 2 * self.module_mm * (1 + self.shift)

    @property
    def flank_start_diameter_mm(self) -> float:
        """Where the rack's straight flank stops generating the involute."""
        lean = sin(self.transverse_angle)
        roll_mm = self.reference_diameter_mm * lean - 2 * self.module_mm * (1 - self.shift) / lean
        return math.hypot(self.base_diameter_mm, max(roll_mm, 0))

    def span_mm(self, span_teeth: int) -> float:
        arc = (span_teeth - 0.5) * pi + self.teeth * involute(self.transverse_angle)
        angle = self.normal_angle
        return self.module_mm * (arc * cos(angle) + 2 * self.shift * sin(angle))

    def teeth_in(self, span_mm: float) -> float:
        """The inverse of `span_mm`: each tooth more adds one base pitch."""
        return 1 + (span_mm - self.span_mm(1)) / (pi * self.module_mm * cos(self.normal_angle))


@dataclass(frozen=True)
class Span:
    span_teeth: int
    span_mm: float
    contact_diameter_mm: float
    min_width_mm: float


@dataclass(frozen=True)
class TableMethod:
    """The handbook's way: a spur gear of the nearest whole ideal teeth, from a four-place table."""

    factor: float  # K
    ideal_teeth: int  # Zi
    unit_span: float  # C
    span_mm: float


def measure(
    gear: InvoluteGear, span_teeth: int | None = None, width_mm: float | None = None
) -> Span:
    """The span over `span_teeth`, or over the best number. Refused if the jaws would miss."""
    best = best_span_teeth(gear)
    if width_mm is not None and width_mm <= 0:
        raise Refusal("bad_value", "a face cannot have no width; give one above zero")
    span = _span(gear, best if span_teeth is None else span_teeth)
    if miss := _miss(gear, span):
        remedy = "check the gear's figures" if _miss(gear, _span(gear, best)) else f"span {best}"
        raise Refusal(
            "jaws_miss", f"with a span of {span.span_teeth} the jaws would touch {miss}; {remedy}"
        )
    if width_mm is not None and width_mm <= span.min_width_mm:
        fewer = math.ceil(gear.teeth_in(width_mm / sin(gear.helix))) - 1
        fits = fewer > 0 and not _miss(gear, _span(gear, fewer))
        remedy = f"span {fewer} instead" if fits else "measure over balls instead"
        raise Refusal(
            "jaws_miss",
            f"a span of {span.span_teeth} needs a face wider than {span.min_width_mm:.2f} mm, and "
            f"it is {width_mm:g} mm, so a jaw would miss it; {remedy}",
        )
    return span


def best_span_teeth(gear: InvoluteGear) -> int:
    """Those that bring the jaws nearest the reference circle, as the shift moves it (d + 2xm)."""
    aim_mm = gear.reference_diameter_mm + 2 * gear.shift * gear.module_mm
    ideal_mm = math.sqrt(max(aim_mm**2 - gear.base_diameter_mm**2, 0)) / cos(gear.base_helix)
    nearest = max(
        1, math.ceil(gear.teeth_in(ideal_mm) - 0.5 - _ROUNDING)
    )  # a tie goes to the lower
    # One tooth is a last resort: the jaws would sit close to the root.
    tries = (max(nearest, 2), nearest, nearest - 1, nearest + 1)
    return next((k for k in tries if k > 0 and not _miss(gear, _span(gear, k))), nearest)


def _span(gear: InvoluteGear, span_teeth: int) -> Span:
    span_mm = gear.span_mm(span_teeth)
    contact_mm = math.hypot(gear.base_diameter_mm, max(span_mm, 0) * cos(gear.base_helix))
    return Span(span_teeth, span_mm, contact_mm, span_mm * sin(gear.helix))


def _miss(gear: InvoluteGear, span: Span) -> str | None:
    """Where the jaws would touch, if that is not on the flanks."""
    at = f"at Ø{span.contact_diameter_mm:.2f} mm"
    if span.contact_diameter_mm >= gear.tip_diameter_mm:
        return f"{at}, beyond the tips at Ø{gear.tip_diameter_mm:.2f}"
    if span.contact_diameter_mm <= gear.flank_start_diameter_mm:
        return f"{at}, below the flanks, which begin at Ø{gear.flank_start_diameter_mm:.2f}"
    half_tooth = gear.span_mm(1) / cos(gear.base_helix) / gear.base_diameter_mm  # at the base
    if involute(math.acos(gear.base_diameter_mm / span.contact_diameter_mm)) >= half_tooth:
        return f"{at}, where the teeth have already come to a point"
    return None


def table_method(gear: InvoluteGear, span_teeth: int) -> TableMethod:
    factor = involute(gear.transverse_angle) / involute(gear.normal_angle)
    ideal_teeth = round(factor * gear.teeth)
    unit_span = round(InvoluteGear(ideal_teeth, 1, gear.pressure_angle_deg).span_mm(span_teeth), 4)
    span_mm = gear.module_mm * (unit_span + 2 * gear.shift * sin(gear.normal_angle))
    return TableMethod(factor, ideal_teeth, unit_span, span_mm)


def limits_mm(span: Span, backlash_mm: float, tolerance_mm: float) -> tuple[float, float]:
    """The least and the greatest span. Each gear of a pair gives up half of the backlash."""
    middle_mm = span.span_mm - backlash_mm / 2
    if middle_mm <= tolerance_mm:
        raise Refusal("bad_value", "the backlash and tolerance leave no span; check their units")
    return middle_mm - tolerance_mm, middle_mm + tolerance_mm


def verdict(mean_mm: float, least_mm: float, greatest_mm: float) -> str:
    if mean_mm > greatest_mm + _ROUNDING:
        return "thick"
    return "thin" if mean_mm < least_mm - _ROUNDING else "pass"
