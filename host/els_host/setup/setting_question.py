"""A question whose answer is a setting."""

import functools
import sys

from els.lathe.transmission import doubt
from els_host.lathes import lathefile
from els_host.lathes.lathe_writer import spelt
from els_host.setup.asking import ask


def ask_setting(question: str, key: str, usual: str | None) -> str:
    """A person is asked again after a doubtful answer, and may stand by it."""
    while True:
        value = ask(
            question, functools.partial(lathefile.check_value, key), usual and spelt(key, usual)
        )
        warning = doubt(key, value)
        if not warning or value == usual:  # `usual` was warned of where it came from
            return value
        lathefile.warn(warning.text())
        if not sys.stdin.isatty():  # one more question would shift a script's answers
            return value
        usual = value
