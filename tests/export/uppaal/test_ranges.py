"""A range holds each value that a run gives, as imitpy's own search finds them."""

import random

import pytest

from imitpy.export.uppaal.ranges import Ranges
from imitpy.model.code import Variable
from tests.export.models import loaded, model, reached

FUNCTIONS = "function half(k : rational) : rational begin return k / 2 - 1; end"
VALUES = ["r", "s", "t[0]", "3", "-2", "1/2", "half(s)", "rational_of_int(n)"]
INTS = ["n - 3", "-n * 2", "mod(n, 3)", "n / 2", "5", "n * 2000000000"]


def random_update(rng):
    first, second = rng.choices(VALUES, k=2)
    value = rng.choice(
        [first, f"({first}) {rng.choice('+-*')} ({second})", f"({first}) / (s * s + 1)", f"-({first})"]
    )
    return rng.choice([f"{name} := {value}" for name in ("r", "s", "t[0]")] + [f"n := {rng.choice(INTS)}"])


@pytest.mark.parametrize("seed", range(40))
def test_every_value_lies_in_its_range(seed):
    rng = random.Random(seed)
    updates = [random_update(rng) for _ in range(3)]
    edges = " ".join(f"when turns < 4 do {{{update}; turns := turns + 1}} goto l0;" for update in updates)
    text = model(
        "r, s : rational; n, turns : int; t : rational array(1);",
        f"loc l0: invariant True {edges}",
        functions=FUNCTIONS,
        discrete="r := 1, s := -2, n := 4, t := [3]",
    )
    network = loaded(text).network
    ranges, types = Ranges(network, {}), {name: type_ for name, type_, _ in network.discretes}
    for _, (*scalars, (element,)) in reached(text, "rsnt"):
        for name, value in zip("rsnt", (*scalars, element), strict=True):
            low, high = ranges.of(Variable(name, types[name]))
            assert low <= value <= high, text
