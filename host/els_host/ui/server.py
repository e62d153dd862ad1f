"""HTTP: the page's files, and the WebSocket that carries all else."""

import asyncio
import contextlib
import json
import logging
from collections.abc import AsyncIterator
from pathlib import Path

from aiohttp import WSCloseCode, WSMsgType, web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from els_host.ui import pages
from els_host.ui.listener import Listener
from els_host.ui.pages import Json, OpenPage
from els_host.ui.router import RequestRouter

_FILES = Path(__file__).parent / "page"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEARTBEAT_S = 2.0  # a page that has vanished gives up control within one and a half of these
_CLOSING_S = 0.5
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class _Site:
    """The page's address has the token as a query. All that it loads has it as a folder."""

    def __init__(self, listener: Listener, router: RequestRouter) -> None:
        self._listener, self._router = listener, router
        self._index = (_FILES / "index.html").read_text("utf-8").replace("{token}", listener.token)
        self._files = {path.name: path for path in _FILES.iterdir() if path.suffix in _TYPES}
        self._sockets: set[web.WebSocketResponse] = set()

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        token = request.path.split("/")[1:2] or [""]
        reached = request.get_extra_info("sockname") or [""]
        is_upgrade = "Upgrade" in request.headers  # a browser always gives that its Origin
        if objection := self._listener.objection(
            token[0] or request.query.get("token", ""),
            request.headers.get("Host", ""),
            request.headers.get("Origin", "" if is_upgrade else None),
            reached[0],
        ):
            text = f"Refused: {objection}. Open the whole address that els ui printed.\n"
            return web.Response(status=403, text=text, headers=_HEADERS)
        return await handler(request)

    async def index(self, request: web.Request) -> web.Response:
        # An old Safari's 'self' does not cover a WebSocket. The guard has seen Host.
        policy = _POLICY.replace("connect-src 'self'", f"connect-src 'self' ws://{request.host}")
        headers = _HEADERS | {"Content-Security-Policy": policy}
        return web.Response(text=self._index, content_type="text/html", headers=headers)

    async def file(self, request: web.Request) -> web.Response:
        path = self._files.get(request.match_info["name"])
        if path is None:
            raise web.HTTPNotFound
        text = path.read_text("utf-8")
        return web.Response(text=text, content_type=_TYPES[path.suffix], headers=_HEADERS)

    async def talk(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._sockets) >= pages.MOST_PAGES:
            raise web.HTTPServiceUnavailable(text="Too many pages are open; close one.\n")
        socket = web.WebSocketResponse(
            timeout=_CLOSING_S,
            heartbeat=_HEARTBEAT_S,
            max_msg_size=pages.LARGEST_MESSAGE_BYTES + 1,  # aiohttp refuses that size itself
            compress=False,
        )
        await socket.prepare(request)
        page = OpenPage(request.query.get("page", ""))
        self._sockets.add(socket)
        self._router.join(page)
        sending = asyncio.create_task(_send(page, socket))
        try:
            code, why = await self._receive(page, socket)
        finally:
            self._router.leave(page)
            self._sockets.discard(socket)
            sending.cancel()
        await socket.close(code=code, message=why)
        return socket

    async def _receive(self, page: OpenPage, socket: web.WebSocketResponse) -> tuple[int, bytes]:
        """Until the page leaves, or breaks a rule. Gives how to close."""
        async for frame in socket:
            message = _parsed(frame.data) if frame.type == WSMsgType.TEXT else None
            if message is None:
                return WSCloseCode.UNSUPPORTED_DATA, b"send one JSON object at a time"
            may_speak = page.may_speak()
            if may_speak or message.get("do") == "stop":
                self._router.hear(page, message)
            if not may_speak:
                return WSCloseCode.POLICY_VIOLATION, b"too many messages"
        return WSCloseCode.OK, b""

    async def hang_up(self, app: web.Application) -> None:
        await asyncio.gather(*(each.close(code=WSCloseCode.GOING_AWAY) for each in self._sockets))


def _parsed(text: str) -> Json | None:
    with contextlib.suppress(ValueError, RecursionError):
        if isinstance(message := json.loads(text), dict):
            return message
    return None


async def _send(page: OpenPage, socket: web.WebSocketResponse) -> None:
    with contextlib.suppress(ConnectionError):
        while True:
            for message in await page.collect():
                await socket.send_json(message)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A malformed request has had its 400. It is no reason for a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


@contextlib.asynccontextmanager
async def serving(listener: Listener, router: RequestRouter) -> AsyncIterator[None]:
    site = _Site(listener, router)
    app = web.Application(middlewares=[site.guard], client_max_size=pages.LARGEST_MESSAGE_BYTES)
    app.router.add_get("/", site.index)
    app.router.add_get("/{token}/socket", site.talk)
    app.router.add_get("/{token}/{name}", site.file)
    app.on_shutdown.append(site.hang_up)
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSING_S)
    await runner.setup()
    try:
        await web.SockSite(runner, listener.socket).start()
        yield
    finally:
        await runner.cleanup()
