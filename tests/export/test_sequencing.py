"""Translations keep the order of operands with side effects, and the discrete factors of clocks."""

import json

import pytest

from imitpy.export.writing import TranslationError
from tests.export.jani.test_jani import explored
from tests.export.models import model, reached, step, translated
from tests.export.uppaal.test_uppaal import system

# `d(k)` appends the digit `k` to `m`, which so records the order of the calls.
FUNCTIONS = """
    function d(k : int) : int begin m := 10 * m + k; return k; end
    function e(k : int) : rational begin return rational_of_int(d(k)); end
    function gap(a : int, b : int) : int begin return d(a) - d(b); end"""


@pytest.mark.parametrize(
    "update",
    [
        "n := d(1) - d(2) + m",
        "n := d(1) * d(2) - d(3) * m",
        "n := gap(d(1), d(2) + m)",
        "if d(1) = 0 & d(2) = 2 then n := 1 else n := m end",
        "if d(1) = 1 | m = 0 then n := m end",
        "t[d(1)] := d(2) + m; n := t[1]",
        "t := [d(1), m]; n := t[1]",
        "var i : int = 0; while i < 2 & d(1) > 0 do i := i + 1 done",
    ],
)
def test_operands_keep_their_order(update):
    text = step("n, m : int; t : int array(2);", update, functions=FUNCTIONS)
    expected = reached(text, ["n", "m"])
    assert len({values for _, values in expected}) == 2
    assert system(text).reached(["n", "m"]) == explored(text, ["n", "m"]) == expected
    assert reached(translated("IMI", text)[0], ["n", "m"]) == expected


@pytest.mark.parametrize(
    ("update", "value"), [("x := r * y", 2), ("x := e(3) - e(1) * y", 2), ("x := r * p", 4)]
)
def test_a_clock_keeps_its_discrete_factor(update, value):
    body = f"""loc l0: invariant y <= 1 when y = 1 do {{{update}}} goto l1;
        urgent loc l1: invariant True when x = {value} goto l2; loc l2: invariant True"""
    parts = {"functions": FUNCTIONS, "discrete": "r := 2", "continuous": "x = 0 & y = 0 & p = 2"}
    text = model("x, y : clock; p : parameter; m : int; r : rational;", body, **parts)
    expected = reached(text, ["m"])
    assert len(expected) == 3
    assert system(text, p=2).reached(["m"]) == reached(translated("IMI", text)[0], ["m"]) == expected


DIVIDING = model(
    "x, y : clock; r : rational;",
    """loc l0: invariant y <= 4 when y = 4 do {x := y / r} goto l1;
    urgent loc l1: invariant True when x = 2 goto l2; when x = 8 goto l0; loc l2: invariant True""",
    discrete="r := 2",
    continuous="x = 0 & y = 0",
)


def test_a_discrete_divisor_of_a_clock_divides():
    regenerated = translated("IMI", DIVIDING)[0]
    assert "x := (1 / r) * y" in regenerated  # which IMITATOR, too, takes for a division
    assert system(DIVIDING).reached() == reached(regenerated) == {((f"l{n}",), ()) for n in range(3)}
    edge = json.loads(translated("Jani", DIVIDING)[0])["automata"][0]["edges"][0]
    quotient = {"op": "*", "left": {"op": "/", "left": 1, "right": "r"}, "right": "y"}
    assert {"ref": "x", "value": quotient} in edge["destinations"][0]["assignments"]
    with pytest.raises(TranslationError, match="all its terms are linear"):
        translated("HyTech", DIVIDING)
