"""The `chip` engine: the firmware as it is flashed, on stock MicroPython on the emulated board."""

import numpy as np

from els.core1 import layout as f
from els.errors import Refusal
from els.lathe.drive import Drive
from els.lathe.figures import Lathe
from els.tables.records import JOB_FOLDER
from els_build import boards, contents, filesystem, image
from els_build.uf2 import Sectors
from els_sim.emulator.chip import Edge
from els_sim.engines.chip import follower
from els_sim.engines.engine import Encoder
from els_sim.engines.inputs import Inputs
from els_sim.engines.loop import SensorLoop
from els_sim.engines.storage import NAMES, Storage
from els_sim.lathe import tm1638
from els_sim.lathe.sensors import Rows
from els_sim.signals.trace import DIR, LOCKED, STEP, X_SHIFT, Changes
from els_text.progress import status_line

_STRIDE_NS = 10_000_000
_LONGEST_BOOT_NS = 5_000_000_000
_FIRST_US = (1 << 32) - 2_000_000  # the timer wraps early in a run, so that each run tests that
_READY = b"event ready"
_WATCHDOG_CTRL, _WATCHDOG_ENABLE = 0x4005_8000, 1 << 30


class ChipEngine:
    """An `Engine`. `flash` replaces what `els flash --output` would write for the lathe."""

    terminal_reads = True

    def __init__(
        self,
        lathe: Lathe,
        encoder: Encoder,
        flash: Sectors | None = None,
        files: Storage | None = None,
    ) -> None:
        self._files = files = files or Storage(lathe)
        self._drive, self._drive_seen = slice(0, 0), b""  # the part of the flash to keep in `files`
        if flash is None:
            stock = image.find()
            flash = stock.with_files(contents.firmware_files() | files)
            if files.folder:
                self._drive = slice(stock.drive.start, stock.drive.stop)
        self.chip = follower.power_up(flash, _FIRST_US)
        self._lathe, self._encoder = lathe, encoder
        self._pins = pins = boards.load(lathe.board).pins
        self._inputs, self._encoder_levels = Inputs(lathe), 0
        # A pin that the chip lets go of rests as the wiring's pull resistor has it.
        self._drives: dict[str, Drive] = {"": lathe}  # by the prefix of their signals
        if lathe.cross_slide:
            self._drives["x_"] = lathe.cross_slide
        self._output_gpios = self._resting_gpios = sum(
            drive.invert_step << pins[axis + "step"] | drive.invert_enable << pins[axis + "enable"]
            for axis, drive in self._drives.items()
        )
        self._heard: list[tuple[int, bytes]] = []
        self._first_row: list[tuple[int, int]] = []
        self._zero_ns: int | None = None  # the chip's time at the engine's time 0

        self.panel, self._panel_signals = tm1638.LedAndKey(), tm1638.signals(pins)
        self.chip.on_edge = self._drive_panel
        self.loop = SensorLoop(lathe, self._drain_pins)
        self._drive_inputs(0)
        self._drive_sensed(0, self.loop.sensors.levels)
        self._boot()
        self._drain_pins()
        self._zero_ns = self.chip.time_ns
        self._heard = [(0, data) for _, data in self._heard]
        self._first_row = [(0, self._levels())]

    @property
    def now_ns(self) -> int:
        return self.chip.time_ns - (self._zero_ns or 0)

    @property
    def driver_is_on(self) -> bool:
        return self._is_high("enable") != self._lathe.invert_enable

    def run_until(self, time_ns: int, *, every_cycle: bool = False) -> None:
        with status_line() as show:
            while self.now_ns < time_ns:
                show(f"emulating the chip: {self.now_ns / 1e9:.2f} s")
                self._stride(min(time_ns, self.now_ns + _STRIDE_NS), every_cycle)

    def send(self, data: bytes) -> None:
        self.chip.terminal.write(data)

    def take_output(self) -> list[tuple[int, bytes]]:
        heard, self._heard = self._heard, []
        return heard

    def take_pins(self) -> Changes:
        return self.loop.take_pins()

    def _drain_pins(self) -> Changes:
        rows, self._first_row = self._first_row, []
        levels = self._levels()
        for time_ns, gpio, level in self.chip.edges():
            pin = 1 << gpio
            self._output_gpios &= ~pin
            self._output_gpios |= self._resting_gpios & pin if level is None else level * pin
            if self._levels() != levels:
                levels = self._levels()
                rows.append((time_ns - (self._zero_ns or 0), levels))
        table = np.array(rows, dtype=np.int64).reshape(-1, 2)
        return Changes(table[:, 0], table[:, 1].astype(np.uint8))

    def set_input(self, name: str, asserted: bool) -> None:
        self._inputs.set(name, asserted)
        self._drive_inputs(self.chip.time_ns)

    def counter(self) -> int | None:
        loop = follower.find(self.chip)
        counting = loop and self.chip.pio.blocks[0].machines[0].enabled
        return int(loop.words[f.COUNT]) if loop and counting else None

    def set_usb(self, suspended: bool) -> None:
        if suspended:
            self.chip.terminal.suspend()
        else:
            self.chip.terminal.resume()

    def power_cut(self) -> None:
        self.panel.power_up()
        self.chip.power_cut()
        self._boot()

    def _drive_inputs(self, chip_ns: int) -> None:
        self.chip.drive(chip_ns, self._inputs.mask, self._inputs.gpios(self._encoder_levels))

    def _drive_sensed(self, chip_ns: int, levels: int) -> None:
        self.chip.drive(chip_ns, self._inputs.sensed[-1], self._inputs.sensed[levels])

    def _levels(self) -> int:
        levels = self._is_high("locked") * LOCKED
        for axis, drive in self._drives.items():
            # A disabled driver ignores STEP, on which setting the polarity makes an edge.
            is_on = self._is_high(axis + "enable") != drive.invert_enable
            step = self._is_high(axis + "step") if is_on else drive.invert_step
            levels |= (step * STEP | self._is_high(axis + "dir") * DIR) << (X_SHIFT if axis else 0)
        return levels

    def _is_high(self, signal: str) -> bool:
        return bool(self._output_gpios >> self._pins[signal] & 1)

    def _drive_panel(self, edge: Edge) -> None:
        if signal := self._panel_signals.get(edge.gpio):
            self.panel.drive(int(self.chip.now_ns()), signal, int(edge.level != 0))
            dio = self._pins["panel_dio"]
            self.chip.pads.drive(1 << dio, self.panel.dio << dio)

    def _stride(self, until_ns: int, every_cycle: bool = False) -> None:
        zero_ns = self._zero_ns or 0

        def run(sensed: Rows, end_ns: int) -> None:
            for time_ns, levels in sensed:
                self._drive_sensed(zero_ns + time_ns, levels)
            self.chip.run_until(zero_ns + end_ns, every_cycle=every_cycle)

        if self._zero_ns is None:
            run([], until_ns)
        else:
            edges = self._encoder(until_ns)
            for time_ns, levels in zip(edges.time_ns.tolist(), edges.levels.tolist(), strict=True):
                self._encoder_levels = levels
                self._drive_inputs(zero_ns + time_ns)
            self.loop.run(self.now_ns, until_ns, run)
        self._heard += [(at - zero_ns, data) for at, data in self.chip.terminal.read_packets()]
        self._keep_files()

    def _keep_files(self) -> None:
        drive = bytes(self.chip.mcu.flash[self._drive])
        if drive != self._drive_seen:
            self._drive_seen = drive
            found = filesystem.read(drive, NAMES, JOB_FOLDER)
            for name, data in found.items():
                if data != self._files.get(name):
                    self._files.write(name, data)
            for name in self._files.keys() - found.keys():
                if name.startswith(JOB_FOLDER):
                    self._files.remove(name)

    def _has_booted(self, said: bytes) -> bool:
        if self.chip.terminal.usb.asleep:  # nothing can be heard, but the first round arms this
            return bool(self.chip.mcu.read_uint32(_WATCHDOG_CTRL) & _WATCHDOG_ENABLE)
        return _READY in said and said.endswith(b"\n")

    def _boot(self) -> None:
        began_ns, first = self.now_ns, len(self._heard)
        said = b""
        with status_line() as show:
            while not self._has_booted(said):
                if self.now_ns - began_ns > _LONGEST_BOOT_NS or said.endswith(b">>> "):
                    words = " ".join(said.decode(errors="replace").split())[:300] or "nothing"
                    raise Refusal(
                        "bad_image",
                        f"the firmware did not start on the emulated board, which said: {words}; "
                        f"try the image {image.PINNED_NAME}",
                    )
                show(f"booting the emulated board: {(self.now_ns - began_ns) / 1e9:.2f} s")
                self._stride(self.now_ns + _STRIDE_NS)
                said = b"".join(data for _, data in self._heard[first:])
