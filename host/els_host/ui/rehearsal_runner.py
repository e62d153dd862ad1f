"""Runs one rehearsal at a time, and keeps its result for as long as it is true of the plan."""

import asyncio
import contextlib
import dataclasses
import json
import sys
from asyncio import subprocess

from els_host.ui import rehearsal
from els_host.ui.pages import Json
from els_host.ui.rehearsal import RehearsalInput

_LONGEST_LINE_BYTES = 1 << 20
_EMPTY: Json = {"stage": "none"}
_BROKEN: Json = {"stage": "unsound", "text": "The simulator failed, so this job is not rehearsed."}


class RehearsalRunner:
    def __init__(self) -> None:
        self.view = _EMPTY
        self._job: RehearsalInput | None = None
        self._task: asyncio.Task[None] | None = None

    def run(self, job: RehearsalInput | None) -> None:
        """In place of the last one."""
        if self._task:
            self._task.cancel()
        self._job, self.view = job, {"stage": "running", "text": "Starting"} if job else _EMPTY
        self._task = asyncio.create_task(self._run(job)) if job else None

    def keep_if_for(self, job: RehearsalInput | None) -> None:
        """The result names its own rpm, so it outlasts a change of speed."""
        if self._job and not (job and dataclasses.replace(job, rpm=self._job.rpm) == self._job):
            self.run(None)

    async def close(self) -> None:
        task = self._task
        self.run(None)
        if task:
            await asyncio.wait([task])

    async def _run(self, job: RehearsalInput) -> None:
        with contextlib.suppress(OSError, ValueError):
            await self._run_child(job)
        if self.view["stage"] == "running":
            self.view = _BROKEN

    async def _run_child(self, job: RehearsalInput) -> None:
        child = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", rehearsal.__name__),  # -P: nothing from the shop's folder
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            limit=_LONGEST_LINE_BYTES,
        )
        assert child.stdin and child.stdout
        try:
            child.stdin.write(job.as_json().encode())
            child.stdin.close()
            async for line in child.stdout:
                self.view = json.loads(line)
        except BaseException:
            with contextlib.suppress(ProcessLookupError):
                child.kill()
            raise
        finally:
            await child.wait()
