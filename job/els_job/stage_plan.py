"""One stage of a job, for one lathe: checked, timed, and written as records."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import numpy as np

from els.lathe.figures import Lathe
from els.tables import records as r
from els_job import encoding
from els_job.envelope import Envelope
from els_job.findings import Findings
from els_job.gates import Gate, Stretches
from els_job.motors import motors_of
from els_job.moves import ARC, CUTS, RAPID, THREAD, Move
from els_job.outline import CHORD_MM, Arcs, Outline, ends_of
from els_job.passes import (
    USUAL_RPM,
    PassPlanner,
    ThreadPass,
    Uncuttable,
    WayOut,
    leaves_a_groove,
    point_of,
)
from els_job.speeds import Speeds, flanks_of, without_wobble
from els_job.stage_tool import StageTool
from els_job.stages import Stage
from els_job.toolset import ToolSet
from els_work.shapes import Flags

# What a Pico's flash has left beside the firmware, and the room that is kept for upgrades.
MOST_RECORDS = 20_100
_MOST_PIECES = 600_000  # beyond which a job is timed only roughly
_NEARBY_MOVES = 8
_LONGEST_RETRACT_MM = 10  # a hold waits for no longer a move out of a thread
_FINEST_MM_TURN, _COARSEST_MM_TURN, _SLOWEST_MM_MIN = Fraction(1, 1000), 50, Fraction(1, 10)
_OTHER_NOSE = (
    "G41 or G42 allows for the nose of a tool of {} that does not suit these cuts; describe yours "
    "with --tools, and call it by its number"
)
UNPLACED = (
    "the file has not yet said where the tool is; before this, put a G0 with both X and Z, to a "
    "place that is clear of the work"
)


class StagePlan:
    """`moves` are from its first point on. With none, as at a last park, it has no `outline`."""

    def __init__(
        self, stage: Stage, lathe: Lathe, keyway: bool, tools: ToolSet, findings: Findings
    ) -> None:
        self.stage, self._lathe, self._motors, self._found = (
            stage,
            lathe,
            motors_of(lathe),
            findings,
        )
        first = len(stage.moves) if stage.first is None else stage.first
        self.moves, self._stretches = stage.moves[first:], Stretches(stage.moves, first, keyway)
        self.outline: Outline | None = None
        self.envelope: Envelope | None = None
        self.tool = StageTool(stage.tool, 1, tools.get(stage.tool))
        self.threads = self.leaves_a_groove = np.zeros(0, np.bool_)  # of the outline's pieces
        findings.time_s += self._stretches.waiting_s
        self._check_moves(stage.first)
        self._note_spindle()
        self.writer = encoding.Writer(
            self._motors, ends_of(self.moves[:1])[0] if self.moves else np.zeros(2)
        )
        if self.moves and (outline := self._outline()):
            self.outline, self.envelope = outline, Envelope.of(self.moves, outline)
            self.tool, note = StageTool.of(stage.tool, tools, self.moves, outline, self.envelope)
            if (own := findings.program.own_tool) and not tools.path:
                # Its every move is a feed, so there is metal wherever the tool has not been.
                self.envelope = replace(
                    self.envelope, out=own.out, faces_work=outline.cuts(self.moves)
                )
                self.tool = StageTool(0, own.out, None, own)
            findings.note(f"tool {stage.tool}", note)
            if stage.tool in findings.program.nosed_tools and not self.tool.cutter:
                findings.problem(stage.line or self.moves[0].line, _OTHER_NOSE.format(tools.name))
            self.threads = self._stretches.kinds[outline.numbers] == r.THREAD
            after = self.threads[:-1] & leaves_a_groove(outline.deltas[:-1], outline.deltas[1:])
            self.leaves_a_groove = np.append(False, after)[: len(self.threads)]
        if self.outline and len(self.outline.numbers):
            self._write(self.outline)
        else:
            for gates in self._stretches.gates.values():
                findings.records += len(gates)
                self._add_gates(gates)

    def _add_gates(self, gates: list[Gate]) -> None:
        for kind, line, *words in gates:
            self.writer.add(encoding.head(kind, line), *words)

    # ---- The moves themselves. ----

    def _check_moves(self, first: int | None) -> None:
        moves = self.stage.moves
        early = moves if first is None else moves[: first + 1]
        unplaced = self._found.program.unplaced_lines & {move.line for move in early}
        blind = [
            move
            for move in early
            if move.kind in CUTS
            and ((move.z_mm, move.radius_mm) != (None, None) or move.line in unplaced)
        ]
        if unplaced and first is not None and not blind:
            self._found.note(
                "unplaced",
                f"Line {min(unplaced)} is a rapid from an unknown place, and is not made; the "
                "board finds its own way to the first point.",
            )
        for move in blind[:1]:
            self._found.problem(
                move.line,
                UNPLACED,
            )
        cuts = [move for move in moves if move.kind in CUTS]
        radii_mm = [move.radius_mm for move in cuts if move.radius_mm is not None]
        if radii_mm and max(radii_mm) <= 0 and min(radii_mm) < 0 and _all_behind(moves):
            self._found.problem(
                cuts[0].line,
                "the program cuts wholly at negative X, beyond the centre; if that is its way of "
                "writing the tool's own side, add --mirror",
            )
        for move in cuts:
            if move.per_turn_mm and not _FINEST_MM_TURN <= move.per_turn_mm <= _COARSEST_MM_TURN:
                self._found.problem(
                    move.line,
                    f"a feed of {float(move.per_turn_mm):g} mm a turn is beyond a lathe; keep to "
                    f"{float(_FINEST_MM_TURN):g} to {_COARSEST_MM_TURN}, or by the minute use G94",
                )
                break
            if move.per_minute_mm and move.per_minute_mm < _SLOWEST_MM_MIN:
                self._found.problem(
                    move.line,
                    f"a feed of {float(move.per_minute_mm):g} mm a minute is too slow; give "
                    f"{float(_SLOWEST_MM_MIN):g} or more, or by the turn use G95",
                )
                break

    def _note_spindle(self) -> None:
        cuts = [move for move in self.moves if move.kind in CUTS]
        kinds = self._stretches.kinds
        for move, kind in zip(self.moves, kinds.tolist(), strict=True):
            if move.kind in CUTS and not move.spindle.way and kind != r.KEYWAY:
                self._found.note(
                    "spindle",
                    f"Line {move.line} cuts with no M3 or M4, so the job waits there for the "
                    "spindle; for work that stands, add --keyway.",
                )
                break
        if any(not (move.spindle.rpm or move.per_minute_mm) for move in cuts):
            self._found.note("rpm", f"Where the file gives no S, it is timed at {USUAL_RPM} rpm.")

    def _outline(self) -> Outline | None:
        moves, stretches = self.moves, self._stretches
        ends = ends_of(moves)
        arcs = Arcs.of(moves, ends)
        chords = arcs.chords(CHORD_MM)
        if chords[arcs.sweep_rad != 0].sum() > _MOST_PIECES:
            lengths_mm = np.hypot(*np.diff(ends, axis=0, prepend=ends[:1]).T)
            lengths_mm = np.maximum(lengths_mm, np.abs(arcs.sweep_rad) * arcs.radii_mm.mean(1))
            fastest_mm_s = max(motor.rapid_mm_s for motor in self._motors)
            self._found.time_s += float(
                (lengths_mm / stretches.feed_mm_s.clip(0, fastest_mm_s)).sum()
            )
            self._too_big(chords, np.arange(len(moves)))
            return None
        outline = Outline.of(ends, arcs, chords).merged(moves, stretches.alike)
        return without_wobble(outline, self._motors, stretches.kinds[outline.numbers] == r.THREAD)

    def _too_big(self, records: np.ndarray, numbers: np.ndarray) -> None:
        totals = self._found.records + records.cumsum()
        line = self.moves[numbers[np.searchsorted(totals, MOST_RECORDS)]].line
        size, most = (count * encoding.RECORD_BYTES // 1024 for count in (totals[-1], MOST_RECORDS))
        self._found.problem(
            line,
            f"the job needs {size:,} kB of the board's flash, and outgrows its {most} kB here; "
            "split it before this line, or post it with a coarser tolerance",
        )

    # ---- The records. ----

    def _write(self, outline: Outline) -> None:
        moves, stretches, numbers = self.moves, self._stretches, outline.numbers
        kinds, feed_mm_s = stretches.kinds[numbers], stretches.feed_mm_s[numbers]
        is_thread, retracts = self.threads, self._retracts(outline)
        stops = np.diff(stretches.runs[numbers], prepend=-1) != 0
        stops[1:] |= retracts[:-1] & (np.diff(numbers) != 0)
        speeds = Speeds.of(outline, self._motors, stops, feed_mm_s)
        rated_mm_s = np.where(kinds == r.RAPID, speeds.cap_mm_s, stretches.rated_mm_s[numbers])
        scales = encoding.Scales(outline, self._motors, speeds, rated_mm_s, feed_mm_s)
        self._found.time_s += float(speeds.time_s[~is_thread].sum())
        self._note_slow_feeds(outline, speeds, (kinds != r.RAPID) & ~is_thread)

        records, flanks = scales.records * ~is_thread, flanks_of(outline)
        chains = dict(self._plan_chains(outline, is_thread & stops, flanks, records))
        np.add.at(
            records, np.searchsorted(numbers, list(stretches.gates)).clip(0, len(numbers) - 1), 1
        )
        if self._found.records <= MOST_RECORDS < self._found.records + records.sum():
            self._too_big(records, numbers)
        self._found.records += int(records.sum())
        if self._found.problems:
            return

        writer, gates = self.writer, iter(stretches.gates.items())
        waiting: tuple[int, list[Gate]] | None = next(gates)
        ends_a_move = np.append(np.diff(numbers) != 0, True)
        flags = r.FROM_REST * speeds.from_rest | r.ENDS_A_MOVE * ends_a_move
        flags |= r.LEAVES_A_THREAD * retracts
        for at, number in enumerate([*numbers.tolist(), len(moves)]):
            while waiting and waiting[0] <= number:
                self._add_gates(waiting[1])
                waiting = next(gates, None)
            if at in chains:
                self._add_pass(number, *chains[at], retracts, at)
            elif number < len(moves) and not is_thread[at]:
                flank = int(flanks[at, 0]), int(flanks[at, 1])
                head = encoding.head(int(kinds[at]), moves[number].line, int(flags[at]), flank)
                writer.add_piece(head, outline, speeds, scales, at)

    def _retracts(self, outline: Outline) -> Flags:
        """The pieces that take the tool out of a thread's groove, which nothing may hold up."""
        is_straight = np.array([move.kind != ARC for move in self.moves])[outline.numbers]
        follows = self.leaves_a_groove & ~self.threads & is_straight
        return np.asarray(follows & (outline.lengths_mm <= _LONGEST_RETRACT_MM))

    def _plan_chains(
        self, outline: Outline, begins: Flags, flanks: np.ndarray, records: np.ndarray
    ) -> Iterator[tuple[int, tuple[list[Move], ThreadPass]]]:
        """By their first pieces. It adds their records to `records`."""
        moves, runs, planner = self.moves, self._stretches.runs, PassPlanner(self._lathe)
        total = 0
        for at in np.flatnonzero(begins).tolist():
            number = int(outline.numbers[at])
            end = int(np.searchsorted(runs, runs[number], "right"))
            chain = [move for move in moves[number:end] if move.kind == THREAD]
            before = (int(flanks[at - 1, 0]), int(flanks[at - 1, 1])) if at else (0, 0)
            try:
                if total <= MOST_RECORDS:  # or the last one stands in, as this is only for the time
                    cut = planner.plan(moves[number - 1], chain, before)
            except Uncuttable as why:
                self._found.problem(chain[0].line, str(why))
                return
            records[at] = 1 + sum(1 + len(rung.pieces) for rung in cut.rungs)
            total += records[at]
            self._found.time_s += cut.time_s
            self._found.passes.append(cut)
            if cut.asked_rpm and cut.asked_rpm > cut.top_rpm:
                self._found.note(
                    "thread",
                    f"The thread at line {cut.line} is too fast for the motors at "
                    f"S{float(cut.asked_rpm):g}; its top speed is {cut.top_rpm} rpm, and the job "
                    "waits for a spindle below that.",
                )
            yield at, (chain, cut)

    def _add_pass(
        self,
        number: int,
        chain: list[Move],
        cut: ThreadPass,
        retracts: Flags,
        at: int,
    ) -> None:
        moves, start = self.moves, point_of(self.moves[number - 1])
        earlier = (moves[each] for each in reversed(range(number)))
        before = next((move for move in earlier if point_of(move) != start), None)
        # Not by their lines: a cycle's moves share one, and a loop or a call goes back.
        last = next(each for each in range(number, len(moves)) if moves[each] is chain[-1])
        later = (moves[each] for each in range(last + 1, len(moves)))
        after = list(islice(_until_a_thread(later), _NEARBY_MOVES))
        out = WayOut.of([*filter(None, [before]), moves[number - 1]], chain, after)
        steps = round((out.lane_mm - start[out.axis]) * self._motors[out.axis].steps_per_mm)
        end = point_of(chain[-1])
        is_retracted = bool(retracts[at + len(chain) : at + len(chain) + 1].any())
        travel_mm = end[0] - start[0], end[1] - start[1]
        self.writer.add_pass(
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
                line = self.moves[numbers[at]].line
                more = f", and so do {others} more" * (others > 1) + ", and so does one more" * (
                    others == 1
                )
                self._found.note(
                    why,
                    f"Line {line} asks for {60 * feed_mm_s[at]:.0f} mm/min, "
                    f"which is more than {why}{more}; it is cut at {60 * most_mm_s[at]:.0f}.",
                )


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
