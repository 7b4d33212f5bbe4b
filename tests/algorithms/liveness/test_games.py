"""`Win` on games whose answers are known."""

import pytest

from imitpy.results.result import Soundness
from tests.algorithms.samples import automaton, interrupted, is_true_to, region
from tests.support import solve


def game(start, header="controllable actions: c;"):
    ends = """
        loc goal: invariant True
        loc lost: invariant True when True sync c goto lost; when True sync u goto lost;"""
    return header + automaton(f"{start} {ends}", actions="c, u")


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        # The environment moves first at a tie.
        (
            "loc l0: invariant True when x >= p sync c goto goal; when x >= 3 sync u goto lost;",
            ["p >= 0 & p < 3"],
        ),
        (
            "loc l0: invariant True when x >= p sync c goto goal; when x > 3 sync u goto lost;",
            ["p >= 0 & p <= 3"],
        ),
        ("loc l0: invariant True when x >= 4 sync c goto goal; when x = p sync u goto lost;", ["p > 4"]),
        # It must move only where time runs out and the controller cannot.
        ("loc l0: invariant True when True sync u goto goal;", []),
        ("loc l0: invariant x <= 3 when x <= p sync u goto goal;", ["p >= 3"]),
        ("loc l0: invariant x < 3 when x < p sync u goto goal;", ["p >= 3"]),
        ("loc l0: invariant x < 3 when True sync u goto goal; when x > p sync u goto lost;", ["p >= 3"]),
        (
            "loc l0: invariant x <= 3 when True sync u goto goal; when x <= p sync c goto lost;",
            ["p >= 0 & p < 3"],
        ),
        ("urgent loc l0: invariant True when p >= 1 sync u goto goal;", ["p >= 1"]),
        # It may restart the clock for ever.
        (
            "loc l0: invariant True when x = 2 sync c goto goal; when x = p sync u do {x := 0} goto l0;",
            ["p > 2"],
        ),
    ],
)
def test_the_controller_wins_against_every_environment(start, expected):
    assert solve(game(start), "#synth Win(loc[a] = goal)").good == (region(*expected), Soundness.EXACT)


@pytest.mark.parametrize(
    ("header", "expected"), [("controllable actions: c;", []), ("uncontrollable actions: u;", ["p >= 0"])]
)
def test_a_silent_edge_belongs_to_the_side_that_is_not_listed(header, expected):
    model = game("loc l0: invariant True when True goto goal;", header)
    assert solve(model, "#synth Win(loc[a] = goal)").good.region == region(*expected)


def test_a_witness_and_an_interruption_give_part_of_the_answer(monkeypatch):
    model = game("""
        loc l0: invariant True when p <= 1 sync c goto goal; when p <= 2 sync c goto l1;
        loc l1: invariant True when True sync c goto goal;""")
    witness = solve(model, "#witness Win(loc[a] = goal)")
    assert witness.good == (region("p >= 0 & p <= 1"), Soundness.UNDER)
    results = list(interrupted(monkeypatch, model, "#synth Win(loc[a] = goal)"))
    assert any(not result.good.region.is_empty() for result in results)
    assert all(is_true_to(result.good, region("p >= 0 & p <= 2")) for result in results)


def test_without_forced_moves_the_environment_may_let_time_run_out():
    model = game("loc l0: invariant x <= 3 when True sync u goto goal; when x = 0 & p > 1 sync c goto goal;")
    assert solve(model, "#synth Win(loc[a] = goal)").good.region == region("p >= 0")
    assert solve(model, "#synth Win(loc[a] = goal)", forced_moves=False).good.region == region("p > 1")
