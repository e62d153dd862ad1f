"""A lathe's figures: the carriage's drive, and what else is fitted."""

from els.errors import Refusal
from els.exact import units
from els.exact.ratio import Ratio
from els.lathe import pins
from els.lathe.drive import Drive
from els.lathe.gearing import driven_turns
from els.tables import messages as m


class Lathe(Drive):
    """Built from checked settings; refuses those that disagree with one another."""

    def __init__(self, given: dict[str, str]) -> None:
        from els.lathe import settings  # only while it is needed, to spare RAM

        values = settings.complete(given)
        super().__init__(values, "leadscrew", "motor", "driver")
        self.name = units.unescape(values["name"])
        self.board = values["board"]
        self.has_index = values["spindle.index"] == "true"
        self.feed_gearing = driven_turns(values["leadscrew.feed_gearing"])
        self.feed_reversed = values["leadscrew.feed_reversed"] == "true"
        self.estop_cuts_power = values["estop.cuts_power"] == "true"
        self.panel = values["panel.type"]
        self.fitted = [part for part, (key, _) in pins.PARTS.items() if values[key] != "none"]
        self.cross_slide: Drive | None = None
        if "cross_slide" in self.fitted:
            if values["cross_slide.steps_per_rev"] == "none":
                raise Refusal(m.CROSS_SLIDE_LACKS_STEPS)
            self.cross_slide = Drive(values, "cross_slide", "cross_slide", "cross_slide")

    @staticmethod
    def checked(given: dict[str, str]) -> "Lathe":
        """From settings as they were typed or stored."""
        from els.lathe import settings

        return Lathe({key: settings.check(key, text) for key, text in given.items()})

    def feed_travel(self) -> Ratio:
        return -self.feed_gearing if self.feed_reversed else self.feed_gearing

    def scale_count_mm(self) -> Ratio:
        """One count of a fitted scale; minus if it counts up toward the headstock."""
        count_mm = units.length_mm(self.values["scale.resolution"])
        return -count_mm if self.values["scale.invert"] == "true" else count_mm
