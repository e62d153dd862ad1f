"""The TM1638 on an "LED & KEY" board: eight digits, eight LEDs and eight keys on three wires.

Bytes go lowest bit first, and count at the clock's rising edge. There are no delays here: the
chip's longest wait is 2 us, and the interpreter is slower than that. The board tests check it.
"""

from els.interface import Pin

CELLS = 16  # of display memory: a digit's segments, then the LED above it, from the left
NOISE = -1

_READ_KEYS, _WRITE_FIXED, _ADDRESS = 0x42, 0x44, 0xC0
_DISPLAY_OFF, _DISPLAY_ON = 0x80, 0x8A  # on for 4/16 of the time
_KEY_BITS = 0x11  # of each byte of a scan; the board wires no key to the other six
_CELLS_A_ROUND = 2


class Tm1638:
    """Put what is to be shown in `cells`, and call `paint` often."""

    def __init__(self, stb: Pin, clk: Pin, dio: Pin) -> None:
        self._stb, self._clk, self._dio = stb, clk, dio
        self.cells = bytearray(CELLS)
        self._sent = bytearray(CELLS)
        self._doubted = (1 << CELLS) - 1  # a bit for each cell that may not hold what was sent
        self._next_doubt = 0

    def scan(self) -> int:
        """A bit for each key that is down, the leftmost lowest; or NOISE."""
        self._stb(0)
        self._send(_READ_KEYS)
        self._dio(1)
        keys = stray = 0
        for at in range(4):
            byte = self._receive()
            keys |= (byte & _KEY_BITS) << at
            stray |= byte & ~_KEY_BITS
        self._end()
        return NOISE if stray else keys

    def doubt(self) -> None:
        """Have one more cell sent again. Noise can write to the chip, and we cannot read it."""
        self._doubted |= 1 << self._next_doubt
        self._next_doubt = (self._next_doubt + 1) % CELLS

    def paint(self) -> None:
        """Send a few of the cells that need it."""
        if not self._doubted and self.cells == self._sent:
            return
        self._command(_WRITE_FIXED)
        painted = 0
        for at in range(CELLS):
            if self._doubted >> at & 1 or self.cells[at] != self._sent[at]:
                self._write(at)
                painted += 1
                if painted == _CELLS_A_ROUND:
                    return

    def switch_off(self) -> None:
        self._command(_DISPLAY_OFF)

    def _write(self, at: int) -> None:
        self._stb(0)
        self._send(_ADDRESS | at)
        self._send(self.cells[at])
        self._end()
        self._sent[at] = self.cells[at]
        self._doubted &= ~(1 << at)
        if at == CELLS - 1:  # last, so that what the memory held at power-up is never seen
            self._command(_DISPLAY_ON)

    def _command(self, byte: int) -> None:
        self._stb(0)
        self._send(byte)
        self._end()

    def _end(self) -> None:
        self._stb(1)
        self._dio(1)

    def _send(self, byte: int) -> None:
        clk, dio = self._clk, self._dio
        for _ in range(8):
            clk(0)
            dio(byte & 1)
            byte >>= 1  # here, to give the pull-up longer to raise DIO
            clk(1)

    def _receive(self) -> int:
        clk, dio = self._clk, self._dio
        byte = 0
        for at in range(8):
            clk(0)
            clk(1)
            byte |= dio() << at
        return byte
