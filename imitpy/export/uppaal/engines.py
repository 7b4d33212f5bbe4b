"""Which of Uppaal's two engines a translation is written for."""

from __future__ import annotations

from imitpy.export.writing import Job


class StatisticalError(Exception):
    """The symbolic engine cannot run the model, so it must be written again for the statistical one."""


class Engine:
    """With `doubles`, rationals are floating-point numbers, which only the statistical engine has."""

    def __init__(self, job: Job, *, statistical: bool, doubles: bool) -> None:
        self.job, self.statistical, self.doubles = job, statistical, doubles

    def needs_statistics(self, cause: str) -> None:
        if not self.statistical:
            raise StatisticalError
        self.job.warn(f"{cause}, so Uppaal's symbolic engine cannot run this model")
