"""What an insert's code says of its shape: ISO 1832's, or ANSI B212.4's, in eighths of an inch."""

import math
import re
from typing import NamedTuple

from els.errors import Refusal

ROUND = 0  # as a point's angle
_POINTS_DEG = {"A": 85, "B": 82, "C": 80, "D": 55, "E": 75, "K": 55, "L": 90, "M": 86}
_POINTS_DEG |= {"R": ROUND, "S": 90, "T": 60, "V": 35, "W": 80}
_ISO = re.compile(r"([A-Z])[A-Z]{3}(\d\d)(?:\d\d|T\d)(\d\d|M[0O])(?![\d.]).*")
_ANSI = re.compile(r"([A-Z])[A-Z]{3}(\d(?:\.\d)?)(\d(?:\.5)?)(0?\.5|\d)(?![\d.]).*")
_THREADING = re.compile(r"\d\d?[EI][RL].*")
_BLADE = re.compile(r"MGMN(\d{3})(?!\d).*")
_EIGHTH_MM = 25.4 / 8


class Figures(NamedTuple):
    point_deg: float
    edge_mm: float
    nose_mm: float


def _tidy(code: str) -> str:
    return re.sub(r"(?<=[A-Z]{4})-|\s", "", code.upper())


def turning(code: str) -> Figures:
    found = _ISO.fullmatch(_tidy(code)) or _ANSI.fullmatch(_tidy(code))
    if not found or found[1] not in _POINTS_DEG or not float(found[2]):
        raise _unknown(code, "DCMT070204", "nose_radius and point_angle")
    point_deg = _POINTS_DEG[found[1]]
    if found.re is _ISO:
        edge_mm, nose_mm = float(found[2]), 0 if "M" in found[3] else int(found[3]) / 10
    else:
        circle_mm, nose_mm = (
            float(found[2]) * _EIGHTH_MM,
            round(float(found[4]) * _EIGHTH_MM / 8, 1),
        )
        sides = {"T": math.sqrt(3), "W": 0.68, "R": 1}  # for the circle that fits within it
        edge_mm = circle_mm * (sides.get(found[1]) or 1 / math.sin(math.radians(point_deg)))
    return Figures(point_deg, edge_mm, edge_mm / 2 if point_deg == ROUND else nose_mm)


def thread_point_deg(code: str) -> float:
    if not _THREADING.fullmatch(_tidy(code)):
        raise _unknown(code, "16ER AG60", "point_angle")
    return 55 if re.search(r"55|\dW\b|BSP", _tidy(code)[4:]) else 60


def blade_width_mm(code: str) -> float:
    if not (found := _BLADE.fullmatch(_tidy(code))):
        raise _unknown(code, "MGMN200", "width")
    return int(found[1]) / 100


def _unknown(code: str, example: str, keys: str) -> Refusal:
    return Refusal(
        "bad_value",
        f"the insert '{code[:24]}' is not known; give a code like {example}, or else {keys}",
    )
