"""Migrated updates, run one after another, against a reference interpreter of the old semantics."""

import random
from fractions import Fraction
from itertools import product

import pytest

from imitpy.syntax import tree
from imitpy.syntax.parser import parse_model_text
from tests.migrate.samples import migrated, plan

DISCRETES, CLOCKS = ["i", "j", "k"], ["x", "y", "z"]


def random_change(rng, clocks=True):
    """`(target, constant, variables)`, which stands for `target := constant + the sum of the variables`."""
    target = rng.choice(DISCRETES + CLOCKS * clocks)
    return target, rng.randrange(3), rng.sample(DISCRETES + CLOCKS * (target in CLOCKS), rng.randrange(3))


def random_item(rng):
    """`(tested variable or None, changes if it is positive, changes otherwise)`."""
    if rng.random() < 0.7:
        return None, [random_change(rng)], []
    then, otherwise = ([random_change(rng) for _ in range(rng.randrange(n, 3))] for n in (1, 0))
    return rng.choice(DISCRETES), then, otherwise


def random_network(rng, with_seq):
    """Automata, as lists of transitions `(seq changes, items)` on one action."""

    def transition():
        seq = [random_change(rng, clocks=False) for _ in range(rng.randrange(3) * with_seq)]
        items = [random_item(rng) for _ in range(rng.randrange(4))]
        return seq, [item for item in items if not (with_seq and item[0])]

    return [[transition() for _ in range(rng.randint(1, 2))] for _ in range(rng.randint(1, 3))]


def old_text(network):
    def changes(each, separator=", "):
        return separator.join(f"{t} := {' + '.join([*names, str(c)])}" for t, c, names in each)

    def item(tested, then, otherwise):
        if tested is None:
            return changes(then)
        return f"if {tested} > 0 then {changes(then)} {f'else ({changes(otherwise)})' * bool(otherwise)} end"

    def block(seq, items):
        rest = ", ".join(item(*each) for each in items)
        return f"seq {changes(seq, '; ')} {f'then {rest}' * bool(items)}" if seq else rest

    text = "var x, y, z : clock; i, j, k : discrete;\n"
    for number, transitions in enumerate(network):
        edges = "".join(f"when True sync go do {{{block(*each)}}} goto l;\n" for each in transitions)
        text += f"automaton a{number} synclabs: go; loc l: invariant True\n{edges}end\n"
    return text + f"init := {' & '.join(f'loc[a{n}] = l' for n in range(len(network)))};\n"


def old_step(transitions, before):
    """The values that each variable may have after the step: several, where the manuals leave it open."""

    def value(change, state):
        return change[1] + sum(state[name] for name in change[2])

    state = dict(before)
    for change in (change for seq, _ in transitions for change in seq):
        state[change[0]] = value(change, state)
    active = [
        change
        for _, items in transitions
        for tested, then, otherwise in items
        for change in (then if tested is None or before[tested] > 0 else otherwise)
    ]

    def results(names, state):
        return {n: {value(c, state) for c in active if c[0] == n} or {state[n]} for n in names}

    return results(DISCRETES, state), lambda discretes: results(CLOCKS, state | discretes)


def evaluate(node, state):
    match node:
        case tree.Name():
            return state[node.text]
        case tree.Number():
            return node.value
        case tree.Sum():
            return sum(evaluate(operand, state) for operand in node.operands)
        case tree.Not():
            return not evaluate(node.operand, state)
    left, right = evaluate(node.left, state), evaluate(node.right, state)
    return {">": left > right, "=": left == right}[node.operator]


def run(statements, state):
    for statement in statements:
        if isinstance(statement, tree.If):
            run(statement.then if evaluate(statement.condition, state) else statement.otherwise, state)
        else:
            state[statement[0].text] = evaluate(statement.value, state)


def check_network(tmp_path, rng, version, with_seq):
    network = random_network(rng, with_seq)
    text = migrated(tmp_path, old_text(network), version)
    model = parse_model_text(text)
    assert not model.warnings, text
    added = {d.name.text: 0 for d in model.declarations if d.name.text not in DISCRETES + CLOCKS}
    edges = [automaton.locations[0].transitions for automaton in model.automata]
    for choice in product(*(range(len(transitions)) for transitions in network)):
        for _ in range(4):
            before = {name: Fraction(rng.randint(-900, 900), 7) for name in DISCRETES + CLOCKS}
            state = before | added
            for transitions, index in zip(edges, choice, strict=True):
                run(transitions[index].updates, state)
            discretes, clocks = old_step([each[i] for each, i in zip(network, choice, strict=True)], before)
            allowed = discretes | clocks({name: state[name] for name in DISCRETES})
            assert all(state[name] in values for name, values in allowed.items()), text
            assert all(state[name] == 0 for name in added), text
    assert migrated(tmp_path, text, version) == text


@pytest.mark.parametrize(("version", "with_seq"), [("2.12", False), ("3.3", False), ("3.3", True)])
def test_random_updates_keep_their_meaning(tmp_path, version, with_seq):
    rng = random.Random(f"{version} {with_seq}")
    for _ in range(50):
        check_network(tmp_path, rng, version, with_seq)


def network_text(*blocks, declarations=""):
    automata = "".join(
        f"automaton a{n} synclabs: go; loc l: invariant True when True sync go do {{{block}}} goto l; end\n"
        for n, block in enumerate(blocks)
    )
    start = " & ".join(f"loc[a{n}] = l" for n in range(len(blocks)))
    return f"var x, y : clock; i, j : discrete;{declarations}\n{automata}init := {start};\n"


def new_blocks(tmp_path, version, *blocks, **more):
    text = migrated(tmp_path, network_text(*blocks, **more), version)
    return [part.partition("} goto")[0] for part in text.split("do {")[1:]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["i := 7, x := i"], ["i := 7, x := i"]),
        (["x := i, i := 7"], ["i := 7; x := i"]),
        (["x := 0, y := x"], ["y := x; x := 0"]),
        (["i := j, j := i"], ["var i_old : rational = i; i := j; j := i_old"]),
        (["x := y, y := x"], ["x_old := x; x := y; y := x_old; x_old := 0"]),
        (["if i > 0 then i := 0, x := i end, y := 0"], ["if i > 0 then i := 0, x := i end y := 0"]),
        (["i := 1, if i > 0 then j := 2 end"], ["if i > 0 then j := 2 end i := 1"]),
        (["x := 0", "x := 0"], ["x := 0", "x := 0"]),
        (["x := i, j := 1", "i := 7"], ["j := 1", "i := 7; x := i"]),
        (["\nj := 1, (* one *)\ni := j (* two *)\n"], ["\ni := j; (* two *)\nj := 1 (* one *)\n"]),
    ],
)
def test_only_what_must_change_changes(tmp_path, old, new):
    assert new_blocks(tmp_path, "2.12", *old) == new


@pytest.mark.parametrize(
    ("version", "old", "new"),
    [
        ("2.12", ["i := 1, i := 2"], ["i := 1; i := 2"]),
        ("3.3", ["i := 1, i := 2"], ["i := 2; i := 1"]),
        ("3.3", ["i := 1", "i := 2"], ["", "i := 2; i := 1"]),
        ("3.3", ["x := 1", "x := 2"], ["x := 1", "x := 2"]),
    ],
)
def test_the_value_that_won_still_wins(tmp_path, version, old, new):
    assert new_blocks(tmp_path, version, *old) == new


def test_the_copy_of_a_clock_is_stopped_and_starts_at_zero(tmp_path):
    old = network_text("x := y, y := x").replace("end\n", "loc m: invariant True stop{y} end\n")
    new = migrated(tmp_path, old.replace(":= loc[a0] = l;", ":= {discrete = loc[a0] := l;}"), "3.3")
    assert "l: invariant True stop{x_old}" in new
    assert "m: invariant True stop{x_old, y}" in new
    assert "continuous = & x_old = 0;" in new


def test_an_element_of_an_array_changed_at_once(tmp_path):
    blocks = new_blocks(tmp_path, "3.3", "x := a[0], a[0] := 1, i := a[0]", declarations=" a : rat array(2);")
    assert blocks == ["a[0] := 1; x := a[0]; i := a[0]"]


def test_a_function_reads_old_values_too(tmp_path):
    function = " fn f() : rat begin g() end fn g() : rat begin i end"
    assert new_blocks(tmp_path, "3.3", "i := 1, j := f()", declarations=function) == ["j := f(); i := 1"]


def test_a_later_seq_block_runs_before_an_earlier_then_block(tmp_path):
    old = ["i := stack_top(s)", "seq stack_push(1, s)"]
    assert new_blocks(tmp_path, "3.3", *old, declarations=" s : rat stack;") == [
        "",
        "stack_push(1, s); i := stack_top(s)",
    ]


@pytest.mark.parametrize(
    ("block", "reason"),
    [
        ("seq i := 1 then if i > 0 then j := 1 end", "3.3 tested `i` here as it was before"),
        ("seq j := 2; if i > 0 then j := 1 end", "out of turn"),
        ("i := f(), j := g()", "each other's old values"),
    ],
)
def test_what_cannot_be_kept_is_refused(tmp_path, block, reason):
    functions = " fn f() : rat begin j end fn g() : rat begin i end"
    (tmp_path / "m.imi").write_text(network_text(block, declarations=functions))
    [entry] = plan([str(tmp_path / "m.imi")], None, "3.3")
    assert reason in entry.reasons[0].message
    assert entry.reasons[0].line == 2


def test_a_factor_of_a_clock_is_read_like_any_other_variable(tmp_path):
    assert new_blocks(tmp_path, "3.3", "x := i * y, y := x / j, i := 2, j := 3") == [
        "x_old := x; i := 2; j := 3; x := i * y; y := x_old / j; x_old := 0"
    ]
