"""What core 1's loops are given. The addresses are from the RP2040 data sheet."""

TIMER, SIO, PIO1 = 0x40054000, 0xD0000000, 0x50300000
X_PIO = PIO1 + 8  # see X_MACHINE, in core1/layout.py
RAM, RAM_BYTES = 0x20000000, 264 * 1024
CORE1_STACK_BYTES = 2048  # the least that MicroPython gives; neither loop calls anything
LOOPS = "els/core1/loops.bin"  # see board/job_core.py
