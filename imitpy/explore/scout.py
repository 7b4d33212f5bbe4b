"""A depth-first search that runs beside the layered one, to find deep targets early."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from imitpy.counters import Statistics
from imitpy.errors import EvaluationError
from imitpy.explore.graph import State, ZoneGraph
from imitpy.explore.system import System
from imitpy.explore.watch import Watch
from imitpy.semantics.product import Configuration

_ALLOWANCE = 150  # states that the scout may then compute at once
_SHARE = 32  # further states of the layered search for each one of the scout


class Scout:
    """Its states are reachable, so what it shows to `discover` is true. The layers never rely on it.

    It prefers configurations that it has seldom expanded, which leads it out of loops.
    """

    def __init__(
        self,
        system: System,
        watch: Watch,
        discover: Callable[[State], bool],
        worthwhile: Callable[[State], bool],
    ) -> None:
        self._system, self._watch, self._discover, self._worthwhile = system, watch, discover, worthwhile
        self._graph = ZoneGraph("doubleinclusion", Statistics())
        self._visits: Counter[Configuration] = Counter()
        self._pending: list[tuple[int, int, State]] = []

    def advance(self) -> None:
        """Use up the work that the layered search has earned it."""
        done = self._watch.statistics.computed_states
        graph = self._graph
        if graph.initial is None:
            self._pending.append((0, 0, graph.add(*self._system.initial())[0]))
        while self._pending and graph.statistics.computed_states < min(done, _ALLOWANCE + done // _SHARE):
            state = heapq.heappop(self._pending)[2]
            if state.alive and self._worthwhile(state):
                with suppress(EvaluationError):  # the layers report it, unless they never get that far
                    self._expand(state)

    def _expand(self, state: State) -> None:
        self._watch.check()
        self._visits[state.configuration] += 1
        for _, configuration, zone in self._system.successors(state.configuration, state.zone):
            successor, new = self._graph.add(configuration, zone)
            if new and self._discover(successor):
                heapq.heappush(self._pending, (self._visits[configuration], -successor.number, successor))
