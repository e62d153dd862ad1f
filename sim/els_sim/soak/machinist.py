"""An operator who knows how hard the spindle may be driven, and which faults they earned."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import Thread, as_typed
from els_sim.judge.ideal import geared
from els_sim.lathe.encoder import Flaws
from els_sim.lathe.spindle import SAG_NS
from els_sim.lathe.stepper import Stepper
from els_sim.soak import complaints
from els_sim.soak.lathes import LatheProfile
from els_sim.soak.script_runner import ScriptRunner
from els_text.exact import fraction
from els_text.replies import pairs

TOP_RPM = 1500
GENTLE = 0.25  # the most effort that the carriage can follow on top of a ramp

_BOUNCE_NS = 3000
_RIPPLE = 0.01
_LOAD_EFFORT, _MOST_LOAD = 0.1, 0.15
_SPIKE_NS, _SPIKE_PERIOD_NS = 1000, 250_000
_INDEX_COUNTS = 6
_WAKING_NS, _SEATING_MM_S = 250_000_000, 1
_LONGEST_MOVE_NS = 10_000_000_000
_HAND_S = 0.05  # from the spindle's lever to the console
_NEAR_TOP = 0.96  # of max_rpm; with ripple and a coarse encoder, this may read as overspeed
_PIN_FAULTS = {"estop": "estop", "alarm": "driver_alarm", "x_alarm": "driver_alarm"}
# Only we know if these were provoked.
_JUDGED_HERE = ("the motor stalled", "on the cross-slide, the motor stalled", "both encoder lines")


class Machinist(ScriptRunner):
    """Every method raises BrokenPromise if the firmware fails.

    `effort` is the share of the carriage's acceleration that a change of speed calls for.
    """

    def __init__(self, profile: LatheProfile, folder: Path) -> None:
        super().__init__(profile, folder)
        self._lathe = profile.lathe
        self.thread: Thread | None = None
        self.rpm = 0.0
        self._ripple = 0.0
        self._last_feed_steps = 0.0  # the lead that a changing feed is still leaving
        self._engaged = False  # as far as the console has told
        self._peak_rpm = 0.0  # since the last look at the faults
        self._provoked: set[str] = set()
        self._asserted: set[str] = set()  # pins
        self._standing: list[str] = []  # faults, refusals and events whose cause is there now
        self._faults_seen = self._lines_seen = self._lost_counts = 0
        self.boots = self.miscounts = 0  # the latter spoil the board's count of the spindle
        self._flaws, self._noisy = Flaws(), False
        self.parts = 0  # whole ones, that were found to be as drawn
        self.may_have_stalled = False
        self.programs = 0  # runs of a stored job, that were found to be sound

    def begin(self) -> None:
        self.settle_screw()
        if self._lathe.has_index:
            self.wear(0, 50, 0)  # so that the pulse has its width from the first turn

    def finish(self) -> None:
        self.stop()
        result = self.sim.finish()
        known = len(self.sim.problems) + len(self.sim.count_check.problems)
        for problem in result.problems[known:]:
            self.require(problem.startswith(_JUDGED_HERE), problem)

    def do(self, line: str) -> None:
        super().do(line)
        peak_rpm, self._peak_rpm = self._peak_rpm, abs(self.rpm)
        faults, self._faults_seen = self.sim.faults[self._faults_seen :], len(self.sim.faults)
        for name in faults:
            self.require(self._earned(name, peak_rpm), f"nothing provoked the fault {name}")
        said, self._lines_seen = self.sim.console[self._lines_seen :], len(self.sim.console)
        for name in filter(None, map(complaints.needing_a_cause, said)):
            self.require(name in self._standing, f"nothing provoked {name}")
        lost, self._lost_counts = self._lost_counts, self.sim.count_check.lost_counts
        self.require(
            lost == self._lost_counts or "encoder_glitch" in self._provoked, "the board lost counts"
        )

    def _earned(self, fault: str, peak_rpm: float) -> bool:
        if fault == "overspeed" and peak_rpm >= _NEAR_TOP * self.max_rpm:
            return True
        if fault == "too_short":
            speed = peak_rpm / 60 * max(self._lead_steps, self._last_feed_steps)
            ramps = 2 * speed**2 / self._acceleration + speed / 100 + 4
            carriage = self.inspector.carriage
            room = min(carriage.room_steps(-1), carriage.room_steps(1)) - carriage.doubt_steps
            return room <= ramps + self._lathe.backlash_steps or "spindle_jerk" in self._provoked
        return fault in self._provoked or fault in self._standing

    @contextlib.contextmanager
    def provoking(self, *names: str) -> Iterator[None]:
        """Meanwhile these faults, refusals and events are earned."""
        before, self._standing = self._standing, [*self._standing, *names]
        yield
        self._standing = before

    # ---- The console. ----

    def type(self, line: str) -> dict[str, str] | None:
        """The reply's pairs, or None if the line was refused."""
        first = len(self.sim.console)
        self.do(line)
        reply = next(said.reply for said in self.sim.console[first:] if said.sent is not None)
        if not reply.startswith("ok"):
            return None
        said = pairs(reply)
        if said.get("state") in ("idle", "following"):
            self._last_feed_steps = 0.0
        if said.get("state") == "idle":
            self._engaged, self._provoked = False, {_PIN_FAULTS[n] for n in self._asserted}
            carriage = self.inspector.carriage
            if not carriage.stepper and not self._asserted:
                self.wait(0.05 if carriage.has_scale else 0.01)
                carriage.stepper = Stepper(self._lathe)
        return said

    def insist(self, line: str) -> dict[str, str]:
        said = self.type(line)
        self.require(said is not None, f"{line} was refused")
        return said or {}

    def status(self) -> dict[str, str]:
        return self.insist("status")

    def select(self, command: str, text: str) -> bool:
        """`pitch`, `feed`, or the `starts` of the thread that is set."""
        lead_steps, old = self._lead_steps, self.thread
        if accepted := self.type(f"{command} {text}") is not None:
            self._last_feed_steps = max(self._last_feed_steps, lead_steps)
            if command == "starts" and old:
                self.thread = old.cut_as(int(text), old.left_hand)
            else:
                self.thread = (parse_thread if command == "pitch" else parse_feed)(text)
        self.status()
        return accepted

    def select_again(self) -> None:
        """So that the groove is a new one."""
        if thread := self.thread:
            if thread.is_feed:
                self.select("feed", as_typed(thread.name, thread.left_hand))
            else:
                self.select("pitch", as_typed(thread.name, thread.left_hand, thread.starts))

    def engage(self, start: int = 1) -> bool:
        accepted = self.type(f"engage start {start}" if start > 1 else "engage") is not None
        self._engaged |= accepted
        return accepted

    def stop(self) -> None:
        self.type("stop")
        self.wait(self.braking_ns / 1e9)
        self.require(self.status()["state"] in ("idle", "fault"), "stop did not end the motion")

    def await_rest(self) -> dict[str, str]:
        """The status once a move has ended, or a fault has braked it."""
        give_up_ns = self.sim.now_ns + _LONGEST_MOVE_NS
        while (said := self.status())["state"] == "moving":
            self.require(self.sim.now_ns < give_up_ns, "a move never ended")
            self.wait(0.05)
        self.wait(self.braking_ns / 1e9 if said["state"] == "fault" else 0.001)
        return said

    @property
    def braking_ns(self) -> int:
        return self.inspector.carriage.braking_ns

    @property
    def setting_off_ns(self) -> int:
        """To wake the driver, seat the screw, cross the slack and get up to speed."""
        carriage = self.inspector.carriage
        seating_s = 0.2 + self._lathe.backlash_steps / carriage.steps_per_mm / _SEATING_MM_S
        seating_ns = round(2e9 * seating_s) * carriage.has_scale
        waking_ns = 0 if self.sim.engine.driver_is_on else _WAKING_NS
        return waking_ns + seating_ns + carriage.slack_ns + carriage.braking_ns

    def wind(self, distance_mm: float) -> None:
        self.wait(0.01)
        self.inspector.at(self.sim.now_ns, lambda: self.inspector.meddle(False))
        self.do(f"@carriage {distance_mm:.4f}mm")

    def zero(self) -> None:
        self.type("zero")
        self.status()

    def limit(self, side: str, room_mm: float) -> None:
        """A limit so far from the carriage."""
        at_mm = float(self.status()["position_mm"]) + (room_mm if side == "right" else -room_mm)
        self.type(f"limit {side} {at_mm:.4f}mm" if room_mm else f"limit {side} here")

    def await_helix(self) -> None:
        """With the spindle turning, the helix comes within a turn; two, if the speed just rose."""
        if abs(self.rpm) >= 30 and self.status()["state"] == "waiting":
            self.wait(2.3 * 60 / abs(self.rpm) + 0.15 + self.inspector.carriage.slack_ns / 1e9)
            self.require(self.status()["state"] != "waiting", "the helix never came round")

    def settle_screw(self) -> None:
        """With no scale, a board cannot know which flank bears after a boot, release or stall."""
        self.may_have_stalled = False
        if self._lathe.backlash_steps and not self.inspector.carriage.has_scale:
            self.recover()
            self.type("limit right clear")
            backlash_mm = self._lathe.backlash_steps / fraction(self._lathe.steps_per_mm)
            self.type(f"jog {float(backlash_mm) + 0.1:.2f}mm")
            self.await_rest()

    # ---- The spindle. ----

    @property
    def max_rpm(self) -> int:
        thread = geared(self.thread)
        return self._lathe.max_spindle_rpm(thread) if thread else TOP_RPM

    @property
    def _lead_steps(self) -> float:
        thread = geared(self.thread)
        return float(fraction(self._lathe.lead_steps(thread))) if thread else 1.0

    @property
    def _acceleration(self) -> float:
        return float(fraction(self._lathe.acceleration_steps_s2))

    def _turns_s2(self, effort: float) -> float:
        """The spindle's acceleration, kept within what the carriage is documented to follow."""
        if self._engaged and effort > GENTLE and not self._free_of_ramps():
            effort = GENTLE
        lead_steps = max(self._lead_steps, self._last_feed_steps)
        grip_steps = 2 * float(fraction(self._lathe.steps_per_full_step))
        grips_a_count = lead_steps / self.sim.spindle.counts_per_turn / grip_steps
        if grips_a_count > 1:
            effort = min(effort, GENTLE / grips_a_count)
        return effort * self._acceleration / lead_steps

    def _free_of_ramps(self) -> bool:
        if self._lathe.backlash_steps or self._peak_rpm >= _NEAR_TOP * self.max_rpm:
            return False
        peak_rpm, said = self._peak_rpm, self.status()
        self._peak_rpm = peak_rpm
        limits = {said["limit_left_mm"], said["limit_right_mm"]}
        return said["state"] == "following" and limits == {"none"}

    def wait(self, seconds: float) -> None:
        self.do(f"@wait {as_time(seconds)}")

    def spin(self, rpm: float, effort: float) -> None:
        rpm = round(math.copysign(min(abs(rpm), self._clean_rpm), rpm), 1)
        self._peak_rpm = max(abs(rpm), abs(self.rpm))
        turns_s2 = self._turns_s2(effort)
        ripple_s2 = (self._ripple + self._flaws.eccentric) * math.tau * (self._peak_rpm / 60) ** 2
        seconds = abs(rpm - self.rpm) / 60 / max(turns_s2 - ripple_s2, turns_s2 / 4)
        seconds = max(seconds, 0.02)
        self.rpm = rpm
        self.do(f"@spindle {rpm:g} in {as_time(seconds if self._engaged else min(seconds, 0.2))}")
        if not self._engaged:
            self.wait(_HAND_S)

    def jerk(self, rpm: float) -> None:
        """Change speed at once, as no carriage could."""
        if self._engaged:
            self._abuse("spindle_jerk", "spindle_surge", "overspeed")
        self._peak_rpm, self.rpm = max(abs(rpm), abs(self.rpm)), round(rpm, 1)
        self.do(f"@spindle {self.rpm:g}")

    def halt(self) -> None:
        if self.rpm:
            self.spin(0, GENTLE)

    def set_ripple(self, on: bool) -> None:
        self.halt()
        self._ripple = _RIPPLE * on
        self.do(f"@ripple {100 * self._ripple:g}")

    def turn(self, turns: float, effort: float) -> None:
        """By hand, from rest to rest."""
        self.halt()
        turns_s2 = self._turns_s2(effort)
        fastest_s = 2 * abs(turns) * 60 / min(self.max_rpm / 2, 300)
        seconds = max(math.sqrt(math.tau * abs(turns) / turns_s2), fastest_s, 0.02)
        self._peak_rpm = 2 * abs(turns) * 60 / seconds
        self.do(f"@turn {turns:.5f} in {as_time(seconds)}")

    def bounce(self, counts: int, bounces: int) -> None:
        """Creep over some edges, each of which bounces. With no counts, chatter on one."""
        self.halt()
        steps_per_count = self._lead_steps / self.sim.spindle.counts_per_turn
        creep_speed = float(fraction(self._lathe.start_steps_per_s)) / 4
        period_ns = round(1e9 * max(steps_per_count / creep_speed, 0.001))
        self._peak_rpm = 60e9 / period_ns / self.sim.spindle.counts_per_turn
        way = -1 if counts < 0 else 1
        edge = [way] + [-way, way] * bounces
        moves = edge * abs(counts) if counts else edge + [-move for move in edge]
        which, bounce = np.divmod(np.arange(len(moves), dtype=np.int64), len(edge))
        self._replay((which + 1) * period_ns + bounce * _BOUNCE_NS, moves)

    def rock(self, degrees: float) -> None:
        """Stop the spindle, and let the chuck fall back."""
        way = -1 if self.rpm < 0 else 1
        self.turn(-way * degrees / 360, GENTLE)

    # ---- The lathe's flaws. None is an excuse for a fault, or for a spoiled groove. ----

    def wear(self, phase_percent: int, duty_percent: int, eccentric_percent: int) -> None:
        self.halt()
        self._flaws = Flaws(phase_percent / 100, duty_percent / 100, eccentric_percent / 100)
        self.do(
            f"@encoder phase {phase_percent}% duty {duty_percent}% "
            f"eccentric {eccentric_percent}% index {_INDEX_COUNTS}"
        )

    def make_noise(self, encoder_line: str | None, other_lines: Iterable[str] = ()) -> None:
        self.halt()
        self.do("@noise off")
        self._noisy = bool(encoder_line)
        for line in filter(None, (encoder_line, *other_lines)):
            self.do(f"@noise {_SPIKE_NS}ns every {_SPIKE_PERIOD_NS}ns on {line}")

    def load(self, on: bool) -> None:
        """As heavy a cut as the carriage can follow the spindle into."""
        top_speed = float(fraction(self._lathe.max_steps_per_s))
        share = min(_MOST_LOAD, _LOAD_EFFORT * self._acceleration * SAG_NS / 1e9 / top_speed)
        self.do(f"@load {100 * share * on:.1f}")

    def sleep(self, seconds: float) -> None:
        """The computer does, with the port open."""
        self.do("@usb suspend")
        self.wait(seconds)
        self.do("@usb resume")

    @property
    def _clean_rpm(self) -> float:
        """The filter must find each count steady; with noise, on one side of a spike."""
        steady_ns = 1e9 / self._lathe.max_counts_per_s
        count_ns = (2 * steady_ns + _SPIKE_NS if self._noisy else steady_ns) * 1.05
        return 60e9 * self._flaws.narrowest_count / count_ns / self.sim.spindle.counts_per_turn

    # ---- Faults. ----

    def _abuse(self, *faults: str) -> None:
        """Do what may fairly stall the motor."""
        self._provoked.update(faults)
        self.inspector.carriage.stepper, self.may_have_stalled = None, True

    def expect(self, fault: str) -> None:
        self.wait(0.01)
        self.require(fault in self.status()["faults"], f"the fault {fault} was not raised")

    def glitch(self) -> None:
        """Both encoder lines change at once, and change back."""
        self.halt()
        self.miscounts += 1
        self._provoked.update(("encoder_glitch", "encoder_index"))
        self._replay(np.array([1_000_000, 1_010_000], np.int64), [2, -2])
        self.expect("encoder_glitch")

    def assert_pin(self, name: str) -> None:
        fault = _PIN_FAULTS[name]
        if name == "alarm" and self._lathe.alarm == "none":
            return
        if name != "estop":
            self._abuse()
        self._asserted.add(name)
        self._provoked.add(fault)
        self.do(f"@pin {name} on")
        self.expect(fault)

    def recover(self) -> None:
        """Release the inputs, and clear any fault."""
        for name in _PIN_FAULTS:
            if name in self._asserted:
                self.do(f"@pin {name} off")
                self._asserted.remove(name)
        if self.status()["state"] == "fault" and self.type("clear") is None:
            self.wait(self.braking_ns / 1e9)
            self.require(self.type("clear") is not None, "a fault with no cause would not clear")

    def power_cut(self) -> None:
        self._abuse()
        self.boots, self.miscounts = self.boots + 1, self.miscounts + 1
        self.do("@power-cut")
        if self.inspector.carriage.has_scale:
            self.wait(0.1)  # for the rotor to stand
        said = self.status()
        self.require(said["state"] in ("idle", "fault"), "the board did not boot disengaged")
        if self.thread and self.thread.is_feed and said["mode"] == "feed":
            # A feed that was changed in a cut is stored only once the carriage rests.
            self.select("feed", as_typed(said["thread"], said["hand"] == "left"))
        elif self.thread:
            self.require(said.get("thread") == self.thread.name, "the pitch was forgotten")
        self.settle_screw()


def as_time(seconds: float) -> str:
    return f"{math.ceil(seconds * 1000)}ms"
