import json
import re
from fractions import Fraction

import pytest

from imitpy.export.writing import TranslationError
from tests.export.models import RANDOM_DATA, model, random_model, reached, step, translated
from tests.oracle.networks import random_network

engine = pytest.importorskip("momba.engine")
clocks = pytest.importorskip("momba.engine.time")
expressions = pytest.importorskip("momba.model.expressions")
jani = pytest.importorskip("momba.jani")

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # Momba warns about a field that JANI lacks


def plain(value):
    return value.as_bool if value.is_bool else value.as_int


def explored(text, names=(), property=None, **values):
    """As `models.reached`, by Momba's zone graph. With a property, whether its predicate is reached."""
    network = jani.load_model(translated("Jani", text, property, **values)[0])
    explorer = engine.Explorer(network, clocks.ZoneF64)
    states = list(explorer.initial_states)
    for state in states:
        states += (to.state for transition in state.transitions for to in transition.destinations.support)
        assert len(states) < 50_000, "the runs of the model must end, since no two states are merged"
    if property:
        (definition,) = network.ctx.properties.values()
        predicate = explorer.compile_global_expression(definition.expression.values.formula.formula)
        return any(predicate.evaluate(state).as_bool for state in states)
    order = sorted(network.instances, key=lambda instance: instance.automaton.name)
    readers = [explorer.compile_global_expression(expressions.name(name)) for name in names]
    return {
        (tuple(s.locations[i].name for i in order), tuple(plain(reader.evaluate(s)) for reader in readers))
        for s in states
    }


@pytest.mark.parametrize("seed", range(30))
def test_momba_reaches_the_same_states(seed):
    text, p = random_model(seed), seed % 3
    assert explored(text, RANDOM_DATA, p=p) == reached(text, RANDOM_DATA, p=p)


@pytest.mark.parametrize("seed", range(15))
def test_momba_reaches_the_target_exactly_when_imitpy_does(seed):
    network, values = random_network(seed, acyclic=True), {"p": seed % 4, "q": seed // 4}
    expected = any(at[0] == f"l{network.target[1]}" for at, _ in reached(network.text(), **values))
    assert explored(network.text(), property=f"#synth EF({network.predicate()})", **values) == expected


@pytest.mark.parametrize(
    "update",
    [
        "n := m + 1; m := n * n; n := m - n",
        "n := -7 * m / 2; m := mod(-7 * m, 4)",
        "n := pow(m + 1, 3)",
        "var i : int = 0; while i < 3 do m := m * 2; i := i + 1 done",
        "if m > 0 then var i : int = 0; while i < 2 do n := n + m; i := i + 1 done end",
        "for i from 1 downto 0 do if t[i] > n then n := t[i] end done",
        "if m = 0 & bump() then n := 5 end if m = 1 | bump() then n := n + 1 end",
        "if m = 1 => bump() then n := m end",
        "t[m] := 9; n := t[1] + t[0]; m := [4, 5][m]",
        "if array_mem(m, array_append(t, [7])) & t <> [m, m] then n := array_length(t) end",
        "fill(t); n := t[0]",
    ],
)
def test_code_computes_the_same(update):
    functions = """
    function fill(u : int array(2)) : void begin u[0] := 9; end
    function bump() : bool begin m := m + 10; return True; end
    """
    text = step("n, m : int; t : int array(2);", update, functions=functions, discrete="m := 1, t := [1, 2]")
    expected = reached(text, ["n", "m"])
    assert len({values for _, values in expected}) == 2
    assert explored(text, ["n", "m"]) == expected


def test_an_update_cannot_break_the_invariant_of_an_automaton_that_stays():
    mover = """loc l0: invariant True when x = 2 do {r := 1} goto l1; when x = 2 do {r := 2} goto l2;
    loc l1: invariant True loc l2: invariant True"""
    text = model(
        "x : clock; r : rational;", mover, "loc l0: invariant x <= r", discrete="r := 5", continuous="x = 0"
    )
    assert explored(text) == {(("l0", "l0"), ()), (("l2", "l0"), ())}


def test_an_initial_invariant_may_index_an_array():
    body = """loc l0: invariant t[n] = 0 when n = 0 do {n := 1} goto l0; when n = 0 do {n := 2} goto l0;"""
    text = model("n : int; t : int array(3);", body, discrete="t := [0, 1, 0]")
    assert explored(text, ["n"]) == {(("l0",), (0,)), (("l0",), (2,))}


def test_parameters_are_constants_with_their_constraint():
    text = step("x : clock; p, q : parameter;", "", "x < p + q", continuous="x = 0 & q >= 1")
    document = json.loads(translated("Jani", text, p=Fraction(1, 2))[0])
    half = {"op": "/", "left": 1, "right": 2}
    assert document["constants"] == [
        {"name": "p", "type": "real", "value": half},
        {"name": "q", "type": "real"},
    ]
    assert document["restrict-initial"] == {"exp": {"op": "≥", "left": "q", "right": 1}}
    assert document["type"] == "ta"


def test_rates_make_hybrid_automata():
    first, second = (
        "loc l0: invariant True flow{x' = 2}",
        "loc l0: invariant True loc l1: invariant True stop{x}",
    )
    text, warnings = translated("Jani", model("x : clock;", first, second, continuous="x = 0"))
    stopped = {"op": "=", "left": "at_a1", "right": 1}
    rate = {
        "op": "=",
        "left": {"op": "der", "var": "x"},
        "right": {"op": "ite", "if": stopped, "then": 0, "else": 2},
    }
    assert json.loads(text)["automata"][0]["locations"][0]["time-progress"] == {"exp": rate}
    assert jani.load_model(text).ctx.model_type.name == "HA" and "clock `x` changes its rate" in warnings


def test_a_timed_property_has_time_bounds():
    text, _ = translated("Jani", step("b : bool;", "b := True"), "#synth E (not b) U_(1, 2] (b)")
    path = json.loads(text)["properties"][0]["expression"]["values"]["exp"]
    bounds = {"lower": 1, "lower-exclusive": True, "upper": 2, "upper-exclusive": False}
    assert path == {"op": "U", "left": {"op": "¬", "exp": "b"}, "right": "b", "time-bounds": bounds}
    assert len(jani.load_model(text).ctx.properties) == 1


@pytest.mark.parametrize(
    ("variables", "update", "cause"),
    [
        ("q : int queue;", "queue_push(1, q)", "the queue `q`"),
        (
            "n : int;",
            "while n < 3 do n := n + 1 done",
            ":4:24: error: the translation to Jani cannot express a `wh",
        ),
        ("n : int;", "while True do n := 1 done", "more than 100,000 statements"),
        ("n : int;", "for i from 1 to 40 do n := n * n done", "over 20,000 parts"),
        ("w : binary(2);", "w := lognot(w)", "`lognot` on a value of type binary(2)"),
    ],
)
def test_what_cannot_be_expressed_is_refused(variables, update, cause):
    with pytest.raises(TranslationError, match=re.escape(cause)):
        translated("Jani", step(variables, update))


def test_momba_s_floats_are_named_where_fractions_arise():
    assert "Momba computes rationals as floats" in translated("Jani", step("r : rational;", "r := r / 3"))[1]
    assert not translated("Jani", step("r : rational;", "r := r + 3"))[1]
