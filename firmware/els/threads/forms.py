"""A thread's form, its depth and its infeed, for `cycle thread` and `els thread` alike."""

from els.errors import Refusal
from els.exact.angles import tangent
from els.exact.ratio import Ratio, isqrt
from els.tables import messages as m
from els.threads.thread import Thread

DRYSEAL = ("NPTF", "NPSF")  # cut to the depth of NPT, they would leak
MOST_PASSES = 200
_MEAN_CUTS_PER_MM = 10
_FINE = 10**12  # lengths are rounded to so many parts of a millimetre, to keep their terms short


def _rounded(length_mm: Ratio) -> Ratio:
    return Ratio((length_mm * _FINE).round(), _FINE)


class Form:
    """The named form, else the series' own; a plain pitch is taken as a 60 degree thread.

    `depth_mm` is on the radius, from the turned or bored surface. It may be changed.
    `crest_mm` is the part of it that lies above the pitch line.
    """

    def __init__(self, thread: Thread, internal: bool, name: str | None = None) -> None:
        from els.threads import profiles  # which a plan, once it is made, does without

        own = [row[0] for row in profiles.rows() if thread.series in row[2:]]
        plain = "metric" if thread.name.endswith("mm") else "unified"
        self.name = name = name or (own[0] if own else plain)
        self.angle_deg = Ratio(next(int(row[1]) for row in profiles.rows() if row[0] == name), 2)
        # Half a degree less than the flank, so that the trailing one is shaved, not left in steps.
        self.infeed_deg = (self.angle_deg - 1) / 2
        self._flare = tangent(self.angle_deg / 2)
        above, below = profiles.heights(name, Ratio(1, 2) / self._flare, thread.pitch_mm, internal)
        self.crest_mm = _rounded(above * thread.pitch_mm)
        self.depth_mm = _rounded((above + below) * thread.pitch_mm)
        if thread.diameter_mm and not internal and self.depth_mm * 2 >= thread.diameter_mm:
            raise Refusal(m.FORM_CUTS_THROUGH, name, thread.name)
        # The groove is half a pitch wide at the pitch line, and narrows from there down.
        tip = max(Ratio(0), Ratio(1, 2) - below * self._flare * 2)
        self.tip_width_mm = _rounded(tip * thread.pitch_mm)

    def usual_passes(self) -> int:
        return min(max(3, (self.depth_mm * _MEAN_CUTS_PER_MM).ceil()), MOST_PASSES)

    def depth_after(self, done: int, passes: int) -> Ratio:
        """Each pass takes the same area of chip, so that the load on the tool is even."""
        if done >= passes:
            return self.depth_mm
        # The width at depth d is tip + 2 flare d, and its square grows as the area does.
        tip = (self.tip_width_mm * _FINE).round()
        top = tip + (self.depth_mm * self._flare * 2 * _FINE).round()
        width = isqrt(tip * tip + (top * top - tip * tip) * done // passes)
        return _rounded(self.depth_mm * (width - tip) / (top - tip))

    def behind_mm(self, left_mm: Ratio) -> Ratio:
        """How far behind the last one a pass lies, if it is fed down the flank."""
        return left_mm * tangent(self.infeed_deg)
