"""From a program to a job for one lathe: checked, timed, and written as the board stores it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from els.jobs.stored import fingerprint
from els.lathe.figures import Lathe
from els.tables import records as r
from els_job import collisions, encoding
from els_job.envelope import Envelope
from els_job.gates import Gate, Stretches
from els_job.motors import motors_of
from els_job.moves import ARC, CUTS, RAPID, THREAD, Move, Program
from els_job.outline import CHORD_MM, Arcs, Outline, ends_of, first_point
from els_job.passes import USUAL_RPM, PassPlanner, ThreadPass, Uncuttable, WayOut, point_of
from els_job.speeds import Speeds, flanks_of, without_wobble
from els_work.shapes import FAR_MM, NOTHING, Flags, Shape
from els_work.stock import Stock
from els_work.work import Work

# What a Pico's flash has left beside the firmware, and the room that is kept for upgrades.
MOST_RECORDS = 20_100
_MOST_PIECES = 600_000  # beyond which a job is timed only roughly
_MOST_PROBLEMS = 20
_NEARBY_MOVES = 8
_LONGEST_RETRACT_MM = 10  # a hold waits for no longer a move out of a thread
_FINEST_MM_TURN, _COARSEST_MM_TURN, _SLOWEST_MM_MIN = Fraction(1, 1000), 50, Fraction(1, 10)


@dataclass
class Plan:
    program: Program
    lathe: Lathe
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    time_s: float = 0.0
    passes: list[ThreadPass] = field(default_factory=list)
    data: bytes = b""  # none, if it has problems
    moves: list[Move] = field(default_factory=list)  # from the first point on
    outline: Outline | None = None
    envelope: Envelope | None = None
    sure_metal: Shape = NOTHING  # the part, as far as the program shows it
    work: Work | None = None  # as the job would leave it

    @property
    def ok(self) -> bool:
        return not self.problems


def touching_mm(lathe: Lathe) -> float:
    """A tool that is no further into the metal may only be on the other side of a step."""
    return 3 * max(motor.step_mm for motor in motors_of(lathe))


def plan(
    program: Program,
    lathe: Lathe,
    keyway: bool = False,
    stock: Stock | None = None,
    trusts_rapids: bool = False,
) -> Plan:
    """With `keyway`, a feed per minute with the spindle off is cut in work that stands."""
    return _Planner(program, lathe, keyway, stock, trusts_rapids).plan


class _Planner:
    def __init__(
        self, program: Program, lathe: Lathe, keyway: bool, stock: Stock | None, trusts_rapids: bool
    ) -> None:
        self.plan = Plan(program, lathe, notes=list(program.notes))
        self._program, self._lathe, self._motors = program, lathe, motors_of(lathe)
        first = first_point(program)
        self._check_moves(first)
        if first is None:
            return
        self.plan.moves = self._moves = program.moves[first:]
        self._stretches = Stretches(program.moves, first, keyway)
        self.plan.time_s = self._stretches.waiting_s
        self._note_spindle()
        if outline := self._outline():
            self.plan.outline, self.plan.envelope = outline, Envelope.of(self._moves, outline)
            writer = self._write(outline)
            if writer and self._check_work(outline, stock, trusts_rapids):
                self.plan.data = writer.finish(self._header(writer, outline, first))

    def _problem(self, line: int, sentence: str) -> None:
        if len(self.plan.problems) < _MOST_PROBLEMS:
            self.plan.problems.append(self._program.at(line, sentence))

    # ---- The moves themselves. ----

    def _check_moves(self, first: int | None) -> None:
        moves = self._program.moves
        early = moves if first is None else moves[: first + 1]
        unplaced = self._program.unplaced_lines
        blind = [
            move
            for move in early
            if move.kind in CUTS
            and ((move.z_mm, move.radius_mm) != (None, None) or move.line in unplaced)
        ]
        if unplaced and first is not None and not blind:
            self.plan.notes.append(
                f"Line {min(unplaced)} is a rapid from an unknown place, and is not made; the "
                "board finds its own way to the first point."
            )
        for move in blind[:1] or early[-1:] * (first is None):
            self._problem(
                move.line,
                "the file has not yet said where the tool is; before this, put a G0 with both X "
                "and Z, to a place that is clear of the work",
            )
        cuts = [move for move in moves if move.kind in CUTS]
        radii_mm = [move.radius_mm for move in cuts if move.radius_mm is not None]
        if radii_mm and max(radii_mm) <= 0 and min(radii_mm) < 0 and _all_behind(moves):
            self._problem(
                cuts[0].line,
                "the program cuts wholly at negative X, behind the work, which is not supported "
                "yet; write it for a tool in front",
            )
        for move in cuts:
            if move.per_turn_mm and not _FINEST_MM_TURN <= move.per_turn_mm <= _COARSEST_MM_TURN:
                self._problem(
                    move.line,
                    f"a feed of {float(move.per_turn_mm):g} mm a turn is beyond a lathe; keep to "
                    f"{float(_FINEST_MM_TURN):g} to {_COARSEST_MM_TURN}, or by the minute use G94",
                )
                break
            if move.per_minute_mm and move.per_minute_mm < _SLOWEST_MM_MIN:
                self._problem(
                    move.line,
                    f"a feed of {float(move.per_minute_mm):g} mm a minute is too slow; give "
                    f"{float(_SLOWEST_MM_MIN):g} or more, or by the turn use G95",
                )
                break

    def _note_spindle(self) -> None:
        cuts = [move for move in self._moves if move.kind in CUTS]
        kinds = self._stretches.kinds
        for move, kind in zip(self._moves, kinds.tolist(), strict=True):
            if move.kind in CUTS and not move.spindle.way and kind != r.KEYWAY:
                self.plan.notes.append(
                    f"Line {move.line} cuts with no M3 or M4, so the job waits there for the "
                    "spindle; for work that stands, add --keyway."
                )
                break
        if any(not (move.spindle.rpm or move.per_minute_mm) for move in cuts):
            self.plan.notes.append(f"Where the file gives no S, it is timed at {USUAL_RPM} rpm.")

    def _outline(self) -> Outline | None:
        moves, stretches = self._moves, self._stretches
        ends = ends_of(moves)
        arcs = Arcs.of(moves, ends)
        chords = arcs.chords(CHORD_MM)
        if chords[arcs.sweep_rad != 0].sum() > _MOST_PIECES:
            lengths_mm = np.hypot(*np.diff(ends, axis=0, prepend=ends[:1]).T)
            lengths_mm = np.maximum(lengths_mm, np.abs(arcs.sweep_rad) * arcs.radii_mm.mean(1))
            fastest_mm_s = max(motor.rapid_mm_s for motor in self._motors)
            self.plan.time_s += float(
                (lengths_mm / stretches.feed_mm_s.clip(0, fastest_mm_s)).sum()
            )
            self._too_big(chords, np.arange(len(moves)))
            return None
        outline = Outline.of(ends, arcs, chords).merged(moves, stretches.alike)
        outline = without_wobble(
            outline, self._motors, stretches.kinds[outline.numbers] == r.THREAD
        )
        if not len(outline.numbers):
            self._problem(moves[-1].line, "the tool never leaves its first point; check the file")
            return None
        return outline

    def _too_big(self, records: np.ndarray, numbers: np.ndarray) -> None:
        line = self._moves[numbers[np.searchsorted(records.cumsum(), MOST_RECORDS)]].line
        size, most = (
            count * encoding.RECORD_BYTES // 1024 for count in (records.sum(), MOST_RECORDS)
        )
        self._problem(
            line,
            f"the job needs {size:,} kB of the board's flash, and outgrows its {most} kB here; "
            "split it before this line, or post it with a coarser tolerance",
        )

    # ---- The records. ----

    def _write(self, outline: Outline) -> encoding.Writer | None:
        moves, stretches, numbers = self._moves, self._stretches, outline.numbers
        kinds, feed_mm_s = stretches.kinds[numbers], stretches.feed_mm_s[numbers]
        is_thread, retracts = kinds == r.THREAD, self._retracts(outline)
        stops = np.diff(stretches.runs[numbers], prepend=-1) != 0
        stops[1:] |= retracts[:-1] & (np.diff(numbers) != 0)
        speeds = Speeds.of(outline, self._motors, stops, feed_mm_s)
        rated_mm_s = np.where(kinds == r.RAPID, speeds.cap_mm_s, stretches.rated_mm_s[numbers])
        scales = encoding.Scales(outline, self._motors, speeds, rated_mm_s, feed_mm_s)
        self.plan.time_s += float(speeds.time_s[~is_thread].sum())
        self._note_slow_feeds(outline, speeds, (kinds != r.RAPID) & ~is_thread)

        records, flanks = scales.records * ~is_thread, flanks_of(outline)
        chains = dict(self._plan_chains(outline, is_thread & stops, flanks, records))
        np.add.at(
            records, np.searchsorted(numbers, list(stretches.gates)).clip(0, len(numbers) - 1), 1
        )
        if records.sum() > MOST_RECORDS:
            self._too_big(records, numbers)
        if self.plan.problems:
            return None

        writer = encoding.Writer(self._motors, outline.points[0])
        gates = iter(stretches.gates.items())
        waiting: tuple[int, list[Gate]] | None = next(gates)
        ends_a_move = np.append(np.diff(numbers) != 0, True)
        flags = r.FROM_REST * speeds.from_rest | r.ENDS_A_MOVE * ends_a_move
        flags |= r.LEAVES_A_THREAD * retracts
        for at, number in enumerate([*numbers.tolist(), len(moves)]):
            while waiting and waiting[0] <= number:
                for kind, line, *words in waiting[1]:
                    writer.add(encoding.head(kind, line), *words)
                waiting = next(gates, None)
            if at in chains:
                self._add_pass(writer, number, *chains[at], retracts, at)
            elif number < len(moves) and not is_thread[at]:
                flank = int(flanks[at, 0]), int(flanks[at, 1])
                head = encoding.head(int(kinds[at]), moves[number].line, int(flags[at]), flank)
                writer.add_piece(head, outline, speeds, scales, at)
        return writer

    def _retracts(self, outline: Outline) -> Flags:
        """The pieces that take the tool out of a thread's groove, which nothing may hold up."""
        kinds, numbers = self._stretches.kinds[outline.numbers], outline.numbers
        is_straight = np.array([move.kind != ARC for move in self._moves])[numbers]
        follows = np.append(False, kinds[:-1] == r.THREAD) & (kinds != r.THREAD) & is_straight
        squared = np.append(
            False, collisions.leaves_a_groove(outline.deltas[:-1], outline.deltas[1:])
        )
        return np.asarray(follows & squared & (outline.lengths_mm <= _LONGEST_RETRACT_MM))

    def _plan_chains(
        self, outline: Outline, begins: Flags, flanks: np.ndarray, records: np.ndarray
    ) -> Iterator[tuple[int, tuple[list[Move], ThreadPass]]]:
        """By their first pieces. It adds their records to `records`."""
        moves, runs, planner = self._moves, self._stretches.runs, PassPlanner(self._lathe)
        total, too_fast = 0, False
        for at in np.flatnonzero(begins).tolist():
            number = int(outline.numbers[at])
            end = int(np.searchsorted(runs, runs[number], "right"))
            chain = [move for move in moves[number:end] if move.kind == THREAD]
            before = (int(flanks[at - 1, 0]), int(flanks[at - 1, 1])) if at else (0, 0)
            try:
                if total <= MOST_RECORDS:  # or the last one stands in, as this is only for the time
                    cut = planner.plan(moves[number - 1], chain, before)
            except Uncuttable as why:
                self._problem(chain[0].line, str(why))
                return
            records[at] = 1 + sum(1 + len(rung.pieces) for rung in cut.rungs)
            total += records[at]
            self.plan.time_s += cut.time_s
            self.plan.passes.append(cut)
            if cut.asked_rpm and cut.asked_rpm > cut.top_rpm and not too_fast:
                too_fast = True
                self.plan.notes.append(
                    f"The thread at line {cut.line} is too fast for the motors at "
                    f"S{float(cut.asked_rpm):g}; its top speed is {cut.top_rpm} rpm, and the job "
                    "waits for a spindle below that."
                )
            yield at, (chain, cut)

    def _add_pass(
        self,
        writer: encoding.Writer,
        number: int,
        chain: list[Move],
        cut: ThreadPass,
        retracts: Flags,
        at: int,
    ) -> None:
        moves, start = self._moves, point_of(self._moves[number - 1])
        earlier = (moves[each] for each in reversed(range(number)))
        before = next((move for move in earlier if point_of(move) != start), None)
        later = (
            moves[each] for each in range(number, len(moves)) if moves[each].line > chain[-1].line
        )
        after = list(islice(_until_a_thread(later), _NEARBY_MOVES))
        out = WayOut.of([*filter(None, [before]), moves[number - 1]], chain, after)
        steps = round((out.lane_mm - start[out.axis]) * self._motors[out.axis].steps_per_mm)
        end = point_of(chain[-1])
        is_retracted = bool(retracts[at + len(chain) : at + len(chain) + 1].any())
        travel_mm = end[0] - start[0], end[1] - start[1]
        writer.add_pass(
            cut.line, cut.rungs, cut.flanks, (out.axis, out.way, steps), travel_mm, not is_retracted
        )

    def _note_slow_feeds(self, outline: Outline, speeds: Speeds, is_feed: Flags) -> None:
        numbers = outline.numbers
        feed_mm_s = self._stretches.feed_mm_s[numbers]
        within_an_arc = np.append(np.diff(numbers) == 0, False) & (speeds.bend_mm_s > 0)
        for most_mm_s, why in (
            (speeds.cap_mm_s, "a motor can keep"),
            (np.where(within_an_arc, speeds.bend_mm_s, np.inf), "the motors can take its curve at"),
        ):
            slow = np.flatnonzero(is_feed & (feed_mm_s > most_mm_s * 1.001))
            if len(slow):
                at, others = slow[0], len(np.unique(numbers[slow])) - 1
                line = self._moves[numbers[at]].line
                more = f", and so do {others} more" * (others > 1) + ", and so does one more" * (
                    others == 1
                )
                self.plan.notes.append(
                    f"Line {line} asks for {60 * feed_mm_s[at]:.0f} mm/min, "
                    f"which is more than {why}{more}; it is cut at {60 * most_mm_s[at]:.0f}."
                )

    # ---- The work. ----

    def _check_work(self, outline: Outline, stock: Stock | None, trusts_rapids: bool) -> bool:
        envelope, slack_mm = self.plan.envelope, touching_mm(self._lathe)
        assert envelope
        work = self.plan.work = Work(slack_mm, stock)
        if stock is None and not trusts_rapids:
            self.plan.sure_metal = envelope.sure_metal(self._moves, outline, slack_mm)
            work.restock(self.plan.sure_metal)
        found = collisions.found(work, self._moves, outline, envelope, stock is None)
        for line, sentence in islice(found, _MOST_PROBLEMS):
            self._problem(
                line, sentence + ", or if there is none, add --stock none" * (stock is None)
            )
        return self.plan.ok

    def _header(self, writer: encoding.Writer, outline: Outline, first: int) -> dict[int, int]:
        envelope, points = self.plan.envelope, outline.points
        assert envelope
        early = self._program.moves[:first]
        lane_mm = max((float(move.radius_mm) for move in early if move.radius_mm), default=-FAR_MM)
        header = {
            r.FINGERPRINT: fingerprint(self._lathe),
            r.WORK_END: writer.place(0, envelope.end_mm),
            r.WORK_CLEAR: writer.place(0, envelope.clear_mm),
            r.WORK_OUTSIDE: writer.place(1, envelope.outside_mm),
            r.WORK_LANE: writer.place(1, envelope.lane_mm),
            r.WORK_IS_BORED: int(envelope.out < 0),
            r.LEAST_LANE: writer.place(1, lane_mm),
        }
        numbers = np.append(0, outline.numbers)
        for at in range(4):
            axis = at >> 1
            row = points[:, axis].argmax() if at & 1 else points[:, axis].argmin()
            header[r.EXTENTS + at] = writer.place(axis, points[row, axis])
            header[r.EXTENT_LINES + at] = self._moves[numbers[row]].line
        return header


def _all_behind(moves: list[Move]) -> bool:
    """A face that is cut from the front to past the centre also ends at negative X."""
    starts = (a.radius_mm for a, b in pairwise(moves) if b.kind in CUTS)
    return all(radius_mm is None or radius_mm <= 0 for radius_mm in starts)


def _until_a_thread(moves: Iterator[Move]) -> Iterator[Move]:
    for move in moves:
        if move.kind == THREAD:
            return
        if move.kind in (RAPID, *CUTS):
            yield move
