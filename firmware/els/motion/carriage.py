"""The carriage: the slide that cuts threads. Its state and its stop are the whole lathe's."""

from typing import TYPE_CHECKING, Protocol

from els.errors import Message, Refusal
from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els.mailbox.motor import Pace
from els.motion import checks, faults
from els.motion.axis import Axis
from els.motion.cross_slide import CrossSlide
from els.motion.cut_events import CutEvents
from els.motion.engagement import Engagement
from els.motion.grooves import Grooves
from els.motion.helix import Helix
from els.motion.ramps import Ramps
from els.motion.slide import CUT, CYCLE, Slide
from els.reporter import Reporter
from els.tables import messages as m
from els.tables.faults import ALL
from els.tables.states import IDLE
from els.threads.thread import Thread

if TYPE_CHECKING:
    from els.motion.timed_feed import TimedFeed


class RunningCycle(Protocol):
    """Or a job."""

    busy: int  # the refusal of all else

    def state(self) -> str: ...
    def is_braking(self) -> bool: ...
    def is_waiting_clear(self) -> bool: ...
    def is_in_a_pass(self) -> bool: ...
    def give_up_pass(self, cause: str) -> None: ...


class Carriage(Slide):
    """It has a `gear` for any `thread` but a feed per minute."""

    def __init__(self, axis: Axis, report: Reporter) -> None:
        super().__init__(axis, report, [])
        self.cut_events = CutEvents(axis, report)
        self.cross_slide: CrossSlide | None = None
        self.thread: Thread | None = None
        self.gear: Gear | None = None
        self.helix: Helix | None = None
        self.grooves, self.start = Grooves(), 1
        self.tool = 1  # in the post; 0 until a board with offsets has been told
        self._engaged_at_steps = 0
        self._groove_is_kept = True  # else not until this engagement has cut some of it
        self.ramps: Ramps

    def configure(self, lathe: Lathe) -> None:
        """Settings that leave the ratio alone leave the helix and its ramps alone."""
        self.axis.configure(lathe, lathe.travel(self.thread))
        old, self.gear = self.gear, None
        try:
            self.gear = self._gear_for(self.thread) if self.thread else None
        except Refusal:
            self.report.event("pitch_dropped")
            self._drive(None)
        if old and self.gear and self.gear.cuts_as(old):
            self.ramps.refit(self.axis.motor, self.gear)
        else:
            self.helix, self.ramps = None, Ramps(self.axis.motor, self.gear)

    def slides(self) -> tuple[Slide, ...]:
        return (self, self.cross_slide) if self.cross_slide else (self,)

    @property
    def engagement(self) -> "Engagement | TimedFeed | None":
        return self.owner if self.use == CUT else None

    @property
    def cycle(self) -> RunningCycle | None:
        return self.owner if self.use == CYCLE else None

    def is_cutting(self) -> bool:
        """It is engaged, or a cycle has it."""
        return self.use >= CUT

    # ---- What the operator sees. ----

    def state(self) -> str:
        if self.faults:
            return "fault"
        if self.cycle:
            return self.cycle.state()
        if self.engagement is None:
            return super().state()
        state = self.engagement.state()
        return "moving" if state == "at_limit" and self._slides_across() else state

    def at_rest(self) -> bool:
        return not (self.use >= CUT or self._slides_across()) and super().at_rest()

    def is_braking(self) -> bool:
        if self.cycle:
            return self.cycle.is_braking()
        return super().is_braking() or bool(self.cross_slide and self.cross_slide.is_braking())

    def _slides_across(self) -> bool:
        return self.cross_slide is not None and not self.cross_slide.at_rest()

    def hindrance(self) -> Refusal | None:
        """Why the cross-slide may not move now: it would be fed in as the carriage returns."""
        if self.cycle or not (self.engagement or super().at_rest()):
            return self.refusal("moving")
        return None

    def has_groove(self) -> bool:
        """A feed has a helix too, but nothing is lost with it."""
        return self.helix is not None and not self.helix.gear.thread.is_feed

    def old_groove(self) -> Helix | None:
        """That of this same thread, if it was cut earlier and no other has been fixed since."""
        return None if self.helix else self.grooves.find(self.gear)

    def is_left_in_a_cut(self) -> bool:
        return not self.engagement and all(slide.stands_in_a_cut for slide in self.slides())

    def note_cut(self, stands_in_it: bool) -> None:
        for slide in self.slides():
            slide.stands_in_a_cut = stands_in_it

    def run_in_steps(self) -> int:
        if self.gear is None:
            return 0
        return self.ramps.steps_for(self.gear.speed(self.axis.master.counts_per_s))[1]

    def require(self, allowed: tuple[str, ...]) -> str:
        if self.cycle and not self.faults:
            raise self.refusal("moving")
        return super().require(allowed)

    def refusal(self, state: str) -> Refusal:
        if self.cycle and not self.cycle.is_braking():
            return Refusal(self.cycle.busy)
        if self.cross_slide and self._slides_across() and state == "moving":
            return Slide.refusal(self.cross_slide, state)
        if self.engagement is not None and state == "at_limit":
            return Refusal(m.ENGAGED_ON_LIMIT)
        if self.engagement is not None:
            return Refusal(m.ENGAGED, state)
        return super().refusal(state)

    def require_notice(self, side: int, limit_steps: int) -> None:
        if self.gear and checks.is_turning(self.axis.master):
            checks.require_notice(self.axis, self.gear, self.ramps, side, limit_steps)

    def announce_limit(self) -> None:
        self.cut_events.announce_limit()

    # ---- Threads. ----

    def select(self, thread: Thread) -> None:
        gear, old = self._gear_for(thread), self.thread
        still_feeds = thread.is_feed and old is not None and old.is_feed
        if still_feeds and self.engagement and old:
            if thread.left_hand != old.left_hand:
                raise Refusal(m.FEED_TURNS_ROUND)
            self._change_feed(self.engagement, thread, gear)
        else:
            self.require(IDLE)
            self._drive(thread)
            self.helix, self.ramps, self.start = None, Ramps(self.axis.motor, gear), 1
            self.cut_events.new_thread()
            if not still_feeds:
                self.last_pass.end()
        self.thread, self.gear = thread, gear

    def select_last(self) -> None:
        """The last thread that was cut, with its groove."""
        thread = self.grooves.thread
        if thread is None or not self.grooves.find(self._gear_for(thread)):
            raise Refusal(m.NO_GROOVE_KEPT)
        self.select(thread)
        self.helix = self.old_groove()

    def pick_up(self) -> None:
        if self.gear is None:
            raise Refusal(m.PICKUP_WITHOUT_THREAD)
        if checks.is_turning(self.axis.master):
            raise Refusal(m.PICKUP_TURNING)
        self.helix, self.start = self._helix_here(self.gear), 1
        self.note_cut(True)
        if self.has_groove():
            self.grooves.keep(self.helix, self.tool)

    def engage(self, start: int) -> None:
        """From idle. May raise NotYet: see readiness.py."""
        axis, thread, gear, rpm = self.axis, self.thread, self.gear, self.axis.master.rpm()
        if thread is None:
            raise Refusal(m.ENGAGE_WITHOUT_PITCH)
        if start > thread.starts:
            starts = thread.starts
            raise Refusal(m.BAD_START, starts)
        if gear is None:
            from els.motion.timed_feed import TimedFeed
        slow = gear is None or checks.require_start(axis, gear, self.ramps)
        helix = None if thread.is_feed else self.helix
        if checks.is_turning(axis.master):  # at rest, the tool may stand in a groove of its own
            helix = helix or self.old_groove()
        way = (gear is not None and (rpm > 0) - (rpm < 0)) or (helix.way if helix else 1)
        heading = way if thread.left_hand else -way
        self.readiness.permit(heading, True)
        self.readiness.require(heading, True, slow and not thread.is_feed)

        self.last_pass.engage_at(self.readiness.from_steps())
        self.cut_events.new_pass()
        self.give_to(None)
        self.start = start
        self._engaged_at_steps, self._groove_is_kept = axis.page.position_steps(), thread.is_feed
        if self.stale_limits() or (self.position_lost and axis.limits.any_set()):
            self.report.event("stale_limits")
        if gear is None:
            self.give_to(TimedFeed(axis, heading, self._pace(thread)), CUT)
            return
        # At speed any angle will do; a fixed one makes the groove independent of timing.
        count = axis.master.count() if slow else 0
        self.helix = helix or Helix(gear, count, axis.page.position_steps())
        self.helix.way = way
        axis.page.set_stop(False)
        axis.page.set_gliding(False)
        self.give_to(Engagement(axis, self.helix, self.ramps, start), CUT)
        self.owner.update(0)
        self.cut_events.announced_steps = self.run_in_steps()

    def update(self, elapsed_us: int) -> None:
        """Once a round. Raises Trip if the cut cannot go on."""
        if self.cross_slide:
            self.cross_slide.readiness.update(elapsed_us)
        self.readiness.update(elapsed_us)
        engagement, gear, cut_events = self.engagement, self.gear, self.cut_events
        if engagement is None:
            return
        self.last_pass.cut_to(self.axis.page.position_steps())
        if engagement.ramp_in_use_steps() > cut_events.announced_steps:
            cut_events.announce_ramps(self.run_in_steps())
        engagement.update(elapsed_us)
        state = engagement.state()
        self._note_progress(state)
        cut_events.note_limit(state == "at_limit", self.ramps.ramp_steps)
        if cut_events.outgrows_last_pass(self.ramps.ramp_steps):
            cut_events.announce_ramps(self.run_in_steps())
        if gear and state != "at_limit":
            checks.watch_speed(gear, self.axis.master, state == "waiting")
            cut_events.note_speed(gear)

    def _note_progress(self, state: str) -> None:
        """Under a quarter of a turn is only a chuck that was nudged, and replaces no groove."""
        steps = abs(self.axis.page.position_steps() - self._engaged_at_steps)
        if steps and self.stands_in_a_cut == (state == "at_limit"):
            self.note_cut(state != "at_limit")
        if not self._groove_is_kept and self.helix and self.helix.gear.lead_steps <= 4 * steps:
            self._groove_is_kept = True
            self.grooves.keep(self.helix, self.tool)

    def _gear_for(self, thread: Thread) -> Gear | None:
        """Refuses what this lathe cannot cut."""
        if thread.per_minute_mm:
            self._pace(thread)
            return None
        return Gear(thread, self.axis.drive)

    def _pace(self, feed: Thread) -> Pace:
        assert feed.per_minute_mm
        return self.axis.pace(feed.per_minute_mm, self.axis.drive.travel(feed))

    def _change_feed(
        self, engagement: "Engagement | TimedFeed", feed: Thread, gear: Gear | None
    ) -> None:
        if isinstance(engagement, Engagement) and gear:
            checks.require_speed(gear, self.axis.master)
            helix = self._helix_here(gear)
            engagement.change_feed(helix)
            self.helix = helix
            self.ramps.refit(self.axis.motor, gear)
        elif isinstance(engagement, Engagement) or gear:
            raise Refusal(m.FEED_CHANGES_KIND)
        else:
            engagement.pace = self._pace(feed)

    def _helix_here(self, gear: Gear) -> Helix:
        return Helix(gear, self.axis.master.count(), self.axis.page.position_steps())

    def _drive(self, thread: Thread | None) -> None:
        """Between half-nut and feed shaft a step changes; every mark keeps its place."""
        self.thread, travel = thread, self.axis.drive.travel(thread)
        if travel != self.axis.travel:
            self.grooves.regear(self.axis.page.position_steps(), self.axis.travel)
            moved = self.axis.change_drive(travel)
            if self.last_pass.began_steps is not None:
                self.last_pass.began_steps = moved(self.last_pass.began_steps)
            if self.park_steps is not None:
                self.park_steps = moved(self.park_steps)
            for fitting in self.readiness.fittings:
                fitting.refit()

    # ---- Stops. ----

    def stop(self) -> None:
        super().stop()
        if self.cross_slide:
            self.cross_slide.stop()

    def latch(self, fault: str, cause: Message | None) -> Message:
        if faults.survives(fault, self.axis.has_scale) < ALL:
            self.forget_grooves()
        if fault == "overspeed" and self.gear:
            self.cut_events.warn_of_speed(self.gear)
        if fault == "following_error" and self.position_lost:
            return faults.of_a_doubted_scale()
        return super().latch(fault, cause)

    def forget_places(self) -> None:
        super().forget_places()
        self.forget_grooves()

    def forget_grooves(self) -> None:
        self.helix = None
        self.grooves.forget()
