"""For the tests that boot the whole emulated board."""

import contextlib
import re
import select
import socket
import struct
import threading
from unittest import mock

import pytest

from els_build import boards, image, uf2
from els_host.flash import repl
from els_sim.emulator.chip import Chip
from els_sim.engines.chip.engine import ChipEngine
from els_sim.lathe.spindle import SimSpindle
from els_sim.signals.trace import STEP

MS = 1_000_000


def micropython():
    """The stock image. Tests never download it."""
    found = image.at_hand()
    if found is None:
        pytest.skip(
            f"no MicroPython image: name one in {image.VARIABLE}, or save one in the user cache"
        )
    return found


def running(program):
    """A chip whose main.py is `program`."""
    return Chip(micropython().with_files({"main.py": program.encode()}))


def run_ms(chip, time_ms, **options):
    chip.run_until(chip.time_ns + round(time_ms * MS), **options)


def read_until(chip, text, within_ms=3000):
    """The console's output, once it holds `text`."""
    output = ""
    for _ in range(within_ms):
        run_ms(chip, 1)
        output += chip.terminal.read().decode(errors="replace")
        if text in output:
            return output
    pytest.fail(f"the board never said {text!r}; it said {output!r}")


def pretend_micropython(version="v1.25.0"):
    """A UF2 file that describes itself as MicroPython does, and holds no code."""
    base = 0x10000000
    sector = bytearray(4096)
    struct.pack_into("<3I", sector, 0x1D4, 0x7188EBF2, base + 0x300, base + 0x308)
    struct.pack_into("<2I", sector, 0x300, base + 0x400, base + 0x420)
    struct.pack_into("<H2s2I", sector, 0x400, 6, b"RP", 0x11A9BC3A, base + 0x500)
    struct.pack_into("<H2s3I", sector, 0x420, 7, b"MP", base + 0x540, base + 0xA0000, 0x160000)
    struct.pack_into("64s12s", sector, 0x500, version.encode(), b"MicroPython")
    return uf2.encode({0: bytes(sector)})


@contextlib.contextmanager
def served(chip):
    """Offers the chip's console on a loopback socket, whose pyserial URL it yields."""
    finished = threading.Event()

    def relay(listener):
        while not finished.is_set():
            if not select.select([listener], [], [], 0.05)[0]:
                continue
            with listener.accept()[0] as link, contextlib.suppress(ConnectionError):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while not finished.is_set():
                    # While core 0 sleeps the host gets the processor, and chip time nearly stands.
                    if select.select([link], [], [], 0.002 * chip.cores[0].cpu.waiting)[0]:
                        if not (data := link.recv(4096)):
                            break
                        chip.terminal.write(data)
                    run_ms(chip, 1)
                    link.sendall(chip.terminal.read())

    patient = mock.patch.object(repl, "_PATIENCE_S", 300)  # the emulator takes so long to boot
    with patient, socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=relay, args=(listener,))
        thread.start()
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            finished.set()
            thread.join()


class Rig:
    """An emulated board on a simulated spindle, with an operator at its console."""

    def __init__(self, lathe, flash):
        self.spindle = SimSpindle(lathe)
        self.tamper = lambda edges: edges  # stands between the encoder and the board
        self.engine = ChipEngine(lathe, self._edges_until, flash)
        self.chip = self.engine.chip
        self.pins = boards.load(lathe.board).pins
        self.unread = ""
        self.step_times_ns = []
        self._stepping = True
        self._idle = STEP * lathe.invert_step

    def _edges_until(self, time_ns):
        self.fetching_ns = time_ns
        return self.tamper(self.spindle.edges_until(time_ns))

    def wait(self, time_ms):
        self.engine.run_until(self.engine.now_ns + time_ms * MS)
        self.unread += b"".join(data for _, data in self.engine.take_output()).decode()
        pins = self.engine.take_pins()
        for time_ns, levels in zip(pins.time_ns.tolist(), pins.levels.tolist(), strict=True):
            stepping, self._stepping = self._stepping, levels & STEP != self._idle
            if self._stepping and not stepping:
                self.step_times_ns.append(time_ns)

    def expect(self, pattern, within_ms=2000):
        """The next output that matches; what came before it is dropped."""
        for _ in range(within_ms // 2):
            if found := re.search(pattern, self.unread):
                self.unread = self.unread[found.end() :]
                return found[0].strip()
            self.wait(2)
        pytest.fail(f"the board never said {pattern!r}; it said {self.unread!r}")

    def ask(self, line):
        """The pairs of the `ok` that answers a line."""
        self.engine.send(line.encode() + b"\n")
        word, *pairs = self.expect(r"(?m)^(ok|error).*\n").split()
        assert word == "ok", " ".join(pairs)
        return dict(pair.split("=") for pair in pairs)

    def drives(self, signal):
        """The level that the chip puts on a pin, or None."""
        pads, gpio = self.chip.pads, self.pins[signal]
        return pads.output >> gpio & 1 if pads.driven >> gpio & 1 else None


def pretend_drive(folder):
    """A folder that looks like a board in BOOTSEL mode."""
    folder.mkdir()
    (folder / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    return folder
