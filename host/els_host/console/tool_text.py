"""The tool in the post, and the park, in words."""

from els_host.console.layout import Pairs

KEYS = "tool_side touched offset_z offset_x tools"
# By the spindle's way.
REAR_TOOL = {
    "forward": "so upside down",
    "reverse": "so the right way up",
    "either": "upside down for forward",
    "both": "upside down for forward",
}
_LACKING = {"none": "not touched off", "z": "not touched off in X", "x": "not touched off in Z"}


def in_the_post(values: Pairs) -> str:
    """For a status."""
    if values["tool"] == "none":
        return "not known; say which is in the post, like tool 1"
    return values["tool"] + ", behind the work" * (values.get("tool_side") == "rear")


def reply(values: Pairs) -> str:
    if values["tool"] == "none":
        text = f"The tool is {in_the_post(values)}."
    else:
        touched = values.get("touched", "z,x") if "diameter_mm" in values else "z,x"
        lacking = _LACKING.get("none" if values.get("touched") == "none" else touched)
        text = f"Tool {in_the_post(values)}{f', {lacking}' if lacking else ''}."
    if "tools" in values:
        text += f" Touched off: {values['tools'].replace(',', ', ')}."
    return text


def wanted(number: str, kind: str) -> str:
    return f"tool {number}" + f" ({kind})" * (kind != "none")
