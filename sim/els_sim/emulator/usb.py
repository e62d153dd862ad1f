"""The computer at the other end of the USB cable, with a terminal open on the board's console."""

from collections.abc import Callable
from typing import Any

from rp2040py import USBCDC, RPUSBController
from rp2040py.peripherals.usb import (
    CONTROLLER_EN,
    EP0_IN_BUFFER_CONTROL,
    EP15_OUT_BUFFER_CONTROL,
    INTE,
    INTR_DEV_SOF,
    SIE_RESUME,
    SIE_STATUS,
    SIE_SUSPENDED,
    SOF_RD,
    USB_BUF_CTRL_AVAILABLE,
)

_FRAME_NS = 1_000_000
_FRAME_NUMBERS = 2048
_SUSPEND_FRAMES = 3  # of an idle bus, after which a device is suspended
_RESUME_NS = 20_000_000  # the host signals for so long before its first frame
_OUT = 4  # in the offset of a buffer's control word
_PACKET_US = 50  # 64 bytes at 12 Mbit/s, with their overhead


class UsbController(RPUSBController):
    """Adds frames, a host that may leave a packet unread, and one that may suspend the bus."""

    def __init__(self, mcu: Any) -> None:
        super().__init__(mcu, "USB")
        self._clock = clock = mcu.clock
        self._frame = clock.create_alarm(self._start_frame)
        self._suspension = clock.create_alarm(lambda: self._signal(SIE_SUSPENDED))
        self._waking = clock.create_alarm(self._wake)
        self.on_wake: Callable[[], None] = lambda: None
        self.refused_endpoint: int | None = None
        self._unread: int | None = None
        self.asleep = False  # the host is, whatever becomes of the board
        self._framing = False
        self._held: dict[int, int] = {}  # buffers that wait for the host, by control word

    def reset(self) -> None:
        super().reset()
        self._suspension.cancel()
        self._unread, self._framing, self._held = None, False, {}

    def suspend(self) -> None:
        """The frames stop. The board cannot tell this from a pulled cable."""
        self._waking.cancel()
        self._read_frame_number()
        if self._framing:
            self._suspension.schedule(_SUSPEND_FRAMES * _FRAME_NS - self._clock.nanos % _FRAME_NS)
        self.asleep = True

    def resume(self) -> None:
        if self.asleep:
            self._suspension.cancel()
            if self._framing:
                self._signal(SIE_RESUME)
            self._waking.schedule(_RESUME_NS)

    def replug(self) -> None:
        """End a suspend with a bus reset, in which whatever was on its way is lost."""
        self._suspension.cancel()
        self._unread, self._framing, self._held = None, False, {}
        self._wake()

    def reset_device(self) -> None:
        if not self.asleep:
            super().reset_device()

    def read_uint32(self, offset: int) -> int:
        if offset == SOF_RD:
            self._read_frame_number()
            self._int_raw &= ~INTR_DEV_SOF
            self.check_interrupts()
        return super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == SIE_STATUS:
            self._sie_status &= ~(self.raw_write_value & SIE_SUSPENDED)
        super().write_uint32(offset, value)
        if offset == INTE and value & INTR_DEV_SOF:
            self._await_frame()

    def dpram_updated(self, offset: int, value: int) -> None:
        is_buffer = EP0_IN_BUFFER_CONTROL <= offset <= EP15_OUT_BUFFER_CONTROL
        if self.asleep and is_buffer and not offset & _OUT and value & USB_BUF_CTRL_AVAILABLE:
            self._held[offset] = value
        else:
            super().dpram_updated(offset, value)

    def _on_reset_alarm(self) -> None:
        if not self.asleep:
            self._framing = True
            super()._on_reset_alarm()

    def _signal(self, status: int) -> None:
        self._sie_status |= status
        self._sie_status_updated()

    def _wake(self) -> None:
        self.asleep = False
        if not self._framing and self._main_ctrl & CONTROLLER_EN:
            self.reset_device()
        held, self._held = self._held, {}
        for offset, value in held.items():
            self.dpram_updated(offset, value)
        if self.refused_endpoint is None:
            self.read_again()
        self._await_frame()
        self.on_wake()

    def _read_frame_number(self) -> None:
        if self._framing and not self.asleep:
            self._sof_frame_number = int(self._clock.nanos) // _FRAME_NS % _FRAME_NUMBERS

    def _await_frame(self) -> None:
        self._frame.schedule(_FRAME_NS - self._clock.nanos % _FRAME_NS)

    def _start_frame(self) -> None:
        if self._int_enable & INTR_DEV_SOF and not self.asleep:
            self._int_raw |= INTR_DEV_SOF
            self.check_interrupts()
            self._await_frame()

    def _indicate_buffer_ready(self, endpoint: int, out: bool) -> None:
        if endpoint == self.refused_endpoint and not out:
            self._unread = endpoint
        else:
            super()._indicate_buffer_ready(endpoint, out)

    def read_again(self) -> None:
        self.refused_endpoint = None
        if self._unread is not None and not self.asleep:
            unread, self._unread = self._unread, None
            self._indicate_buffer_ready(unread, False)


class UsbTerminal(USBCDC):
    """Unlike rp2040py's host it sends no empty packets, which would never let core 0 sleep."""

    usb: UsbController

    def __init__(self, controller: UsbController) -> None:
        super().__init__(controller)
        self._unsent = bytearray()
        self._received: list[tuple[int, bytes]] = []
        self._room = 0  # the bytes that the board is ready to take
        self.on_serial_data = self._receive
        controller.on_endpoint_read = self._on_ready
        controller.on_wake = self._send

    def write(self, data: bytes) -> None:
        self._unsent += data
        self._send()

    def read(self) -> bytes:
        return b"".join(data for _, data in self.read_packets())

    def read_packets(self) -> list[tuple[int, bytes]]:
        """What has come since the last call, with the chip's time in nanoseconds."""
        packets, self._received = self._received, []
        return packets

    def stop_reading(self) -> None:
        """Stay connected but take no more output, as a frozen terminal does."""
        self.usb.refused_endpoint = self._in_endpoint

    def resume_reading(self) -> None:
        self.usb.read_again()

    def suspend(self) -> None:
        """The computer sleeps with the port open, or the cable comes out."""
        self.usb.suspend()

    def resume(self) -> None:
        self.usb.resume()

    def replug(self) -> None:
        """The cable goes back in, and the port is opened afresh."""
        self._on_controller_reset()
        self.usb.replug()

    def _receive(self, data: bytes | bytearray) -> None:
        if data:
            self._received.append((int(self.usb.rp2040.clock.nanos), bytes(data)))

    def _on_ready(self, endpoint: int, size: int) -> None:
        if endpoint == self._out_endpoint:
            self._room = size
            self._send()

    def _send(self) -> None:
        if self._room and self._unsent and not self.usb.asleep:
            packet = self._unsent[: self._room]
            del self._unsent[: self._room]
            self._room = 0
            self.usb.endpoint_read_done(self._out_endpoint, packet, _PACKET_US)

    def _on_controller_reset(self) -> None:
        super()._on_controller_reset()
        self._unsent.clear()
        self._room = 0
        self.usb.refused_endpoint = None
