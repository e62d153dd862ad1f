"""The pages that are open: what waits to be sent to each, and how fast each may speak."""

import asyncio
import time
from typing import Any

Json = dict[str, Any]

LARGEST_MESSAGE_BYTES = 1024
MESSAGES_PER_S, MESSAGES_AT_ONCE = 50, 100
MOST_PAGES = 16


class OpenPage:
    """`name` is the page's own choice, by which it is known again after a broken connection."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._unsent: dict[str, Json] = {}
        self._has_mail = asyncio.Event()
        self._allowance, self._counted_s = float(MESSAGES_AT_ONCE), time.monotonic()

    def post(self, kind: str, message: Json) -> None:
        """It replaces an unsent one of its kind, so a slow page is never shown the past."""
        self._unsent[f"{kind} {message.get('id')}"] = message | {"kind": kind}
        self._has_mail.set()

    async def collect(self) -> list[Json]:
        await self._has_mail.wait()
        self._has_mail.clear()
        mail, self._unsent = list(self._unsent.values()), {}
        return mail

    def may_speak(self) -> bool:
        """Counts one message against its allowance."""
        now_s = time.monotonic()
        earned = (now_s - self._counted_s) * MESSAGES_PER_S
        self._allowance = min(self._allowance + earned, MESSAGES_AT_ONCE) - 1
        self._counted_s = now_s
        return self._allowance >= 0
