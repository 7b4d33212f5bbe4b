"""Builds small models from their parts."""

import pytest

from imitpy.checking.load import lower
from imitpy.errors import ModelError
from imitpy.model.evaluate import Evaluator
from imitpy.syntax.parser import parse_model_text, parse_property_text

VARIABLES = """var x, y : clock; p, q : parameter; i, j : int; r : rational; b : bool; w : binary(4);
  v, u : int array(2); l : int list; s : int stack; f : int queue;"""


def text(guard="True", update="", *, declare="", locations="", others="", start="", constraint="True"):
    return f"""{VARIABLES} {declare}
automaton P actions: a;
loc l0: invariant True
  when {guard} sync a do {{{update}}} goto l0;
{locations} end {others}
init := {{ discrete = loc[P] := l0, {start}; continuous = {constraint}; }} end"""


def load_text(model, query=None, **options):
    question = query and parse_property_text(f"property := #synth {query};")
    return lower(parse_model_text(model), question, **options)


def loaded(*parts, query=None, autoremove=False, **more):
    return load_text(text(*parts, **more), query, autoremove=autoremove)


def first_edge(network):
    return network.automata[0].locations[0].edges[0]


def guard_of(guard, **more):
    return first_edge(loaded(guard, **more).network).guard


def holds(guard, **more):
    network = loaded(guard, **more).network
    values = [discrete.initial for discrete in network.discretes]
    return Evaluator(network).expression(first_edge(network).guard.condition)((0,), values)


def after(update, **more):
    """The values by name, and the clock updates."""
    network = loaded("True", update, **more).network
    values, clocks = [discrete.initial for discrete in network.discretes], []
    Evaluator(network).block(first_edge(network).updates)((0,), values, clocks)
    return dict(zip((discrete.name for discrete in network.discretes), values, strict=True)), clocks


def mistakes(*parts, **more):
    with pytest.raises(ModelError) as caught:
        loaded(*parts, **more)
    return [diagnostic.message for diagnostic in caught.value.diagnostics]
