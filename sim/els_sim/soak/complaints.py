"""The refusals and events that a board may give only if the operator has done something to earn."""

from els_sim.simulation import Exchange
from els_sim.soak.inspector import EVERYDAY
from els_text.replies import pairs

_EVENTS = ("stop_switch", "wheel_too_fast", "wheel_off", "disengaged", "pitch_dropped")
_OF_THE_MOMENT = {"no_pass": ("return",), "no_pitch": ("engage", "pickup", "starts")}


def needing_a_cause(said: Exchange) -> str | None:
    """Its name, if the line is one of those. Noise and a line cut by a stop may be refused."""
    kind, name = [*said.reply.replace(":", " ").split(), "", ""][:2]
    line = said.sent or ""
    if kind == "event" and name == "wheel_refused":
        name = pairs(said.reply)["error"]
        return None if name == "too_short" else name  # no room to seat the screw
    if kind == "event":
        return name if name in _EVENTS else None
    if kind != "error" or name in EVERYDAY or line.startswith("~") or "!" in line:
        return None
    return None if line.startswith(_OF_THE_MOMENT.get(name, ())) else name
