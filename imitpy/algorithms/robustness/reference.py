"""What the algorithms that start from a reference valuation share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from random import Random

from imitpy.algorithms.task import Task
from imitpy.explore.system import System
from imitpy.geometry.operands import Conjunction
from imitpy.geometry.rows import Row
from imitpy.geometry.zone import Zone
from imitpy.model.types import Rational
from imitpy.semantics.product import Configuration, Move, Product


class Reference:
    """The reference valuation of a task. A state is compatible if its valuations include that one."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self.point = tuple(value for _, value in task.property.valuation)
        self._random = Random(task.options.seed) if task.options.random else None

    def starts_in(self, domain: Zone) -> bool:
        """Whether the valuation has an initial state. If not, the user is warned."""
        if domain.has_point(self.point):
            return True
        self._task.warnings.append("the reference valuation breaks the initial constraint, so it has no run")
        return False

    def separator(self, valuations: Zone) -> Row:
        """A row that holds at the reference valuation and nowhere in a zone that lacks it.

        The first is the one with the fewest parameters, whatever the order of the zone's rows.
        """
        rows = valuations.rows()
        broken = [row for row in rows if not row.holds(self.point)]
        # A strict row that only cuts a corner off has an arbitrary slope, so a facet is preferred.
        facets = [row for row in broken if _is_facet(row, rows, valuations.dimension)] or broken
        sides = [side for row in facets for side in row.negations() if side.holds(self.point)]
        sides.sort(key=lambda side: (sum(map(bool, side.coefficients)), side))
        return self._random.choice(sides) if self._random else sides[0]


def _is_facet(row: Row, rows: list[Row], dimension: int) -> bool:
    if row.relation != ">":
        return True
    others = Zone.of(dimension, [other for other in rows if other != row])
    return not others.satisfies(Conjunction([row._replace(relation=">=")]))


def system_around(task: Task, product: Product, values: Iterable[Rational]) -> System:
    """`task.system` without the flags that do not suit the property, or reference values made of `values`."""
    if task.options.integer_hull and any(value.denominator != 1 for value in values):
        task.warnings.append("`-ih` is not used, as it needs reference values that are integers")
        task.options = replace(task.options, integer_hull=False)
    if task.options.extrapolation and task.property.kind not in ("PRP", "PRPC"):
        task.warnings.append("`-extrapolation` is not used, as it splits the valuations of a trace")
        task.options = replace(task.options, extrapolation=None)
    return task.system(product)


class Filtered:
    """A system cut down to the valuations in `focus`, and to successors whose valuations `admit` takes."""

    def __init__(self, system: System, focus: Zone, admit: Callable[[Zone], bool]) -> None:
        self._system, self._focus, self._admit = system, focus, admit

    def initial(self) -> tuple[Configuration, Zone]:
        configuration, zone = self._system.initial()
        return configuration, zone.where(self._focus.rows())

    def successors(
        self, configuration: Configuration, zone: Zone
    ) -> Iterator[tuple[Move, Configuration, Zone]]:
        parameters = self._focus.dimension
        for successor in self._system.successors(configuration, zone):
            if self._admit(successor[2].project(parameters)):
                yield successor
