"""Proves that no run reaches the target, for the safe valuations of a certificate.

A run is a delay, and then moves that are each followed by a delay. By induction, every run ends in a zone
that was checked, or else in a state from which no path leads to the target:

1. the initial points, after any delay, lie in checked zones;
2. from a checked zone, each move and delay ends in checked zones;
3. no zone covers a point of a target state.

The discrete states are computed here, from the initial one. The certificate only supplies zones for them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from imitpy.certificates.certificate import Certificate, Label, Polyhedron, label_of, names_of, target_of
from imitpy.certificates.hope import may_be
from imitpy.certificates.prover import Formula, Prover, all_of, any_of, negation
from imitpy.certificates.refusal import Locate, Refusals
from imitpy.certificates.rules import Condition, Edges, Rules, State
from imitpy.errors import EvaluationError
from imitpy.model.code import Expression, For, While
from imitpy.model.evaluate import ClockUpdates
from imitpy.model.network import Network
from imitpy.model.properties import Property
from imitpy.model.walk import has_loop


def verify(
    network: Network,
    property: Property,
    certificate: Certificate,
    locate: Locate,
    advance: Callable[[], object] = lambda: None,
) -> None:
    """Raise `CertificateError` unless the proof holds. `advance` is called after each zone."""
    target, refusals = target_of(property), Refusals(network, locate)
    if certificate.names != names_of(network):
        raise refusals.of_names(certificate.names)
    _Proof(network, target, certificate, refusals).check(advance)


class _Proof:
    def __init__(
        self, network: Network, target: Expression, certificate: Certificate, refusals: Refusals
    ) -> None:
        self._network, self._target = network, target
        self._certificate, self._refusals = certificate, refusals
        self._prover = Prover(network.parameters + network.clocks)
        self._rules = Rules(network, self._prover)
        self._atoms = list(map(self._prover.atom, certificate.constraints))
        self._safe = all_of([self._union(certificate.within), negation(self._union(certificate.outside))])
        self._zones_of: dict[Label, list[int]] = {}
        for number, zone in enumerate(certificate.zones):
            self._zones_of.setdefault(zone.label, []).append(number)
        self._target_here = may_be(True, target, network, later=False)
        self._target_ahead = may_be(True, target, network, later=True)
        self._hopeless = cache(self._is_hopeless)
        self._has_loops = has_loop(network, (While, For))
        self._used: set[tuple[State, int]] = set()
        self._unchecked: list[tuple[State, int]] = []

    def check(self, advance: Callable[[], object]) -> None:
        state, initial = self._rules.initial()
        invariant = self._rules.invariant(state) or Condition("false")
        # A valuation with no run at all would be safe for the wrong reason.
        start = all_of([initial, invariant.formula])
        self._extend(self._safe, self._network.parameters, start, "a safe valuation has no initial state")
        if projection := self._certificate.projection:
            trouble = "a point of the projection is part of no safe valuation"
            self._extend(self._union(projection.within), projection.parameters, self._safe, trouble)
        moves = cache(lambda source: list(self._rules.moves(source)))
        with self._prover.assuming(self._safe):
            if not self._hopeless(state.locations):
                self._arrive(state, (), initial, state, [], self._certificate.start)
            while self._unchecked:
                state, number = self._unchecked.pop()
                zone = self._certificate.zones[number]
                with self._prover.assuming(self._union([zone.constraints])):
                    for edges, guard in moves(state):
                        self._move(state, edges, guard, zone.next)
                advance()

    def _extend(self, formula: Formula, kept: Sequence[str], goal: Formula, trouble: str) -> None:
        if (point := self._prover.unextendable(formula, kept, goal)) is not None:
            raise self._refusals.at(trouble, self._rules.initial()[0], (), point)

    def _is_hopeless(self, locations: tuple[int, ...]) -> bool:
        may_move = any(self._rules.choices(locations))
        return not (self._target_ahead if may_move else self._target_here)(locations)

    def _move(self, source: State, edges: Edges, guard: Condition, hints: Sequence[int]) -> None:
        if self._hopeless(self._rules.destination(source, edges)):
            return
        if self._has_loops and not self._prover.satisfiable(guard.formula):
            return  # code that no run comes to might never end
        try:
            if guard.error:
                raise guard.error
            state, updates = self._rules.fire(source, edges)
        except EvaluationError as error:
            self._forbid(guard.formula, _failure(error), source, edges)
        else:
            self._arrive(source, edges, guard.formula, state, updates, hints)

    def _arrive(
        self,
        source: State,
        edges: Edges,
        guard: Formula,
        state: State,
        updates: ClockUpdates,
        hints: Sequence[int],
    ) -> None:
        """Show that zones of `state` cover what the move and a delay lead to, and have them checked."""
        invariant = self._rules.invariant(state)
        if invariant is None:
            return
        try:
            if invariant.error:
                raise invariant.error
            trouble = "the target is reached" if self._rules.value(self._target, state) else None
        except EvaluationError as error:
            trouble = _failure(error)
        if trouble:
            self._forbid(
                all_of([guard, self._prover.after(updates, invariant.formula)]), trouble, source, edges
            )
            return

        def escape(numbers: Sequence[int]) -> Formula:
            outside = negation(self._union([self._certificate.zones[n].constraints for n in numbers]))
            later = self._rules.after_delay(state, invariant.formula, outside)
            return all_of([guard, self._prover.after(updates, later)])

        label = label_of(self._network, *state)
        cover = [number for number in hints if self._certificate.zones[number].label == label]
        if self._prover.satisfiable(escape(cover)):  # a wrong hint costs time, and no more
            cover = self._zones_of.get(label, [])
            self._forbid(escape(cover), "a point that no zone covers is reached", source, edges)
        fresh = [(state, number) for number in set(cover) if (state, number) not in self._used]
        self._used.update(fresh)
        self._unchecked += fresh

    def _forbid(self, formula: Formula, trouble: str, source: State, edges: Edges) -> None:
        if self._prover.satisfiable(formula):
            raise self._refusals.at(trouble, source, edges, self._prover.example(formula))

    def _union(self, polyhedra: Sequence[Polyhedron]) -> Formula:
        return any_of(all_of([self._atoms[number] for number in one]) for one in polyhedra)


def _failure(error: EvaluationError) -> str:
    return f"the model's code fails: {error.diagnostics[0].message}"
