"""The cycles of a zone graph along which time can grow without bound.

In a timed automaton, a cycle has such a run exactly when time can pass on it and it resets every clock
that it bounds from above. See Herbreteau, Srivathsan and Walukiewicz, "Efficient Emptiness Check for Timed
Büchi Automata". In any other network that is still necessary, and `Recurrence` checks the rest.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from operator import mul

from imitpy.explore.components import Accepted, Transition, components
from imitpy.explore.system import System
from imitpy.geometry.zone import Zone
from imitpy.model.network import Network
from imitpy.model.types import Rational
from imitpy.semantics.product import Configuration, Move
from imitpy.semantics.recurrence import Recurrence, is_urgent


class DelayMarks:
    """A system in which each move has a marked copy, taken only after a positive delay."""

    def __init__(self, system: System, network: Network, recurrence: Recurrence) -> None:
        self._system, self._network, self._recurrence = system, network, recurrence
        self._copies: dict[Move, Move] = {}
        self._marked: set[Move] = set()

    def initial(self) -> tuple[Configuration, Zone]:
        return self._system.initial()

    def successors(
        self, configuration: Configuration, zone: Zone
    ) -> Iterator[tuple[Move, Configuration, Zone]]:
        yield from self._system.successors(configuration, zone)
        if not is_urgent(self._network, configuration) and (later := _delayed(zone, configuration.rates)):
            for move, target, reached in self._system.successors(configuration, later):
                if move not in self._copies:
                    self._copies[move] = copy(move)
                    self._marked.add(self._copies[move])
                yield self._copies[move], target, reached

    def diverging(self, component: Sequence[Transition]) -> Iterator[Accepted]:
        """The parts of a component that have a marked move and no bound that time must break."""
        pending = [component]
        while pending:
            part = pending.pop()
            delays = [transition for transition in part if transition[1] in self._marked]
            if not delays:
                continue
            resets = {a.axis: transition for transition in part for a in transition[1].assignments}
            rates = {source.configuration.rates for source, _, _ in delays}
            blocked = {move for move in {move for _, move, _ in part} if self._blocks(move, resets, rates)}
            if blocked:
                pending += components([transition for transition in part if transition[1] not in blocked])
            else:
                yield Accepted(part, list(dict.fromkeys([delays[0], *resets.values()])))

    def _blocks(self, move: Move, resets: Collection[int], rates: set[tuple[Rational, ...]]) -> bool:
        """Whether the move needs a bound that the clocks which are never reset run towards.

        Outside a timed automaton a reset clock may keep up with them, so a bound that reads one is spared.
        """
        for conjunction in move.guard + move.source.invariant:
            for coefficients, _, relation in conjunction.rows:
                if self._recurrence.has_regions or not any(coefficients[axis] for axis in resets):
                    kept = [0 if axis in resets else factor for axis, factor in enumerate(coefficients)]
                    slopes = [sum(map(mul, kept, rate)) for rate in rates]
                    if max(slopes) < 0 or (relation == "=" and min(slopes) > 0):
                        return True
        return False


def _delayed(zone: Zone, rates: Sequence[Rational]) -> Zone | None:
    """The points to which a positive delay leads from within the zone, or None if there is none."""
    strict = []
    for row in zone.rows():
        slope = sum(map(mul, row.coefficients, rates))
        if slope and row.relation == "=":
            return None
        if slope > 0:
            strict.append(row._replace(relation=">"))
    return zone.where(strict)
