"""Models for the tests of translations, and the discrete states that imitpy reaches in them."""

import random

from imitpy.algorithms.dispatch import analyse
from imitpy.algorithms.options import Options
from imitpy.checking.instantiate import instantiate
from imitpy.checking.load import lower
from imitpy.export.translation import translate
from imitpy.syntax.parser import parse_model_text, parse_property_text

CAP = 5  # above every bound on a clock, for the explorations in integer time


def loaded(model, property=None):
    return lower(parse_model_text(model), property and parse_property_text(property), autoremove=False)


def translated(target, model, property=None, **values):
    """The text of the translation, and its warnings as one text."""
    translation = translate(target, loaded(model, property), source="test.imi", values=values)
    (text,) = translation.files.values()
    return text, "\n".join(warning.message for warning in translation.warnings)


def reached(model, names=(), **values):
    """The locations and the values of `names` in each state of a model whose zone graph is finite."""
    network = instantiate(loaded(model).network, values)
    space = analyse(network, None, Options(keep_state_space=True, comparison="inclusion")).state_space
    found = set()
    for state in space.states:
        data = {discrete.name: value for discrete, value in state.values}
        found.add((tuple(location for _, location in state.locations), tuple(data[name] for name in names)))
    return found


def model(variables, *automata, functions="", discrete="", continuous="True"):
    """Automaton `i` is named `a{i}` and starts in `l0`. Its actions are those after `sync`."""
    bodies = []
    for index, body in enumerate(automata):
        actions = dict.fromkeys(part.split()[0] for part in body.split(" sync ")[1:])
        bodies.append(f"automaton a{index} actions: {', '.join(actions)};\n{body}\nend")
    starts = "".join(f"loc[a{index}] := l0, " for index in range(len(automata)))
    init = f"init := {{ discrete = {starts}{discrete}; continuous = {continuous}; }}"
    return "\n".join([f"var {variables}", functions, *bodies, init, "end"])


def step(variables, update, guard="True", **parts):
    """A model of one edge, from `l0` to `l1`."""
    body = f"loc l0: invariant True when {guard} do {{{update}}} goto l1; loc l1: invariant True"
    return model(variables, body, **parts)


_FUNCTIONS = """
function bump(k : int) : int begin m := m + k; return m - 1; end
function large(k : int) : bool begin var half : int = k - 1; return half > 0; end
function total(values : int array(2)) : int
begin var all : int = 0; for i from 0 to 1 do all := all + values[i]; done return all; end
function swap(values : int array(2)) : void
begin var first : int = values[0]; values[0] := values[1]; values[1] := first; end
"""
_CONDITIONS = [
    "n <= 1",
    "n <> m",
    "b",
    "not(b)",
    "(n = 0 | m > 0)",
    "large(n)",
    "b = (n > 0)",
    "total(t) > 1",
]
_UPDATES = [
    *("n := n + 1", "n := 2 * m", "m := n - m", "m := 1", "b := not(b)", "b := n < m", "n := bump(1) + m"),
    *(
        "x := 0",
        "y := 0",
        "x := 0",
        "x := 1",
        "y := p",
        "r := 3 - r",
        "x := r",
        "swap(t)",
        "t[0] := t[1] + n",
    ),
    *("if b then x := 0 else n := 1 end", "if n > 0 then m := m + 1; y := 0 end", "t := [t[1], n]"),
]
_NONLINEAR_UPDATES = [
    "n := mod(n - 2, 3)",
    "m := (n - 3) / 2",
    "t[mod(n * n, 2)] := 2",
    "m := t[mod(m * m, 2)]",
]
_BOUNDS = ["x <= 2", "y <= p", "x <= r", "y <= 3", "x >= 1", "y >= p", "x = 1", "y >= r + 1", "2 x >= 2 p"]
RANDOM_DATA = ("n", "m", "b")


def random_model(seed, *, linear=False):
    """A closed, acyclic model with a parameter `p`, in which the automata share all their data and clocks."""
    rng = random.Random(seed)
    size = rng.choice([2, 3, 3, 4])
    updates = _UPDATES + ([] if linear else _NONLINEAR_UPDATES)

    def edge(source):
        guard = rng.sample(_BOUNDS, rng.choice([0, 0, 1])) + rng.sample(_CONDITIONS, rng.choice([0, 0, 1]))
        guard += [f"loc[a{rng.randrange(size)}] <> l1"] * (rng.random() < 0.1)
        action = rng.choice(["", " sync a", " sync a", " sync a", " sync c"])
        code = "; ".join(rng.sample(updates, rng.choice([0, 1, 1, 2])))
        return (
            f"  when {' & '.join(guard) or 'True'}{action} do {{{code}}} goto l{rng.randint(source + 1, 2)};"
        )

    def location(index):
        invariant = rng.choice(["True", "True", *_BOUNDS[:4], *(["n <= 2", "x >= 1"] if index else [])])
        edges = [edge(index) for _ in range(2 - index)]
        return "\n".join([f"{'urgent ' * (rng.random() < 0.1)}loc l{index}: invariant {invariant}", *edges])

    return model(
        "x, y : clock; p : parameter; n, m : int; b : bool; r : rational; t : int array(2);",
        *("\n".join(map(location, range(3))) for _ in range(size)),
        functions=_FUNCTIONS,
        discrete="n := 0, m := 1, b := False, r := 1, t := [1, 0]",
        continuous=f"x = {rng.choice([0, 0, 1])} & y = 0 & p >= 0",
    )


def closure(initial, successors):
    seen, waiting = {initial}, [initial]
    while waiting:
        for state in successors(waiting.pop()):
            if state not in seen:
                seen.add(state)
                waiting.append(state)
    return seen
