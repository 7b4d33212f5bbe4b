import itertools
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from imitpy.export.writing import TranslationError
from tests.export.models import CAP, RANDOM_DATA, model, random_model, reached, step, translated
from tests.export.uppaal.interpreter import AbortError, System

# The children that each element may have, in order.
CONTENT = {
    "nta": "declaration (template )+system (queries )?",
    "template": "name (location )+init (transition )*",
    "location": "(name )?(label )*(urgent |committed )?",
    "transition": "source target (label )*(nail )*",
    "queries": "(query )+",
    "query": "formula comment ",
}
WAIT = "loc l0: invariant x <= p when x >= 3/2 goto l1; loc l1: invariant True"
TIMED = model("x : clock; p : parameter;", WAIT, continuous="x = 0 & p >= 1")


def system(text, property=None, cap=CAP, **values):
    return System(translated("Uppaal", text, property, **values)[0], cap)


@pytest.mark.parametrize("seed", range(30))
def test_random_models_reach_the_same_states(seed):
    text, p = random_model(seed), seed % 3
    assert system(text, p=p).reached(RANDOM_DATA) == reached(text, RANDOM_DATA, p=p)


def test_the_document_has_the_elements_of_the_format():
    root = ElementTree.fromstring(translated("Uppaal", random_model(5), "#synth EF(n > 0)", p=1)[0])
    for element in root.iter():
        assert re.fullmatch(CONTENT.get(element.tag, ""), "".join(f"{child.tag} " for child in element))
    identifiers = [location.get("id") for location in root.iter("location")]
    assert len(set(identifiers)) == len(identifiers)
    assert {element.get("ref") for element in root.iterfind(".//*[@ref]")} <= set(identifiers)


def party(guard, update):
    return f"loc l0: invariant True when {guard} sync go do {{{update}}} goto l1; loc l1: invariant True"


@pytest.mark.parametrize("guards", list(itertools.product(["True", "n = 5", "x <= 1", "x >= 2"], repeat=2)))
def test_three_parties_move_together_and_in_order_or_not_at_all(guards):
    parties = [party(guard, f"n := 10 * n + {i}") for i, guard in enumerate(("True", *guards), 1)]
    found = system(model("x : clock; n : int;", *parties, continuous="x = 0")).reached(["n"])
    blocked = "n = 5" in guards or set(guards) == {"x <= 1", "x >= 2"}
    assert found == {(("l0",) * 3, (0,)), *([] if blocked else [(("l1",) * 3, (123,))])}


def test_a_blocked_broadcast_runs_no_update():
    parties = party("True", "t[n] := 1"), party("True", ""), party("n < 2", "")
    text = model("n : int; t : int array(2);", *parties, discrete="n := 7")
    assert system(text).reached() == {(("l0",) * 3, ())}


@pytest.mark.parametrize(
    "update",
    [
        "n := 100000 * 3; m := -n / 7 + mod(-n, 7) - (m - 4)",
        "n := pow(m + 2, 3); m := int_div(n, -4) * (n / 2)",
        "while m < 40 do m := m * 3; n := n + 1 done",
        "for i from 3 downto m do m := m + 1; n := 10 * n + i done",
        "for i from 0 to 2 do n := n + i; i := 7 done",
        "var u : int array(3) = array_append(t, [m]); n := u[2] + array_length(u)",
        "t := [t[1], t[0]]; n := t[0]; m := [5, 6, 7][t[0]]",
        "if array_mem(2, t) & t <> [m, m] & t = [1, 2] then n := 1 end",
        "if not(m = 1) => False then n := 1 else n := 2 end",
        "if logxor(shift_left(w, m), lognot(shift_right(w, m))) = 0b1100 then n := 1 end",
        "if fill_left(logor(w, logand(w, 0b0001)), 1) = 0b10110 then n := 1 end",
        "fill(t); n := t[0]; m := first(t)",
        "if rational_of_int(m) / 2 < 2/3 then n := 1 end",
    ],
)
def test_code_computes_the_same(update):
    functions = """
    function fill(u : int array(2)) : void begin u[0] := 9; end
    function first(u : int array(2)) : int begin return u[0]; end
    """
    variables, start = "n, m : int; t : int array(2); w : binary(4);", "m := 1, t := [1, 2], w := 0b1011"
    text = step(variables, update, functions=functions, discrete=start)
    expected = reached(text, ["n", "m", "t"])
    assert len({values for _, values in expected}) == 2
    assert system(text).reached(["n", "m", "t"]) == expected


@pytest.mark.parametrize(("p", "reachable"), [(Fraction(4, 3), False), (Fraction(3, 2), True), (2, True)])
def test_time_is_scaled_to_whole_numbers(p, reachable):
    assert system(TIMED, "#synth EF(loc[a0] = l1)", cap=20, p=p).satisfies_query() == reachable
    assert system(TIMED, "#synth AGnot(loc[a0] = l1)", cap=20, p=p).satisfies_query() != reachable


@pytest.mark.parametrize(("dates", "reachable"), [("[0, 1]", False), ("[0, 3/2)", False), ("[0, p]", True)])
def test_a_timed_query_reads_a_new_clock(dates, reachable):
    assert system(TIMED, f"#synth EF_{dates} (loc[a0] = l1)", cap=20, p=2).satisfies_query() == reachable


def test_fixed_parameters_are_constants_and_the_others_are_named():
    xml, warnings = translated("Uppaal", TIMED.replace("3/2", "1"), p=3)
    assert "const int32 p = 3;" in xml and not warnings
    assert "they are constants: p = 1; choose others with --set" in translated("Uppaal", TIMED)[1]
    assert "they are constants: p = 5;" in translated("Uppaal", TIMED, "#synth IM(p = 5)")[1]


def test_stopwatches_stop():
    body = """loc l0: invariant y <= 2 stop{x} when y = 2 goto l1;
    urgent loc l1: invariant True when x = 0 goto l2; when x >= 1 goto l3;
    loc l2: invariant True loc l3: invariant True"""
    text = model("x, y : clock;", body, continuous="x = 0 & y = 0")
    assert system(text).reached() == reached(text) == {((name,), ()) for name in ("l0", "l1", "l2")}


def test_stop_beats_the_flow_of_another_automaton():
    flowing = "loc l0: invariant True flow{x' = 2} when x = 2 & y = 2 goto l1; loc l1: invariant True"
    stopping = "loc l0: invariant y <= 1 stop{x} when y = 1 goto l1; loc l1: invariant True"
    text = model("x, y : clock;", flowing, stopping, continuous="x = 0 & y = 0")
    assert system(text).reached() == reached(text) >= {(("l1", "l1"), ())}


def test_keywords_and_clashing_names_are_changed():
    body = "loc l0: invariant True when select < 1 sync chan goto select; loc select: invariant True"
    xml, warnings = translated("Uppaal", model("select, select_ : int;", body), "#synth EF(loc[a0] = select)")
    assert "variable `select` is `select__2`" in warnings and "action `chan` is `chan_`" in warnings
    assert "E&lt;&gt; (a0.select__3)" in xml and System(xml, CAP).satisfies_query()


@pytest.mark.parametrize(
    ("guard", "update", "start", "warning"),
    [
        ("x + y <= 3", "", "y = 0", "`x + y <= 3` bounds neither a clock nor a difference"),
        ("True", "x := y", "y = 0", "clock `x` is set from a clock"),
        ("True", "x := x - y", "y = 0", "clock `x` is set from several clocks"),
        ("True", "r := r / 2", "y = 0", "rationals are inexact doubles"),
        ("True", "n := n + 1", "y = 0", "does not wrap"),
        ("True", "", "y >= 2", "of all that `init` allows it has y = 2"),
    ],
)
def test_what_is_lost_is_named(guard, update, start, warning):
    text = step("x, y : clock; r : rational; n : int;", update, guard, continuous=f"x = 0 & {start}")
    xml, warnings = translated("Uppaal", text)
    assert warning in warnings and warning in ElementTree.fromstring(xml).findtext("declaration")


def test_a_property_without_a_query_is_named():
    xml, warnings = translated("Uppaal", TIMED, "#synth Cycle", p=2)
    assert "no query for `Cycle`" in warnings and "<queries>" not in xml


@pytest.mark.parametrize(
    ("variables", "update", "cause"),
    [
        ("s : int stack;", "stack_push(1, s)", "`s`, which holds a value of type int stack"),
        ("s, t : int array(2);", "s := t; s[0] := 1", "the sharing of an array with `s`"),
        ("x : clock;", "x := 10000000000", "the duration 10000000000"),
    ],
)
def test_what_cannot_be_expressed_is_refused(variables, update, cause):
    with pytest.raises(TranslationError, match=re.escape(cause)):
        translated("Uppaal", step(variables, update))


@pytest.mark.parametrize(
    "invariant", ["x < y", "y > x", "x - y = -1", "x <= y - r", "y >= 1", "x + 1 <= y & x <= 3"]
)
def test_an_initial_invariant_need_not_hold_where_the_clocks_are_0(invariant):
    body = f"""loc l0: invariant {invariant} & y <= 4 when x >= 2 goto l1; when y < 1 goto l2;
        when y = 1 do {{x := 2}} goto l0; loc l1: invariant True loc l2: invariant True"""
    text = model("x, y : clock; r : rational;", body, discrete="r := 1", continuous="x = 0 & y = 1")
    assert system(text).reached() == reached(text) == {(("l0",), ()), (("l1",), ())}
    assert not system(text, "#synth EF(loc[a0] <> l0 & loc[a0] <> l1)").satisfies_query()


def test_a_clock_that_starts_below_0_is_refused():
    with pytest.raises(TranslationError, match="clock `x`, which is below 0 at first"):
        translated("Uppaal", step("x : clock;", "", continuous="x = -1"))


@pytest.mark.parametrize("seed", range(12))
def test_random_models_reach_the_same_states_when_written_for_the_statistical_engine(seed):
    text, p = random_model(seed), seed % 3
    text = text.replace("do {", "do {r := r / 1 + r / 2 - r / 2; ", 1)
    translation = system(text, p=p)
    assert translation.statistical and translation.reached(RANDOM_DATA) == reached(text, RANDOM_DATA, p=p)


@pytest.mark.parametrize(
    ("flow", "guard", "update"),
    [
        ("", "True", "r := r + 1/2"),
        ("flow{y' = 2}", "True", ""),
        ("", "x + y >= 2", ""),
        ("", "True", "x := 2 * y"),
    ],
)
def test_what_only_the_statistical_engine_has_is_written_for_it(flow, guard, update):
    sender = (
        f"loc l0: invariant True {flow} when {guard} sync go do {{{update}}} goto l1; loc l1: invariant True"
    )
    receiver = """loc l0: invariant True when x >= 1 sync go goto l1; when x >= 1 sync go goto l2;
        when r = 7 sync go goto l0; loc l1: invariant True loc l2: invariant True"""
    text = model("x, y : clock; r : rational;", sender, receiver, continuous="x = 0 & y = 0")
    xml, warnings = translated("Uppaal", text, "#synth AGnot(loc[a1] = l2)")
    assert System(xml, CAP).statistical and System(xml, CAP).reached(["r"]) == reached(text, ["r"])
    assert "symbolic engine cannot run" in warnings and "Pr[&lt;=1000] ([] !(a1.l2))" in xml


def ranged(guard, update, start):
    body = f"""loc l0: invariant True when True do {{{update}}} goto l1;
        loc l1: invariant True when {guard} goto l2; loc l2: invariant True"""
    functions = """function big(k : rational) : rational begin return k * 50000; end
        function put(u : rational array(2)) : void begin u[0] := -1; end"""
    variables = "x : clock; p : parameter; r, s : rational; t : rational array(2);"
    return model(variables, body, functions=functions, discrete=f"r := {start}", continuous="x = 0 & p = 1")


@pytest.mark.parametrize(
    ("guard", "update", "start", "fault", "warning"),
    [
        ("r > 0", "r := r * 100000", 100000, "32 bits", "as `r * 100000` may"),
        ("r > 0", "s := r + r - r", 2000000000, "32 bits", "outgrows them"),
        ("big(r) > 0", "", 50000, "32 bits", "outgrows them"),
        ("r > 1/1000", "", 5000000, "32 bits", "outgrows them"),
        ("r > 0", "for i from 1 to 40 do r := 2 * r done", 1, "32 bits", "outgrows them"),
        ("x >= 1/1000 & x <= r", "", 5000000, "32 bits", "the duration `r`, times 1000, may pass"),
        ("x <= r", "", 2**30, "bound too large", "the duration `r` may pass"),
        ("x >= 1", "s := r; x := s", 2**30, "bound too large", "the duration `s` may pass"),
        ("x < 0", "x := p - 3", 0, "negative clock", "`x` may be set below 0"),
        ("x < 0", "s := 1 - r; x := s", 2, "negative clock", "`x` may be set below 0"),
        ("x < 0", "put(t); x := t[0]", 2, "negative clock", "`x` may be set below 0"),
    ],
)
def test_a_value_that_leaves_its_range_is_foretold(guard, update, start, fault, warning):
    xml, warnings = translated("Uppaal", ranged(guard, update, start))
    assert warning in warnings
    with pytest.raises(AbortError, match=fault):
        System(xml, CAP).reached()


@pytest.mark.parametrize("update", ["x := 3 - p", "r := 3 - r; x := r", "s := r; r := 2; x := big(r) - 7"])
def test_values_that_stay_in_range_get_no_warning(update):
    xml, warnings = translated("Uppaal", ranged("x >= r", update, 1))
    assert not warnings and (("l2",), ()) in System(xml, CAP).reached()


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("broadcast chan", "chan", "only broadcast channels"),
        ("exponentialrate", "comments", "no rate"),
        ("clocks_are_set = false", "clocks_are_set = true", "no initial state"),
    ],
)
def test_the_interpreter_refuses_what_the_manual_does(old, new, fault):
    first = party("True", "r := r / 2").replace("True", "x < y", 1)
    text = model("x, y : clock; r : rational;", first, party("True", ""), continuous="x = 0 & y = 1")
    with pytest.raises(AbortError, match=fault):
        System(translated("Uppaal", text)[0].replace(old, new), CAP)
