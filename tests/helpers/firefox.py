"""Stock Firefox, over WebDriver BiDi. Playwright drives only a build of its own.

A `Tab` has the few calls of a Playwright page that `PageUser` makes.
"""

import asyncio
import contextlib
import itertools
import json
import os
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path

import aiohttp
import pytest

from support import eventually

# With no network, Firefox must not wait for its own services.
_PREFERENCES = {
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "datareporting.policy.dataSubmissionEnabled": False,
}


class Firefox:
    def __init__(self, loop, socket):
        self._loop, self._socket, self._ids = loop, socket, itertools.count(1)
        self.ask("session.new", capabilities={})

    def ask(self, method, **params):
        async def exchange(number):
            await self._socket.send_json({"id": number, "method": method, "params": params})
            while (answer := await self._socket.receive_json(timeout=60)).get("id") != number:
                pass
            return answer

        answer = asyncio.run_coroutine_threadsafe(exchange(next(self._ids)), self._loop).result()
        assert answer["type"] == "success", answer
        return answer["result"]

    def new_page(self, viewport):
        return Tab(self, viewport)


class Tab:
    def __init__(self, browser, viewport):
        self._browser, self.mouse, self.keyboard = browser, self, self
        self._context = browser.ask("browsingContext.create", type="window")["context"]
        self._ask("browsingContext.setViewport", viewport=viewport)

    def _ask(self, method, **params):
        return self._browser.ask(method, context=self._context, **params)

    def goto(self, url):
        self._ask("browsingContext.navigate", url=url, wait="complete")

    def reload(self):
        self._ask("browsingContext.reload", wait="complete")

    def close(self):
        self._ask("browsingContext.close")

    def evaluate(self, function, argument=None):
        found = self._browser.ask(
            "script.evaluate",
            expression=f"JSON.stringify(({function})({json.dumps(argument)}) ?? null)",
            target={"context": self._context},
            awaitPromise=False,
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def _act(self, kind, *actions):
        self._ask("input.performActions", actions=[{"type": kind, "id": kind, "actions": actions}])

    def move(self, x, y):
        self._act("pointer", {"type": "pointerMove", "x": round(x), "y": round(y)})

    def down(self):
        self._act("pointer", {"type": "pointerDown", "button": 0})

    def up(self):
        self._act("pointer", {"type": "pointerUp", "button": 0})

    def type(self, text):
        keys = ({"type": way, "value": key} for key in text for way in ("keyDown", "keyUp"))
        self._act("key", *keys)


@contextlib.contextmanager
def firefox():
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        pytest.skip("there is no Firefox; install firefox-esr")
    with contextlib.ExitStack() as stack:
        profile = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        lines = [f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in _PREFERENCES.items()]
        (profile / "user.js").write_text("\n".join(lines))
        command = [path, "--headless", "--remote-debugging-port", "0", "--profile", profile]
        at_home = os.environ | {"HOME": str(profile)}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = stack.enter_context(subprocess.Popen(command, env=at_home, **quiet))
        stack.callback(process.kill)
        told = profile / "WebDriverBiDiServer.json"
        port = json.loads(eventually(lambda: told.exists() and told.read_text()))["ws_port"]

        loop = asyncio.new_event_loop()  # in a thread, as Playwright may have this one's
        threading.Thread(target=loop.run_forever, daemon=True).start()
        stack.callback(loop.call_soon_threadsafe, loop.stop)

        async def connect():
            session = aiohttp.ClientSession()
            return session, await session.ws_connect(f"ws://127.0.0.1:{port}/session")

        session, socket = asyncio.run_coroutine_threadsafe(connect(), loop).result()
        stack.callback(lambda: asyncio.run_coroutine_threadsafe(session.close(), loop).result())
        yield Firefox(loop, socket)
