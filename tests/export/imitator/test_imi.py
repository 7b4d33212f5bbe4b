"""Models and properties read back as they were."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imitpy.checking.instantiate import instantiate
from imitpy.checking.load import lower
from imitpy.errors import UsageError
from imitpy.export.translation import translate
from imitpy.model.printing import Printer
from imitpy.model.rewriting import Rewriter
from imitpy.syntax.parser import parse_model_text, parse_property_text
from tests.export.models import RANDOM_DATA, loaded, model, random_model, reached, step, translated
from tests.oracle.networks import random_network

RICH = """
uncontrollable actions: b;
var x, y : clock; p, q : parameter; i, j : int; r : rational; k : int; w : binary(3); ok : bool;
  m : int array(2) array(2); l : rational list; s : bool stack; u : int queue;
function f(a : int, v : int array(2)) : int
begin
  var t : int = a;
  for n from 3 downto -1 do if t > n then t := t - 1 else v[0] := t end done
  while t < 0 do t := t + 2 done
  return -t;
end
automaton one actions: a, b;
urgent accepting loc l0: invariant x - y < 2 p - r + 1/2 & (ok | i = 1) stop{x} flow{y' = -1/2}
  when 2 x + y = q & p <= q & not(ok) sync a do {x := r * y - p + 1; y := r / 3} goto l1;
  when x >= 1 & 1 > 2 sync b do {i := f(j, m[1]); m[0][k] := -(i - j) * 2; stack_push(ok, s)} goto l0;
loc l1: invariant True
  when list_mem(r, l) & logand(w, 0b011) = w do {queue_push(i, u); l := list([r, 1/3])} goto l1;
end
init := { discrete = loc[one] := l1, r := -3/2, w := 0b001, m := [[1, 2], [3, -4]], l := list([1/2]);
  continuous = x = 0 & y >= x & -p + 2 q < 7/2; }
end
"""


class Unplaced(Rewriter):
    def edge(self, edge):
        return edge._replace(position=-1)


def assert_reads_back(text):
    before, after = loaded(text).network, loaded(translated("IMI", text)[0]).network
    assert Unplaced().network(after) == Unplaced().network(before)
    assert after.listing == before.listing


def test_every_construct_reads_back():
    assert_reads_back(RICH)


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_read_back(seed):
    assert_reads_back(random_network(seed, exotic=True).text())


def combined(operands, operators):
    return st.builds("({} {} {})".format, operands, st.sampled_from(operators), operands)


def numbers(*leaves):
    def grown(parts):
        chain = st.builds("({} + {} - {})".format, parts, parts, parts)
        return combined(parts, "+-*/") | parts.map("(-{})".format) | chain

    return st.recursive(st.sampled_from(leaves), grown, max_leaves=6)


INTS, RATIONALS = numbers("i", "2", "(-3)", "mod(i, 2)"), numbers("r", "2", "(1/2)", "(-3/4)")
COMPARISONS = st.one_of(combined(side, ["<", "=", "<>", ">="]) for side in (INTS, RATIONALS))
CONDITIONS = st.recursive(
    st.just("b") | COMPARISONS,
    lambda parts: combined(parts, ["&", "|", "=>", "="]) | parts.map("not({})".format),
    max_leaves=4,
)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(CONDITIONS)
def test_printed_expressions_keep_their_structure(condition):
    def parsed(text):
        network = loaded(step("i : int; r : rational; b : bool;", f"b := {text}")).network
        return network, network.automata[0].locations[0].edges[0].updates[0].value

    network, expression = parsed(condition)
    assert parsed(Printer(network).expression(expression))[1] == expression


@pytest.mark.parametrize(
    "guard", ["x <= p + 1", "x > 3", "y - x >= 2", "x - y < p", "x = 2 * p - r", "p <= q", "x + y <= 3 - p"]
)
def test_constraints_are_printed_as_people_write_them(guard):
    network = loaded(step("x, y : clock; p, q : parameter; r : rational;", "", guard)).network
    assert Printer(network).guard(network.automata[0].locations[0].edges[0].guard) == guard


def test_a_table_of_ints_stays_one():
    text = step(
        "i : int; t = [3, 5] : int array(2); two = 2 : int;", "", "t[i] / 2 = 1 & pow(two, i) / 2 = 0"
    )
    assert reached(translated("IMI", text)[0]) == reached(text) == {(("l0",), ()), (("l1",), ())}


@pytest.mark.parametrize("seed", range(6))
def test_location_tests_become_variables_and_parameters_their_values(seed):
    text = random_model(seed).replace("when True", "when loc[a0] <> l1")
    regenerated, warnings = translated("IMI", text, p=1)
    assert "loc[" not in regenerated.partition("init :=")[0] and "parameter" not in regenerated
    assert "`at_a0` follows automaton `a0`" in warnings
    assert reached(regenerated, RANDOM_DATA) == reached(text, RANDOM_DATA, p=1)


def test_instantiating_folds_a_parameter_into_guards_updates_and_init():
    variables = "x : clock; p, q : parameter; r : rational;"
    text = step(variables, "x := r * p + q", "x <= 2 p & p >= r & p > 0", continuous="p <= q & p >= 0")
    network = instantiate(loaded(text).network, {"p": Fraction(1, 2)})
    edge, printer = network.automata[0].locations[0].edges[0], Printer(network)
    assert printer.guard(edge.guard) == "r <= 1/2 & x <= 1"
    assert printer.update(edge.updates) == "x := q + 1/2 * r"
    assert list(map(printer.constraint, network.initial)) == ["q >= 1/2"] and network.parameters == ("q",)
    with pytest.raises(UsageError, match=r"`x` is not one of the parameters .*\(those are p, q\)"):
        instantiate(loaded(text).network, {"x": 1})


TWO_ACTIONS = model(
    "x : clock; p, q : parameter; i : int;",
    "accepting loc l0: invariant True when True sync a goto l0; when True sync b goto l0;",
)


@pytest.mark.parametrize(
    "query",
    [
        *("Valid", "Cycle", "NZCycle", "DeadlockFree", "EF(loc[a0] <> l0 | (i = 1 => i > 0))", "Win(i = 0)"),
        *("AGnot(not(i = 1 & i < 2))", "EF_(p + 1, inf) (i = 1)", "A (i = 0) W_[0, 2 * q) (i = 1)"),
        *("E (i = 0) U (i = 1)", "EFpmin(i = 1, p)", "CycleThrough(i = 0, i = 1)", "IMK(p = 1/2 & q = -1)"),
        *("PRP(i = 1, p = 0 & q = 1)", "BCrandom(p = 0 .. 2 & q = 1 .. 1, 5, step = 1/2)"),
        *(
            "PRPC(i = 1, p = 0 .. 2 & q = 1 .. 3)",
            "pattern(always sequence a, b, a)",
            "pattern(a within p + 1)",
        ),
        "pattern(everytime a then eventually b within 2 once before next)",
        "pattern(if a then b has happened before)",
    ],
)
def test_properties_are_written_as_they_were_read(query):
    text, warnings = translated("imiprop", TWO_ACTIONS, f"#witness {query}; projectresult(q)")
    assert text.endswith(f"property := #witness {query};\n\nprojectresult(q);\n") and not warnings


def test_a_model_keeps_what_only_its_property_reads_but_no_observer():
    both = lower(parse_model_text(TWO_ACTIONS), parse_property_text("#synth pattern(a within q)"))
    network = loaded(translate("IMI", both).files["-regenerated.imi"]).network
    assert (network.parameters, network.clocks, network.initial) == (("q",), (), ())
    assert [automaton.name for automaton in network.automata] == ["a0"]


def test_a_property_uses_no_extension():
    before = "#synth EF(accepting & -i / 2 = 0)"
    text, _ = translated("imiprop", TWO_ACTIONS, before)
    assert "EF(loc[a0] = l0 & int_div(0 - i, 2) = 0);" in text


def test_a_property_puts_an_array_in_parentheses():
    text = model("t : int array(2) array(2); i : int;", "loc l0: invariant True")
    written, _ = translated("imiprop", text, "#synth EF(t[0][t[1][i]] = 1 & loc[a0] = l0)")
    assert "EF((t)[0][(t)[1][i]] = 1 & loc[a0] = l0);" in written
    assert loaded(text, written).property == loaded(text, written.replace("(t)", "t")).property


def test_a_name_that_imitator_refuses_is_reported():
    text = model("x___0 : clock;", "loc l0: invariant x___0 <= 1")
    assert "such as `x___0`" in translated("IMI", text)[1]
    assert not translated("IMI", text.replace("___", "_"))[1]
