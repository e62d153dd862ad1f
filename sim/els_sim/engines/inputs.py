"""The levels at a board's input pins, as words of GPIO bits."""

from els.lathe.figures import Lathe
from els_build import boards
from els_sim.signals.trace import ENC_A, ENC_B, ENC_Z, SENSOR_WIRES, SPIKE_ALARM, SPIKE_ESTOP

_WIRES = {"enc_a": ENC_A, "enc_b": ENC_B, "enc_z": ENC_Z}
_WIRES |= {"estop": SPIKE_ESTOP, "alarm": SPIKE_ALARM}


class Inputs:
    def __init__(self, lathe: Lathe) -> None:
        self._pins = pins = boards.load(lathe.board).pins
        levels = {"alarm": lathe.alarm, "stop_switch": lathe.values["stop_switch.active"]}
        levels["x_alarm"] = lathe.values["cross_slide.alarm"]
        self._active_low = {name for name, level in levels.items() if level == "low"}
        # For each level that an `Encoder` can give: the pins that it turns from `steady`.
        self.turned = [0]
        for bit in range(8):
            gpios = sum(1 << pins[name] for name, wire in _WIRES.items() if wire == 1 << bit)
            self.turned += [lower + gpios for lower in self.turned]
        self.mask = self.turned[-1] | self._gpio("stop_switch") | self._gpio("x_alarm")
        self.steady = sum(map(self._gpio, self._active_low))  # the switches, but for spikes
        # For each level of the `Sensors`: the pins that are high.
        self.sensed = [
            sum(self._gpio(name) for name, wire in SENSOR_WIRES.items() if levels & wire)
            for levels in range(16)
        ]

    def set(self, name: str, asserted: bool) -> None:
        high = asserted != (name in self._active_low)
        self.steady = self.steady & ~self._gpio(name) | high * self._gpio(name)

    def _gpio(self, signal: str) -> int:
        return 1 << self._pins[signal] if signal in self._pins else 0

    def gpios(self, levels: int) -> int:
        return self.steady ^ self.turned[levels]
