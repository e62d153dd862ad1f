"""Follows which job is the plan, and begins an inspection for each part that it makes."""

from els.exact import units
from els_sim.judge.work.chuck import Chuck
from els_sim.judge.work.job import JobInspection, StoredJob
from els_sim.judge.work.job_threads import AnnouncedPass
from els_sim.judge.work.marks import Marks
from els_sim.judge.work.setup import Gauges


def _key(name: str) -> str:
    return units.unescape(name).lower()


class JobMonitor:
    """A job can be judged only if it was stored in this run, as its program must be known."""

    def __init__(self, gauges: Gauges, chuck: Chuck) -> None:
        self._gauges, self._chuck = gauges, chuck
        self._stored: dict[str, StoredJob] = {}
        self.chosen: str | None = None
        self.inspection: JobInspection | None = None  # of a part that is begun
        self.inspections: list[JobInspection] = []
        self._override = 1.0

    def store(self, job: StoredJob) -> None:
        self._stored[_key(job.name)] = job

    def choose(self, name: str | None) -> None:
        self.chosen, self.inspection = name, None

    def set_override(self, percent: float) -> None:
        self._override = percent / 100
        if self.inspection:
            self.inspection.most_override = max(self.inspection.most_override, self._override)

    def go(self, marks: Marks) -> None:
        job, part = self._stored.get(_key(self.chosen or "")), self._chuck.part
        if self.inspection:
            self.inspection.begin_again(marks)
        elif job and marks.axis_mm is not None:
            described = part if part and not part.guess else None
            self.inspection = JobInspection(job, self._gauges, marks, described)
            self.inspection.most_override = max(1.0, self._override)
            self.inspections.append(self.inspection)
            self._chuck.last_part = self.inspection.part

    def hear(self, name: str, said: dict[str, str], time_ns: int, marks: Marks) -> None:
        """An event, once all the path before it that will be inspected has been."""
        inspection = self.inspection
        if inspection is None:
            return
        if name == "job_pass":
            lengths_mm = (float(said[key + "_mm"]) for key in ("run_in", "run_out", "corner"))
            inspection.passes.append(AnnouncedPass(*lengths_mm))  # type: ignore[arg-type]
        elif name == "job_pass_left" and inspection.passes:
            inspection.passes[-1].left_ns = time_ns
        elif name == "job_shifted":
            inspection.datum = marks.datum
        elif name == "job_held" and said["cause"] != "hold":
            inspection.problem(f"the board held the job, with {said['cause']}")
        elif name == "job_done":
            inspection.end()
            self.inspection = None
