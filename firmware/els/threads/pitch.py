"""Reads a thread or a feed, as the console's `pitch` and `feed` take them."""

from els.errors import Refusal
from els.exact import units
from els.tables import messages as m
from els.threads.thread import MOST_STARTS, FeedPerMinute, Thread, as_typed, plain_name

_LONGEST_TEXT = 100


def parse_thread(text: str) -> Thread:
    """`THREAD [lh] [starts N]`, as the console's `pitch` takes it."""
    # A plain pitch, as the keys and the stored job spell it, never waits for an import. Nor does
    # the refusal of a long text.
    unit = text.strip("0123456789.").replace(" lh", "").replace(" starts ", "")
    is_plain = len(text) > _LONGEST_TEXT or (unit in ("mm", "tpi", "in") and text[:1] <= "9")
    words, left_hand = _take_hand(text if is_plain else _plain(text))
    words, starts = _take_starts(words)
    if not words:
        raise Refusal(m.NO_THREAD_NAMED)
    body = " ".join(words)
    if is_plain:
        pitch_mm = units.pitch_mm(body)
        thread = Thread(plain_name(body), pitch_mm)
    else:
        from els.threads import designation

        thread = designation.read(body, as_typed("", left_hand, starts or None), text)
    if starts and thread.starts not in (1, starts):
        raise Refusal(
            m.STARTS_DISAGREE, thread.starts, starts, as_typed(thread.name, left_hand, starts)
        )
    return thread.cut_as(starts or thread.starts, left_hand)


def _plain(text: str) -> str:
    from els.threads import spelling  # here, so that it can go before the readers come

    return spelling.plain(text)


def parse_feed(text: str) -> Thread:
    """`LENGTH|SPEED [lh]`, as the console's `feed` takes it."""
    words, left_hand = _take_hand(text)
    body = " ".join(words)
    for suffix, unit in (("/rev", ""), ("/turn", ""), ("ipr", "in")):
        if body.endswith(suffix):
            body = body[: -len(suffix)] + unit
    if not body:
        raise Refusal(m.NO_FEED_GIVEN)
    feed_mm = units.quantity(body, units.LENGTH_MM | units.SPEED_MM_MIN)
    if feed_mm <= 0:
        raise Refusal(m.FEED_NOT_POSITIVE)
    if units.split_unit(body)[1] in units.SPEED_MM_MIN:
        return FeedPerMinute(plain_name(body), feed_mm, left_hand)
    return Thread(plain_name(body), feed_mm, 1, left_hand, is_feed=True)


def _take_starts(words: list[str]) -> tuple[list[str], int]:
    """`starts 2` or `2 starts`, at the end; 0 where there is neither."""
    if len(words) > 2 and words[-1] in ("start", "starts"):
        words = words[:-2] + ["starts", words[-2]]
    if "starts" not in words:
        return words, 0
    at = words.index("starts")
    return words[:at], units.whole_number(" ".join(words[at + 1 :]), "starts", 1, MOST_STARTS)


def _take_hand(text: str) -> tuple[list[str], bool]:
    if len(text) > _LONGEST_TEXT:
        raise Refusal(m.PITCH_TOO_LONG, _LONGEST_TEXT)
    words, hands = [], set()
    for word in units.tidy(text).split():
        if word[-2:] in ("lh", "rh"):
            hands.add(word[-2:])
            word = word[:-2].rstrip("-")  # drawings join it on: M8x1-LH
        if word:
            words.append(word)
    if len(hands) > 1:
        raise Refusal(m.BOTH_HANDS)
    return words, "lh" in hands
