"""The edges whose result depends on the semantics of updates, and the warning about them."""

import random
import subprocess
import sys
from itertools import product

import pytest

from imitpy.syntax.parser import parse_model_text
from imitpy.syntax.simultaneity.edges import dependent_edges
from tests.migrate.updates.test_updates import CLOCKS, DISCRETES, old_step, old_text, random_network, run


def model(*blocks, word="actions", kind="rational"):
    automata = "".join(
        f"automaton a{n} {word}: go; loc l: invariant True when True sync go do {{{block}}} goto l; end\n"
        for n, block in enumerate(blocks)
    )
    function = "function f() : rational begin return i; end"
    return f"var x, y : clock; i, j, k : {kind}; t : rational array(2); {function}\n{automata}"


def warned(text):
    return [w.line for w in parse_model_text(text).warnings if "migrate --simultaneous" in w.message]


@pytest.mark.parametrize(
    ("blocks", "lines"),
    [
        (["i := 0, j := i"], [2]),
        (["x := 0, y := x"], [2]),
        (["x := i, i := 7"], [2]),
        (["i := 1, i := 2"], [2]),
        (["i := 1, j := f()"], [2]),
        (["i := 1, t[i] := 2"], [2]),
        (["i := 1, if i > 0 then j := 1 end"], [2]),
        (["k := 0", "x := 0, i := 1", "j := i"], [3, 4]),
        (["j := i, i := 0"], []),
        (["i := i + 1, x := i"], []),
        (["i := 1, i := 1"], []),
        (["t[0] := 1, i := t[0]"], []),
        (["if i > 0 then i := 0, j := 1 else j := i end"], []),
        (["j := i, x := 0", "i := 1, x := 0"], []),
    ],
)
def test_dependent_edges(blocks, lines):
    tree = parse_model_text(model(*blocks))
    assert [edge.diagnostic(tree).line for edge in dependent_edges(tree)] == lines
    assert warned(model(*blocks)) == lines[:1]


@pytest.mark.parametrize(
    "blocks", [["i := 0; j := i"], ["i := 0", "j := i"], ["i := 0; k := 1", "j := i, x := 0"]]
)
def test_without_commas_it_takes_another_sign_of_old_syntax(blocks):
    assert dependent_edges(parse_model_text(model(*blocks))) and not warned(model(*blocks))
    assert warned(model(*blocks, word="synclabs")) == warned(model(*blocks, kind="discrete")) == [2]


def test_no_step_that_differs_is_missed():
    rng, differing = random.Random(1), 0
    for _ in range(150):
        network = random_network(rng, with_seq=False)
        tree = parse_model_text(old_text(network))
        listed = {edge.pos for edge in dependent_edges(tree)}
        edges = [automaton.locations[0].transitions for automaton in tree.automata]
        for step in product(*(zip(*pair, strict=True) for pair in zip(network, edges, strict=True))):
            before = {name: rng.randint(-900, 900) for name in DISCRETES + CLOCKS}
            state = dict(before)
            for _, edge in step:
                run(edge.updates, state)
            discretes, clocks = old_step([old for old, _ in step], before)
            allowed = discretes | clocks({name: state[name] for name in DISCRETES})
            if any(state[name] not in values for name, values in allowed.items()):
                differing += 1
                assert listed & {edge.pos for _, edge in step}, old_text(network)
    assert differing > 50


def test_a_model_in_new_syntax_does_not_import_the_analysis():
    code = (
        "import sys; from imitpy.syntax.parser import parse_model_text as parse; parse(sys.argv[1]);"
        "print('imitpy.syntax.simultaneity.edges' in sys.modules)"
    )
    command = [sys.executable, "-c", code, model("i := 0; j := i")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "False\n"
