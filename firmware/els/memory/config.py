"""The settings in force: loading them, changing them all or not at all, and saving them."""

from els.errors import Refusal
from els.lathe import pins, store
from els.lathe.figures import Lathe
from els.motion.carriage import Carriage
from els.motion.faults import Trip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from els.interface import Hardware


class Config:
    """`on_change` hears of each new lathe, once the carriage and the hardware have it."""

    def __init__(
        self, hardware: "Hardware", carriage: Carriage, on_change: "Callable[[Lathe], None]"
    ) -> None:
        from els.lathe import settings  # only while it is needed, to spare RAM

        self._hardware, self._carriage, self._on_change = hardware, carriage, on_change
        self.files = hardware.files
        self.lathe: Lathe | None = None
        self.values = dict(settings.DEFAULTS)  # incomplete until there is a lathe
        self.staged: dict[str, str] = {}
        self.saved = True

    def load(self) -> None:
        """Raises Trip if nothing sound is stored. Defaults are never used instead."""
        if not self._carriage.axis.pins:
            raise Trip("no_pins")
        data = self._hardware.files.read(store.SETTINGS_PATH)
        if data is None:
            raise Trip("no_settings")
        try:
            lathe = Lathe.checked(store.decode(data))
        except Refusal as refusal:
            raise Trip("bad_settings", refusal.sentence.partition(";")[0])
        self.values = lathe.values
        try:
            self._use(lathe)
        except Refusal as refusal:
            raise Trip("no_pins", refusal.sentence.partition(";")[0])

    def change(self, changes: "dict[str, str]") -> None:
        """Apply all of some checked settings, or none."""
        from els.lathe import settings

        self._carriage.require("configure")
        values = dict(self.values)
        values.update(changes)
        if len(values) == len(settings.KEYS):
            self._use(Lathe(values))
        self.saved = self.saved and values == self.values
        self.values = values

    def save(self) -> None:
        from els.lathe import settings

        self._carriage.require("configure")
        data = store.encode(settings.complete(self.values))
        try:
            self._hardware.files.write(store.SETTINGS_PATH, data)
        except OSError:
            raise Refusal("not_saved", "the flash is full or worn; reinstall with els flash")
        self.saved = True

    def _use(self, lathe: Lathe) -> None:
        old, carriage, axis = self.lathe, self._carriage, self._carriage.axis
        if not axis.pins:
            raise Refusal("fault", "the board has no pin map; run els flash")
        for part in pins.unwired(lathe.fitted, axis.pins):
            raise Refusal(
                "no_pins",
                f"the pin map has no pins for the {part}; "
                + "run els flash, and if this board has too few, use a Pico",
            )
        drives = zip(carriage.slides(), (lathe, lathe.cross_slide))
        moved = [s for s, drive in drives if old and not (drive and drive.moves_as(s.axis.drive))]
        if any(slide.axis.limits.any_set() for slide in moved):
            raise Refusal("limits_set", "that would move the limits; type limit clear first")
        for slide in moved:
            slide.forget_places()
        carriage.configure(lathe)
        self._hardware.configure(lathe)
        axis.master.configure(lathe)
        if old and bool(old.filter_ns) != bool(lathe.filter_ns):  # counts may have been lost
            carriage.forget_grooves()
        self.lathe = lathe
        self._on_change(lathe)
