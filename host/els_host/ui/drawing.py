"""The work's shapes, as the page draws them: closed rings of `[z, radius]`."""

from els_host.ui.pages import Json
from els_work import picture, shapes
from els_work.picture import Picture
from els_work.shapes import Floats, Shape
from els_work.work import Work

_MOST_BANDS = 600  # more would be too fine to see


def _points(ring: Floats, zero_mm: float = 0) -> list[list[float]]:
    return list((ring - [zero_mm, 0]).round(3).tolist())


def _rings(shape: Shape, zero_mm: float = 0) -> list[list[list[float]]]:
    return [_points(ring, zero_mm) for ring in shapes.rings(shape)]


def live(work: Work) -> Json:
    """A tube is shown in section, and a bar from outside."""
    drawn = Picture.of(work)
    bands = picture.bands(work, 1 if drawn.hole.is_empty else -1)
    return {
        "metal": _rings(drawn.metal),
        "hole": _rings(drawn.hole),
        "bands": [_points(band) for band in bands] if len(bands) <= _MOST_BANDS else [],
    }


def section(work: Work, zero_mm: float, left_mm: float) -> Json:
    """From that Z to its end."""
    drawn, shown = Picture.of(work), shapes.stretch(zero_mm + left_mm, shapes.FAR_MM)
    metal, stock = (shapes.solid(each.intersection(shown)) for each in (drawn.metal, drawn.stock))
    return {"metal": _rings(metal, zero_mm), "stock": _rings(stock, zero_mm)}
