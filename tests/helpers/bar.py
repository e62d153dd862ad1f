"""A quick two-axis lathe with a bar in its chuck, whose end is Z 0."""

import numpy as np

from two_axes import TwoAxes

IDLE = "@wait until idle"
QUICK = {"cross_slide__acceleration": "400mm/s2", "cross_slide__max_rpm": 600}
SCALE = {"scale__resolution": "5um", "leadscrew__backlash": "0.2mm"}


class Bar(TwoAxes):
    """The tool begins 1 mm off the end, on `on_mm`. Both slides bear toward the work."""

    def __init__(self, stock="10mm long 15mm", on_mm=10, cut="feed 0.4mm", rpm=900, **changes):
        super().__init__(f"jog -0.3mm; {IDLE}; jog x -0.1mm; {IDLE}", **QUICK | changes)
        self.do(f"zero 1mm; diameter {on_mm}mm; {cut}; @spindle {rpm} in 0.1s; @wait 0.1s")
        self.do(f"@stock {stock}" if stock else "")
        self._zero_mm, self._axis_mm = self.z_mm[-1] - 1, self.x_mm[-1] - on_mm / 2

    def run(self, text):
        """Each line is waited for."""
        for line in text.split(";"):
            self.do(f"{line}; {IDLE}")
        return self

    def corners(self, line):
        """(Z, diameter) from the pins, wherever a slide stops or turns round."""
        first = len(self.z_mm) - 1
        self.run(line)
        places = np.column_stack([self.z_mm - self._zero_mm, 2 * (self.x_mm - self._axis_mm)])
        places = places[first:].round(3)
        moves = np.diff(places, axis=0)
        places, moves = places[1:][moves.any(axis=1)], np.sign(moves[moves.any(axis=1)])
        turns = np.append(np.diff(moves, axis=0).any(axis=1), True)
        return [tuple(place) for place in places[turns].tolist()]

    def problems(self, words=""):
        return [text for text in self.result.problems if words in text]

    def diameters(self, *z_mm, out=1):
        part = self.result.part
        radii = [part.work.surface_mm(place + self._zero_mm, out) for place in z_mm]
        return [radius and 2 * radius for radius in radii]
