"""A cycle's passes, measured from the pins: with no help from the firmware or from the judge."""

from dataclasses import dataclass

import numpy as np

from els_text.exact import fraction
from two_axes import TwoAxes


@dataclass
class ThreadPass:
    depths_mm: np.ndarray  # below the surface, all along the full thread
    phase_mm: float  # of the carriage against the spindle, toward the tailstock
    exit_mm: float  # the Z at which the tool last left the work
    rest_mm: float  # how far above the surface the tool was as the carriage made its last step


def touched_off(name="wm180", diameter_mm=10, inside=False, before="", **changes):
    """The tool has been brought up to the work, so the slide bears that way. X is 0 there."""
    way = "" if inside else "-"
    text = f"{before}; jog x {way}0.1mm; @wait until idle; diameter {diameter_mm}mm"
    shop = TwoAxes(text, name, **changes)
    shop.surface_mm, shop.out = shop.x_mm[-1], -1 if inside else 1
    return shop


def depth_mm(shop, taper=0):
    """Below the surface, at each row."""
    return (shop.surface_mm - shop.x_mm) * shop.out - shop.z_mm * float(taper) / 2


def thread_passes(shop, lead_mm, end_mm, taper=0, left_hand=False):
    z_mm, deep_mm, pins, found = shop.z_mm, depth_mm(shop, taper), shop.pins, []
    count_mm = lead_mm / float(fraction(shop.lathe.counts_per_spindle_turn))
    along_mm = z_mm * np.sign(end_mm)
    told = shop.events("longer_ramps") + shop.events("pass")
    run_in_mm, run_out_mm = (
        max(float(e[key]) for e in told) for key in ("run_in_mm", "run_out_mm")
    )
    for rows in shop.pass_rows():
        rows = rows[: np.argmax(along_mm[rows]) + 1]
        full = rows[
            (along_mm[rows] > run_in_mm + 0.01) & (along_mm[rows] < abs(end_mm) - run_out_mm)
        ]
        settled = full[:-1][pins.edge[full[1:]]]
        phase_mm = z_mm[settled] - pins.count[settled] * count_mm * (1 if left_hand else -1)
        exit_mm = z_mm[rows[deep_mm[rows] > 0][-1]]
        found.append(ThreadPass(deep_mm[settled], phase_mm.mean(), exit_mm, -deep_mm[rows[-1]]))
    return found


def apart_mm(phase_mm, other_mm, lead_mm):
    return (phase_mm - other_mm + lead_mm / 2) % lead_mm - lead_mm / 2
