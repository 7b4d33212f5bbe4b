"""Skipping the repeats of a model gives what reading all of it gives."""

import random

import pytest

from imitpy.migrate import document
from imitpy.migrate.document import Text
from imitpy.migrate.repeats import Repeats
from tests.migrate.samples import plan

HEADINGS = [
    "loc {l}: while x <= {n} wait {{}}",
    "urgent loc {l}: while True wait",
    "loc {l}: x<({n}*p) stop{{y}}",
]
GUARDS = ["True", "x >= {n}/{m} p", "i <-{n} & & x = {m}", "i / {n}/{m} > 0", "x >= 0.{n}", "flow = {n}"]
UPDATES = ["", "do {{x' = 0, i' = {n}}}", "do {{i' = j + {n}, j' = i}}", "do {{x' = y, y' = x + {n}}}"]
UPDATES += [
    "do {{x' = i, i' = {n}}}",
    "do {{if i > {n} then j' = {m} end, flow' = 1}}",
    "do {{i' = i + {n}}}",
]


def random_model(rng):
    def filled(forms, **more):
        return rng.choice(forms).format(n=rng.randint(1, 3), m=rng.randint(1, 2), **more)

    places, text = ["l0", "l1", "l2", "done"], "var x, y : clock; p : parameter; i, j, flow : discrete;\n"
    for number in range(2):
        headings, guards, updates = (rng.sample(forms, 2) for forms in (HEADINGS, GUARDS, UPDATES))
        actions = [f"own{number}", f"also{number}", "shared"]
        text += f"automaton a{number} synclabs: {', '.join(actions)};\n"
        for place in places:
            text += filled(headings, l=place) + rng.choice(["\n", " -- here\n"])
            for _ in range(4):
                sync = rng.choice(
                    ["", *(f"sync {action}" for action in actions[: 2 + (number or rng.random() < 0.3)])]
                )
                update = filled(UPDATES[:1] if number == 0 and "shared" in sync else updates)
                text += f"  when {filled(guards)} {sync} {update} goto {rng.choice(places)};\n"
        text += "end\n"
    return text + "init := loc[a0] = l0 & loc[a1] = l0;\n"


@pytest.mark.parametrize("seed", range(25))
def test_repeats_get_the_edits_and_notes_of_their_originals(tmp_path, monkeypatch, seed):
    def outcome():
        [entry] = plan([str(tmp_path / "m.imi")], None, "2.12")
        [output] = entry.outputs
        return output.text, sorted((note.line, note.column, note.message) for note in output.notes)

    text = random_model(random.Random(seed))
    (tmp_path / "m.imi").write_text(text)
    quick = outcome()
    assert Text("m.imi", text).repeats.starts
    monkeypatch.setattr(document, "find_repeats", lambda tokens, *_, **__: Repeats({}, range(len(tokens))))
    assert quick == outcome()


def test_a_fault_after_repeats_is_reported_where_it_is(tmp_path):
    edges = "".join(f"when x = {n} do {{x' = 0}} goto l;\n" for n in (1, 2, 3, "", 5))
    (tmp_path / "m.imi").write_text(f"var x : clock; automaton a loc l: while True wait\n{edges}end")
    [entry] = plan([str(tmp_path / "m.imi")], None, "2.12")
    assert entry.reasons[0].line == 5 and "expected an expression" in entry.reasons[0].message
