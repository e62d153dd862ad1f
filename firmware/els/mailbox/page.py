"""An axis's page of the mailbox, by name. A single word is read and written whole."""

from array import array

from els.core1 import layout as f
from els.mailbox.motor import Motor

END_OF_TRAVEL = f.WRAP_MASK  # the limit where none is set, so that POSITION cannot overflow
FOREVER = f.FOREVER  # as the follower's `laps` or `turns`
X_MACHINE = f.X_MACHINE  # of PIO1, for the cross-slide's pulse timer

_TRIPS = (
    (f.TRIP_ESTOP, "estop"),
    (f.TRIP_ALARM, "driver_alarm"),
    (f.TRIP_LEASE, "core0_late"),
    (f.TRIP_OVERSPEED, "overspeed"),
    (f.TRIP_JERK, "spindle_jerk"),
    (f.TRIP_SURGE, "spindle_surge"),
)


def new_words() -> "array[int]":
    """The whole mailbox. It begins with the carriage's page, and so stands for that too."""
    mailbox = array("i", bytes(4 * f.MAILBOX_WORDS))
    for words in mailbox, x_words(mailbox):
        words[f.MODE] = f.RESTING
        words[f.OWED] = words[f.INDEX_COUNT] = -1
        words[f.TURN_BACK] = -2
        words[f.HEADING] = 1
        words[f.BATCH] = f.IDLE_BATCH
        words[f.LIMIT - 1], words[f.LIMIT + 1] = -END_OF_TRAVEL, END_OF_TRAVEL
    mailbox[f.PAGE_WORDS + f.MASTER] = f.BY_SPINDLE
    return mailbox


def x_words(mailbox: "array[int]") -> "array[int]":
    """The cross-slide's page."""
    return memoryview(mailbox)[f.PAGE_WORDS :]  # type: ignore[return-value]  # it indexes alike


class Page:
    """A heading or a side is +1 or -1. Core 1 runs on, so two answers may not agree."""

    def __init__(self, words: "array[int]") -> None:
        self._words = words

    def configure(self, motor: Motor, pins: dict[str, int], alarm_level: str) -> None:
        """Only at rest."""
        words = self._words
        for index, value in motor.words().items():
            words[index] = value
        words[f.SLACK] = words[f.LOOSE] = min(words[f.SLACK], words[f.BACKLASH])
        alarm, estop, locked = (
            1 << pins[signal] if signal in pins else 0 for signal in ("alarm", "estop", "locked")
        )
        words[f.PINS_WATCHED] = estop  # first, so that a half-made change cannot trip
        words[f.ESTOP_PIN] = estop
        words[f.LOCKED_PIN] = locked
        words[f.PINS_SOUND] = alarm if alarm_level == "low" else 0
        words[f.PINS_WATCHED] = estop if alarm_level == "none" else estop | alarm

    def ramp_as(self, motor: Motor) -> None:
        """Only at rest, and for the same drive."""
        for index, value in motor.ramp_words().items():
            self._words[index] = value

    # ---- What core 1 is doing. ----

    def position_steps(self) -> int:
        return self._words[f.POSITION]

    def true_steps(self) -> int:
        """The position, less what the screw has turned within its slack."""
        words = self._words
        return words[f.POSITION] + words[f.FLANK] * (words[f.LOOSE] - words[f.SLACK])

    def heading(self) -> int:
        return self._words[f.HEADING]

    def speed(self) -> int:
        """In steps a second."""
        return (self._words[f.SPEED] >> 2) * 1_000_000 // f.TIMED_STEP_COST

    def is_at_rest(self) -> bool:
        """It has no master, and so will not move."""
        return self._words[f.MODE] == f.RESTING

    def is_standing(self) -> bool:
        """At rest, or beyond the end of a ramp that the spindle has yet to bring it onto."""
        mode = self._words[f.MODE]
        return mode == f.RESTING or (mode == f.CORNERING and self._words[f.OPENING] <= 0)

    def is_locked(self) -> bool:
        return self._words[f.MODE] == f.LOCKED

    def is_cornering(self) -> bool:
        return self._words[f.MODE] == f.CORNERING

    def is_off_the_helix(self) -> bool:
        """Though locked: behind a coarse encoder, within the backlash, or changing its feed."""
        words = self._words
        behind = words[f.SPREAD] and words[f.OWED] > words[f.BEHIND]
        return bool(behind or words[f.IN_BACKLASH] or words[f.GLIDING])

    def ramp_steps(self) -> int | None:
        """The length of the last ramp in spindle angle; None once the clock has taken over."""
        return None if self._words[f.MODE] & f.TIMED else self._words[f.CORNER] // 4

    def steps_before_ramp(self) -> int:
        """How far the helix must still come before a standing axis sets off."""
        return -self._words[f.OPENING] // 2

    def gain_in(self, step_cost: int) -> int:
        """The ratio in force, for another cost of a step."""
        return self._words[f.GAIN] * step_cost // max(1, self._words[f.STEP_COST])

    def slack_steps(self, heading: int) -> int:
        """The backlash that is still to be taken up before a move that way."""
        flank, slack = self._words[f.FLANK], self._words[f.SLACK]
        return self._words[f.BACKLASH] - slack if flank == -heading else slack

    def is_in_backlash(self) -> bool:
        """The slack holds the axis more than a step from its position. Two looks must agree."""
        words = self._words
        first_steps = abs(words[f.LOOSE] - words[f.SLACK])
        return first_steps > 1 and abs(words[f.LOOSE] - words[f.SLACK]) > 1

    def is_rocked(self) -> bool:
        """The screw has turned back within its slack."""
        return bool(self._words[f.ROCKED])

    def trips(self) -> list[str]:
        """The faults that core 1 has raised."""
        tripped = self._words[f.TRIPPED]
        return [name for bit, name in _TRIPS if tripped & bit] if tripped else []

    # ---- What core 0 wishes. ----

    def clear_trips(self) -> None:
        self._words[f.TRIPPED] = 0

    def listen_for_estop(self) -> None:
        """Only at rest. Core 1 raises it again as soon as the pin is open."""
        self._words[f.TRIPPED] &= ~f.TRIP_ESTOP

    def set_stop(self, stop: bool) -> None:
        """While it is set, core 1 brakes to rest and takes no order."""
        self._words[f.STOP] = stop

    def is_stopped(self) -> bool:
        return bool(self._words[f.STOP])

    def set_gliding(self, gliding: bool) -> None:
        """Core 0 is changing the ratio, so there is no helix to be on."""
        self._words[f.GLIDING] = gliding

    def is_gliding(self) -> bool:
        return bool(self._words[f.GLIDING])

    def set_limit(self, side: int, steps: int) -> None:
        self._words[f.LIMIT + side] = steps

    def limit_steps(self, side: int) -> int:
        return self._words[f.LIMIT + side]

    def set_run_out(self, steps: int) -> None:
        """The ramp onto a limit begins so far before it."""
        self._words[f.RUN_OUT] = steps

    def take_up_toward(self, heading: int) -> None:
        """Cross the backlash now, even in mid-move."""
        self._words[f.WANT_FLANK] = heading

    def go_further(self, steps: int) -> bool:
        """Lengthen a timed move, if core 1 has taken the last such wish. It may end first."""
        if self._words[f.MORE_STEPS]:
            return False
        self._words[f.MORE_STEPS] = steps
        return True

    # ---- Only at rest. ----

    def place_at(self, steps: int) -> None:
        self._words[f.POSITION] = self._words[f.TICK_POSITION] = steps

    def bear_on(self, flank: int, slack_steps: int = 0) -> None:
        """Say how the screw stands, with 0 for unknown. In this order, core 1 can undo none."""
        words = self._words
        words[f.WANT_FLANK] = words[f.FLANK] = flank
        words[f.SLACK] = words[f.LOOSE] = slack_steps

    def swap_ways(self) -> None:
        """The motor is to turn the other way for each heading."""
        words = self._words
        words[f.WORD - 1], words[f.WORD + 1] = words[f.WORD + 1], words[f.WORD - 1]

    def mirror_flank(self) -> None:
        self.bear_on(-self._words[f.FLANK], self._words[f.SLACK])
