"""The many ways in which people write one thread, brought to the one that the readers know."""

from els.exact import units

# Cyrillic, then Greek, then signs. MicroPython lowers only ASCII, so both cases are here.
_ALIKE = (
    "\u041c\u043c\u0425\u0445\u0422\u0442\u0420\u0440\u0421\u0441\u0410\u0430\u0412\u0432\u0415\u0435"
    "\u041d\u043d\u039c\u03a7\u03c7\u03a4\u2116\u2010\u2011\u2014\u201c"
)
_LATIN = 'mmxxttppccaabbeehhmxxt#---"'
_FULL_WIDTH = 0xFEE0  # an East Asian keyboard's letters and digits lie so far above ASCII's

# Each `old>new`, in this order.
_PHRASES = (
    "''>\"|, > |handed>hand|-hand>hand| hand>hand|lefthand>lh|left>lh|l/h>lh|righthand>rh|right>rh"
    "|r/h>rh|(lh)>lh|(rh)>rh|-lh>lh|-rh>rh|lh> lh |rh> rh |threads per inch>tpi| thread>| pitch>"
    "| class>|-start> start|single st>1 st|double st>2 st|triple st>3 st|two st>2 st"
    "|three st>3 st|four st>4 st|b acme>b|acme stub>stub|bsp taper>bspt|garden hose>ght"
    "|.5 nh>.5nh|11.5nhr>11.5nh|11.5nh>11.5ght|pg.>pg|tr.>tr"
)


def plain(text: str) -> str:
    """Tidy text, with the hand as a word of its own: `lh` or `rh`."""
    text = _without_stops(units.tidy("".join([_latin(letter) for letter in units.letters(text)])))
    if text.startswith("tp") and not text.startswith("tpi"):
        text = "tr" + text[2:]  # in Cyrillic, its r is written p
    for phrase in _PHRASES.split("|"):
        old, _, new = phrase.partition(">")
        text = text.replace(old, new)
    return text


def _latin(letter: str) -> str:
    if 32 < ord(letter) - _FULL_WIDTH < 127:
        return chr(ord(letter) - _FULL_WIDTH)
    return _LATIN[_ALIKE.find(letter)] if letter in _ALIKE else letter


def _without_stops(text: str) -> str:
    """Those of `T.P.I.` and `B. S. W.` go. That of `M6x.75` is a decimal point."""
    text, *pieces = text.split(".")
    in_initials = False
    for piece in pieces:
        is_stop = "a" <= text[-1:] <= "z" and (in_initials or not units.is_digits(piece[:1]))
        letter = piece.strip()
        in_initials = is_stop and len(letter) == 1 and letter >= "a"
        text += letter if in_initials else piece if is_stop else "." + piece
    return text
