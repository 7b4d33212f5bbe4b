"""The order in which operands with side effects are evaluated, and the warning about it."""

import pytest

from imitpy.errors import EvaluationError
from imitpy.model.code import Linear
from tests.model.support import after, loaded, mistakes

# `d(n)` appends the digit `n` to `j`, which so records the order of the calls.
FUNCTIONS = """m : int array(2) array(2); t : rational stack; g : int stack;
    function d(n : int) : int begin j := 10 * j + n; return n; end
    function e(n : int) : rational begin return rational_of_int(d(n)); end
    function c(n : int, value : bool) : bool begin d(n); return value; end
    function pair(n : int) : int array(2) begin return [d(n), 0]; end
    function both(n : int, k : int) : int begin return n - k; end
    function renew() : int begin v := [7, 8]; return 1; end
    function through() : int begin var w : int array(2) = v; w[0] := 9; return 1; end
    function fresh() : int begin var w : int array(2) = [0, 0]; w[0] := 9; return w[0]; end
    function restart() : rational begin y := 0; return 1; end"""


def order_warnings(update):
    warnings = loaded("True", update, declare=FUNCTIONS).warnings
    return [warning.message for warning in warnings if "order of evaluation" in warning.message]


@pytest.mark.parametrize(
    ("update", "calls"),
    [
        ("i := d(1) + d(2)", 21),
        ("i := d(1) - d(2) - d(3)", 321),
        ("r := e(1) - e(2) + e(3)", 321),
        ("i := d(1) * d(2) / d(3)", 123),
        ("r := e(1) * e(2) + e(3) / e(4)", 3412),
        ("b := d(1) < d(2)", 21),
        ("b := pair(1) = pair(2)", 21),
        ("b := c(1, False) & c(2, False) & c(3, True)", 321),
        ("b := c(1, True) | c(2, True)", 21),
        ("b := c(1, False) => c(2, True)", 21),
        ("b := False & c(2, True)", 2),
        ("i := pair(2)[d(1)]", 12),
        ("i := both(d(1), d(2))", 12),
        ("i := mod(d(1), d(2))", 12),
        ("v := [d(1), d(2)]", 12),
        ("l := list([d(1), d(2)])", 12),
        ("m[d(1)][d(0)] := d(2)", 210),
        ("for k from d(1) to d(2) do i := k done", 12),
        ("x := e(1) - e(2) + e(3)", 123),
        ("x := e(1) * y - e(2) + y / e(3)", 123),
        ("x := rational_of_int(d(1) - d(2))", 21),
    ],
)
def test_each_operator_has_imitators_order_and_a_warning(update, calls):
    assert after(update, declare=FUNCTIONS)[0]["j"] == calls
    assert order_warnings(update)


@pytest.mark.parametrize(
    ("update", "name", "value"),
    [
        ("stack_push(1, s); stack_push(5, s); i := stack_pop(s) - stack_pop(s)", "i", -4),
        ("i := j + d(3)", "i", 6),
        ("i := d(3) + j", "i", 3),
        ("i := v[0] + through()", "i", 10),
        ("g := s; stack_push(4, s); i := stack_length(g) + stack_pop(s)", "i", 4),
    ],
)
def test_a_read_sees_the_effects_before_it(update, name, value):
    assert after(update, declare=FUNCTIONS)[0][name] == value
    assert order_warnings(update)


@pytest.mark.parametrize(
    "update",
    [
        "i := stack_pop(s) - stack_pop(g)",
        "i := i + d(1)",
        "i := fresh() - fresh() + v[0]",
        "b := c(1, True) & i > 0",
        "x := r + stack_pop(t)",
        "stack_push(stack_top(s) + 1, s)",
    ],
)
def test_independent_operands_get_no_warning(update):
    assert not order_warnings(update)


def test_an_element_is_assigned_in_the_array_that_the_variable_held_at_first():
    assert after("v[0] := renew()", declare=FUNCTIONS)[0]["v"] == (1, 0)


def test_the_value_of_a_clock_goes_from_the_left():
    update = "stack_push(1, t); stack_push(2, t); stack_push(5, t); x := stack_pop(t) - stack_pop(t) * y"
    assert after(update, declare=FUNCTIONS)[1] == [("x", Linear((("y", -2),), 5))]


def test_a_clock_cannot_be_set_between_its_reading_and_its_use():
    assert "sets `y`" in mistakes("True", "x := y + restart()", declare=FUNCTIONS)[0]
    assert [clock for clock, _ in after("x := restart() + y", declare=FUNCTIONS)[1]] == ["y", "x"]


def test_a_test_without_side_effects_still_protects_what_follows():
    assert not after("i := 2; b := i < 2 & v[i] = fresh()", declare=FUNCTIONS)[0]["b"]


def test_a_clock_divided_by_a_constant_zero_fails_only_if_it_is_run():
    update = "if i = 1 then x := y / 0 end"
    assert after(update)[1] == []
    with pytest.raises(EvaluationError, match="by 0"):
        after(update, start="i := 1")
