"""Core 0: puts the firmware together, and runs one round of all that is not urgent."""

from els import __version__
from els.console.caller import Caller
from els.console.context import Context
from els.console.terminal import Terminal
from els.exact.clock import since
from els.interface import Hardware
from els.lathe import pins
from els.lathe.figures import Lathe
from els.mailbox.counts import Counts
from els.mailbox.heartbeat import Heartbeat
from els.memory.config import Config
from els.memory.last_pitch import LastPitch
from els.motion.axis import Axis, Power
from els.motion.carriage import Carriage
from els.motion.faults import Trip
from els.motion.guard import Guard
from els.motion.spindle import Spindle
from els.panel.keys import Panel
from els.reporter import Reporter
from els.tables.tools import TOOLS_PATH

ROUND_MS = 5  # the longest wait between rounds
_BRAKING_WAIT_US = 1_000_000  # for a line that waits on the brakes
_LINES_A_ROUND, _ANSWERING_US = 128, 1000  # whichever is reached first


class Controller:
    def __init__(self, hardware: Hardware) -> None:
        from els.lathe import pin_rules  # only at power-up

        self._hardware, self._heartbeat = hardware, Heartbeat(hardware)
        self.terminal = Terminal(hardware, self._stop_now)
        self.pins = pin_rules.stored_map(hardware.files.read(pins.PATH))
        if self.pins:
            hardware.start(self.pins)  # first, so that the spindle counts from where this begins
        self.spindle, report = Spindle(Counts(hardware.words)), Reporter(self.terminal.say)
        power = Power(hardware.enable_driver)
        axis = Axis(hardware.words, self.pins, self.spindle, self._heartbeat, power)
        self.carriage = Carriage(axis, report)
        self.guard = Guard(self.carriage, self._heartbeat)
        config = Config(hardware, self.carriage, self._fit_parts)
        self._last_pitch = LastPitch(hardware.files, self.carriage)
        self._context = Context(self.carriage, self.guard, config, self._last_pitch)
        self._caller = Caller(self._context)
        self.panel: Panel | None = None
        self._round_us = self._unbraked_us = hardware.now_us()

        self._forget_tool()
        report.event("ready", ("version", __version__))
        try:
            config.load()
            self._last_pitch.load()
        except Trip as trip:
            self.guard.trip(trip.name, trip.cause)
        restart = hardware.last_restart()
        if restart:
            self.guard.trip(restart)

    def run_round(self) -> None:
        now_us = self._hardware.now_us()
        elapsed_us, self._round_us = since(now_us, self._round_us), now_us
        self.terminal.receive(now_us, self.carriage.at_rest())
        if self.pins:
            self._heartbeat.renew_lease()
            self.spindle.update(now_us)
            self.guard.update(self._hardware.take_glitch(), elapsed_us)
            self._last_pitch.remember()
        if self.panel:
            self.panel.poll(now_us)
        for _ in range(_LINES_A_ROUND):
            answered = self._answer(now_us)
            self.terminal.send()
            if not answered or since(self._hardware.now_us(), now_us) > _ANSWERING_US:
                break

    def _answer(self, now_us: int) -> bool:
        terminal, caller = self.terminal, self._caller
        line = caller.held or terminal.next_line(self._briefly_braking(now_us))
        reply = None if line is None else caller.reply(line)
        terminal.owes_reply = bool(caller.held)
        if reply:
            terminal.say(reply)
        return bool(reply)

    def _fit_parts(self, lathe: Lathe) -> None:
        """Each is imported here, so that a lathe without it spends no RAM on it."""
        els = self._context
        els.guard.estop_cuts_power = lathe.estop_cuts_power
        if els.fittings or lathe.fitted:
            from els.fittings.fittings import Fittings

            els.fittings = els.fittings or Fittings(els.carriage, els.moves, self._hardware)
            slide = els.carriage.cross_slide
            els.fittings.configure(lathe)
            if slide is not els.carriage.cross_slide:
                self._forget_tool()
        if self.panel or lathe.panel != "none":
            from els.panel import keys

            self.panel = keys.fit(self.panel, lathe.panel != "none", els, self._hardware)
            els.report.listener = self.panel.hear if self.panel else None

    def _forget_tool(self) -> None:
        """With offsets, no mark means anything until it is known whose it is."""
        if self._hardware.files.read(TOOLS_PATH):
            self.carriage.tool, self.carriage.zero = 0, "lost"

    def _briefly_braking(self, now_us: int) -> bool:
        if not self.carriage.is_braking():
            self._unbraked_us = now_us
            return False
        return since(now_us, self._unbraked_us) < _BRAKING_WAIT_US

    def _stop_now(self) -> bool:
        was_at_rest = self.carriage.at_rest()
        self.carriage.stop()
        return was_at_rest
