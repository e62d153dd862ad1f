"""How often the whole emulated board can refresh the page: python tests/host/ui/bench_board.py

The page's own questions are put to it in a cut, by the chip's clock. It takes a few minutes.
"""

import itertools
from unittest import mock

from els_host.board.client import Client
from els_host.lathes import lathefile
from els_host.ui import poller
from els_sim.simulation import Simulation

DURATION_S, PERIOD_S = 3, 0.03
JOBS = {
    "example": ["limit left -30mm", "engage"],
    "two-axis": ["diameter 10mm", "cycle thread to -12mm passes 2", "go"],
}


class ChipPort:
    in_waiting = 0

    def __init__(self, engine):
        self._engine, self.write = engine, engine.send

    def now_s(self):
        return self._engine.now_ns / 1e9

    def read(self, size):
        self._engine.run_until(self._engine.now_ns + 2_000_000)
        return b"".join(data for _, data in self._engine.take_output())


def measure(profile, lines):
    sim = Simulation(lathefile.load(profile).lathe, "chip")
    sim.set_speed(300, 250_000_000)
    port, status_poller = ChipPort(sim.engine), poller.StatusPoller()
    client = Client(port, on_line=status_poller.hear)
    with mock.patch.object(poller, "time", mock.Mock(monotonic=port.now_s)):
        for line in ["pitch M10", *lines]:
            client.ask(line)
        times_s = [status_poller.poll(client).time_s]
        while (began_s := port.now_s()) < times_s[0] + DURATION_S:
            times_s.append(status_poller.poll(client).time_s)
            client.listen(began_s + PERIOD_S - port.now_s())
    gaps_s = [later - earlier for earlier, later in itertools.pairwise(times_s)]
    return f"{len(gaps_s) / sum(gaps_s):.1f} a second; longest gap {1000 * max(gaps_s):.0f} ms"


if __name__ == "__main__":
    for job in JOBS.items():
        print(f"{job[0]}: {measure(*job)}", flush=True)
