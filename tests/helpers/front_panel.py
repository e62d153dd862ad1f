"""An operator at the simulated front panel."""

from itertools import pairwise

import numpy as np

from els.panel import keypad
from els_sim import script
from els_sim.signals.trace import X_DIR, X_STEP
from els_sim.simulation import Simulation
from els_text.replies import pairs
from support import lathe_with
from two_axes import MACHINES

MS = 1_000_000
# Few counts and short waits, so that a whole cycle takes the simulator little time.
_QUICK = {
    "spindle__encoder_ppr": 100,
    "motor__steps_per_rev": 500,
    "cross_slide__steps_per_rev": 1000,
}


class Operator:
    """`setup` is a script, with semicolons for line ends. It is left out of `commands`."""

    def __init__(self, setup="", engine="python", **changes):
        self.sim = Simulation(lathe_with(**{"panel__type": "tm1638"} | changes), engine)
        self.panel = self.sim.engine.panel
        self._first = 0
        self.do("@wait 100ms;" + setup)
        self._first = len(self.sim.console)

    def do(self, lines):
        for action in script.parse(lines.replace(";", "\n")):
            action(self.sim)

    def tap(self, keys):
        self.do(";".join("@key " + key for key in keys.split()))

    def turn_to(self, title):
        """Open the pages, and go on until the display names this one."""
        self.do("@key hand for 900ms")
        for _ in range(20):
            if self.panel.text.startswith(title):
                return
            self.tap("hand")
        raise AssertionError(f"there is no page {title}")

    def insist(self, key):
        """Press a key, and answer the SUrE that it must ask."""
        done = self.commands
        self.tap(key)
        assert (self.reads(), self.commands) == (["SUrE"], done)
        self.do(f"@key {key} for 900ms")

    def hold(self, keys, time_ms):
        """Exactly these keys are down for this long, and stay so."""
        self.panel.pressed = {keypad.NAMES.index(key) for key in keys.split()}
        self.sim.wait(time_ms * MS)

    @property
    def events(self):
        """(time, command) for all that the panel has asked of the board."""
        return [
            (line.time_s, pairs(line.reply)["command"].replace("_", " "))
            for line in self.sim.console[self._first :]
            if line.reply.startswith("event panel key=")
        ]

    @property
    def commands(self):
        return [command for _, command in self.events]

    @property
    def results(self):
        lines = (line.reply for line in self.sim.console[self._first :])
        return [pairs(line)["result"] for line in lines if line.startswith("event panel key=")]

    def status(self, key):
        return self.sim.status()[key]

    def reads(self):
        return self.panel.text.split()


class Turner(Operator):
    """At a lathe with a cross-slide, whose steps are counted here at the pins."""

    def __init__(self, setup="", engine="python", **changes):
        super().__init__("", engine, **MACHINES["wm180"] | _QUICK | changes)
        self._x_steps, self._levels = 0, 0
        self.x_places_mm = [0.0]  # of the motor, after each step
        self.sim.watch(self)
        self.do(setup)
        self._first = len(self.sim.console)

    def feed(self, changes):
        levels = np.append(self._levels, changes.levels)
        rises = levels[1:][np.diff((levels & X_STEP > 0).astype(int)) > 0]
        steps = self._x_steps + np.cumsum(np.where(rises & X_DIR, 1, -1))
        self.x_places_mm += (steps / 500).tolist()  # 1000 steps to a turn of a 2 mm screw
        self._x_steps, self._levels = steps[-1] if len(steps) else self._x_steps, levels[-1]

    @property
    def x_mm(self):
        self.sim.wait(1)
        return self.x_places_mm[-1]

    def press(self, keys):
        """Each is held for long enough."""
        self.do(";".join(f"@key {key} for 900ms" for key in keys.split()))

    def watch(self, time_s):
        """The texts that the display shows in that time, in their order. None is half painted."""
        texts = []
        for _ in range(round(time_s * 8)):
            self.sim.wait(125 * MS)
            texts.append(" ".join(self.reads()))
        return list(dict.fromkeys(text for text, after in pairwise(texts) if text == after))
