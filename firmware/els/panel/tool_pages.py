"""The tools' pages, which follow the others on a lathe with a cross-slide.

On each, `down` and `up` only change what is shown, and `engage` sends it.
"""

from els.exact.ratio import Ratio
from els.exact.units import length_mm
from els.panel.choices import CutChoices
from els.panel.keypad import WAYS
from els.panel.readout import labelled, length
from els.panel.sender import LineSender
from els.tables.messages import PANEL_WORDS
from els.tables.tools import MOST_TOOLS

TITLES = ("tooL", "SIdE", "tch PoS", "tch dIA", "Add PoS", "Add dIA", "PArc")
_TOOL, _SIDE, _TOUCH_Z, _TOUCH_X, _TRIM_Z, _TRIM_X, _PARK = 0, 1, 2, 3, 4, 5, 6
_STEPS = (("1mm", "0.1mm", "0.01mm"), ("0.1in", "0.01in", "0.001in"))
_LONGEST_MM = 999
_REPEAT_AFTER_SCANS, _REPEAT_SCANS = 25, 5


class ToolPages:
    """`at` counts on from the `first`, which is the number of the other pages."""

    def __init__(self, sender: LineSender, choices: CutChoices, first: int, at: int) -> None:
        self._sender, self._choices, self._els = sender, choices, sender.els
        self._first, self.at = first, at
        self._open()

    def _open(self) -> None:
        els, page = self._els, self.at - self._first
        slide, self._page = els.require_cross_slide(), page
        self._number, self._is_up = els.carriage.tool or 1, page == _PARK or slide.axis.sense < 0
        self._figure_mm, self._step = Ratio(0), 2 if page > _TOUCH_X else 0
        if page == _TOUCH_X and slide.has_diameter:
            self._figure_mm = max(Ratio(0), slide.axis.position_mm())
            self._move(0)
        self._sender.flash(TITLES[page])

    def is_last(self) -> bool:
        return self._page == _PARK

    def turn(self, by: int) -> None:
        """By none, it is the `units` key."""
        if by:
            self.at += by
            self._open()
        elif _TOUCH_Z <= self._page <= _TRIM_X:
            self._step = (self._step + 1) % len(_STEPS[0])
            self._sender.flash("by " + _STEPS[self._choices.inches()][self._step][:-2])
        else:
            self._sender.flash(TITLES[self._page])

    def side(self) -> int:
        return 0

    def shows_angle(self) -> bool:
        return False

    def clear_limit(self, key: str) -> None:
        """No page here is a limit's."""

    def text(self) -> str:
        page, carriage = self._page, self._els.carriage
        if page == _TOOL:
            return labelled("tooL" if self._number == carriage.tool else "USE", self._number)
        if page == _SIDE:
            return labelled(f"t{carriage.tool or '-'}", "rEAr" if self._is_up else "Front")
        if page == _PARK:
            return "PArc HEr" if self._is_up else "no PArc"
        label = ("tP", "td", "AP", "Ad")[page - _TOUCH_Z]
        return labelled(label, length(self._figure_mm, self._choices.inches()))

    def press(self, key: str) -> None:
        self._sender.flash("")
        self._number, self._is_up = (self._number - 1 + WAYS[key]) % MOST_TOOLS + 1, key == "up"
        self._move(WAYS[key])

    def keep(self, key: str, held_scans: int) -> None:
        if held_scans >= _REPEAT_AFTER_SCANS and not held_scans % _REPEAT_SCANS:
            self.press(key)

    def _move(self, way: int) -> None:
        """From the figure as it is shown."""
        steps = _STEPS[self._choices.inches()]
        finest_mm = length_mm(steps[-1])
        figure_mm = finest_mm * (self._figure_mm / finest_mm).round()
        figure_mm += length_mm(steps[self._step]) * way
        self._figure_mm = max(Ratio(-_LONGEST_MM), min(figure_mm, Ratio(_LONGEST_MM)))

    def engage(self) -> None:
        """What would change an offset asks first."""
        page, figure_mm, tool = self._page, self._figure_mm, self._els.carriage.tool
        if page == _TOOL:
            line = f"tool {self._number}"
        elif not tool and page != _PARK:
            self._sender.flash(PANEL_WORDS["no_tool"])
            return
        elif page == _SIDE:
            line = f"tool {tool} " + ("rear" if self._is_up else "front")
        elif page == _PARK:
            line = "park here" if self._is_up else "park clear"
        else:
            line = ("touch z ", "touch x ", "trim z ", "trim x ")[page - _TOUCH_Z]
            line += (figure_mm / 2 if page == _TRIM_X else figure_mm).decimal(5) + "mm"
        self._sender.send("engage", line, "donE", _TOOL < page < _PARK)
