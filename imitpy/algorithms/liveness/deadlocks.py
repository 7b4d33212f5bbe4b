"""`DeadlockFree`: the valuations with which every reachable point can take a move, perhaps after a delay."""

from __future__ import annotations

from imitpy.algorithms.findings import Findings
from imitpy.algorithms.task import Task
from imitpy.explore.graph import State, ZoneGraph
from imitpy.explore.heuristics import DEFAULT
from imitpy.geometry.cover import Cover
from imitpy.geometry.region import Region
from imitpy.results.result import Answer, Result, Soundness
from imitpy.semantics.analyses.reductions import Reductions
from imitpy.semantics.backward import Backward
from imitpy.semantics.product import Product
from imitpy.stopping import REGULAR


def run(task: Task) -> Result:
    product = task.product(Reductions.of_inactive_clocks(task.network) if task.may_reduce() else None)
    backward, findings = Backward(product), Findings(task, product, counterexamples=True)
    search = task.search(product, task.strategy("inclusion", DEFAULT))

    def worthwhile(state: State) -> bool:
        if not findings.worthwhile(state):
            return False
        stuck = list(backward.stuck(state.configuration, state.zone))
        for zone in stuck:
            findings.add(zone)
        return not stuck or findings.worthwhile(state)

    def result(termination: str) -> Result:
        good, bad = findings.answer(termination), None
        if good.soundness is not Soundness.EXACT:
            good, bad = _cut_short(good.region, product, search.graph)
        title = f"parametric deadlock {'witness' if task.property.mode == 'witness' else 'synthesis'}"
        return task.result(
            good, bad, termination, title=title, algorithm="Parametric deadlock-freeness checking"
        )

    task.partial = result
    search.run(worthwhile=worthwhile)
    return result(REGULAR)


def _cut_short(unrefuted: Region, product: Product, graph: ZoneGraph) -> tuple[Answer, Answer | None]:
    """The good and bad answers: a valuation with no known deadlock is good if its states are all expanded."""
    parameters = product.space.parameters
    frontier = [state.zone.project(parameters) for state in graph if not state.expanded]
    good = unrefuted - Region(parameters, Cover(frontier if graph.initial else [product.domain]))
    if unrefuted <= good:
        return Answer(good, Soundness.EXACT), None
    return Answer(good, Soundness.UNDER), Answer(Region(parameters, [product.domain]) - good, Soundness.OVER)
