"""The settings in force: loading them, changing them all or not at all, and saving them."""

from collections.abc import Callable

from els import modules
from els.errors import Refusal
from els.interface import Hardware
from els.lathe import pins, store
from els.lathe.figures import Lathe
from els.motion.carriage import Carriage
from els.motion.faults import Trip
from els.tables import messages as m
from els.tables.overlays import PART_MODULES
from els.tables.settings import DEFAULTS, KEY_COUNT
from els.tables.states import IDLE_OR_FAULT


class Config:
    """`on_change` hears of each new lathe, once the carriage and the hardware have it."""

    def __init__(
        self, hardware: Hardware, carriage: Carriage, on_change: Callable[[Lathe], None]
    ) -> None:
        self.hardware, self._carriage, self._on_change = hardware, carriage, on_change
        self.files = hardware.files
        self.lathe: Lathe | None = None
        self.values: dict[str, str] = {}  # incomplete until there is a lathe
        self.staged: dict[str, str] = {}
        self.saved = True

    def load(self) -> None:
        """Raises Trip if nothing sound is stored. Defaults are never used instead."""
        try:
            self._load()
        finally:
            self.values = self.values or {key: DEFAULTS[key] for key in DEFAULTS}

    def _load(self) -> None:
        if not self._carriage.axis.pins:
            raise Trip("no_pins")
        data = self.hardware.files.read(store.SETTINGS_PATH)
        if data is None:
            raise Trip("no_settings")
        try:
            lathe = Lathe.checked(store.decode(data))
        except Refusal as refusal:
            raise Trip("bad_settings", refusal.message)
        self.values = lathe.values
        try:
            self._use(lathe)
        except Refusal as refusal:
            raise Trip("no_pins", refusal.message)

    def change(self, changes: dict[str, str]) -> None:
        """Apply all of some checked settings, or none."""
        self._carriage.require(IDLE_OR_FAULT)
        values = dict(self.values)
        values.update(changes)
        if len(values) == KEY_COUNT:
            self._use(Lathe(values))
        self.saved = self.saved and values == self.values
        self.values = values

    def save(self) -> None:
        from els.lathe import settings

        data = store.encode(settings.complete(self.values))
        try:
            self.hardware.files.write(store.SETTINGS_PATH, data)
        except OSError:
            raise Refusal(m.NOT_SAVED)
        self.saved = True

    def _use(self, lathe: Lathe) -> None:
        old, carriage, axis = self.lathe, self._carriage, self._carriage.axis
        if not axis.pins:
            raise Refusal(m.NEEDS_PINS)
        for part in pins.unwired(lathe.fitted, axis.pins):
            raise Refusal(m.PART_LACKS_PINS, part)
        drives = zip(carriage.slides(), (lathe, lathe.cross_slide))
        moved = [s for s, drive in drives if old and not (drive and drive.moves_as(s.axis.drive))]
        if any(slide.axis.limits.any_set() for slide in moved):
            raise Refusal(m.LIMITS_SET)
        _load_parts(lathe)
        for slide in moved:
            slide.forget_places()
        carriage.configure(lathe)
        self.hardware.configure(lathe)
        axis.master.configure(lathe)
        if old and bool(old.filter_ns) != bool(lathe.filter_ns):  # counts may have been lost
            carriage.forget_grooves()
        self.lathe = lathe
        self._on_change(lathe)


def _load_parts(lathe: Lathe) -> None:
    """Before anything is changed, as there may be no room for them."""
    for part in lathe.fitted:
        modules.load("els.fittings.fittings")
        modules.load(PART_MODULES[part])
    if lathe.panel != "none":
        modules.load("els.panel.keys")
        if lathe.cross_slide:
            modules.load("els.panel.two_axes")
