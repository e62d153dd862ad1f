"""The commands that move nothing: units, zero, angle, help, and the settings."""

from fractions import Fraction

from els.tables.commands import COMMANDS
from els_sim.soak.machinist import Machinist
from els_text.exact import fraction

_ROUNDING_DEG = Fraction(1, 2000)


class SettingTasks:
    def __init__(self, user: Machinist) -> None:
        self._user = user
        self._zero: tuple[int, int] | None = None  # the true count, and the user's `miscounts`

    def units(self, name: str) -> None:
        """The inspector sees to the keys in inches."""
        self._user.insist(f"units {name}")
        self._user.require(self._user.status()["units"] == name, "the units did not change")

    def zero(self, position_mm: float) -> None:
        user = self._user
        at_rest = user.status()["state"] == "idle"
        user.insist(f"zero {position_mm:.3f}mm")
        shown = Fraction(user.status()["position_mm"]) - Fraction(f"{position_mm:.3f}")
        carriage = user.inspector.carriage
        right = abs(shown) * carriage.steps_per_mm <= carriage.doubt_steps
        user.require(right or not at_rest, "zero gave this place another position")

    def zero_angle(self) -> None:
        count = self._count_at_rest()
        self._user.insist("angle zero")
        self._zero = count, self._user.miscounts

    def read_angle(self, divisions: int) -> None:
        """Against the encoder's own lines, however far the spindle has run since the zero."""
        user = self._user
        if not self._zero or self._zero[1] != user.miscounts:
            self.zero_angle()
        assert self._zero
        counts = self._count_at_rest() - self._zero[0]
        true_deg = 360 * counts / fraction(user.profile.lathe.counts_per_spindle_turn)
        user.insist(f"divide {divisions or 'off'}")
        said = user.insist("angle")
        user.require(_is_at(Fraction(said["angle_deg"]), true_deg), "the angle is not the true one")
        user.require(("division" in said) == bool(divisions), "divide was not heeded")
        if divisions:
            apart_deg, off_deg = Fraction(360, divisions), Fraction(said["off_deg"])
            nearest = abs(off_deg) <= apart_deg / 2 + _ROUNDING_DEG
            right = _is_at(int(said["division"]) * apart_deg + off_deg, true_deg)
            user.require(nearest and right, "the division is not the true one")

    def help(self, number: int) -> None:
        user, name = self._user, list(COMMANDS)[number % len(COMMANDS)]
        first = len(user.sim.console)
        user.insist(f"help {name}")
        user.require(bool(user.heard(f"# {name} ", first)), f"there is no help for {name}")

    def handle_settings(self) -> None:
        """A change of settings sets every part up again, and must disturb none."""
        user, name = self._user, self._user.profile.lathe.values["name"]
        for line in ("version", "explain", "measure", "get name", f"stage name {name}"):
            user.insist(line)
        for line in ("stage apply", f"set name {name}", "save"):
            user.type(line)

    def _count_at_rest(self) -> int:
        self._user.halt()
        self._user.wait(0.01)
        return self._user.inspector.carriage.encoder.count


def _is_at(said_deg: Fraction, true_deg: Fraction) -> bool:
    return abs((said_deg - true_deg + 180) % 360 - 180) <= _ROUNDING_DEG
