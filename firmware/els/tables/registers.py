"""The blocks of registers that core 1's loops are given. From the RP2040 data sheet."""

TIMER, SIO, PIO1 = 0x40054000, 0xD0000000, 0x50300000
X_PIO = PIO1 + 8  # see X_MACHINE, in core1/layout.py
