"""Plain spellings for the symbols that a terminal's code page lacks."""

import re
import unicodedata

_SPELLINGS = {
    "°": " deg",
    "±": "+/-",
    "·": "*",
    "×": "x",
    "÷": "/",
    "−": "-",
    "–": "-",
    "—": "--",
    "≈": "~",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "√": "sqrt ",
    "²": "^2",
    "³": "^3",
    "→": "->",
    "←": "<-",
    "↻": "clockwise",
    "↺": "anticlockwise",
    "§": "section ",
    "ß": "ss",
    "Ω": "ohm",
    "\N{FRACTION SLASH}": "/",
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("Ø⌀", "dia "),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„″", '"'),
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def spelt_for(encoding: str | None, text: str) -> str:
    """`text`, with whatever `encoding` cannot hold spelt in ASCII."""

    def spell(found: re.Match[str]) -> str:
        symbol, at = found[0], found.start()
        if can_hold(encoding, symbol):
            return symbol
        return _spelling(symbol, text[at - 1 : at], text[at + 1 : at + 2])

    return text if can_hold(encoding, text) else re.sub(r"[^\0-\x7f]", spell, text)


def can_hold(encoding: str | None, text: str) -> bool:
    try:
        text.encode(encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _spelling(symbol: str, before: str, after: str) -> str:
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    name = unicodedata.name(symbol, "")
    if greek := _GREEK.fullmatch(name):
        word = greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
        return word + "_" * after.isalpha()  # αn as alpha_n
    if symbol.isdecimal():
        return str(int(symbol))
    parts = unicodedata.normalize("NFKD", symbol)
    plain = "".join(_SPELLINGS.get(part, part) for part in parts if not unicodedata.combining(part))
    if not plain.isascii():
        return ascii(symbol)[1:-1]  # a name in another script; a ? would hide which letter it is
    return " " * (before.isdigit() and "FRACTION" in name) + plain  # 1½ is not 11/2
