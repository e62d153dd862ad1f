"""`els verify --port`: a live board's version, settings, and own counts and steps."""

import argparse
import dataclasses
import json
from dataclasses import dataclass, field

from els import __version__
from els.errors import Refusal
from els.lathe.figures import Lathe
from els.mailbox.gear import Gear
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import Thread
from els_host.board import board_settings, client, ports
from els_host.board.board_status import fault_lines, job
from els_host.board.client import Client
from els_host.lathes import lathefile
from els_host.outcome import FAILED, SOUND
from els_sim.judge.ideal import Ideal
from els_text.exact import fraction

_LOOK_S = 0.1
_LOOKS_TO_LOCK, _LOOKS_TO_JUDGE = 100, 20
_SKEW_S = 0.00025  # the board reads its count and its steps one after the other
_LEAST_TOLERANCES = 20  # a shorter stretch would pass almost any ratio
_SIM_PITCH, _SIM_RPM = "1.5mm", 300


@dataclass
class LiveReport:
    version: str
    differences: list[board_settings.Difference] | None = None  # None with no lathe file
    steps_per_count: str | None = None
    counts: int | None = None
    steps: int | None = None
    error_steps: float | None = None
    tolerance_steps: float | None = None
    problems: list[str] = field(default_factory=list)

    def as_text(self) -> str:
        rows = {"Firmware": self.version, "Settings": "not compared; name your file with --lathe"}
        if self.differences is not None:
            rows["Settings"] = "differ from the file" if self.differences else "as in the file"
        if self.error_steps is not None:
            rows["Ratio"] = f"{self.steps_per_count} steps a count"
            rows["Followed"] = f"{self.counts} counts, {self.steps} steps, by the board's own tally"
            rows["Error"] = f"{self.error_steps:.2f} steps, of {self.tolerance_steps:.2f} allowed"
        rows["Verdict"] = "FAILED" if self.problems else "sound"
        lines = [f"{label:<9} {text}" for label, text in rows.items()]
        return "\n".join(lines + [f"- {problem}" for problem in self.problems])


def run(args: argparse.Namespace) -> int:
    thread = None if args.pitch is None else parse_thread(args.pitch)
    lathe = None
    if args.lathe or ports.find_port(args.port) == ports.SIM:
        lathe = lathefile.load(args.lathe).lathe
    with client.connect(args.port, lathe, args.storage) as board:
        if lathe and board.name == ports.SIM:
            _start_simulated_cut(board, lathe, args.pitch or _SIM_PITCH)
        report = check(board, lathe, thread)
    as_json = dataclasses.asdict(report) | {"ok": not report.problems}
    print(json.dumps(as_json) if args.json else report.as_text())
    return FAILED if report.problems else SOUND


def _start_simulated_cut(board: Client, lathe: Lathe, pitch: str) -> None:
    rpm = min(_SIM_RPM, Gear(parse_thread(pitch), lathe).max_rpm / 2)
    for line in (f"pitch {pitch}", "engage", f"@spindle {rpm} in 1s"):
        board.ask(line)


def check(board: Client, lathe: Lathe | None, thread: Thread | None) -> LiveReport:
    """Only looks: it sends nothing that moves, stops or changes anything."""
    report = LiveReport(board.ask("version").get("version", "unknown"))
    if report.version != __version__:
        report.problems.append(f"the firmware is not this els's {__version__}; run els flash")
    values, status = board_settings.read(board), board.status()
    if lathe:
        report.differences = board_settings.differences(lathe, values)
        report.problems += [f"{each}; see els config" for each in report.differences]
    if status["saved"] != "true":
        report.problems.append("the board's settings are not saved; send it save")
    if "per_minute_mm" in status:
        report.problems += fault_lines(status)
        report.problems.append(
            f"the ratio was not checked, as {job(status)} does not follow the spindle; "
            f"send stop, {_how_to_cut(status)}"
        )
        return report
    for _ in range(_LOOKS_TO_LOCK):
        if status["state"] not in ("waiting", "moving"):
            break
        status = _next_status(board)
    if status["state"] == "following":
        _follow(board, status, lathe or board_settings.as_lathe(values), thread, report)
    else:
        report.problems += fault_lines(status)
        report.problems.append(
            f"the ratio was not checked, as the board is not following (state={status['state']}); "
            + _how_to_cut(status)
        )
    return report


def _how_to_cut(status: dict[str, str]) -> str:
    """A board that believes its scale will not engage with the half-nut open."""
    if status.get("scale") == "on":
        return (
            "send scale off, open the half-nut, run the spindle, send a pitch and engage, "
            "then verify again; afterwards send stop and scale on"
        )
    return "open the half-nut, run the spindle, send a pitch and engage, then verify again"


def _next_status(board: Client) -> dict[str, str]:
    board.listen(_LOOK_S)
    return board.status()


def _follow(
    board: Client, first: dict[str, str], lathe: Lathe, thread: Thread | None, report: LiveReport
) -> None:
    last, top_rpm = first, abs(int(first["rpm"]))
    for _ in range(_LOOKS_TO_JUDGE):
        status = _next_status(board)
        report.problems += fault_lines(status)
        if status["state"] != "following" or job(status) != job(first):
            break
        last, top_rpm = status, max(top_rpm, abs(int(status["rpm"])))

    command, _, words = job(first).partition(" ")
    try:
        own = parse_feed(words) if command == "feed" else parse_thread(words)
    except Refusal:
        report.problems.append(f"this els cannot read the board's {job(first)}; run els flash")
        return
    ideal = Ideal.of(thread or own, lathe)
    report.steps_per_count = str(abs(ideal.ratio))
    if thread and (thread.lead_mm, thread.hand) != (own.lead_mm, own.hand):
        report.problems.append(f"the board is set to {job(first)}; check --pitch")
    elif first["steps_per_count"] != report.steps_per_count:
        report.problems.append(f"the board is geared {first['steps_per_count']} steps a count")

    report.counts = int(last["counts"]) - int(first["counts"])
    report.steps = int(last["steps"]) - int(first["steps"])
    # The board's tally is + toward the tailstock, whichever way a reversed feed turns the motor.
    ideal_steps = (-ideal.ratio if ideal.backward else ideal.ratio) * report.counts
    steps_per_s = float(abs(ideal.ratio) * fraction(lathe.counts_per_spindle_turn)) * top_rpm / 60
    report.error_steps = round(float(abs(report.steps - ideal_steps)), 3)
    report.tolerance_steps = round(2 * ideal.tolerance_steps + steps_per_s * _SKEW_S, 3)
    if report.error_steps > report.tolerance_steps:
        report.problems.append(
            f"the exact ratio gives {float(ideal_steps):.1f} steps for those counts"
        )
    elif abs(ideal_steps) < _LEAST_TOLERANCES * report.tolerance_steps:
        report.problems.append(
            "the carriage went too short a way to judge; run the spindle, on a longer pass"
        )
