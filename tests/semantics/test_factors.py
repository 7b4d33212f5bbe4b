"""Clock updates whose coefficients are known only during the search."""

import pytest

from imitpy.results.result import Soundness
from tests.algorithms.samples import region
from tests.support import solve


def model(update):
    """The goal is reached when `p` is the value that the update gives `x`, at `y = 2`."""
    return f"""var x, y : clock; p : parameter; r, zero : rational; i : int; t : rational array(2);
        function half(a : rational) : rational begin return a / 2; end
        automaton a actions: ;
        loc l0: invariant y <= 2 when y = 2 do {{{update}}} goto l1;
        urgent loc l1: invariant True when x = p goto goal;
        loc goal: invariant True when True goto goal; end
        init := {{ discrete = loc[a] := l0, r := 3, zero := 0, i := 1, t := [5, 7];
                   continuous = x = 0 & y = 0 & p >= 0; }} end"""


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("x := r * y", "p = 6"),
        ("x := y * r", "p = 6"),
        ("x := y / r", "3 * p = 2"),
        ("x := t[i] * y + 1", "p = 15"),
        ("x := half(r) * x", "p = 3"),
        ("x := rational_of_int(i + 1) * (y - x / r)", "3 * p = 8"),
        ("x := zero * y", "p = 0"),
        ("x := r * p - y", "p = 1"),
        ("y := 1; x := r * y", "p = 3"),
        ("r := 4; x := r * y; r := 5", "p = 8"),
    ],
)
@pytest.mark.parametrize("question", ["EF", "AF", "CycleThrough"])
def test_a_discrete_factor_scales_the_clock(update, expected, question):
    result = solve(model(update), f"#synth {question}(loc[a] = goal)")
    assert result.good == (region(expected), Soundness.EXACT)


def test_a_run_shows_the_scaled_clock():
    run = solve(model("x := r * y"), "#exemplify EF(loc[a] = goal)").runs[0]
    assert (run.valuation, dict(run.steps[0].state.clocks)["x"]) == ((6,), 6)
