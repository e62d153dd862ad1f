"""The next pass of a hand-fed thread: as the page shows it, and what the page may ask of it."""

from els.errors import Refusal
from els.exact import units
from els.threads import forms
from els_host.console.layout import Pairs
from els_host.shop.figures import in_unit
from els_host.shop.thread_forms import figure
from els_host.ui import words
from els_host.ui.dial import Dial
from els_host.ui.pages import Json
from els_host.ui.pass_count import PassCount


class NextPass:
    """`typed` is what stands in the page's forms."""

    def __init__(self, count: PassCount, status: Pairs, typed: dict[str, str]) -> None:
        self.count, self._status = count, status
        self._dial: Dial | None = None
        self._complaint = ""
        try:
            passes = typed.get("passes")
            number = units.whole_number(passes, "passes", 1, forms.MOST_PASSES) if passes else None
            count.lay_out(typed.get("side") == "inside", number)
            kind, division, turn = (typed.get(key, "") for key in ("dial", "division", "turn"))
            if "diameter_mm" not in status:
                self._dial = Dial.read(kind, division, turn, status["units"])
        except Refusal as refusal:
            self._complaint = words.told(refusal.message)

    @property
    def is_led(self) -> bool:
        """With a driven slide nobody can correct the count, so it must be a measured one."""
        return "diameter_mm" not in self._status or self.count.surface_mm is not None

    @property
    def is_in_a_pass(self) -> bool:
        """Or the tool stands in a groove, which belongs to one start."""
        is_cutting = self._status["engaged"] == "true" and self._status["state"] != "at_limit"
        return is_cutting or self._status.get("in_work") == "true"

    @property
    def start(self) -> int:
        start = self.count.start
        return int(self._status.get("start", start)) if self.is_in_a_pass else start

    @property
    def number(self) -> int:
        return min(self.count.cut_on(self.start) + 1, len(self.count.depths_mm))

    @property
    def title(self) -> str:
        count = self.count
        if count.is_done:
            return f"All {len(count.depths_mm)} passes are cut"
        text = f"Pass {self.number} of {len(count.depths_mm)}"
        text += " (spring)" * count.is_a_spring_pass(self.number)
        return text + f", start {self.start}" * (count.thread.starts > 1)

    def _reading(self, depth_mm: float) -> str:
        if self._dial:
            return self._dial.reading(depth_mm, self.count.form, self.count.is_inside)
        return in_unit(depth_mm, self._status["units"])

    @property
    def infeed(self) -> str:
        """What follows "feed in"."""
        depth_mm = self.count.depths_mm[self.number - 1]
        if self._dial:
            is_first = not self.count.has_begun
            where = f"to {self._reading(depth_mm)} on the {self._dial.name}"
            return where + " (0 is the work's surface)" * is_first
        text = f"{self._reading(depth_mm)} deep"
        if surface_mm := self.count.surface_mm:
            return f"{text}, to diameter {self._reading(2 * (surface_mm - depth_mm))}"
        return text

    def view(self) -> Json:
        count, unit = self.count, self._status["units"]
        depths_mm = count.depths_mm
        rows = [
            [f"Pass {number}", f"{self._reading(depth_mm)}; {in_unit(depth_mm, unit)} deep"]
            for number, depth_mm in enumerate(depths_mm, 1)
        ]
        return {
            "title": self.title,
            "reading": self._reading(depths_mm[self.number - 1]),
            "hint": self._hint(),
            "complaint": self._complaint,
            "rows": rows,
            "start": self.start,
            "is_in_a_pass": self.is_in_a_pass,
            "has_begun": count.has_begun,
            "may_add": count.may_add,
        }

    def _hint(self) -> str:
        count, status = self.count, self._status
        hints = [f"On the {self._dial.name}, from 0 on the work's surface."] if self._dial else []
        if self._dial and self._dial.kind == "top":
            hints.append(f"Set the top slide over by {figure(count.form.infeed_deg):g}°.")
        if count.thread.series in forms.DRYSEAL:
            hints.append("The depth is NPT's; for a dry seal, go by your insert's maker.")
        has_a_groove = status["helix"] == "set" or "groove" in status
        if has_a_groove and not (count.has_begun or self.is_in_a_pass):
            hints.append("If some passes have been cut already, skip them.")
        return " ".join(hints)

    def ask(self, what: str, text: str) -> None:
        count = self.count
        if self.is_in_a_pass:
            raise Refusal("in_a_pass", "a pass is not finished; finish it, or take the tool out")
        if what == "start":
            count.choose(units.whole_number(text, "the start", 1, count.thread.starts))
        elif what == "skip":
            count.count(self.start)
        elif what == "back":
            count.take_back()
        elif what in ("spring", "deeper") and count.may_add:
            count.add(self._deeper_mm(text) if what == "deeper" else 0)
        else:
            raise Refusal("not_done", "the thread is not yet to its depth; cut its passes first")

    def _deeper_mm(self, text: str) -> float:
        deeper_mm, most_mm = figure(units.length_mm(text)), self.count.depths_mm[0]
        if not 0 < deeper_mm <= most_mm:
            most = in_unit(most_mm * 0.995, self._status["units"])
            raise Refusal("bad_value", f"that is no light cut; give more than 0, and up to {most}")
        return deeper_mm
