"""Holds the console's word against the metal. It never looks inside the firmware."""

import math
from fractions import Fraction

from els.exact import units
from els.lathe.figures import Lathe
from els.motion import faults
from els.tables.faults import ALL
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import Thread
from els_sim.judge.ideal import Ideal
from els_sim.simulation import Exchange
from els_sim.soak import inch_keys
from els_sim.soak.carriage import LAST_COUNT_NS
from els_sim.soak.transcript import REPLY_NS, SETS_OFF, Transcript
from els_text.exact import fraction
from els_text.replies import pairs

SIDES = {"left": -1, "right": 1}
LAPSE_NS = 300_000_000  # of a `run` whose lines have stopped
# The refusals that are judged here. Whoever provokes any other must say so.
EVERYDAY = ("busy", "engaged", "fault", "past_limit", "too_short", "too_fast", "turning")
_SEATING_MM = 0.05  # that the carriage may move, to show that the nut is closed


class Inspector(Transcript):
    """It learns the zero from `status`, so one must follow `zero`, `pitch` and `feed`."""

    def __init__(self, lathe: Lathe, console: list[Exchange]) -> None:
        super().__init__(lathe, console)
        self._lathe = lathe
        self._thread: Thread | None = None
        self._ideal: Ideal | None = None
        self._zero_steps = Fraction(0)
        self._start = 1
        self._groove_steps: float | None = None
        self._typed_at = 0.0  # where the carriage stood as the last line was typed
        self._was_free = False  # and whether it had leave to move
        self._arriving = False  # a move to a target is under way, and nothing has stopped it
        self._engaged = self._faulted = self._adrift = False
        self._trusts_scale = self.carriage.has_scale
        self._inches: bool | None = False

    @property
    def position_mm(self) -> float:
        return float((self.carriage.position - self._zero_steps) / self.carriage.steps_per_mm)

    # ---- What the operator did, that the console does not show. ----

    def permit_clicks(self, until_ns: int) -> None:
        self._arriving = False
        self.carriage.permit(self._now_ns, until_ns)

    def meddle(self, begins: bool) -> None:
        self.carriage.is_meddled_with, self._arriving = begins, False

    def lose_place(self) -> None:
        """The next `status` at rest gives the carriage's place a new number."""
        self._adrift, self._groove_steps, self._arriving = True, None, False

    # ---- The console. ----

    def _hear_typed(self, exchange: Exchange) -> None:
        carriage = self.carriage
        self._typed_at, self._was_free = carriage.position, carriage.may_move(self._now_ns)
        seats = exchange.reply.startswith(("ok", "error half_nut_open", "error cancelled"))
        if self._trusts_scale and seats and (exchange.sent or "").startswith(SETS_OFF):
            carriage.permit(self._now_ns, self._now_ns + exchange.took_s * 1e9)

    def _hear(self, exchange: Exchange) -> None:
        line, reply = (exchange.sent or "").lower(), exchange.reply
        if reply.startswith(("ok", "event ")):
            self._check_inch_keys(line, pairs(reply))
        if exchange.sent is None:
            self._hear_unasked(reply)
        elif reply.startswith("ok"):
            self._hear_accepted(line, pairs(reply))
        elif (name := reply.split()[1].rstrip(":")) in EVERYDAY:
            self._require(self._is_fair(line, name), f"'{line}' was refused for nothing: {name}")

    def _hear_unasked(self, line: str) -> None:
        self._require(line.startswith(("event ", "fault ", "#")), f"the board said '{line}'")
        if line.startswith("event ready"):
            self.carriage.reboot(self._now_ns)
            self._zero_steps, self._groove_steps, self._inches = Fraction(0), None, None
            self._arriving = self._engaged = self._faulted = False
            self._adrift = self._trusts_scale = self.carriage.has_scale  # the rotor may run on
        elif line.startswith(("event stop", "event disengaged", "fault ")):
            self._brake()
        if line.startswith("fault "):
            self._faulted = True
            name, cuts_power = line.split()[1].rstrip(":"), self._lathe.estop_cuts_power
            if faults.survives(name, self._trusts_scale, cuts_power) < ALL:
                self._groove_steps = None

    def _brake(self) -> None:
        self._arriving = self._engaged = False
        self.carriage.forbid(self._now_ns + self.carriage.braking_ns)

    def _hear_accepted(self, line: str, said: dict[str, str]) -> None:
        (command, _, rest), carriage = line.partition(" "), self.carriage
        if command in ("pitch", "feed"):
            self._select((parse_feed, parse_thread)[command == "pitch"](rest))
        elif command == "starts" and self._thread:
            self._select(self._thread.cut_as(int(rest), self._thread.left_hand))
        elif command == "pickup":
            self._groove_steps = None
        elif command in SETS_OFF:
            self._set_off(command, rest, said)
        elif command == "run":
            self._arriving = self._engaged = False
            carriage.permit(self._now_ns, self._now_ns + LAPSE_NS + carriage.braking_ns)
        elif command == "stop":
            self._brake()
        elif command == "release":
            carriage.slide.forget_flank()
            self._groove_steps = self._groove_steps if self._trusts_scale else None
        elif command == "scale":
            self._trusts_scale = rest == "on"
        elif command == "clear":
            self._faulted = False
        elif command == "limit":
            self._set_limit(rest, said)
        elif command == "status":
            self._check_status(said)
        if said.get("state") == "idle":
            self._engaged = False
            carriage.forbid(self._now_ns + REPLY_NS)

    def _is_fair(self, line: str, name: str) -> bool:
        carriage, (command, _, rest) = self.carriage, line.partition(" ")
        turning = self._now_ns - carriage.last_count_ns < LAST_COUNT_NS
        if name == "past_limit" and command in ("jog", "goto", "run"):
            if command == "run":
                side, distance = SIDES[rest.split()[0]], 0.0
            else:
                distance = self._target(command, rest) - carriage.position
                side = 1 if distance > 0 else -1
            return abs(distance) + self._typing_error >= carriage.room_steps(side)
        return {
            "busy": self._was_free,
            "engaged": self._engaged,
            "fault": self._faulted or self._fault_is_coming(),
            "past_limit": command == "limit",
            "too_short": any(map(math.isfinite, carriage.limits.values())),
            "too_fast": turning,
            "turning": turning,
        }[name]

    def _steps(self, position_mm: str) -> int:
        return round(self._zero_steps + Fraction(position_mm) * self.carriage.steps_per_mm)

    def _typed_steps(self, length: str) -> Fraction:
        return fraction(units.length_mm(length)) * self.carriage.steps_per_mm

    def _target(self, command: str, length: str) -> float:
        start = self._zero_steps if command == "goto" else self._from_steps
        return float(start + self._typed_steps(length))

    @property
    def _from_steps(self) -> float:
        """A line may have waited for the brakes."""
        return self.carriage.position if self._was_free else self._typed_at

    @property
    def _typing_error(self) -> float:
        """A jog carries a fraction of a step, and may begin with the chuck rocked back."""
        return 2 + self._lathe.backlash_steps + self.carriage.doubt_steps * (1 + self._was_free)

    def _select(self, thread: Thread) -> None:
        self._thread, self._ideal = thread, Ideal.of(thread, self._lathe)
        self._groove_steps = None

    def _set_off(self, command: str, length: str, said: dict[str, str]) -> None:
        carriage = self.carriage
        if not self._was_free and carriage.is_accounted_for:
            seated_mm = abs(carriage.position - self._typed_at) / carriage.steps_per_mm
            self._require(seated_mm <= _SEATING_MM, f"seating moved it {seated_mm:.3f} mm")
        self._engaged = command == "engage"
        if self._engaged:
            self._start, self._arriving = int(said["start"]), False
            carriage.permit(self._now_ns, geared=bool(self._ideal and self._ideal.ratio))
            return
        target = self._steps(said["to_mm"])
        if length and carriage.is_accounted_for:
            allowed = 2 if command == "goto" else self._typing_error
            miss = abs(target - self._target(command, length))
            self._require(miss <= allowed, f"a {command} aimed at the wrong place")
        self._arriving = True
        carriage.permit(self._now_ns, target=target)

    def _set_limit(self, rest: str, said: dict[str, str]) -> None:
        (name, _, where), limits = rest.partition(" "), self.carriage.limits
        if "clear" in (name, where):
            for side in (SIDES[name],) if where else SIDES.values():
                limits[side] = side * math.inf
            return
        limits[SIDES[name]] = steps = self._steps(said[f"limit_{name}_mm"])
        if where != "here":
            miss = abs(steps - self._zero_steps - self._typed_steps(where))
            self._require(miss < 2, "a limit was put in the wrong place")

    def _check_inch_keys(self, line: str, said: dict[str, str]) -> None:
        if line.startswith("units ") or (self._inches is None and "units" in said):
            self._inches = (line.partition(" ")[2] or said["units"]) == "in"
        if self._inches is not None:
            key = inch_keys.first_mismatch(said, self._inches)
            self._require(key is None, f"{key} and its twin in inches do not agree")

    def _check_status(self, said: dict[str, str]) -> None:
        state, steps, carriage = said["state"], int(said["steps"]), self.carriage
        if self._ideal:
            steps_per_mm = fraction(self._lathe.steps_per_mm) / self._ideal.gearing
            carriage.change_drive(steps, steps_per_mm, -1 if self._ideal.backward else 1)
        self._zero_steps = steps - Fraction(said["position_mm"]) * carriage.steps_per_mm
        for name, side in SIDES.items():
            text = said[f"limit_{name}_mm"]
            limit = side * math.inf if text == "none" else self._steps(text)
            self._require(limit == carriage.limits[side], f"the {name} limit has moved")
        if state == "at_limit":
            reached = [(steps - at) * side for side, at in carriage.limits.items()]
            on_one = max(reached) >= 0 if carriage.has_scale else 0 in reached  # or wound past
            self._require(on_one, "at_limit, but on no limit")
        if self._adrift and state in ("idle", "fault"):
            self._adrift = False
            carriage.count_from(steps)
        if state == "idle" and carriage.is_accounted_for:
            self._check_rest(steps)
        if state == "following" and self._ideal and carriage.is_accounted_for:
            self._check_groove(self._ideal)

    def _check_rest(self, steps: int) -> None:
        """At rest the board's position is the carriage's own, wherever in the slack that is."""
        carriage = self.carriage
        under_way = carriage.may_move(self._now_ns)  # a last step may fall before the reply
        miss = abs(steps - carriage.position)
        allowed = under_way + carriage.doubt_steps
        self._require(miss <= allowed, f"the board's position is {miss:.3g} steps out")
        if self._arriving and carriage.target is not None:
            miss = abs((carriage.position if carriage.has_scale else steps) - carriage.target)
            self._require(miss <= carriage.doubt_steps, "a move ended short of its target")
        self._arriving = False

    def _check_groove(self, ideal: Ideal) -> None:
        """The judge sees to the helix wherever `locked` is high, but takes any start for right."""
        if ideal.pitch_steps is None:
            return
        carriage, lead = self.carriage, float(ideal.pitch_steps * ideal.starts)
        groove = carriage.position - float(ideal.ratio * carriage.encoder.count)
        groove += (self._start - 1) * float(ideal.pitch_steps)
        if self._groove_steps is None:
            self._groove_steps = groove
        miss = abs((groove - self._groove_steps + lead / 2) % lead - lead / 2)
        allowed = 2 * ideal.tolerance_steps + 2 * ideal.steps_per_count + 2 + carriage.doubt_steps
        self._require(miss <= allowed, f"following, but {miss:.1f} steps off the helix")
