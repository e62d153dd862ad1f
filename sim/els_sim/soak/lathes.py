"""The lathes that random work is done on, each awkward in its own way, and what is cut on them."""

from dataclasses import dataclass

from els.lathe.figures import Lathe

_BENCH_LATHE = {
    "spindle.encoder_ppr": "1024",
    "leadscrew.pitch": "12tpi",
    "motor.steps_per_rev": "1000",
    "motor.gearing": "20:60",
    "motor.max_rpm": "2000",
    "motor.start_rpm": "60",
    "motor.acceleration": "500mm/s2",
}
_DIRECT_DRIVE = {
    "leadscrew.pitch": "2mm",
    "motor.steps_per_rev": "1600",
    "motor.gearing": "1:1",
    "motor.max_rpm": "900",
    "motor.acceleration": "300mm/s2",
}
_BY_HAND = {"handwheel.clicks_per_rev": "100", "stop_switch.active": "low"}
_CHANGES = {
    "fine": {"driver.alarm": "high"},
    "coarse": {**_DIRECT_DRIVE, "spindle.encoder_ppr": "15"},
    "worn": {
        **_DIRECT_DRIVE,
        "spindle.encoder_ppr": "600",
        "leadscrew.backlash": "0.12mm",
        "leadscrew.feed_reversed": "true",
    },
    "sloppy": {
        **_DIRECT_DRIVE,
        **_BY_HAND,
        "spindle.encoder_ppr": "600",
        "leadscrew.backlash": "0.65mm",
        "motor.steps_per_rev": "800",
        "motor.max_rpm": "360",
        "motor.start_rpm": "120",
        "motor.acceleration": "60mm/s2",
    },
    "coarse-worn": {"spindle.encoder_ppr": "100", "leadscrew.backlash": "0.05mm"},
    "inverted": {
        **_BY_HAND,
        "handwheel.invert": "true",
        "stop_switch.active": "high",
        "spindle.encoder_ppr": "360",
        "spindle.index": "true",
        "spindle.invert_encoder": "true",
        "driver.invert_step": "true",
        "driver.invert_dir": "true",
        "driver.alarm": "low",
        "motor.steps_per_rev": "400",
        "motor.acceleration": "200mm/s2",
    },
    "geared": {
        "spindle.encoder_ppr": "500",
        "spindle.gearing": "40:36",
        "leadscrew.pitch": "8tpi",
        "leadscrew.feed_gearing": "4:13",
        "motor.acceleration": "300mm/s2",
        "handwheel.clicks_per_rev": "100",
    },
    "scaled": {
        **_DIRECT_DRIVE,
        **_BY_HAND,
        "spindle.encoder_ppr": "600",
        "leadscrew.pitch": "8tpi",
        "leadscrew.backlash": "0.3mm",
        "motor.max_rpm": "600",
        "motor.acceleration": "200mm/s2",
        "driver.alarm": "high",
        "scale.resolution": "5um",
    },
    "scaled-geared": {
        **_DIRECT_DRIVE,
        **_BY_HAND,
        "spindle.encoder_ppr": "360",
        "leadscrew.backlash": "0.08mm",
        "leadscrew.feed_gearing": "1:2",
        "leadscrew.feed_reversed": "true",
        "motor.steps_per_rev": "800",
        "scale.resolution": "1um",
        "scale.invert": "true",
    },
}
NAMES = tuple(_CHANGES)
_TWO_AXES = {
    "two-axis": {
        **_DIRECT_DRIVE,
        **_BY_HAND,
        "spindle.encoder_ppr": "600",
        "leadscrew.backlash": "0.04mm",
        "driver.alarm": "high",
        "cross_slide.pitch": "20tpi",
        "cross_slide.steps_per_rev": "1000",
        "cross_slide.backlash": "0.02mm",
        "cross_slide.max_rpm": "450",
        "cross_slide.start_rpm": "30",
        "cross_slide.acceleration": "80mm/s2",
        "cross_slide.alarm": "low",
    },
    "two-axis-sloppy": {
        **_CHANGES["sloppy"],
        "cross_slide.pitch": "1.25mm",
        "cross_slide.steps_per_rev": "800",
        "cross_slide.gearing": "20:60",
        "cross_slide.backlash": "0.15mm",
        "cross_slide.max_rpm": "540",
        "cross_slide.start_rpm": "60",
        "cross_slide.acceleration": "12.5mm/s2",
        "cross_slide.invert_step": "true",
        "cross_slide.invert_dir": "true",
        "cross_slide.alarm": "high",
    },
}
_TWO_AXES["two-axis-scaled"] = {
    **_TWO_AXES["two-axis"],
    "leadscrew.backlash": "0.2mm",
    "scale.resolution": "5um",
}
TWO_AXIS_NAMES = tuple(_TWO_AXES)

THREADS = (
    "1.5mm",
    "0.5mm",
    "13tpi",
    "M10 lh",
    "1mm starts 3",
    "3mm",
    "32tpi lh starts 2",
    "0.7mm starts 7",
)
FEEDS = ("0.1mm", "0.25mm", "0.002in", "0.4mm", "0.15mm lh", "0.03mm lh")
TIMED_FEEDS = ("200mm/min", "2ipm", "450mm/min", "12ipm lh", "20mm/min lh")
RUN_SPEEDS = ("", "rapid", "300mm/min", "1ipm")
CLICKS = ("0.01mm", "0.1mm", "0.001in", "0.001mm", "0.25mm")

# Phase, duty and eccentricity in per cent.
FLAWS = ((0, 50, 0), (30, 57, 0), (-30, 43, 1), (-20, 57, 1), (10, 50, 1))


@dataclass(frozen=True)
class LatheProfile:
    lathe: Lathe
    toml: str  # its lathe file

    @staticmethod
    def named(name: str) -> "LatheProfile":
        given = {"name": name, **_BENCH_LATHE, **(_CHANGES | _TWO_AXES)[name]}
        lathe = Lathe.checked(given)
        return LatheProfile(lathe, "".join(f'{key} = "{text}"\n' for key, text in given.items()))
