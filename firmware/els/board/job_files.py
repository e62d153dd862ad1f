"""The folder of jobs, in the board's flash. See interface.py for the promises."""

import os
from typing import Any

from els.tables.records import JOB_FOLDER


class FlashJobs:
    def open(self, name: str, mode: str) -> Any:
        if mode == "wb" and JOB_FOLDER not in os.listdir():
            os.mkdir(JOB_FOLDER)
        return open(JOB_FOLDER + "/" + name, mode)

    def names(self) -> list[str]:
        try:
            return list(os.listdir(JOB_FOLDER))
        except OSError:
            return []

    def rename(self, name: str, new_name: str) -> None:
        os.rename(JOB_FOLDER + "/" + name, JOB_FOLDER + "/" + new_name)

    def remove(self, name: str) -> None:
        os.remove(JOB_FOLDER + "/" + name)

    def free_bytes(self) -> int:
        figures = os.statvfs("/")
        return int(figures[0] * figures[3])
