"""What the operator asked to cut: a thread or a feed."""

from els.errors import Message, Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.tables import messages as m

FINEST_PITCH_MM = Ratio(1, 100)
FINEST_FEED_MM = Ratio(1, 1000)
LONGEST_LEAD_MM = 200
MOST_STARTS = 64

_LONGEST_NUMBER = 24  # as els.exact.units reads them


class Thread:
    """A thread, or with `is_feed` a feed.

    `name` has no space, so it can be a console value. It holds neither hand nor starts: with those
    added, it parses back to the same thread.
    """

    series = ""  # M, UNC, BSW, Tr, mod, DP and so on; empty for a plain pitch
    diameter_mm: Ratio | None = None  # where the designation gives it
    per_minute_mm: Ratio | None = None  # of a FeedPerMinute
    pi_error_ppb: int | None = None  # by how much a worm's pitch is long; None where it is exact
    note: Message | None = None  # where what was typed may not be what was meant

    def __init__(
        self,
        name: str,
        pitch_mm: Ratio,
        starts: int = 1,
        left_hand: bool = False,
        is_feed: bool = False,
    ) -> None:
        self.name = name
        self.pitch_mm = pitch_mm
        self.starts = starts
        self.left_hand = left_hand
        self.is_feed = is_feed
        self.lead_mm = pitch_mm * starts
        self.hand = "left" if left_hand else "right"
        finest_mm = FINEST_FEED_MM if is_feed else FINEST_PITCH_MM
        if pitch_mm < finest_mm or self.lead_mm > LONGEST_LEAD_MM:
            raise Refusal(m.BEYOND_A_LATHE, name, finest_mm.exact(), LONGEST_LEAD_MM)

    def cut_as(self, starts: int, left_hand: bool) -> "Thread":
        """The same pitch and form, with these starts and this hand."""
        thread = Thread(self.name, self.pitch_mm, starts, left_hand, self.is_feed)
        thread.series = self.series
        thread.diameter_mm = self.diameter_mm
        thread.pi_error_ppb = self.pi_error_ppb
        thread.note = self.note
        return thread


class FeedPerMinute(Thread):
    """It needs no spindle, and so has no lead."""

    def __init__(self, name: str, per_minute_mm: Ratio, left_hand: bool) -> None:
        super().__init__(name, FINEST_FEED_MM, 1, left_hand, True)
        self.pitch_mm = self.lead_mm = Ratio(0)
        self.per_minute_mm = per_minute_mm


def as_typed(name: str, left_hand: bool, starts: object = None) -> str:
    """What `pitch` or `feed` takes to set such a thread."""
    return name + (" lh" if left_hand else "") + ("" if starts is None else f" starts {starts}")


def plain_name(body: str) -> str:
    """Of a number with its unit."""
    digits, unit = units.split_unit(body)
    return spelt(units.number(digits)) + unit


def spelt(value: Ratio) -> str:
    """A number for a thread's name: exact, and short enough to be read back."""
    text = value.exact()
    if len(text) > _LONGEST_NUMBER:
        raise Refusal(m.ROUND_IT, value.decimal(6))
    return text
