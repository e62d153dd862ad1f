"""The jobs that the operator has stored, against those that the board says it holds."""

from random import Random

from els_sim.soak.across.machinist import TwoAxisMachinist
from els_sim.soak.across.programs import RandomProgram

_MOST_JOBS = 3


class JobShelf:
    def __init__(self, user: TwoAxisMachinist, chance: Random) -> None:
        self._user, self._chance = user, chance
        self.programs: dict[str, RandomProgram] = {}
        self._empty_bytes: int | None = None  # the room, with no job stored

    def store(self, program: RandomProgram) -> str:
        """Gives its name."""
        user = self._user
        if len(self.programs) == _MOST_JOBS:
            self.remove(self._chance.choice(list(self.programs)))
        free_bytes, known = self.check(), len(user.sim.problems)
        path = user.write_program(program.text)
        user.do(f"@store {path.name}")
        for problem in user.sim.problems[known:]:
            user.require(False, f"a sound program was not stored: {problem}")
        self.programs[path.stem] = program
        user.require(self.check() < free_bytes, "a job took no room")
        return path.stem

    def remove(self, name: str) -> None:
        user = self._user
        user.insist(f"jobs remove {name}")
        del self.programs[name]
        self.check()
        with user.provoking("unknown_job"):
            user.require(user.type(f"job {name}") is None, "a job that was removed was chosen")

    def check(self) -> int:
        """Gives the bytes that are free."""
        user = self._user
        said, names = user.insist("jobs"), ",".join(sorted(self.programs)) or "none"
        user.require(said["jobs"] == names, f"the board's jobs are {said['jobs']}, not {names}")
        free_bytes = int(said["free_bytes"])
        if not self.programs:
            self._empty_bytes = self._empty_bytes or free_bytes
            user.require(free_bytes == self._empty_bytes, "removed jobs still take room")
        return free_bytes
