"""HyTech's input language, in which every variable is a real and every guard a conjunction."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from imitpy.checking.instantiate import settled
from imitpy.export.lowering import losses, terms
from imitpy.export.lowering.encodings import Mirrors, Rate, rates, without_urgency
from imitpy.export.lowering.flatten import Flattener, assigned, assignments
from imitpy.export.lowering.identifiers import Names
from imitpy.export.lowering.moves import few, simultaneous
from imitpy.export.writing import InexpressibleError, Job
from imitpy.geometry.rows import clear_denominators
from imitpy.model.code import FALSE, TRUE, Block, Constraint, Expression, Linear, Literal, Operation, Variable
from imitpy.model.network import Edge, Guard, Location, Network
from imitpy.model.operations import COMPARISONS
from imitpy.model.printing import scaled, sides, signed_sum
from imitpy.model.rewriting import Rewriter
from imitpy.model.types import BOOL, INT, RATIONAL

_RESERVED = """
    False True all analog and asap automaton backward clock define diff direction discrete do else empty end
    endhide endif enditerate endreach endwhile eqs forward free from goto hide hull if in init_reg initially
    integrator iterate loc locations non_parameters not omit or parameter post pre print prints printsize
    reach reached region stopwatch sync synclabs then to trace using var wait weakdiff weakeq weakge weakle
    when while
"""
_OPPOSITES = {"<": ">=", "<=": ">", "=": "<>", "<>": "=", ">=": "<", ">": "<="}


def write(job: Job) -> str:
    losses.warn_about_marks(job)
    losses.warn_about_overflow(job, "HyTech computes with rationals")
    network = Mirrors(without_urgency(Flattener(job.network).flat)).mirrored
    network = _TruthValues(network).network(network)
    variables = {*network.clocks, *(discrete.name for discrete in network.discretes)}
    network, _ = simultaneous(network, variables)
    writer = _Writer(network)
    kinds = {
        "clock": [clock for clock in network.clocks if clock not in writer.rates],
        "analog": list(writer.rates),
        "discrete": [discrete.name for discrete in network.discretes],
        "parameter": list(network.parameters),
    }
    declarations = {kind: list(map(writer.variable, names)) for kind, names in kinds.items() if names}
    automata = [writer.automaton(index) for index in range(len(network.automata))]
    initial = [f"loc[{automaton['name']}] = {automaton['initial']}" for automaton in automata]
    initial += [
        f"{writer.variable(d.name)} = {writer.value(Literal(d.initial, d.type))}" for d in network.discretes
    ]
    initial += [writer.constraint(c) if c.linear.terms else "False" for c in network.initial]
    writer.names.report(job)
    return job.render("hytech/model.hy", declarations=declarations, automata=automata, initial=initial)


class _TruthValues(Rewriter):
    """Makes each assignment to a Boolean a choice between two literals."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def block(self, block: Block) -> Block:
        values = assigned(block)
        values |= {v: terms.choose(value, TRUE, FALSE) for v, value in values.items() if v.type == BOOL}
        return assignments(values, self._network)


class _Writer:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._numbers = {*network.parameters, *network.clocks, *(d.name for d in network.discretes)}
        self.rates: dict[str, Rate] = rates(network)
        self.names = Names(network, [*_RESERVED.split(), *(f"d{clock}" for clock in self.rates)])

    def variable(self, name: str) -> str:
        return self.names.of("variable", name)

    def automaton(self, index: int) -> dict[str, Any]:
        automaton = self._network.automata[index]
        places = [self.names.of("location", location.name) for location in automaton.locations]
        return {
            "name": self.names.of("automaton", automaton.name),
            "actions": [self.names.of("action", action) for action in automaton.actions],
            "initial": places[automaton.initial],
            "locations": [
                {
                    "name": places[number],
                    "invariant": self._invariant(location),
                    "rates": [
                        self._rate(c, rate.values[number])
                        for c, rate in self.rates.items()
                        if rate.automaton == index
                    ],
                    "edges": [
                        line for edge in location.edges for line in self._edge(edge, places[edge.target])
                    ],
                }
                for number, location in enumerate(automaton.locations)
            ],
        }

    def _rate(self, clock: str, rate: Expression) -> str:
        if not isinstance(rate, Literal):
            raise InexpressibleError(f"the rate of `{clock}`, which more than one automaton sets")
        return f"d{self.variable(clock)} = {rate.value}"

    def _invariant(self, location: Location) -> str:
        cases = list(itertools.islice(self._cases(location.invariant), 2))
        if len(cases) > 1:
            raise InexpressibleError(f"the invariant of `{location.name}`, which is not convex")
        return self._conjunction(cases[0]) if cases else "False"

    def _edge(self, edge: Edge, target: str) -> list[str]:
        """One line for each convex case. An edge that has none stays, so that its action keeps a use."""
        try:
            updates = [
                f"{self.variable(v.name)}' = {self.value(e)}" for v, e in assigned(edge.updates).items()
            ]
            cases = few((edge._replace(guard=case) for case in self._cases(edge.guard)), edge)
        except InexpressibleError as error:
            raise InexpressibleError(str(error), edge.position) from None
        action = "" if edge.action is None else f" sync {self.names.of('action', edge.action)}"
        rest = action + (f" do {{{', '.join(updates)}}}" if updates else "") + f" goto {target}"
        return [guard + rest for guard in [self._conjunction(case.guard) for case in cases] or ["False"]]

    def _conjunction(self, guard: Guard) -> str:
        return " & ".join(map(self.constraint, guard.constraints)) or "True"

    def _cases(self, guard: Guard) -> Iterator[Guard]:
        """Conjunctions of linear constraints whose union is the guard."""
        bounds = [
            Constraint(self._linear(terms.from_linear(c.linear)), c.relation) for c in guard.constraints
        ]
        for constraints in self._disjuncts([guard.condition], ()):
            case = settled((), dict.fromkeys([*constraints, *bounds]))
            if case.condition == TRUE:
                yield case

    def _disjuncts(
        self, waiting: list[Expression], found: tuple[Constraint, ...]
    ) -> Iterator[tuple[Constraint, ...]]:
        while waiting:
            match condition := _unfolded(waiting.pop()):
                case Literal(value):
                    if not value:
                        return
                case Operation("&", operands):
                    waiting += reversed(operands)
                case Operation("|", operands):
                    for operand in operands:
                        yield from self._disjuncts([*waiting, operand], found)
                    return
                case _:
                    assert isinstance(condition, Operation)
                    found += (self._compared(condition),)
        yield found

    def _compared(self, comparison: Operation) -> Constraint:
        operands = comparison.operands[:: -1 if comparison.operator[0] == "<" else 1]
        return Constraint(
            self._linear(Operation("-", operands, RATIONAL)), comparison.operator.replace("<", ">")
        )

    def _linear(self, expression: Expression) -> Linear:
        linear = terms.to_linear(expression, self._numbers)
        if linear.offset is not None:
            atom = next(iter(terms.combination(linear.offset).atoms))
            assert isinstance(atom, Operation)
            what = "an index that is a variable" if atom.operator == "ite" else f"`{atom.operator}`"
            raise InexpressibleError(f"{what} here, since all its terms are linear")
        return linear

    def value(self, expression: Expression) -> str:
        return self._term(self._linear(expression))

    def _term(self, linear: Linear) -> str:
        parts = [(c, self.variable(name)) for name, c in linear.terms] + [(linear.constant, "")]
        return signed_sum(sorted(parts, key=lambda part: part[0] < 0), times=" ")

    def constraint(self, constraint: Constraint) -> str:
        """With whole coefficients."""
        linear = constraint.linear
        _, denominator = clear_denominators([linear.constant, *(c for _, c in linear.terms)])
        left, relation, right = sides(
            Constraint(scaled(linear, denominator), constraint.relation), self._network.clocks
        )
        return f"{self._term(Linear(left))} {relation} {self._term(right)}"


def _unfolded(condition: Expression) -> Expression:
    """The same condition as a literal, a `&`, a `|`, or a comparison of numbers that is not `<>`."""
    holds = not (isinstance(condition, Operation) and condition.operator == "not")
    condition = condition if holds else terms.negation(condition)
    signed = (lambda part: part) if holds else terms.negation
    match condition:
        case Variable(name):
            return Operation("=", (Variable(name, INT), Literal(int(holds), INT)), BOOL)
        case Operation("&" | "|" as operator, operands):
            return Operation(
                operator if holds else "&|".replace(operator, ""), tuple(map(signed, operands)), BOOL
            )
        case Operation("ite", (test, then, otherwise)):
            cases = ((test, signed(then)), (terms.negation(test), signed(otherwise)))
            return Operation("|", tuple(Operation("&", case, BOOL) for case in cases), BOOL)
        case Operation(operator, (left, right)) if operator in COMPARISONS:
            return _comparison(operator if holds else _OPPOSITES[operator], left, right)
    return signed(condition)


def _comparison(operator: str, left: Expression, right: Expression) -> Expression:
    """A comparison that holds a choice, or compares Booleans, is first split on that choice."""
    comparison = Operation(operator, (left, right), BOOL)
    if left.type == BOOL:
        numbers = [terms.choose(side, Literal(1, INT), Literal(0, INT)) for side in (left, right)]
        return _comparison(operator, *numbers)
    if (test := terms.first_choice([left, right])) is not None:
        cases = [terms.assuming(comparison, test, truth) for truth in (TRUE, FALSE)]
        return _unfolded(Operation("ite", (test, *cases), BOOL))
    if operator == "<>":
        return Operation("|", (replace(comparison, operator="<"), replace(comparison, operator=">")), BOOL)
    return comparison
