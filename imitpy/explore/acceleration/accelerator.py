"""A search over families, which runs beside the one over zones and may end where that does not."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, islice

from imitpy.errors import EvaluationError
from imitpy.explore.acceleration.family import Counter, Counters, Family
from imitpy.explore.acceleration.harvest import Harvest
from imitpy.explore.acceleration.laps import Lap, Laps, Repeat
from imitpy.explore.acceleration.passed import Passed
from imitpy.explore.acceleration.trails import Trails
from imitpy.explore.goal import Goal
from imitpy.explore.watch import Watch
from imitpy.geometry.zone import Zone
from imitpy.semantics.product import Configuration, Product

_LONGEST_TRAIL = 1024  # steps that a state remembers, among which a lap must come twice
_LAPS_TRIED = 3  # for one state


class _Waiting:
    """A state to expand. `trail` has the last steps that led to it, or to a part of it."""

    __slots__ = ("configuration", "depth", "family", "may_repeat", "trail")

    def __init__(self, configuration: Configuration, family: Family, trail: Lap, depth: int) -> None:
        self.configuration, self.family, self.trail, self.depth = configuration, family, trail, depth
        self.may_repeat = True


class Accelerator:
    """Each real point of its states is reached, or is simulated by a reached one with the same valuation.

    So what it shows to the goal is true. When it is `finished` it has shown all that matters, since every
    successor of a state that it has expanded is held by such states.
    """

    def __init__(self, product: Product, watch: Watch, goal: Goal) -> None:
        self._product, self._watch, self._goal = product, watch, goal
        space = product.space
        self._hidden = [
            axis for axis in range(space.parameters, space.dimension) if axis not in goal.observed
        ]
        self._credit = 0
        self._laps = Laps(space.parameters, self._spend)
        self.harvest = Harvest(goal, self._laps, space.parameters, self._spend)
        self._passed: dict[Configuration, Passed] = defaultdict(lambda: Passed(self._spend))
        self._queue: list[tuple[int, int, _Waiting]] = []
        self._waiting: dict[tuple[Configuration, Counters], list[_Waiting]] = defaultdict(list)
        self._order = count()
        self._trails = Trails()
        self._lossless = True
        self.repeated: dict[Counter, Lap] = {}  # the first lap that was proved for each counter
        configuration, zone = product.initial()
        self._arrive(configuration, Family(zone), (), 0)

    @property
    def finished(self) -> bool:
        return self._lossless and not self._queue and not self.harvest

    @property
    def suspect(self) -> Lap:
        """The lap that was last seen twice in a row, if any."""
        return self._trails.suspect

    def shadows(self) -> Iterator[tuple[Configuration, Zone]]:
        """The expanded states, with their gaps filled."""
        for configuration, passed in self._passed.items():
            yield from ((configuration, family.shadow()) for family in passed)

    def advance(self, credit: int) -> None:
        """Do about so much more work, in units of one successor. What it overdraws is paid next time."""
        self._credit += credit
        reserve = self._credit // 4
        while self._credit > 0 and (self._queue or self.harvest):
            if self._queue and not (self.harvest and self._credit < reserve):
                try:
                    self._visit(heapq.heappop(self._queue)[2])
                except EvaluationError:  # perhaps at no real point; if at one, the other search reports it
                    self._lossless = False
            else:
                self.harvest.advance()

    def _spend(self, work: int) -> None:
        self._credit -= work
        self._watch.check()

    def _arrive(
        self, configuration: Configuration, family: Family, trail: Lap, depth: int, *, may_repeat: bool = True
    ) -> None:
        zone = family.zone
        if self._goal.is_target(configuration):
            self.harvest.add(Family(zone.forget(self._hidden), family.counters))
        elif self._goal.may_pass(configuration):
            peers = self._waiting[configuration, family.counters]
            self._spend(1 + len(peers) // 4)
            if any(peer.family.zone.contains(zone) for peer in peers):
                return
            for peer in peers[::-1] if may_repeat else ():
                if peer.may_repeat and (union := zone.merge(peer.family.zone)):
                    zone = union
                    peers.remove(peer)
            state = _Waiting(configuration, Family(zone, family.counters), trail[-_LONGEST_TRAIL:], depth)
            state.may_repeat = may_repeat
            peers.append(state)
            heapq.heappush(self._queue, (depth, next(self._order), state))

    def _visit(self, state: _Waiting) -> None:
        configuration, family, trail = state.configuration, state.family, state.trail
        peers = self._waiting[configuration, family.counters]
        if state not in peers:
            return
        peers.remove(state)
        passed = self._passed[configuration]
        if not self._goal.matters(family.zone) or passed.holds(family, jointly=bool(self.repeated)):
            return
        if (parts := self._laps.simplified(family)) is not None:
            for steps, part in parts:
                self._arrive(configuration, part, trail + steps, state.depth)
        elif not (state.may_repeat and self._repeat(state)):
            passed.add(family)
            for move, target, zone in self._product.successors(configuration, family.zone):
                self._arrive(target, Family(zone, family.counters), (*trail, move), state.depth + 1)

    def _repeat(self, state: _Waiting) -> bool:
        """Try to queue a family for a lap that has just been run. The state then waits behind it."""
        self._spend(len(state.trail) // 64)
        for lap in islice(self._trails.laps(state.configuration, state.trail), _LAPS_TRIED):
            for step in (Repeat(lap, 0), Repeat(lap, 1)):
                if family := self._laps.follow(state.family, [step]):
                    self._trails.succeeded(lap)
                    self.repeated.setdefault(family.counters[0], lap)
                    self._requeue(state, family, step)
                    return True
            self._trails.failed(lap)
        return False

    def _requeue(self, state: _Waiting, family: Family, step: Repeat) -> None:
        """The family goes first, so that its successors overtake the single turns that they hold."""
        configuration, (zone, counters), trail = state.configuration, state.family, state.trail
        self._arrive(configuration, family, (*trail, step), state.depth - len(step.lap))
        cell = Zone.of(zone.dimension, [stride.row(">") for stride in family.counters[0]])
        for rest in zone.minus(cell):  # where a stride is 0 or negative, the loop is another family
            self._arrive(configuration, Family(rest, counters), trail, state.depth)
        self._arrive(configuration, Family(zone & cell, counters), trail, state.depth, may_repeat=False)
