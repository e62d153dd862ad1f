"""An "LED & KEY" board, seen at its TM1638's three pins. docs/panel.md names the sources.

It shares no code with the firmware's driver, and lists whatever breaks the chip's protocol.
"""

import re
from collections.abc import Callable

PINS = ("panel_stb", "panel_clk", "panel_dio")

# The least times, in ns.
_CLOCK_PULSE_NS = 400
_STROBE_PULSE_NS = 1000
_CLOCK_TO_STROBE_NS = 1000
_SETUP_NS = _HOLD_NS = 100
_WAIT_NS = 2000  # between the command to read and the first key bit
_RISE_NS = 1200  # of DIO to 0.7 of the supply, with the data sheet's 10 kΩ and 100 pF

_SCAN_BITS = 32
# Segment a is at the top, b to f follow clockwise, and g is in the middle.
_SHAPES = (
    "=  g=- abcdef=0 bc=1 abdeg=2 abcdg=3 bcfg=4 acdfg=5 acdefg=6 abc=7 abcdefg=8 abcdfg=9 "
    "abcefg=A adef=C adefg=E aefg=F acdef=G bcefg=H ef=I bcde=J def=L abefg=P bcdef=U "
    "cdefg=b deg=c bcdeg=d cefg=h ceg=n cdeg=o eg=r defg=t cde=u bcdfg=y"
)
_LETTERS = {
    sum(1 << "abcdefg".index(segment) for segment in segments): letter
    for segments, letter in re.findall(r"([a-g]*)=(.)", _SHAPES)
}


def signals(pins: dict[str, int]) -> dict[int, str]:
    """The panel's pins in a pin map, which may give it none, by GPIO."""
    return {pins[signal]: signal for signal in PINS if signal in pins}


class LedAndKey:
    def __init__(self) -> None:
        self.pressed: set[int] = set()  # switches S1 to S8, as 0 to 7
        self.plugged_in = True
        self.noise: Callable[[], int] = lambda: 0  # the bits to flip in each scan
        self.scans = 0
        self.violations: list[str] = []
        self._untimed_ns = 0
        self.power_up()

    def power_up(self) -> None:
        self.memory = bytearray(b"\xa5" * 16)  # undefined, so not blank
        self.lit = False
        self._levels = dict.fromkeys(PINS, 1)  # the board pulls all three up
        self._changed_ns = dict.fromkeys(PINS, -(10**9))
        self._reading = self._fixed_address = False
        self._address = 0
        self._begin_frame()

    # ---- What a person sees. ----

    @property
    def text(self) -> str:
        """The digits as read, each followed by its point if that is lit; ? for no known shape."""
        if not self.lit:
            return ""
        cells = self.memory[::2]
        text = "".join(_LETTERS.get(cell & 0x7F, "?") + "." * (cell >> 7) for cell in cells)
        return re.sub(r"(?<=[A-Za-z])5+|5(?=[A-Za-z])", lambda fives: "S" * len(fives[0]), text)

    @property
    def leds(self) -> str:
        """From the left, 1 for lit. They hang on SEG9."""
        return "".join(str(cell & self.lit) for cell in self.memory[1::2])

    # ---- The pins. ----

    @property
    def dio(self) -> int:
        """The wire's level: either end may pull it low."""
        return self._levels["panel_dio"] & self._output

    def drive(self, time_ns: int, pin: str, level: int) -> None:
        """The controller's side of a pin; 1 where it has let go."""
        if level == self._levels[pin]:
            return
        self._levels[pin] = level
        if not self.plugged_in:
            self._begin_frame()
        elif pin == "panel_stb":
            self._strobe(time_ns, level)
        elif not self._levels["panel_stb"]:
            if pin == "panel_clk":
                self._clock(time_ns, level)
            elif self._levels["panel_clk"] and (self._bits or self._command is not None):
                self._require(time_ns, "panel_clk", _HOLD_NS, "DIO's hold time")
        self._changed_ns[pin] = time_ns

    def untimed_pin(self, pin: str) -> Callable[..., int]:
        """As `machine.Pin`, for code that takes no time: each change counts as late enough."""

        def call(level: int | None = None) -> int:
            if level is None:
                return self.dio
            self._untimed_ns += _WAIT_NS
            if level != self._levels[pin]:
                self.drive(self._untimed_ns, pin, level)
            return level

        return call

    def _strobe(self, time_ns: int, level: int) -> None:
        if not level:
            self._require(time_ns, "panel_stb", _STROBE_PULSE_NS, "STB's pulse")
        else:
            self._require(time_ns, "panel_clk", _CLOCK_TO_STROBE_NS, "the time from CLK to STB")
            if self._bits % 8:
                self._violate("STB rose in the middle of a byte")
        self._begin_frame()

    def _begin_frame(self) -> None:
        self._command: int | None = None
        self._scan: int | None = None  # while one is being read
        self._bits = self._byte = 0
        self._output = 1

    def _clock(self, time_ns: int, level: int) -> None:
        self._require(time_ns, "panel_clk", _CLOCK_PULSE_NS, "CLK's pulse")
        if self._scan is not None:
            if not level:
                self._shift_out(time_ns, self._scan)
        elif level:
            bit = self._levels["panel_dio"]
            self._require(time_ns, "panel_dio", _SETUP_NS + bit * _RISE_NS, "DIO's set-up time")
            self._byte |= bit << self._bits
            self._bits += 1
            if self._bits == 8:
                byte, self._byte, self._bits = self._byte, 0, 0
                (self._obey if self._command is None else self._store)(byte)

    def _shift_out(self, time_ns: int, scan: int) -> None:
        if not self._bits:
            self._require(time_ns, "panel_clk", _WAIT_NS, "the wait before reading")
        if not self._levels["panel_dio"]:
            self._violate("DIO was held low while the chip was sending")
        if self._bits >= _SCAN_BITS:
            self._violate("more than four bytes were read")
        self._output = scan >> self._bits & 1
        self._bits += 1

    def _obey(self, command: int) -> None:
        self._command = command
        kind = command >> 6
        if kind == 1 and not command & 0b111001:  # bit 3 is a test mode
            self._reading, self._fixed_address = bool(command & 2), bool(command & 4)
            if self._reading:
                self.scans += 1
                self._scan = self._key_bits() ^ self.noise()
        elif kind == 2 and not command & 0b110000:
            self.lit = bool(command & 8)
        elif kind == 3 and not command & 0b110000:
            self._address = command & 15
        else:
            self._violate(f"{command:#04x} is not a command")

    def _store(self, byte: int) -> None:
        if self._command is None or self._command >> 6 != 3:
            self._violate("data followed a command that takes none")
        elif self._reading:
            self._violate("data was written while the chip was set to read")
        elif self._address >= len(self.memory):
            self._violate("data was written past the last address")
        else:
            self.memory[self._address] = byte
            self._address += not self._fixed_address

    def _key_bits(self) -> int:
        """A scan has four bits for each of KS1 to KS8, and K3, where all eight keys are, is first.

        S1 to S4 are on KS1, 3, 5 and 7, and S5 to S8 on KS2, 4, 6 and 8.
        """
        lines = (1, 3, 5, 7, 2, 4, 6, 8)
        return sum(1 << 4 * (lines[switch] - 1) for switch in self.pressed)

    def _require(self, time_ns: int, since_pin: str, least_ns: int, what: str) -> None:
        if time_ns - self._changed_ns[since_pin] < least_ns:
            self._violate(f"{what} was under {least_ns} ns")

    def _violate(self, what: str) -> None:
        if what not in self.violations:
            self.violations.append(what)
