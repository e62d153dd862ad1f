"""What the lathe is doing, in plain words, and what the operator should do next.

It is one table, for a real lathe and a simulated one alike. The first row that fits is shown.
"""

from collections.abc import Callable
from typing import NamedTuple

from els_host.board.board_status import runs_a_cycle, runs_a_job
from els_host.console.layout import Pairs
from els_host.ui.pages import Json
from els_host.ui.phrases import filled
from els_host.ui.situation import Situation
from els_text.replies import side_ahead


class Row(NamedTuple):
    """Braces in its texts name a phrase of phrases.py. `tab` is where to follow it."""

    fits: Callable[[Situation], object]
    advice: str
    tab: str = ""
    state: str = "{rest}"
    tone: str = "rest"


def _in_work(s: Situation) -> bool:
    return s.has("in_work", "true")


def _faulted(s: Situation) -> bool:
    return s.has("state", "fault")


def _engaged(s: Situation) -> bool:
    return s.has("engaged", "true")


def _is_planned(s: Situation) -> bool:
    return s.plan is not None


_FAULT = {"state": "Stopped by a fault", "tone": "fault"}
_IN_WORK = {"state": "Stopped with the tool in the work", "tone": "fault"}

# fmt: off
ROWS = {
    "fault in a driven cut": Row(lambda s: _faulted(s) and _in_work(s) and s.is_driven,
        "The tool is in the work, so the spindle must stand. See to the cause, then press Clear.",
        **_FAULT),
    "fault in a cut": Row(lambda s: _faulted(s) and _in_work(s),
        "{take_out} {when}. See to the cause, then press Clear.",
        **_FAULT),
    "fault": Row(_faulted, "See to the cause, then press Clear.", **_FAULT),

    # ---- Under way. ----
    "cycle with no spindle": Row(
        lambda s: runs_a_cycle(s.status) and not s.rpm and s.needs_the_spindle,
        "{stage}: the tool moves as soon as the spindle turns. Press Hold before you reach in.",
        state="The cycle is still live", tone="live"),
    "cycle": Row(lambda s: runs_a_cycle(s.status),
        "Hold pulls the tool out and waits. STOP only brakes.", state="{stage}", tone="live"),
    "job": Row(lambda s: runs_a_job(s.status),
        "It goes on whenever the spindle does. Press Hold before you reach in.",
        state="A stored job is running", tone="live"),
    "engaged on the limit": Row(lambda s: s.has("state", "at_limit"),
        "{take_out}, then press Return.", state="On the limit, still engaged", tone="live"),
    "engaged with no spindle": Row(lambda s: _engaged(s) and not s.rpm and s.needs_the_spindle,
        "The carriage moves as soon as the spindle turns. STOP disengages.",
        state="Engaged, spindle at rest", tone="live"),
    "cutting to no limit": Row(lambda s: _engaged(s) and not s.has_limit(s.side),
        "There is no {side} limit: it goes on until you press STOP.",
        state="{cutting}", tone="live"),
    "cutting": Row(_engaged, "It stops by itself at Z {limit}.", state="{cutting}", tone="live"),
    "moving": Row(lambda s: s.has("state", "moving"), "", state="Moving", tone="moving"),

    # ---- The tool is in the work. ----
    "stopped job": Row(lambda s: _in_work(s) and s.has("job_state", "held"),
        "Press Hold {when}. It takes the tool out of the groove.", **_IN_WORK),
    "unfinished job": Row(lambda s: s.status.get("job_state") in ("held", "waiting"),
        "A stored job is half done. Go on with it at the panel, or with go at the console."),
    "stopped cycle": Row(lambda s: _in_work(s) and s.has("cycle_state", "held")
        and not s.is_plan_stale,
        "Press Hold {when}. It takes the tool out and back.", **_IN_WORK),
    "stopped, and must be jogged out": Row(lambda s: _in_work(s) and _is_planned(s),
        "Jog the tool out of the cut{behind} {when}, and make no other move.", **_IN_WORK),
    "picked up": Row(lambda s: _in_work(s) and s.is_picked_up,
        "{take_out} {when}. Then {way_back}.",
        state="The groove is picked up", tone="warn"),
    "stopped in a cut": Row(_in_work,
        "{take_out} before anything else. Then {way_back}.", **_IN_WORK),

    # ---- Something is lost. ----
    "open half-nut": Row(lambda s: s.is_nut_open,
        "The half-nut is open. If the carriage moves with no scale, Z and the groove are lost.",
        "spindle"),
    "unknown tool": Row(lambda s: s.has("tool", "none") and s.has("zero", "lost"),
        "Say which tool is in, at the panel or the console. Then touch off, and press Zero.",
        "position", tone="warn"),
    "lost Z": Row(lambda s: s.has("zero", "lost"),
        "Z is lost. Stop the spindle, touch the tool's tip to the end of the work, and press Zero.",
        "position", tone="warn"),
    "stale limit": Row(lambda s: s.stale_limits,
        "The {stale_limit} dates from before the position was lost. Set it again.",
        "limits", tone="warn"),
    "doubted position": Row(lambda s: s.doubts_a_limit,
        "The position is in doubt. Check Z, and set the limits again.", "limits", tone="warn"),
    "finished and stale": Row(lambda s: s.has("cycle_state", "done") and s.is_plan_stale,
        "The zero, the diameter or what is set has changed. Make another plan for the next cut.",
        "cycle"),
    "stale plan": Row(lambda s: _is_planned(s) and s.is_plan_stale,
        "The plan no longer suits the zero, the diameter or what is set. Plan it again.",
        "cycle", tone="warn"),

    # ---- A cycle that waits. ----
    "finished cycle": Row(lambda s: s.has("cycle_state", "done"),
        "Stop the spindle, and measure it.{or_deeper}", "cycle"),
    "unsound plan": Row(lambda s: _is_planned(s) and s.is_unsound,
        "The rehearsal was not sound. Read why, and make another plan.", "cycle", tone="warn"),
    "put into the work": Row(lambda s: s.is_within_the_plan,
        "The tool stands below the work's surface. Jog it clear {when}.", tone="warn"),
    "plan with no spindle": Row(lambda s: _is_planned(s) and not s.rpm and s.needs_the_spindle,
        "{before_go} start the spindle {way}.", "spindle"),
    "keyway with a spindle": Row(lambda s: _is_planned(s) and s.rpm and not s.needs_the_spindle,
        "A keyway is cut in work that stands. Stop the spindle.", "spindle"),
    "plan with a wrong spindle": Row(
        lambda s: _is_planned(s) and (s.turns_the_wrong_way or 0 < s.top_rpm < abs(s.rpm)),
        "Run the spindle {way}.", "spindle", tone="warn"),
    "plan": Row(_is_planned,
        "{before_go} press Go.", "cycle"),

    # ---- Setting up a cut by hand. ----
    "nothing set": Row(lambda s: s.has("mode", "none"), "Choose a thread, or a feed.", "thread"),
    "lost groove": Row(lambda s: s.has_lost_the_groove and not s.is_done,
        "The groove is lost, so a pass would spoil the thread. Pick it up, or press New work.",
        "thread", tone="warn"),
    "on the stop switch": Row(lambda s: s.has("stop_switch", "on"),
        "The carriage is on the stop switch. {take_out}, and jog off it.", tone="warn"),
    "shifted limit": Row(lambda s: s.shifted_limits and (s.is_done or not s.has_begun),
        "The new zero has not moved the {shifted_limit}. Set it again.", "limits", tone="warn"),
    "no zero": Row(lambda s: s.has("zero", "none") and not (s.has_limit(s.side) or s.has_begun),
        "With the spindle stopped, touch the tool's tip to the work at its very end. {zero_it}.",
        "position"),
    "reversed away from its limit": Row(
        lambda s: s.rpm < 0 and s.has_limit(s.other_side) and not s.has_limit(s.side),
        "In reverse, the cut goes to the {side}. Run the spindle forward, or set the {side} "
        "limit.", "limits", tone="warn"),
    "no left limit": Row(lambda s: s.side == "left" and not s.has_limit("left"),
        "Set the left limit where the cut must end, short of any shoulder.{or_a_cycle}", "limits"),
    "no right limit": Row(lambda s: not s.has_limit(s.side),
        "This cut runs away from the chuck. Set the right limit a little beyond the end of the "
        "work.", "limits"),
    "no relief": Row(lambda s: s.needs_a_relief and not s.has_limit("left"),
        "Each pass begins in a relief groove by the shoulder. Set the left limit in that groove.",
        "limits"),
    "away from the relief": Row(lambda s: s.needs_a_relief,
        "{take_out}, and hold Left until it stops on the left limit, over the relief groove."),
    "on the limit": Row(lambda s: s.is_on_the_limit,
        "The tool is on the limit. {take_out}, then {way_back}."),
    "finished thread": Row(lambda s: s.is_done,
        "Stop the spindle, and try the thread.{or_more} For the next part, press New work.",
        "passes", state="The thread is cut"),
    "short of the start": Row(lambda s: s.is_short_of_the_start,
        "{take_out}, then {way_back}."),

    # ---- The pass. ----
    "no spindle": Row(lambda s: not s.rpm and s.needs_the_spindle,
        "With the tool clear of the work, start the spindle {way}.", "spindle"),
    "wrong spindle": Row(
        lambda s: s.needs_the_spindle and (s.turns_the_wrong_way or abs(s.rpm) > s.top_rpm),
        "Run the spindle {way}.", "spindle", tone="warn"),
    "no room": Row(lambda s: s.lacks_room,
        "The limit is too near for this speed. Slow the spindle, or begin further back.",
        "spindle", tone="warn"),
    "next pass": Row(lambda s: s.next_pass and s.next_pass.is_led,
        "{pass}: {from_where}{feed} {infeed}, then press Engage."),
    "ready": Row(lambda s: True, "Set the depth of cut, then press Engage."),
}
# fmt: on


def at_work(situation: Situation) -> Json:
    name, row = next((name, row) for name, row in ROWS.items() if row.fits(situation))
    state, advice = filled(row.state, situation), filled(row.advice, situation)
    return {"state": state, "tone": row.tone, "advice": advice, "situation": name, "tab": row.tab}


def cut_off(is_there: bool, status: Pairs | None) -> Json:
    """`status` is the last that was heard."""
    advice = left_alone(status) if status else ""
    if not is_there:
        advice += " Check the board's cable."
    state = "Waiting for the board" if is_there else "No link to the board"
    return {"state": state, "tone": "lost", "advice": advice, "situation": "cut off", "tab": ""}


def left_alone(status: Pairs) -> str:
    """What the lathe does now that nobody can tell it anything."""
    if runs_a_cycle(status) or runs_a_job(status):
        plan = "job" if runs_a_job(status) else "cycle"
        return f"The {plan} goes on to its end. If in doubt, use the emergency stop."
    if status["engaged"] != "true":
        return "A jog has ended; a rapid goes on to its end." * (status["state"] == "moving")
    if status[f"limit_{side_ahead(status)}_mm"] == "none":
        return "It is engaged with NO LIMIT ahead: use the emergency stop."
    return "The cut goes on to its limit. If in doubt, use the emergency stop."
