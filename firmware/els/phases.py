"""A part that has phases keeps one, and a table: by phase, the events that end it and the next."""

from typing import TypeAlias

Transitions: TypeAlias = dict[int, dict[int, int]]


class Phase:
    """An event that the table does not give for the phase changes nothing."""

    def __init__(self, transitions: Transitions, first: int) -> None:
        self._transitions, self.now = transitions, first

    def on(self, event: int) -> None:
        self.now = self._transitions[self.now].get(event, self.now)
