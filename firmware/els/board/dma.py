"""DMA channels that keep a word of the mailbox fresh, whatever the two cores are doing."""

# mypy: disable-error-code="attr-defined"
# The stubs lack a channel's number and registers.

import machine
import rp2

UNPACED = 0x3F

# From the RP2040 data sheet. This alias of a channel's control register triggers nothing.
_FIRST_CONTROL, _CHANNEL_BYTES, _CHANNELS, _BUSY = 0x50000010, 0x40, 12, 1 << 24
_ABORT = 0x50000444


def abort_all() -> None:
    """Before MicroPython 1.27 a soft reset leaves channels running, whoever claims them next.

    All are disabled before any is aborted, or one could restart another. The abort register
    clears too soon (erratum RP2040-E13), so it is each channel's busy bit that is awaited.
    """
    controls = range(0, _CHANNELS * _CHANNEL_BYTES, _CHANNEL_BYTES)
    for offset in controls:
        machine.mem32[_FIRST_CONTROL + offset] = 0
    machine.mem32[_ABORT] = (1 << _CHANNELS) - 1
    for offset in controls:
        while machine.mem32[_FIRST_CONTROL + offset] & _BUSY:
            pass


def chain(copies: list[tuple[int, int, int, int]]) -> list[rp2.DMA]:
    """Two channels that start one another for ever: (from, to, how often, paced by)."""
    channels = [rp2.DMA(), rp2.DMA()]
    for at in (1, 0):
        source, target, count, dreq = copies[at]
        control = channels[at].pack_ctrl(
            inc_read=False, inc_write=False, treq_sel=dreq, chain_to=channels[1 - at].channel
        )
        channels[at].config(read=source, write=target, count=count, ctrl=control, trigger=not at)
    return channels
