"""What the operator asked for and the board answered, put before the judges."""

import math
from fractions import Fraction

from els.errors import Message
from els.exact.ratio import Ratio
from els.lathe.figures import Lathe
from els.motion import faults
from els.tables import messages
from els.tables.commands import HELD, RAPID
from els.tables.faults import ALL
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import FINEST_FEED_MM, Thread, as_typed
from els_sim.judge import Judge
from els_sim.judge.cuts import Cuts
from els_sim.judge.ideal import geared
from els_sim.judge.true_motion import LATEST_NEWS_NS
from els_sim.judge.work.request import CycleRequest
from els_text.exact import fraction
from els_text.replies import how_it_moves, is_for_x, pairs

_OF_THE_CROSS_SLIDE = Message(messages.ON_THE_CROSS_SLIDE, "").text()
_STEP_NS = 3000  # from a count to its step, at most
_SURELY_TURNING_RPM = 20  # so that the board cannot take it to be at rest a moment later
_PULSES_NS = 500_000  # for those that are on their way as the board speaks


class Claims:
    """`judge` sees the pins, and `cuts` the metal."""

    def __init__(self, lathe: Lathe, judge: Judge, cuts: Cuts) -> None:
        self._judge, self._cuts = judge, cuts
        self.thread: Thread | None = None  # the last one that was set
        self.engaged = self.was_handled = False
        self.cuts_across = False  # in a pass of a facing or a parting cycle
        self.runs_a_job = False
        self.tip_z_mm, self.x_sense = 0.0, 1  # of the tool that is in the post: -1 behind the work
        self.limits_ahead: set[int] = set()  # the spindle's ways that lead to a limit
        self._lathe, self._settings = lathe, dict(lathe.values)
        self._steps_per_mm = fraction(lathe.steps_per_mm)
        self._asked: CycleRequest | None = None  # the cycle that is planned
        self._in_a_pass = self._pins_are_the_cycle_s = False
        self._way, self._scale_is_on, self._is_turning = 0, True, False
        self._allow_for_the_filter(lathe)

    @property
    def lathe(self) -> Lathe:
        """As the board is set."""
        return Lathe(self._settings)

    @property
    def _has_scale(self) -> bool:
        return self._scale_is_on and self._settings["scale.resolution"] != "none"

    def _tool_steps(self, thread: Thread | None) -> float:
        """By which the carriage lies beside the helix, when this tool's tip is on it."""
        if thread is None or thread.is_feed:
            return 0.0
        beside_mm = (self.x_sense < 0) * fraction(thread.lead_mm) / 2 - Fraction(self.tip_z_mm)
        return float(beside_mm * fraction(self.lathe.steps_per_mm))

    def remembered(self, lathe: Lathe, thread: Thread | None) -> None:
        """What the board had stored when the run began."""
        self._settings, self.thread = dict(lathe.values), thread
        self._allow_for_the_filter(lathe)
        self.forget_groove(0)

    def status(self, time_ns: int, said: dict[str, str]) -> None:
        """A status that was asked for at `time_ns`, just before `engage` or after a `limit`."""
        thread = geared(self.thread)
        if "steps" not in said or not thread:
            return
        sense = -1 if thread.is_feed and self.lathe.feed_reversed else 1  # the motor's
        steps = sense * int(said["steps"])
        if said["state"] == "idle":
            self.let_go(time_ns)
            self._cuts.rests_at(time_ns, steps)
            self._judge.shift(time_ns, self._tool_steps(thread))
            # A scale moves the helix along the screw, so only the metal can tell.
            if self._has_scale or self._pins_are_the_cycle_s:
                self._pins_are_the_cycle_s = False
                self._judge.expect(time_ns, thread)
            self._way = (int(said["rpm"]) > 0) - (int(said["rpm"]) < 0)
            self._is_turning = abs(int(said["rpm"])) > _SURELY_TURNING_RPM
        self._steps_per_mm = fraction(self.lathe.lead_steps(thread) / thread.lead_mm)
        limits, self.limits_ahead = [], set()
        for side, name in ((-1, "left"), (1, "right")):
            limits.append(sense * side * math.inf)
            if (text := said[f"limit_{name}_mm"]) != "none":
                room_mm = Fraction(text) - Fraction(said["position_mm"])
                limits[-1] = steps + sense * round(room_mm * self._steps_per_mm)
                self.limits_ahead.add(side if thread.left_hand else -side)
        self._cuts.limits_are(time_ns, *sorted(limits))

    def accepted(self, typed_ns: int, now_ns: int, line: str, said: dict[str, str]) -> None:
        """The thread is taken from the operator's own words."""
        command, rest = [*line.split(None, 1), "", ""][:2]
        command, thread = command.lower(), self.thread
        if "tool_side" in said:
            self.x_sense = -1 if said["tool_side"] == "rear" else 1
        if command == "set":
            old = self.lathe
            self._settings.update(said)
            self._allow_for_the_filter(self.lathe)
            if not _keeps_grooves(old, self.lathe):
                self.forget_groove(now_ns)
        elif command == "pitch" and rest.strip().lower() == "last":
            self.thread = parse_thread(
                as_typed(said["thread"], said["hand"] == "left", said["starts"])
            )
        elif command in ("pitch", "feed"):
            self.thread = (parse_thread if command == "pitch" else parse_feed)(rest)
        elif command == "starts" and thread:
            self.thread = thread.cut_as(int(rest), thread.left_hand)
        elif command == "engage" and said:
            self.engaged, at_once = True, said["state"] == "following"
            start = int(rest.split()[-1]) if rest.strip() else 1
            if self._is_turning:
                self._cuts.come_back(now_ns)
            ramp_steps, shift = self._ramp_steps(said), self._tool_steps(thread)
            self._cuts.engage(now_ns, start, self._way, ramp_steps, at_once, shift)
            if self._has_scale:
                self._judge.seated(now_ns, self._lathe.backlash_steps)
        elif command == "cycle" and rest and thread:
            planned = "from_mm" in said
            self._asked = CycleRequest(rest, thread, float(said["from_mm"])) if planned else None
        elif command == "go" and "job" in said:
            self.runs_a_job = True
        elif command == "scale":
            self._scale_is_on = rest.strip().lower() == "on"
        elif command == "release" and not self._has_scale:
            self.forget_groove(now_ns)
        elif (
            command in ("stop", "release") or how_it_moves(line) in (RAPID, HELD)
        ) and not is_for_x(line):
            self.let_go(typed_ns)
        if command in ("pitch", "feed", "starts", "pickup"):
            self._pins_are_the_cycle_s = False
            self._judge.expect(now_ns, geared(self.thread))
            picked_up_ns, shift = (
                typed_ns if command == "pickup" else None,
                self._tool_steps(thread),
            )
            self._cuts.new_groove(typed_ns, geared(self.thread), picked_up_ns, shift)
            if said.get("helix") == "set" and command == "pitch":
                self._cuts.come_back(typed_ns)

    def busy(self, typed_ns: int, line: str) -> None:
        """The refusal may have stopped the carriage."""
        if not (self._in_a_pass or is_for_x(line)):
            self.let_go(typed_ns)

    def unheard(self, time_ns: int) -> None:
        """The board cannot be heard, so which pass of a cycle it is cutting is not known."""
        if self._asked and not self.engaged:
            self._cuts.disengage(time_ns)
            self._pins_are_the_cycle_s = True
            self._judge.expect(time_ns, None)

    def _begin_pass(self, time_ns: int, asked: CycleRequest, said: dict[str, str]) -> None:
        lathe, thread = self._lathe, asked.thread if asked.name == "thread" else geared(self.thread)
        self.cuts_across = not asked.is_lengthwise
        if not (thread and asked.is_lengthwise and lathe.cross_slide) or "paced" in said:
            return
        self._in_a_pass = True
        if self._has_scale:
            self._judge.seated(time_ns, lathe.backlash_steps)
        self._steps_per_mm = fraction(self.lathe.lead_steps(thread) / thread.lead_mm)
        if thread.is_feed:
            # The work's judge measures what the share comes to.
            share = Fraction(said.get("feed_share", 1))
            lead_mm = max(
                FINEST_FEED_MM, thread.lead_mm * Ratio(share.numerator, share.denominator)
            )
            thread = Thread(thread.name, lead_mm, 1, thread.left_hand, True)
            heading = -asked.heading if lathe.feed_reversed else asked.heading
            steps_s2 = float(fraction(lathe.acceleration_steps_s2))
            if asked.taper:  # the carriage ramps so gently that the cross-slide can follow
                x = lathe.cross_slide
                x_mm_s2 = fraction(x.acceleration_steps_s2 / x.steps_per_mm)
                steps_s2 = min(steps_s2, x_mm_s2 * self._steps_per_mm / abs(asked.taper / 2))
            self._pins_are_the_cycle_s = True
            self._judge.expect_feed(time_ns, thread, heading)
            self._cuts.feed_pass(time_ns, thread, heading, steps_s2)
        else:
            if self._has_scale or self._pins_are_the_cycle_s:
                self._pins_are_the_cycle_s = False
                self._judge.expect(time_ns, thread)
            shift = -asked.heading * float(Fraction(said["offset_mm"]) * self._steps_per_mm)
            shift += self._tool_steps(thread)
            self._judge.shift(time_ns, shift)
            start, ramp_steps = int(said["start"]), self._ramp_steps(said)
            self._cuts.come_back(time_ns)
            self._cuts.thread_pass(time_ns, asked.heading, start, ramp_steps, shift)

    def unasked(self, said_ns: int, now_ns: int, line: str) -> None:
        began_ns = said_ns - LATEST_NEWS_NS
        if line.startswith("event pass "):
            if self._asked and self._cuts.metal.deaf_from_ns is None:
                self._begin_pass(said_ns, self._asked, pairs(line))
        elif line.startswith(("event cycle_done", "event cycle_held", "event job_done")):
            self.let_go(said_ns)
        elif line.startswith("event longer_ramps"):
            self._cuts.ramps_are(began_ns, self._ramp_steps(pairs(line)))
        elif (
            line.startswith("event at_limit") and self.engaged and not self._cuts.metal.deaf_from_ns
        ):
            self._cuts.arrive(said_ns + _PULSES_NS, said_ns, self.was_handled)
        elif line.startswith(("event stop", "event disengaged", "fault ")):  # stop_switch too
            self.let_go(began_ns)
        elif line.startswith("event ready"):
            self._scale_is_on, self._asked, self.x_sense = True, None, 1
        if line.startswith("fault ") and _OF_THE_CROSS_SLIDE not in line:
            name = line.split()[1].rstrip(":")
            if faults.survives(name, self._has_scale, self.lathe.estop_cuts_power) < ALL:
                self.forget_groove(now_ns)

    def forget_groove(self, time_ns: int) -> None:
        # The rotor's model looks ahead, so it stalls a little before a power cut.
        self.let_go(time_ns - LATEST_NEWS_NS)
        self._pins_are_the_cycle_s = False
        self._judge.expect(time_ns, geared(self.thread))
        self._cuts.new_groove(time_ns, geared(self.thread))
        self._cuts.forget_grooves(time_ns)

    def let_go(self, time_ns: int) -> None:
        self.engaged = self.cuts_across = self._in_a_pass = self.runs_a_job = False
        self._cuts.disengage(time_ns)

    def _ramp_steps(self, said: dict[str, str]) -> float:
        """It is announced to the nearest micrometre."""
        run_in_mm = Fraction(said["run_in_mm"])
        return float((run_in_mm + Fraction(1, 2000)) * self._steps_per_mm) if run_in_mm else 0.0

    def _allow_for_the_filter(self, lathe: Lathe) -> None:
        # A spike beside an edge starts the filter's wait anew.
        self._cuts.latency_ns = max(self._cuts.latency_ns, _STEP_NS + 3 * lathe.filter_ns)


def _keeps_grooves(old: Lathe, new: Lathe) -> bool:
    """Not if a step or a count changes size, or the filter is switched, which may lose counts."""
    counts = [(each.counts_per_spindle_turn, bool(each.filter_ns)) for each in (old, new)]
    return new.moves_as(old) and counts[0] == counts[1]
