"""A model in IMITATOR's own syntax, with its includes, templates and constants expanded."""

from __future__ import annotations

from dataclasses import replace

from imitpy.export.lowering.encodings import Mirrors
from imitpy.export.lowering.identifiers import Names, names_of
from imitpy.export.writing import Job
from imitpy.model.code import Expression, Literal, Operation, Variable
from imitpy.model.network import Location, Network
from imitpy.model.printing import Printer, literal
from imitpy.model.rewriting import Rewriter
from imitpy.model.types import INT


def write(job: Job) -> str:
    mirrors = Mirrors(_without_observer(job))
    for index, variable in mirrors.variables.items():
        name = job.network.automata[index].name
        job.warn(f"IMITATOR has no location test in a guard, so `{variable.name}` follows automaton `{name}`")
    constants = _Constants(mirrors.mirrored)
    network = constants.network(mirrors.mirrored)
    if member := next((name for name in names_of(network) if "___" in name), None):
        job.warn(f"IMITATOR refuses a name with `___`, such as `{member}`, so only imitpy reads this model")
    printer = Printer(network)
    return job.render(
        "imitator/model.imi",
        network=network,
        printer=printer,
        literal=literal,
        heading=_heading,
        timing=timing,
        controllability=controllability(network),
        declarations=_declarations(network) + constants.declarations,
        initial=[printer.constraint(c) if c.linear.terms else "False" for c in network.initial] or ["True"],
    )


def _without_observer(job: Job) -> Network:
    """A property only keeps the variables that it reads. A pattern will add its observer again."""
    network, pattern = job.network, job.property.pattern if job.property else None
    if pattern is None:
        return network
    if pattern.deadline is not None:
        network = replace(network, clocks=network.clocks[:-1], initial=network.initial[:-1])
    return replace(network, automata=network.automata[:-1])


def _declarations(network: Network) -> list[str]:
    """The lines of `var`. They are grouped so that IMITATOR lists the variables of a state as before."""
    lines = [
        (list(names), kind) for names, kind in ((network.clocks, "clock"), (network.parameters, "parameter"))
    ]
    places = {name: place for place, name in enumerate(network.listing)}
    for name, type_, _ in network.discretes:
        names, kind = lines[-1]
        if kind == str(type_) and places.get(name, -1) - 1 == places.get(names[-1]):
            names.append(name)
        else:
            lines.append(([name], str(type_)))
    return [f"{', '.join(names)} : {kind}" for names, kind in lines if names]


def controllability(network: Network) -> str | None:
    actions = dict.fromkeys(action for automaton in network.automata for action in automaton.actions)
    listed = ", ".join(a for a in actions if (a in network.controllable) != network.silent_controllable)
    if network.silent_controllable:
        return f"uncontrollable actions: {listed}"
    return f"controllable actions: {listed}" if listed else None


def _heading(location: Location) -> str:
    return f"{'urgent ' * location.urgent}{'accepting ' * location.accepting}loc {location.name}"


def timing(location: Location) -> list[str]:
    """The `stop` and `flow` clauses."""
    clauses = {"stop": location.stopped, "flow": [f"{clock}' = {rate}" for clock, rate in location.flows]}
    return [f"{keyword}{{{', '.join(items)}}}" for keyword, items in clauses.items() if items]


class _Constants(Rewriter):
    """Declares as constants the literals whose type their place does not tell, such as a table of ints."""

    def __init__(self, network: Network) -> None:
        self._names = Names(network)
        self._declared: dict[Literal, Variable] = {}
        self.declarations: list[str] = []

    def expression(self, expression: Expression) -> Expression:
        match expression := super().expression(expression):
            case Operation("index", (Literal() as table, index)):
                return replace(expression, operands=(self._named(table, "table"), index))
            case Operation("pow", (Literal() as base, exponent)) if base.type == INT:
                return replace(expression, operands=(self._named(base, "base"), exponent))
        return expression

    def _named(self, constant: Literal, stem: str) -> Variable:
        if constant not in self._declared:
            name, type_ = self._names.fresh(stem), constant.type
            self._declared[constant] = Variable(name, type_)
            self.declarations.append(f"{name} = {literal(constant.value, type_)} : {type_}")
        return self._declared[constant]
