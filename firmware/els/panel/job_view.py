"""The job view: choosing a stored job, and how it stands.

it shows            engage
a job's name        makes it the plan, and moves nothing
no Job              drops the plan
rEAdy, donE         asks, then go
HELd, PAUSE, tooL   asks, then go
In Cut              does nothing: the tool must come out first
"""

from els.exact.units import unescape
from els.panel.keypad import WAYS
from els.panel.readout import labelled
from els.panel.sender import LineSender
from els.tables.messages import PANEL_WORDS
from els.tables.tools import KIND_WORDS

_BEAT_SCANS = 50  # for each of the texts that take turns
_WORDS = {"planned": "rEAdy", "held": "HELd", "waiting": "PAUSE", "done": "donE"}
_LOOKALIKES = "AbCdEFGHIJHLnnoPArStUUUHy2"  # in seven segments, from a to z


def spelt(name: str) -> str:
    """As nearly as the display can."""
    text = ""
    for code in unescape(name).lower().encode()[:8]:
        at = code - ord("a")
        text += _LOOKALIKES[at : at + 1] if 0 <= at < 26 else chr(code) if 47 < code < 58 else "-"
    return text


class JobView:
    """`names` are the stored jobs', as the view is opened."""

    def __init__(self, sender: LineSender, names: list[str]) -> None:
        self._sender, self._els, self._names = sender, sender.els, names
        self._choice: str | None = None if self._els.job else (names + ["off"])[0]  # None: the plan
        self._seen, self._scans = self._standing(), 0
        self.cause = ""  # the word for why it held itself

    def _standing(self) -> tuple[str, str] | None:
        job = self._els.job
        return (job.name, job.stage()) if job else None

    def watch(self) -> None:
        """Once a scan. What was chosen or asked for one job or stage is not for the next."""
        self._scans = (self._scans + 1) % (_BEAT_SCANS * 60)
        standing = self._standing()
        if standing != self._seen:
            self._seen, self._choice = standing, None if standing else "off"
            self._scans = self._sender.draw_in = 0
            self.cause = "" if self._els.carriage.cycle else self.cause
            if self._sender.asked:
                self._sender.flash("")

    def is_held(self) -> bool:
        return self._els.job is not None and self._els.job.stage() in ("held", "waiting")

    def is_home(self) -> bool:
        return self._choice is None

    def go_home(self) -> None:
        self._scans = 0
        if self._els.job:
            self._choice = None

    # ---- The keys. ----

    def tap(self, key: str) -> None:
        job, choices = self._els.job, self._names + ["off"]
        if key in WAYS:
            now = self._choice or (job and job.name)
            at = choices.index(now) + WAYS[key] if now in choices else 0
            choice = choices[at % len(choices)]
            self._choice, self._scans = None if job and choice == job.name else choice, 0
            self._sender.flash("")

    def keep(self, key: str, held_scans: int) -> None:
        """No key repeats here."""

    def engage(self) -> None:
        job, sender = self._els.job, self._sender
        if self._choice:
            sender.send("engage", "job " + self._choice, asks=self.is_held())
        elif job and job.is_stuck():
            sender.flash(PANEL_WORDS["in_the_work"])
        else:
            sender.send("engage", "go", asks=True)

    # ---- The display. ----

    def text(self) -> str:
        texts = self._texts()
        return texts[self._scans // _BEAT_SCANS % len(texts)]

    def _texts(self) -> list[str]:
        job = self._els.job
        if self._choice == "off" or not (self._choice or job):
            return [PANEL_WORDS["no_job"]]
        if self._choice:  # with its number, as two names may look alike
            return [spelt(self._choice), labelled("Job", self._names.index(self._choice) + 1)]
        assert job
        if job.is_stuck():
            return [PANEL_WORDS["in_the_work"], "rEturn"]
        stage, line = job.stage(), labelled("L", job.line())
        if stage == "running":
            rpm = job.rpm()
            asks = ["SPIndLE"] + ([labelled("At", rpm)] if rpm else [])
            return asks if job.state() == "waiting" else [line]
        if job.wanted():
            (_, number), (_, kind) = job.wanted()
            word = KIND_WORDS[str(kind)]
            return [labelled("tooL", number)] + ([word] if word else [])
        if stage == "planned":
            is_set = self._els.carriage.zero == "set"
            return [_WORDS[stage], spelt(job.name)] + ([] if is_set else [PANEL_WORDS["no_zero"]])
        if stage == "done":
            return [_WORDS[stage], labelled("PArtS", job.parts % 1000)]
        return [_WORDS[stage], line] + ([self.cause] if self.cause else [])
