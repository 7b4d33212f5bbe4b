import itertools
import re
from functools import cache

import pytest

from imitpy.export.writing import TranslationError
from tests.export.models import CAP, RANDOM_DATA, closure, model, random_model, reached, step, translated


@cache
def compiled(text):
    text = re.sub(r"(\d) ([a-z])", r"\1 * \2", text)
    return compile(text.replace(" = ", " == ").replace("&", "and"), "<hytech>", "eval")


class HyTech:
    """Runs a file in integer time. A move reads the old values, and no two of its edges set one variable."""

    def __init__(self, text):
        self.clocks = re.search(r"(.*) : clock;", text)[1].strip().split(", ")
        self.automata = []
        for actions, body in re.findall(r"synclabs: (.*?);(.*?)\nend", text, re.S):
            places = {}
            for name, invariant, edges in re.findall(r"loc (\w+): while (.*) wait {}((?:\n  when.*)*)", body):
                pattern = r"when (.*?)(?: sync (\w+))?(?: do {(.*)})? goto (\w+);"
                places[name] = invariant, re.findall(pattern, edges)
            self.automata.append((set(filter(None, actions.split(", "))), places))
        start = re.search(r"init_reg := (.*?);", text, re.S)[1]
        values = {name: int(value) for name, value in re.findall(r"& (\w+) = (-?\d+)", start)}
        self.initial = tuple(re.findall(r"loc\[\w+\] = (\w+)", start)), tuple(values.items())

    def successors(self, state):
        locations, values = state[0], dict(state[1])
        enabled = [
            [(index, edge) for edge in places[at][1] if eval(compiled(edge[0]), None, values)]
            for index, ((_, places), at) in enumerate(zip(self.automata, locations, strict=True))
        ]
        moves = [[offer] for offer in itertools.chain(*enabled) if not offer[1][1]]
        for action in set().union(*(actions for actions, _ in self.automata)):
            parties = [
                own for own, (actions, _) in zip(enabled, self.automata, strict=True) if action in actions
            ]
            moves += itertools.product(
                *([offer for offer in own if offer[1][1] == action] for own in parties)
            )
        candidates = [(locations, values | {clock: min(values[clock] + 1, CAP) for clock in self.clocks})]
        for move in moves:
            updates = [pair for _, edge in move for pair in re.findall(r"(\w+)' = ([^,]*)", edge[2])]
            assert len(dict(updates)) == len(updates)
            targets = dict(enumerate(locations)) | {index: edge[3] for index, edge in move}
            changes = {name: eval(compiled(value), None, values) for name, value in updates}
            candidates.append((tuple(targets.values()), values | changes))
        for after, new in candidates:
            invariants = (places[at][0] for (_, places), at in zip(self.automata, after, strict=True))
            if all(eval(compiled(invariant), None, new) for invariant in invariants):
                yield after, tuple(new.items())

    def reached(self, names):
        states = closure(self.initial, self.successors)
        return {(locations, tuple(map(dict(values).get, names))) for locations, values in states}


@pytest.mark.parametrize("seed", range(25))
def test_random_models_reach_the_same_states(seed):
    text, p = random_model(seed, linear=True), seed % 3
    assert HyTech(translated("HyTech", text, p=p)[0]).reached(RANDOM_DATA) == reached(text, RANDOM_DATA, p=p)


def test_rates_parameters_and_keywords():
    body = """loc l0: invariant x <= p / 2 stop{x} when dx > 0 do {x := p} goto post;
    loc post: invariant True flow{x' = -2}"""
    text, warnings = translated("HyTech", model("x, dx : clock; p : parameter;", body, continuous="p > 1"))
    assert "  dx_ : clock;\n  x : analog;\n  p : parameter;\n" in text
    assert "loc l0: while 2 x <= p wait {dx = 0}\n  when dx_ > 0 do {x' = p} goto post_;\n" in text
    assert "loc post_: while True wait {dx = -2}\n" in text
    assert "init_reg := loc[a0] = l0\n  & p > 1;" in text
    assert "variable `dx` is `dx_`, location `post` is `post_`" in warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (step("n : int;", "n := n / 2"), "`/` here, since all its terms are linear"),
        (model("n : int;", "loc l0: invariant n <> 1"), "the invariant of `l0`, which is not convex"),
        (
            model("x : clock;", *["loc l0: invariant True stop{x} loc l1: invariant True"] * 2),
            "the rate of `x`",
        ),
    ],
    ids=["division", "invariant", "rate"],
)
def test_what_cannot_be_expressed_is_refused(text, cause):
    with pytest.raises(TranslationError, match=re.escape(cause)):
        translated("HyTech", text)
