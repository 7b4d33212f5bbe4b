from fractions import Fraction

import pytest

from imitpy.checking.load import load
from imitpy.model.code import At, Constraint, Linear, SetClock
from imitpy.model.evaluate import Evaluator
from imitpy.model.metrics import metrics
from imitpy.model.properties import Interval
from tests.model.support import first_edge, load_text, loaded, text


def kept(*parts, **more):
    network = loaded(*parts, autoremove=True, **more).network
    return {*network.parameters, *network.clocks, *(discrete.name for discrete in network.discretes)}


@pytest.mark.parametrize(
    ("parts", "names"),
    [
        ({"update": "x := 0; i := i + 1"}, set()),
        ({"guard": "x > 1", "update": "x := y + r; r := r * r; i := j"}, {"x", "y", "r"}),
        ({"guard": "x > 0 * p"}, {"x", "p"}),
        ({"update": "i := stack_pop(s)"}, {"i", "s"}),
        ({"update": "if b then i := j end"}, {"b"}),
        ({"guard": "x > p", "constraint": "p <= q & y >= 0"}, {"x", "p", "q"}),
        ({"locations": "loc l1: invariant True stop {y}"}, {"y"}),
        ({"query": "EFpmin(b, q)"}, {"b", "q"}),
        ({"declare": "global_time : clock;"}, {"global_time"}),
        ({"declare": "function g() : int begin return i end"}, set()),
        # Removing these would change the answer.
        ({"guard": "v[0] = 1", "update": "u := v; u[0] := 1"}, {"u", "v"}),
        ({"constraint": "q > 1 & q < 1"}, {"q"}),
    ],
)
def test_which_variables_are_kept(parts, names):
    assert kept(**parts) == names


def test_removal_takes_updates_and_initial_constraints_along():
    model = loaded("x > 1", "x := 0; y := 0; i := 1", constraint="x = 0 & y = 0", autoremove=True)
    assert first_edge(model.network).updates == (SetClock("x", Linear()),)
    assert model.network.initial == (Constraint(Linear((("x", -1),)), "="),)
    assert "clock `y` is never used, so it is removed" in [warning.message for warning in model.warnings]


@pytest.mark.parametrize("update", ["i := True", "heet := 0"])
def test_a_mistake_in_removed_code_is_a_warning(update):
    model = loaded("True", update, autoremove=True)
    assert first_edge(model.network).updates == ()
    assert model.warnings[0].message.startswith("ignored, as nothing depends on it")


def test_a_used_function_may_hold_a_faulty_assignment_that_is_removed():
    function = "function g() : void begin heet := 0; i := 1 end"
    (checked,) = loaded("i = 0", "g()", declare=function, autoremove=True).network.functions
    assert [statement.variable.name for statement in checked.body] == ["i"]


TWO = """automaton P actions: a, b; loc l: invariant True
  when True sync a goto l; when True sync b goto l; end
automaton Q actions: a, b; loc l: invariant True when True sync a goto l; end
init := loc[P] = l & loc[Q] = l;"""


def test_an_action_that_is_declared_and_unused_is_removed_everywhere():
    first, second = load_text("var " + TWO).network.automata
    assert first.actions == second.actions == ("a",)
    assert [edge.action for edge in first.locations[0].edges] == ["a"]


def test_actions_can_be_detected():
    automata = load_text("var " + TWO.replace("a, b", "b"), sync_auto_detect=True).network.automata
    assert [set(automaton.actions) for automaton in automata] == [{"a", "b"}, {"a"}]


@pytest.mark.parametrize(
    ("line", "actions", "silent"),
    [
        ("", set(), False),
        ("controllable actions: b;", {"b"}, False),
        ("uncontrollable actions: b;", {"a"}, True),
    ],
)
def test_controllable_actions(line, actions, silent):
    network = load_text(f"{line} var {TWO}", sync_auto_detect=True).network
    assert (network.controllable, network.silent_controllable) == (actions, silent)


def test_both_forms_of_init_agree():
    head = """var x : clock; p : parameter; r : rational; i : int; c = d + 1, d = 1 : constant;
        automaton P loc k: invariant True loc l: invariant x <= p & i > 0 end init := """
    old = load_text(head + "loc[P] = l & x <= r + c & r = 1/2 & i = 3;").network
    new = load_text(head + "{discrete = loc[P] := l, r := 1/2, i := 3; continuous = x <= 2.5;}").network
    assert (old.automata[0].initial, old.initial) == (1, new.initial)
    assert [discrete.initial for discrete in old.discretes] == [Fraction(1, 2), 3]


def test_a_false_initial_constraint_is_kept():
    assert loaded(constraint="1 > 2", autoremove=True).network.initial == (Constraint(Linear((), -1), ">="),)


def test_states_list_rationals_first_and_later_lines_before_earlier_ones():
    assert loaded().network.listing == ("r", "f", "s", "l", "v", "u", "w", "b", "i", "j")


TEMPLATES = """var turn : int; N = 2 : int; p : parameter;
synt_var x : clock array(N); go : action array(N);
template T(k : int, d : parameter) actions: go[k];
loc l: invariant x[k] <= d + k flow {x[k]' = k + 1}
  when turn = k sync go[k] do {x[k] := 0; turn := mod(k + 1, N)} goto l; end
forall k in [0, N - 1]: instantiate S[k] := T(k, p);
init := {discrete = forall k in [0, N - 1]: loc[S[k]] := l, turn := 0;
  continuous = forall k in [0, N - 1]: x[k] = 0;} end"""

EXPANDED = """var turn : int; p : parameter; x___0, x___1 : clock;
automaton S___0 actions: go___0; loc l: invariant x___0 <= p flow {x___0' = 1}
  when turn = 0 sync go___0 do {x___0 := 0; turn := 1} goto l; end
automaton S___1 actions: go___1; loc l: invariant x___1 <= p + 1 flow {x___1' = 2}
  when turn = 1 sync go___1 do {x___1 := 0; turn := 0} goto l; end
init := {discrete = loc[S___0] := l, loc[S___1] := l, turn := 0; continuous = x___0 = 0 & x___1 = 0;} end"""


def test_templates_equal_their_expansion():
    def described(model):
        network = model.network
        locations = [(one.name, one.actions, one.locations[0]) for one in network.automata]
        parts = [(name, actions, at.invariant, at.flows, at.edges[0][:-1]) for name, actions, at in locations]
        return parts, network.clocks, network.initial, model.property

    short = load_text(TEMPLATES, "EF(exists k in [0, N - 1]: (loc[S[k]] = l & turn = k))")
    long = load_text(EXPANDED, "EF((loc[S___0] = l & turn = 0) | (loc[S___1] = l & turn = 1))")
    assert described(short) == described(long)


def test_the_parts_of_properties():
    timed = loaded(query="EF_(1, 2 p + 1] (b)").property
    assert timed.interval == Interval(Linear((), 1), True, Linear((("p", 2),), 1), False)
    assert loaded(query="IM(q = 1/2 & p = 3)").property.valuation == (("p", 3), ("q", Fraction(1, 2)))
    tiles = loaded(query="BCrandom(p = 0 .. 2 & q = 1, 7, step = 1/2)").property
    assert (tiles.rectangle, tiles.tries, tiles.step) == ((("p", 0, 2), ("q", 1, 1)), 7, Fraction(1, 2))
    cycle = loaded(query="AccCycle", locations="accepting loc l1: invariant True").property
    assert (cycle.kind, cycle.predicates) == ("CycleThrough", (At(0, 1),))


def test_ten_thousand_disjuncts():
    model = loaded(query=f"EF({' | '.join(f'i = {k}' for k in range(10_000))})", autoremove=True)
    predicate = Evaluator(model.network).expression(model.property.predicates[0])
    assert [predicate((0,), [value]) for value in (9_999, 10_000)] == [True, False]


def test_load_reads_files(tmp_path):
    (tmp_path / "m.imi").write_text(text("x > p"), encoding="utf-16")
    (tmp_path / "m.imiprop").write_text("property := #witness AGnot(b); projectresult(p);")
    question = load(tmp_path / "m.imi", tmp_path / "m.imiprop").property
    assert (question.kind, question.mode, question.projection) == ("AGnot", "witness", ("p",))


def test_metrics():
    locations = "when True goto l0; when True sync a goto l0; loc l1: invariant x <= p stop {y}"
    other = "automaton Q loc k: invariant b end automaton S loc k: invariant True end"
    parts = {"locations": locations, "others": other, "start": "loc[Q] := k, loc[S] := k"}
    network = loaded(
        "x > q", "x := 1", constraint="0 <= p & p <= q & q < 3", autoremove=True, **parts
    ).network
    assert [value for _, value in metrics(network)] == (
        [
            "3",
            "2",
            "true",
            "true",
            "true",
            "L/U-PTA",
            "true",
            "true",
            "false",
            "2",
            "1",
            "2",
            "4",
            "1.3",
            "3",
            "1.0",
        ]
    )


@pytest.mark.parametrize(
    ("guard", "subclass"),
    [
        ("x <= p", "U-PTA"),
        ("x - p > 1", "L-PTA"),
        ("x = p", "not L/U"),
        ("x <= p & y >= p", "not L/U"),
        ("x <= p & x > 1 & x < 1", "not L/U"),
        ("x <= p & x > r & x < r", "not L/U"),
    ],
)
def test_the_subclass(guard, subclass):
    assert dict(metrics(loaded(guard).network))["L/U subclass"] == subclass


def test_metrics_of_a_guard_over_many_clocks_need_no_polyhedron_of_them_all():
    clocks = [f"c{k}" for k in range(300)]
    guard = " & ".join(f"1 <= {clock} & {clock} <= p" for clock in clocks)
    network = loaded(guard, declare=f"{', '.join(clocks)} : clock;").network
    assert dict(metrics(network))["L/U subclass"] == "U-PTA"
