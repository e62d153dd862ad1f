"""What the planner has found of a job, as it goes from stage to stage."""

from dataclasses import dataclass, field

from els_job.moves import Program
from els_job.passes import ThreadPass

MOST_PROBLEMS = 20


@dataclass
class Findings:
    program: Program
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    time_s: float = 0.0
    passes: list[ThreadPass] = field(default_factory=list)
    records: int = 0
    _subjects: set[str] = field(default_factory=set)

    @property
    def ok(self) -> bool:
        return not self.problems

    def problem(self, line: int, sentence: str) -> None:
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(self.program.at(line, sentence))

    def note(self, subject: str, sentence: str) -> None:
        """Only the first on each subject is kept."""
        if sentence and subject not in self._subjects:
            self._subjects.add(subject)
            self.notes.append(sentence)
