"""The last pitch or feed, and the units, kept over a restart. Losing them costs two commands."""

from els.errors import Refusal
from els.interface import Files
from els.lathe import store
from els.motion.carriage import Carriage
from els.threads.pitch import parse_feed, parse_thread
from els.threads.thread import Thread, as_typed


def encode(thread: Thread | None, inches: bool = False) -> bytes:
    job = {"units": "in"} if inches else {}
    if thread and thread.is_feed:
        job["feed"] = as_typed(thread.name, thread.left_hand)
    elif thread:
        job["pitch"] = as_typed(thread.name, thread.left_hand, thread.starts)
    return store.encode(job)


def decode(data: bytes) -> Thread | None:
    job = store.decode(data)
    if "pitch" in job:
        try:
            return parse_thread(job["pitch"])
        except Refusal:  # an older release stored 10in-1.5 as 10-1.5, which is now ambiguous
            return parse_thread(job["pitch"].replace("-", "in-", 1))
    return parse_feed(job["feed"]) if "feed" in job else None


class LastPitch:
    def __init__(self, files: Files, carriage: Carriage) -> None:
        self._files, self._carriage = files, carriage
        self._stored = b""
        self._thread: Thread | None = None  # as last stored
        self._inches = False

    def load(self) -> None:
        self._stored = self._files.read(store.JOB_PATH) or encode(None)
        try:
            self.show_inches(store.decode(self._stored).get("units") == "in")
            thread = decode(self._stored)
            if thread:
                self._carriage.select(thread)
        except Refusal:
            self._carriage.report.event("pitch_dropped")

    def show_inches(self, inches: bool) -> None:
        self._carriage.report.inches = inches
        for slide in self._carriage.slides():
            slide.axis.ruler.inches = inches

    def remember(self) -> None:
        """Only at rest, as a flash write holds core 1 up."""
        thread, inches = self._carriage.thread, self._carriage.axis.ruler.inches
        if (thread is self._thread and inches == self._inches) or not self._carriage.at_rest():
            return
        self._thread, self._inches, data = thread, inches, encode(thread, inches)
        if data != self._stored:
            try:
                self._files.write(store.JOB_PATH, data)
                self._stored = data
            except OSError:
                self._carriage.report.event("pitch_not_stored")
