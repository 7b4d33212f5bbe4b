"""`EF`, `E U`, `AGnot` and `AG`: all ask which valuations reach a target."""

from __future__ import annotations

from imitpy.algorithms.findings import Findings
from imitpy.algorithms.task import Task
from imitpy.explore.exclusion import Exclusion
from imitpy.explore.graph import State
from imitpy.model.code import TRUE, Operation
from imitpy.model.types import BOOL
from imitpy.results.result import Result
from imitpy.semantics.analyses.reductions import Reductions
from imitpy.stopping import REGULAR, TARGET_FOUND, Stop

_TITLES = {
    "EF": "reachability {}",
    "EU": "exists until {}",
    "AGnot": "safety {}",
    "AG": "global invariant {}",
}


def run(task: Task) -> Result:
    property = task.property
    target = property.predicates[-1]
    if property.kind == "AG":
        target = Operation("not", (target,), BOOL)
    product = task.product(Reductions.for_reaching(task.network, target) if task.may_reduce() else None)
    is_target = product.predicate(target)
    may_pass = product.predicate(property.predicates[0] if property.kind == "EU" else TRUE)
    task.is_target = lambda state: is_target(state.configuration)
    findings = Findings(task, product, counterexamples=property.kind in ("AGnot", "AG"))
    findings.publish(_TITLES[property.kind], property.kind)
    exclusion = Exclusion(product, task.watch, is_target, findings.undecided) if task.may_reduce() else None

    def worthwhile(state: State) -> bool:
        return not (exclusion and exclusion.proved) and findings.worthwhile(state)

    def discover(state: State) -> bool:
        if not is_target(state.configuration):
            if exclusion:
                exclusion.notice(state.configuration)
            return may_pass(state.configuration)
        findings.add(state.zone)
        if property.mode == "witness":
            raise Stop(TARGET_FOUND)
        return False

    task.search(task.system(product), task.reaching_strategy()).run(discover, worthwhile)
    return task.partial(REGULAR)
