import ctypes
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imitpy.errors import EvaluationError
from imitpy.model import walk
from imitpy.model.code import Linear, SetClock, Variable
from imitpy.model.evaluate import Evaluator
from tests.model.support import after, first_edge, holds, loaded

INTS = st.integers(-(2**31), 2**31 - 1)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(INTS, INTS.filter(bool))
def test_ints_wrap_and_truncate_as_in_c(a, b):
    update = "v := [i + j - 1, i * j]; u := [i / j, mod(i, j)]"
    values, _ = after(update, start=f"i := {a}, j := {b}")
    quotient = int(Fraction(a, b))
    expected = [ctypes.c_int32(n).value for n in (a + b - 1, a * b, quotient, a - b * quotient)]
    assert [*values["v"], *values["u"]] == expected


@pytest.mark.parametrize(
    ("update", "name", "value"),
    [
        ("i := (3 + 4) / 2", "i", 3),
        ("r := (3 + 4) / 2", "r", Fraction(7, 2)),
        ("i := 7; i := i * 3 / 2 * 2", "i", 20),
        ("i := int_div(-7, 2)", "i", -3),
        ("i := pow(2, 31)", "i", -(2**31)),
        ("r := pow(2, 31)", "r", 2**31),
        ("r := 2; r := pow(r, -2)", "r", Fraction(1, 4)),
        ("i := 3; r := rational_of_int(i) / 2", "r", Fraction(3, 2)),
        ("w := 0b0110; w := shift_left(w, 2)", "w", 0b1000),
        ("w := 0b0110; w := logxor(lognot(w), shift_right(w, 1))", "w", 0b1010),
        ("w := logor(fill_left(0b11, 2), fill_right(0b01, 2))", "w", 0b1101),
        ("l := list_rev(list_cons(1, list_tl(list([2, 3, 4]))))", "l", (4, 3, 1)),
        ("v := array_append([1], [array_length(v)])", "v", (1, 2)),
        ("stack_push(1, s); stack_push(2, s); i := stack_top(s) + stack_pop(s) * 10", "i", 21),
        ("queue_push(1, f); queue_push(2, f); i := queue_top(f) + queue_pop(f) * 10", "i", 12),
        ("queue_push(1, f); queue_push(2, f)", "f", (1, 2)),
        ("stack_push(1, s); stack_clear(s); b := stack_is_empty(s)", "b", True),
        ("for k from 3 downto 1 do i := i * 10 + k done", "i", 321),
        ("for k from 1 to 0 do i := 1 done", "i", 0),
        ("while i < 5 do i := i + 2 done", "i", 6),
        ("var i : int = 4; if True then var i : int = i + 1; j := i end j := j * 10 + i", "j", 54),
        ("b := (False => False => False)", "b", False),
        ("u := v; u[0] := 5", "v", (5, 0)),
        ("u := array_copy(v); u[0] := 5", "v", (0, 0)),
    ],
)
def test_updates(update, name, value):
    assert after(update)[0][name] == value


def test_arrays_are_passed_by_reference_and_numbers_by_value():
    function = "function g(a : int array(2), n : int) : int begin a[1] := n; return n + a[0] end"
    values, _ = after("v[0] := 1; i := g(v, g(u, 7) + 1)", declare=function)
    assert (values["v"], values["u"], values["i"]) == ((1, 8), (0, 7), 9)


def test_a_constant_array_is_never_changed_through_a_copy():
    values, _ = after("v := c; v[0] := 9; u := c", declare="c = [1, 2] : int array(2);")
    assert (values["v"], values["u"]) == ((9, 2), (1, 2))


def test_a_guard_may_call_a_function_that_changes_only_its_own_stack():
    function = """function g() : int begin var t : int stack = stack_copy(s); stack_push(4, t);
        return stack_pop(t) end"""
    assert holds("g() = 4 & stack_is_empty(s)", declare=function)


def test_clock_updates_come_in_order_with_the_values_of_the_moment():
    function = "function g() : void begin y := 2 * x + r end"
    _, clocks = after("r := 1; x := r + 1/2; r := 3; g(); x := r * (y + 1) + y", declare=function)
    assert clocks == [
        ("x", Linear((), Fraction(3, 2))),
        ("y", Linear((("x", 2),), 3)),
        ("x", Linear((("y", 4),), 3)),
    ]


def test_a_clock_update_may_hold_many_scaled_terms():
    assert after("r := 2; x := " + " + ".join(["r * y"] * 100))[1] == [("x", Linear((("y", 200),)))]


def test_connectives_stop_before_an_operand_that_would_fail():
    assert holds("(i = 0 | 1 / i = 1) & not(i > 5 & v[i + 9] = 0 & b)")


@pytest.mark.parametrize(
    ("update", "category"),
    [
        ("i := 1 / j", "division by 0"),
        ("r := 1 / 0", "division by 0"),
        ("i := mod(1, j)", "division by 0"),
        ("i := v[2]", "index out of range"),
        ("v[-1] := 0", "index out of range"),
        ("w := shift_left(w, -1)", "index out of range"),
        ("i := list_hd(l)", "collection empty"),
        ("i := queue_pop(f)", "collection empty"),
        ("r := 2; while True do r := r * r done", "limit exceeded"),
        ("r := pow(10, 2000000000)", "limit exceeded"),
        ("while True do x := 0 done", "limit exceeded"),
        ("while True do stack_push(1, s) done", "limit exceeded"),
    ],
)
def test_failures_at_run_time(update, category):
    with pytest.raises(EvaluationError) as caught:
        after(update)
    assert caught.value.category == category


@pytest.mark.parametrize("loop", ["while True do done", "for k from 0 to 2000000000 do done"])
def test_a_check_stops_a_loop(loop):
    def stop():
        raise TimeoutError

    network = loaded("True", loop).network
    with pytest.raises(TimeoutError):
        Evaluator(network, stop).block(first_edge(network).updates)((0,), [], [])


def test_walks_follow_calls_once():
    functions = """function g() : int begin y := 0; return j end
        function h() : int begin return g() + g() end"""
    network = loaded("True", "if b then i := h() end", declare=functions).network
    block = first_edge(network).updates
    assert [s.clock for s in walk.statements(block, network.functions) if isinstance(s, SetClock)] == ["y"]
    assert [e.name for e in walk.expressions(block) if isinstance(e, Variable)] == ["b", "i"]
    assert "j" in [e.name for e in walk.expressions(block, network.functions) if isinstance(e, Variable)]
