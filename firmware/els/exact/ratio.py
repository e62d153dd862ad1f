"""Exact fractions, which MicroPython lacks."""


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return abs(a)


def isqrt(n: int) -> int:
    root, better = n, (n + 1) // 2
    while better < root:
        root, better = better, (better + n // better) // 2
    return root


class Ratio:
    """A reduced fraction. An int may stand on the right of an operator, never on the left."""

    def __init__(self, numerator: int, denominator: int = 1) -> None:
        if denominator == 0:
            raise ZeroDivisionError
        common = gcd(numerator, denominator) * (1 if denominator > 0 else -1)
        self.numerator = numerator // common
        self.denominator = denominator // common

    def __add__(self, other: "Ratio | int") -> "Ratio":
        n, d = _terms(other)
        return Ratio(self.numerator * d + n * self.denominator, self.denominator * d)

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        n, d = _terms(other)
        return Ratio(self.numerator * d - n * self.denominator, self.denominator * d)

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        n, d = _terms(other)
        return Ratio(self.numerator * n, self.denominator * d)

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        n, d = _terms(other)
        return Ratio(self.numerator * d, self.denominator * n)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.numerator, self.denominator)

    def __abs__(self) -> "Ratio":
        return Ratio(abs(self.numerator), self.denominator)

    def __bool__(self) -> bool:
        return self.numerator != 0

    def _excess(self, other: "Ratio | int") -> int:
        n, d = _terms(other)
        return self.numerator * d - n * self.denominator

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Ratio, int)) and self._excess(other) == 0

    def __hash__(self) -> int:
        return hash(self.numerator)

    def __lt__(self, other: "Ratio | int") -> bool:
        return self._excess(other) < 0

    def __le__(self, other: "Ratio | int") -> bool:
        return self._excess(other) <= 0

    def __gt__(self, other: "Ratio | int") -> bool:
        return self._excess(other) > 0

    def __ge__(self, other: "Ratio | int") -> bool:
        return self._excess(other) >= 0

    def floor(self) -> int:
        return self.numerator // self.denominator

    def ceil(self) -> int:
        return -(-self.numerator // self.denominator)

    def round(self) -> int:
        """The nearest integer; halves go away from zero, so that -x rounds to -round(x)."""
        size = (2 * abs(self.numerator) + self.denominator) // (2 * self.denominator)
        return size if self.numerator >= 0 else -size

    def decimal(self, places: int) -> str:
        """Rounded to at most `places` decimals, with no trailing zeros."""
        scaled = (self * 10**places).round()
        whole, part = divmod(abs(scaled), 10**places)
        digits = str(10**places + part)[1:].rstrip("0")
        return ("-" if scaled < 0 else "") + str(whole) + ("." + digits if digits else "")

    def exact(self) -> str:
        """A decimal where a short one is exact, else the fraction."""
        return self.decimal(6) if 1_000_000 % self.denominator == 0 else str(self)

    def __str__(self) -> str:
        """What `fractions.Fraction` reads: `3` or `40/127`."""
        if self.denominator == 1:
            return str(self.numerator)
        return f"{self.numerator}/{self.denominator}"

    def __repr__(self) -> str:
        return f"Ratio({self.numerator}, {self.denominator})"


def _terms(value: Ratio | int) -> tuple[int, int]:
    return (value, 1) if isinstance(value, int) else (value.numerator, value.denominator)
