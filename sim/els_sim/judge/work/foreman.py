"""Follows what the operator types and the board announces, and has each cycle inspected."""

from functools import partial

from els.exact import units
from els.lathe.figures import Lathe
from els.threads.forms import Form
from els.threads.thread import Thread
from els_sim.exact import fraction
from els_sim.judge.metal import LATEST_NEWS_NS
from els_sim.judge.work.asked import Asked, Vee
from els_sim.judge.work.findings import CycleFinding
from els_sim.judge.work.inspection import Inspection
from els_sim.judge.work.marks import Marks
from els_sim.judge.work.path import Path, Tracker
from els_sim.judge.work.setting import Gauges, Setting
from els_sim.judge.work.stint import NEVER_NS, Stint
from els_sim.judge.work.workpiece import Surface, Workpiece
from els_sim.text.replies import is_for_x, pairs

_FINEST_CELL_MM = 0.01
_REST_NS = 100_000_000  # what moves after so long a rest is no part of a stop, or of a jog
_LONGEST_STOP_NS = 61 * 10**9
_MOST_CHUNKS = 64  # of the operator's own moves, that are kept before they are inspected
_DRIVERS = dict.fromkeys(("jog", "goto", "return"), "rapid") | {"engage": "engage"}
_DRIVERS |= dict.fromkeys(("run", "pitch", "feed", "starts", "pickup"), "hand")


class Foreman:
    """Each piece of news takes effect at its own place in the tool's path."""

    def __init__(self, lathe: Lathe, keep_trails: bool) -> None:
        self._lathe, self.tracker = lathe, Tracker(lathe, self._watch)
        self.part = Workpiece(trails=[] if keep_trails else None)
        self._nut_step_mm = self.tracker.z.step_mm
        self._marks, self._stint = Marks(), Stint("hand")
        self._inspections: list[Inspection] = []
        self._inspection: Inspection | None = None
        self._planned: Setting | None = None  # until `go`, it has no stock
        self._thread: Thread | None = None
        self._unseen_counts, self._chuck_is_empty = 1.0, False

    # ---- The news, as it is heard. ----

    def accepted(
        self, typed_ns: int, line: str, said: dict[str, str], thread: Thread | None
    ) -> None:
        """`thread` is the one that is set, once that line has been carried out."""
        command, _, rest = units.tidy(line).partition(" ")
        self.tracker.at(typed_ns, partial(self._obey, command, rest, said, thread))

    def unasked(self, said_ns: int, line: str) -> None:
        name, said, at = "".join(line.split()[1:2]), pairs(line), self.tracker.at
        if line.startswith("fault ") or name in ("stop", "stop_switch"):
            at(said_ns - LATEST_NEWS_NS, partial(self._stop, said_ns - LATEST_NEWS_NS))
        elif name == "pass":
            at(said_ns, partial(self._begin_pass, said), gives_way=True)
        elif name == "longer_ramps":
            at(said_ns, partial(self._note_ramps, said))
        elif name in ("cycle_done", "cycle_held"):
            at(said_ns, partial(self._end_run, said.get("cause")), gives_way=True)

    def restarted(self, time_ns: int) -> None:
        """The board has forgotten its places, and what it was doing."""
        self.tracker.at(time_ns - LATEST_NEWS_NS, partial(self._stop, time_ns - LATEST_NEWS_NS))
        self.tracker.at(time_ns, self._forget_marks)

    def unheard(self, time_ns: int, has_missed_a_line: bool) -> None:
        """With no telling when things were said, nothing is judged until the next `cycle`."""
        self.tracker.at(time_ns, partial(self._lose_track, has_missed_a_line))

    def work_changed(self, time_ns: int) -> None:
        """The next cycle runs on uncut stock. Until then there is nothing to hit."""
        self.tracker.at(time_ns, self._take_work_out)

    def encoder_is_out_by(self, time_ns: int, edge_counts: tuple[float, float]) -> None:
        self.tracker.at(time_ns, partial(self._allow_for, 1 + edge_counts[1] - edge_counts[0]))

    def finish(self, end_ns: int) -> list[CycleFinding]:
        self.tracker.give(end_ns)
        self._stint.hold_ns = min(self._stint.hold_ns, end_ns)
        self._begin("hand")
        found = [inspection.finish() for inspection in self._inspections]
        return [cycle for cycle in found if cycle.passes or cycle.problems]

    # ---- The news, in its turn. ----

    def _obey(self, command: str, rest: str, said: dict[str, str], thread: Thread | None) -> None:
        z, x, inspection = self.tracker.z, self.tracker.x, self._inspection
        if command == "stop":
            self._stop(self.tracker.given_ns)
        elif command == "hold":
            self._hold()
        elif command == "go" and self._planned:
            self._begin("cycle")
            self._chuck(self._planned)
        elif command in ("go", "again") and inspection:
            self._begin("cycle")
            if command == "go":
                inspection.go()
            else:
                inspection.again(float(fraction(units.length_mm(rest or "0"))))
        elif command in _DRIVERS or (command == "cycle" and rest):
            if not is_for_x(f"{command} {rest}"):
                self._begin(_DRIVERS.get(command, "hand"))
            elif self._stint.driver == "cycle":
                self._begin("hand")
            if command in ("pitch", "starts", "pickup") and inspection:
                inspection.end_helix()
        self._thread = thread
        z.regear(self._nut_step_mm * float(fraction(self._lathe.travel(thread))))
        self._marks.note(command, rest, said, z.here_mm, x.here_mm)
        if command == "cycle" and rest and thread and "from_mm" in said:
            asked = Asked(rest, thread, float(said["from_mm"]))
            gauges = Gauges.of(self._lathe, abs(z.step_mm))
            self._planned = Setting(asked, gauges, z.here_mm, x.here_mm, self._marks.axis_mm)

    def _chuck(self, setting: Setting) -> None:
        asked, marks, self._planned = setting.asked, self._marks, None
        if self._chuck_is_empty:
            self.part = Workpiece(trails=None if self.part.trails is None else [])
            self._chuck_is_empty = False
        longest_step_mm = self._nut_step_mm * max(1.0, float(fraction(self._lathe.feed_gearing)))
        blank = Surface(setting.out, max(_FINEST_CELL_MM, 2 * longest_step_mm))
        surface = self.part.surfaces.setdefault(setting.out, blank)
        if marks.axis_mm is not None:
            surface.axis_mm = marks.axis_mm
        elif surface.axis_mm is None and asked.nominal_mm:
            surface.axis_mm = setting.out * setting.top - asked.nominal_mm / 2
        self.part.zero_mm = marks.zero_mm
        self._inspection, self.tracker.wanted = Inspection(setting, self.part, surface), True
        self._inspections.append(self._inspection)

    def _begin_pass(self, said: dict[str, str]) -> None:
        if inspection := self._inspection:
            old = self._stint
            self._begin("cycle")
            number, passes, start = int(said["pass"]), int(said["passes"]), said.get("start", "1")
            stint, now_ns = self._stint, self.tracker.given_ns
            stint.cut = inspection.begin_pass(now_ns, number, passes, int(start))
            if old.driver == "cycle":  # a line that was typed just before may be obeyed just after
                stint.hold_ns, stint.stop_ns = old.hold_ns, old.stop_ns
            self._note_ramps(said)

    def _note_ramps(self, said: dict[str, str]) -> None:
        stint = self._stint
        stint.run_in_mm = max(stint.run_in_mm, float(said.get("run_in_mm", 0)))
        stint.run_out_mm = max(stint.run_out_mm, float(said.get("run_out_mm", 0)))

    def _hold(self) -> None:
        stint, inspection = self._stint, self._inspection
        if stint.driver == "cycle" and stint.stop_ns == NEVER_NS:
            stint.hold_ns = min(stint.hold_ns, self.tracker.given_ns)
        elif inspection and inspection.was_stopped and not self._planned:
            self._begin("cycle")

    def _stop(self, time_ns: int) -> None:
        self._stint.stop_ns = min(self._stint.stop_ns, time_ns)
        if self._inspection and self._stint.driver == "cycle":
            self._inspection.was_stopped = True

    def _end_run(self, held_by: str | None) -> None:
        self._stint.held_by = held_by
        self._begin("hand")
        if self._inspection and not held_by:
            self._inspection.end(self.tracker.given_ns)

    def _take_work_out(self) -> None:
        self._stint.hold_ns = min(self._stint.hold_ns, self.tracker.given_ns)
        self._begin("hand")
        if self._inspection and self._inspection.found.done:  # `go` cuts it all on the next bar
            self._planned = self._planned or self._inspection.setting
        self._inspection, self.tracker.wanted, self._chuck_is_empty = None, False, True

    def _forget_marks(self) -> None:
        self._begin("hand")
        self._marks = Marks()

    def _lose_track(self, has_missed_a_line: bool) -> None:
        if has_missed_a_line or self._stint.driver == "cycle":
            self._stint.hold_ns = min(self._stint.hold_ns, self.tracker.given_ns)
            self._begin("hand")
            if self._inspection:
                self._inspection.found.heard = self._inspection.found.done
            self._inspection, self.tracker.wanted = None, False
        if has_missed_a_line:
            self._marks, self._planned = Marks(), None

    def _allow_for(self, unseen_counts: float) -> None:
        self._unseen_counts = self._stint.unseen_counts = max(self._unseen_counts, unseen_counts)

    # ---- The path. ----

    def _watch(self, path: Path) -> None:
        stint = self._stint
        stint.paths.append(path)
        has_ended = stint.driver != "cycle" or stint.stop_ns < path.time_ns[0] - _LONGEST_STOP_NS
        if has_ended and len(stint.paths) > _MOST_CHUNKS:
            self._begin("engage" if stint.driver == "engage" else "hand")

    def _begin(self, driver: str) -> None:
        """Inspect the stint that has ended."""
        stint, inspection, marks = self._stint, self._inspection, self._marks
        self._stint = Stint(driver, unseen_counts=self._unseen_counts)
        self._stint.z_limits_mm, self._stint.x_limits_mm = marks.z_limits_mm, marks.x_limits_mm
        if inspection and driver == "cycle":
            inspection.was_stopped = False
        if not (inspection and stint.paths):
            return
        path, thread = Path.joined(stint.paths), self._thread
        end = len(path) - 1 if stint.driver == "cycle" else 0
        vee = None  # any other move may be made with any tool, so it cuts only where its tip goes
        if stint.driver == "engage" and thread and not thread.is_feed:
            vee = Vee.of(Form(thread, inspection.setting.out < 0), thread)
        elif stint.driver == "cycle":
            vee = inspection.setting.asked.vee if inspection.found.cycle == "thread" else None
            if stint.stop_ns != NEVER_NS:
                end = path.first_rest(stint.stop_ns, _REST_NS)
            inspection.inspect(path[: end + 1], stint)
        elif stint.driver == "rapid":
            end = path.first_rest(path.first_move_ns, _REST_NS)
            inspection.inspect_by_hand(path[: end + 1], True, vee)
        inspection.inspect_by_hand(path[end:], False, vee)
