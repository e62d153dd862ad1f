"""Where the tool is and what is set, as the guide and the page's own guards need to know it."""

import functools
from dataclasses import dataclass, field
from fractions import Fraction

from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els.mailbox.motor import Motor
from els.motion.ramps import Ramps
from els_host.board import board_status
from els_host.console.layout import Pairs, length, rounded
from els_host.shop.thread_forms import figure
from els_host.ui import picker
from els_host.ui.passes import NextPass
from els_text.replies import side_ahead

_OFF_THE_END_MM = 0.5  # the least that counts as clear of it
_NEAR_MM = 0.05


@dataclass(frozen=True)
class Situation:
    """An older board lacks some of the status's keys, and gets plainer advice."""

    status: Pairs
    lathe: Lathe | None = None
    plan: Pairs | None = None
    is_plan_stale: bool = False
    ignores_new_marks: bool = False  # the plan does, as it has begun
    is_unsound: bool = False  # by its rehearsal
    next_pass: NextPass | None = None  # with a thread set
    shifted_limits: list[str] = field(default_factory=list)  # by a new zero, since the last cut
    is_picked_up: bool = False  # just now
    is_nut_open: bool = False  # which is known only of a simulated lathe

    def has(self, key: str, *values: str) -> bool:
        return self.status.get(key) in values

    def shown(self, stem: str) -> str:
        return length(rounded(self.status), stem)

    def figure(self, stem: str) -> str:
        return self.shown(stem).split()[0]

    def _mm(self, stem: str) -> float | None:
        text = self.status.get(stem + "_mm", "none")
        return None if text == "none" else float(text)

    @property
    def is_driven(self) -> bool:
        return "diameter_mm" in self.status

    # ---- The spindle. ----

    @property
    def rpm(self) -> int:
        return int(self.status["rpm"])

    @property
    def needs_the_spindle(self) -> bool:
        return "keyway" not in self.status if self.plan else "per_minute_mm" not in self.status

    @functools.cached_property
    def _gear(self) -> Gear | None:
        cut = picker.cut_in(self.status)
        return Gear(cut, self.lathe) if cut and self.lathe and not cut.per_minute_mm else None

    @property
    def top_rpm(self) -> int:
        """At which a cut may begin. 0 if any speed will do."""
        top_rpm, gear = int((self.plan or {}).get("max_rpm", self.status["max_rpm"])), self._gear
        return (
            min(top_rpm, int(60 * gear.ramp_speed / figure(gear.lead_steps))) if gear else top_rpm
        )

    @property
    def way(self) -> str:
        """That the spindle is to turn."""
        if self.plan:
            is_forward = self.plan.get("spindle") != "reverse"
        else:
            is_forward = self.has("hand", "right") == (self.side == "left")
        return "forward" if is_forward else "in reverse"

    @property
    def turns_the_wrong_way(self) -> bool:
        if self.plan and "spindle" not in self.plan:
            return False
        return self.rpm != 0 and (self.rpm > 0) != (self.way == "forward")

    # ---- The way of the cut. ----

    @property
    def is_threading(self) -> bool:
        return self.has("mode", "thread")

    @property
    def has_begun(self) -> bool:
        return self.next_pass is not None and self.next_pass.count.has_begun

    @property
    def is_done(self) -> bool:
        return bool(self.next_pass and self.next_pass.is_led and self.next_pass.count.is_done)

    @property
    def is_a_nut(self) -> bool:
        return self.next_pass is not None and self.next_pass.count.is_inside

    @property
    def side(self) -> str:
        """Of the limit that the cut ends on. A thread keeps that of its first pass."""
        is_engaged = self.has("engaged", "true")
        kept = self.next_pass.count.side if self.next_pass and self.has_begun else ""
        return kept if kept and not is_engaged else side_ahead(self.status)

    @property
    def other_side(self) -> str:
        return "right" if self.side == "left" else "left"

    def has_limit(self, side: str) -> bool:
        return self._mm("limit_" + side) is not None

    def _ahead_mm(self, stem: str) -> float | None:
        """From the tool to that place, along the cut."""
        place_mm = self._mm(stem)
        heading = -1 if self.side == "left" else 1
        return (
            None if place_mm is None else heading * (place_mm - float(self.status["position_mm"]))
        )

    @property
    def is_on_the_limit(self) -> bool:
        room_mm = self._ahead_mm("limit_" + self.side)
        return room_mm is not None and room_mm <= 0

    @property
    def lacks_room(self) -> bool:
        """For both ramps, by the firmware's own figures, and with a little for a restless rpm."""
        gear, room_mm = self._gear, self._ahead_mm("limit_" + self.side)
        if not (gear and self.lathe) or room_mm is None:
            return False
        speed = int(figure(gear.lead_steps) * (abs(self.rpm) + 1) / 60 * 1.05)
        needed_steps = Ramps(Motor(self.lathe), gear).least_room_steps(speed)
        return room_mm < needed_steps * figure(gear.thread.lead_mm / gear.lead_steps)

    # ---- Where a pass begins. ----

    @property
    def can_return(self) -> bool:
        """To a place from which a pass could begin. Return's may date from another job."""
        ahead_mm = self._ahead_mm("return")
        if ahead_mm is None:
            return "return_mm" not in self.status and self.has_begun
        return ahead_mm < -_NEAR_MM and (self.has_begun or self._is_clear(self._mm("return") or 0))

    @property
    def ends_at_zero(self) -> bool:
        """Whether a thread runs toward the chuck from the work's end, and that is Z 0."""
        is_zeroed = self.has("zero", "set") and (self._mm("limit_left") or 0) < 0
        return self.is_threading and self.side == "left" and is_zeroed

    def _is_clear(self, z_mm: float) -> bool:
        return not self.ends_at_zero or z_mm >= max(_OFF_THE_END_MM, self._mm("run_in") or 0)

    @property
    def is_over_the_work(self) -> bool:
        """Too near its end for the run-in. But a thread may begin in a groove, if it has before."""
        z_mm, is_at_the_start = float(self.status["position_mm"]), self._ahead_mm("return") == 0
        if self.has_begun and is_at_the_start and not 0 < z_mm < (self._mm("run_in") or 0):
            return False
        return not self._is_clear(z_mm)

    @property
    def is_short_of_the_start(self) -> bool:
        if self.ends_at_zero:
            return self.is_over_the_work
        return self.has_begun and "return_mm" in self.status and self.can_return

    @property
    def clear_mm(self) -> float:
        """A Z that is safely off the end."""
        return max(_OFF_THE_END_MM, self._mm("run_in") or 0) + _OFF_THE_END_MM

    @property
    def needs_a_relief(self) -> bool:
        """A first pass away from the chuck begins in one, which the left limit marks."""
        if not self.is_threading or self.side == "left" or self.has_begun:
            return False
        behind_mm = self._ahead_mm("limit_left")
        return behind_mm is None or behind_mm < -_OFF_THE_END_MM

    @property
    def is_within_the_plan(self) -> bool:
        """Whether the tool has been put below the surface, where the plan is to cut."""
        plan, diameter_mm, z_mm = self.plan, self._mm("diameter"), float(self.status["position_mm"])
        if plan is None or diameter_mm is None or plan["from_diameter_mm"] == "none":
            return False
        out, surface_mm = 1 if plan["side"] == "outside" else -1, float(plan["from_diameter_mm"])
        if plan["cycle"] == "thread":
            at_mm = float(plan["from_mm" if plan.get("at_mm", "none") == "none" else "at_mm"])
            surface_mm -= out * float(Fraction(plan["taper"])) * (z_mm - at_mm)
        left_mm, right_mm = sorted(float(plan[key]) for key in ("from_mm", "to_mm"))
        is_at_the_start = z_mm == float(plan["from_mm"]) and plan["cycle"] != "part"
        is_along = left_mm <= z_mm <= right_mm and not is_at_the_start
        return is_along and out * (surface_mm - diameter_mm) > _NEAR_MM

    # ---- What is lost. ----

    @property
    def stale_limits(self) -> list[str]:
        return board_status.stale_limits(self.status)

    @property
    def doubts_a_limit(self) -> bool:
        """Of the carriage's."""
        is_lost = self.has("position", "lost") and any(map(self.has_limit, ("left", "right")))
        return is_lost or bool({"left", "right"} & set(self.stale_limits))

    @property
    def has_lost_the_groove(self) -> bool:
        is_cut = self.next_pass is not None and self.next_pass.count.has_a_groove
        return is_cut and self.has("helix", "none") and "groove" not in self.status
