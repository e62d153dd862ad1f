"""A lathe with three tools, whose tips are followed from the pins alone."""

import numpy as np

from els_job.gcode.reader import Options
from els_job.loading import JobOptions
from programs import IDLE, written
from two_axes import TwoAxes

# From tool 1's tip, along Z and toward the operator. The board is never told.
TIPS_MM = {1: (0, 0), 2: (3.2177, 1.7713), 3: (-1.4092, -41.3345), 4: (-6.1, -2.35)}
REAR = 3
START_MM = (3, 16)  # tool 1's Z and radius


class ToolShop(TwoAxes):
    """Z and the diameter are set with tool 1, and the others are touched off where they stand."""

    def __init__(self, touched=(2, 3), first="", **changes):
        super().__init__(f"{first}; jog -0.2mm; {IDLE}; jog x -0.2mm; {IDLE}", **changes)
        self._changes = [(0, 1)]
        self.mark()
        for number in touched:
            self.change(number).touch()

    def put_in(self, number):
        """Without a word to the board."""
        self._changes.append((self.now_s, number))
        return self.do(f"@tool {number} at {TIPS_MM[number][0]}mm {TIPS_MM[number][1]}mm")

    def change(self, number):
        return self.put_in(number).do(f"tool {number} {'rear' if number == REAR else 'front'}")

    def mark(self):
        return self.do(f"zero {self.tip[0]:.5f}mm; diameter {self.tip[1]:.5f}mm")

    def touch(self):
        return self.do(f"touch z {self.tip[0]:.5f}mm; touch x {self.tip[1]:.5f}mm")

    def store(self, folder, text, tools=None):
        options = JobOptions(Options(tools=tools))
        self.sim.load_job(options.read(written(folder, text.replace("|", "\n"))), options)
        return self.do("job part")

    @property
    def numbers(self):
        """Of the tool that is in the post, at each row."""
        times_s, numbers = zip(*self._changes, strict=True)
        at = np.searchsorted(np.array(times_s) * 1e9, self.pins.time_ns, "right") - 1
        return np.array(numbers)[at]

    @property
    def tips(self):
        """Z and the diameter, at each row."""
        tips_mm = np.array([TIPS_MM.get(number, (0, 0)) for number in range(5)])[self.numbers]
        across_mm = self.x_mm + START_MM[1] + tips_mm[:, 1]
        across_mm *= np.where(self.numbers == REAR, -1, 1)
        return np.column_stack((self.z_mm + START_MM[0] + tips_mm[:, 0], 2 * across_mm))

    @property
    def tip(self):
        z_mm, x_mm = TIPS_MM[self._changes[-1][1]]
        across_mm = self.x_mm[-1] + START_MM[1] + x_mm
        return self.z_mm[-1] + START_MM[0] + z_mm, 2 * abs(across_mm)

    @property
    def reads(self):
        status = self.sim.status()
        return float(status["position_mm"]), float(status["diameter_mm"])

    def go_to(self, z_mm, diameter_mm):
        """By what the board reads."""
        across_mm = (diameter_mm - self.reads[1]) / 2 * (-1 if self._changes[-1][1] == REAR else 1)
        along_mm = z_mm - self.reads[0]
        for line, by_mm in ("jog", along_mm), ("jog x", across_mm):
            if abs(by_mm) > 0.003:
                self.do(f"{line} {by_mm:.4f}mm; {IDLE}")
        return self
