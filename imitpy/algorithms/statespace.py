"""`-mode statespace`: the whole zone graph, and no constraint."""

from __future__ import annotations

from imitpy.algorithms.task import Task
from imitpy.results.result import Result
from imitpy.stopping import REGULAR


def run(task: Task) -> Result:
    task.partial = lambda termination: task.result(termination=termination, algorithm="Post*")
    task.search(task.system(task.product()), task.strategy()).run()
    return task.partial(REGULAR)
