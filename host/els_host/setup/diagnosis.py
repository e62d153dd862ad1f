"""Which wrong figure would explain a measurement."""

from fractions import Fraction

from els.errors import Refusal
from els.lathe import settings
from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els_host.setup.slides import SlideSpec
from els_text.exact import fraction

_MARK_TURNS = Fraction(1, 50)  # how nearly a hand brings a chuck back to its mark
_DIAL_MM = Fraction(3, 100)  # how nearly a dial is set and read

_USUAL_LINES = "30 50 60 100 120 128 200 250 256 300 360 400 500 512 600 720 800 1000 1024 1200 \
1250 1440 1500 1800 2000 2048 2500 3000 3600 4000 4096 5000 8192 10000"
_USUAL_SCREWS = "1mm 1.25mm 1.5mm 2mm 2.5mm 3mm 4mm 5mm 6mm 8mm 10mm 12mm \
4tpi 5tpi 6tpi 8tpi 10tpi 12tpi 16tpi 20tpi"
_USUAL_STEPS = "200 400 800 1000 1600 2000 3200 4000 5000 6400 8000 10000 12800 20000 25600"
_USUAL_COUNTS = "0.5um 1um 2um 2.5um 5um 10um 20um 25um 0.00005in 0.0001in 0.0002in 0.0005in"


def changed(lathe: Lathe, key: str, text: str) -> Lathe:
    return Lathe(lathe.values | {key: settings.check(key, text)})


def counts_agree(lathe: Lathe, counts: int, turns: int) -> bool:
    per_turn = fraction(lathe.counts_per_spindle_turn)
    return abs(abs(counts) - per_turn * turns) <= per_turn * _MARK_TURNS + 1


def likely_encoder(lathe: Lathe, counts: int, turns: int) -> str | None:
    """The usual number of lines that gives these counts."""
    for lines in _USUAL_LINES.split():
        if counts_agree(changed(lathe, "spindle.encoder_ppr", lines), counts, turns):
            return lines
    return None


def dial_doubt_mm(drive: Drive) -> Fraction:
    return _DIAL_MM + 1 / fraction(drive.steps_per_mm)


def dial_agrees(drive: Drive, expected_mm: Fraction, read_mm: Fraction) -> bool:
    return abs(read_mm - expected_mm) <= dial_doubt_mm(drive)


def scale_doubt_mm(lathe: Lathe) -> Fraction:
    return abs(fraction(lathe.scale_count_mm())) + 1 / fraction(lathe.steps_per_mm)


def _scale_miss_mm(lathe: Lathe, moved_mm: int, counts: int) -> Fraction:
    return abs(abs(counts * fraction(lathe.scale_count_mm())) - moved_mm)


def scale_agrees(lathe: Lathe, moved_mm: int, counts: int) -> bool:
    """The move itself is known only as well as the dial read it."""
    return _scale_miss_mm(lathe, moved_mm, counts) <= _DIAL_MM + scale_doubt_mm(lathe)


def likely_scale(lathe: Lathe, moved_mm: int, counts: int) -> str | None:
    """The usual resolution that gives these counts; the nearer, where inch and metric both do."""
    others = {each: changed(lathe, "scale.resolution", each) for each in _USUAL_COUNTS.split()}
    nearest = min(others, key=lambda each: _scale_miss_mm(others[each], moved_mm, counts))
    return nearest if scale_agrees(others[nearest], moved_mm, counts) else None


def likely_drives(
    lathe: Lathe, slide: SlideSpec, asked_mm: int, read_mm: Fraction
) -> list[tuple[str, str]]:
    """The single changes, as key and value, by which a move of `asked_mm` would go `read_mm`."""
    stages = [stage.split(":") for stage in lathe.values[f"{slide.motor}.gearing"].split(",")]
    backward = ",".join(f"{driven}:{driver}" for driver, driven in stages)
    guesses = [(f"{slide.screw}.pitch", pitch) for pitch in _USUAL_SCREWS.split()]
    guesses += [(f"{slide.motor}.steps_per_rev", steps) for steps in _USUAL_STEPS.split()]
    guesses.append((f"{slide.motor}.gearing", backward))
    steps_made, fitting = asked_mm * fraction(slide.drive(lathe).steps_per_mm), []
    for key, value in guesses:
        try:
            other = slide.drive(changed(lathe, key, value))
        except Refusal:
            continue
        if dial_agrees(other, steps_made / fraction(other.steps_per_mm), read_mm):
            fitting.append((key, value))
    return fitting
