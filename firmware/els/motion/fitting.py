"""How an optional part joins a slide. Each hook does nothing unless the part needs it."""

from collections.abc import Iterator

from els.reporter import Pairs


class Fitting:
    def update(self, elapsed_us: int) -> None:
        """Once a round. It may raise Trip."""

    def refit(self) -> None:
        """The drive has changed, and with it the size or the sense of a step."""

    def stop(self) -> None:
        """The slide has been told to."""

    def permit(self, heading: int, cutting: bool) -> None:
        """The slide is about to set off. Raise Refusal if it may not."""

    def prepare(self, heading: int, cutting: bool, in_place: bool) -> Iterator[None] | None:
        """What must be done first, if anything: see readiness.py.

        With `in_place`, it must leave the slide on the step where it found it, ready to go.
        """
        return None

    def pairs(self) -> Pairs:
        """For `status`."""
        return []
