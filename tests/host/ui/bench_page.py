"""Measures `els ui` on loopback: python tests/host/ui/bench_page.py [SECONDS] [STOPS]

Each program has a process of its own. The simulated board is served on a pseudo-terminal, which
this one relays to `els ui`, and so sees each byte reach the port.
"""

import contextlib
import itertools
import os
import random
import select
import statistics
import sys
import threading
import time
import tty
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "helpers"))

from playwright.sync_api import expect

from screen import chromium
from support import els, eventually, started

WATCH = """
window.changes = []; window.touches = [];
new MutationObserver(() => changes.push(performance.now()))
  .observe(document.querySelector("#z"), { childList: true });
const note = (event) => touches.push(Date.now() - performance.now() + event.timeStamp);
for (const type of ["pointerdown", "keydown"]) addEventListener(type, note, true);
"""


@contextlib.contextmanager
def running(*words):
    with started(*words) as process:
        yield process.stdout.readline().strip()


class Relay:
    def __init__(self, path):
        self._board = os.open(path, os.O_RDWR | os.O_NOCTTY)
        self._near, far = os.openpty()
        tty.setraw(far)
        self.path, self.stops_ms, self.is_cut = os.ttyname(far), [], False
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        with contextlib.suppress(OSError):
            while True:
                for end in select.select([self._board, self._near], [], [])[0]:
                    data = os.read(end, 4096)
                    if end == self._near and b"!" in data:
                        self.stops_ms.append(time.time() * 1000)
                    if not self.is_cut:
                        os.write(self._board if end == self._near else self._near, data)


def open_page(browser, address):
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(address)
    page.evaluate(WATCH)
    return page


def refresh(page, duration_s):
    page.evaluate("changes.length = 0")
    page.wait_for_timeout(duration_s * 1000)
    times_ms = page.evaluate("changes")
    longest_ms = max(later - earlier for earlier, later in itertools.pairwise(times_ms))
    fewest = min(
        sum(start <= each < start + 1000 for each in times_ms)
        for start in times_ms
        if start + 1000 < times_ms[-1]
    )
    mean = len(times_ms) / duration_s
    return f"{mean:.1f} a second, {fewest} in the worst second; longest gap {longest_ms:.0f} ms"


def stops(page, relay, count):
    page.evaluate("touches.length = 0")
    page.locator("#stop").hover()
    for number in range(count):
        if number % 2:
            page.keyboard.press("Escape")
        else:
            page.mouse.down()
            page.mouse.up()
        eventually(lambda: len(relay.stops_ms) > number)  # noqa: B023
        time.sleep(random.uniform(0.05, 0.1))
    took_ms = [b - a for a, b in zip(page.evaluate("touches"), relay.stops_ms, strict=True)]
    return f"median {statistics.median(took_ms):.0f} ms, worst {max(took_ms):.0f} ms"


def greying(page, relay):
    relay.is_cut, began_s = True, time.monotonic()
    eventually(lambda: page.evaluate("document.body.classList.contains('stale')"))
    return f"{time.monotonic() - began_s:.2f} s"


def cut_a_thread(page):
    for name in ("M6", "Use M6", "Engage"):
        page.get_by_role("button", name=name).click()
    expect(page.locator("#state")).to_have_text("Cutting the thread")


def main(duration_s=20, count=100):
    with chromium() as browser:
        with running("ui", "--port", "sim", "--no-browser") as address:
            page = open_page(browser, address)
            page.get_by_role("button", name="Spindle forward").click()
            cut_a_thread(page)
            print("Z refreshes, --port sim:   ", refresh(page, duration_s))
            page.close()
        with running("sim", "--serve") as path:
            els("send", "--port", path, "@spindle 300 in 1s")
            relay = Relay(path)
            with running("ui", "--port", relay.path, "--no-browser") as address:
                page = open_page(browser, address)
                cut_a_thread(page)
                print("Z refreshes, a serial port:", refresh(page, duration_s))
                print("STOP reaches the port:     ", stops(page, relay, count))
                print("A silent board greys it in:", greying(page, relay))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
