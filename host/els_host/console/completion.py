"""What may be typed next, from the firmware's own tables."""

import re

from els.console.cycling import FORMS
from els.lathe import settings
from els.tables.commands import COMMANDS

LEAVE = ("quit", "exit")
_USAGES = {name: row.usage for name, row in COMMANDS.items()}
_PURPOSES = {"quit": "leave the console"} | {
    name: row.help.partition("\n")[0] for name, row in COMMANDS.items()
}


def completions(line: str) -> dict[str, str]:
    """The words that could finish the last one of `line`, each with its purpose if it has one."""
    *before, begun = re.split(r"\s+", line.lower().lstrip())
    words = _PURPOSES
    if before == ["help"]:
        words = {name: _PURPOSES[name] for name in _USAGES}
    elif before[:1] == ["cycle"] and before[1:]:
        words = dict.fromkeys(_cycle_keywords(before[1], before[2:]), "")
    elif before:
        usage = _USAGES.get(before[0], "")
        keywords = _keywords(usage, before[1:])
        if "KEY" in usage:
            keywords = [*settings.KEYS, *keywords] if len(before) == 1 else []
        words = dict.fromkeys(keywords, "")
    return {word: purpose for word, purpose in words.items() if word.startswith(begun)}


def _keywords(usage: str, typed: list[str]) -> list[str]:
    """In a usage, commas part whole forms, bars part choices, and capitals are the user's words."""
    forms = [
        [re.findall(r"\b[a-z]+\b", slot) for slot in form.split()] for form in usage.split(",")
    ]
    if typed:  # a form that opens with a keyword is open only to that keyword
        forms = [form for form in forms if form and (typed[0] in form[0] or not form[0])]
    slots = [slot for form in forms for slot in form]
    return [word for slot in slots if not set(slot) & set(typed) for word in slot]


def _cycle_keywords(name: str, typed: list[str]) -> list[str]:
    """A cycle's words come in any order, but none comes where a figure is due."""
    form = " ".join(FORMS.get(name, ()))
    if typed and typed[-1] in re.findall(r"([a-z]+) [A-Z]", form):
        return ["flank", "radial"] if typed[-1] == "infeed" else []
    return [word for word in form.split() if word.islower() and word not in typed]
