"""`help`: a line for each command, and a few more about any one."""

from els.console.commands import find
from els.console.context import Context
from els.reporter import Pairs
from els.tables.commands import COMMANDS


def do_help(els: Context, rest: str) -> Pairs:
    for name in (rest.lower(),) if rest else COMMANDS:
        forms, _, text = find(name)[:3]
        purpose, *more = text.split("\n")
        first, *others = [name + " " + form for form in forms.split(", ")]
        for line in [first + " " * (38 - len(first)) + purpose] + (others + more if rest else []):
            els.report.say("# " + line)
    return []
