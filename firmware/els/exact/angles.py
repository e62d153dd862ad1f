"""The tangent, in integers: the chip's floats have seven figures, and differ from the host's."""

from els.exact.ratio import Ratio

_ONE = 10**18
_PI = 3_141_592_653_589_793_238  # in those units
_RESULT = 10**12


def tangent(degrees: Ratio) -> Ratio:
    """To twelve decimals, from 0 to 85 degrees."""
    angle = (degrees * _PI / 180).round()
    sums, term, power = [0, 0], _ONE, 0  # the cosine's series and the sine's, term about
    while term:
        sums[power & 1] += -term if power & 2 else term
        power += 1
        term = term * angle // (_ONE * power)
    return Ratio((2 * sums[1] * _RESULT + sums[0]) // (2 * sums[0]), _RESULT)
