"""What a seed stands for: one model, and a few runs of imitpy on it."""

from typing import NamedTuple

from tests.oracle.generation.random_code import Dice
from tests.oracle.generation.random_models import RandomModel
from tests.oracle.generation.random_questions import RandomQuestion, query_number, random_options

QUESTIONS = 3  # about each model
PROBES = 4  # one seed in so many tests code rather than time


class Trial(NamedTuple):
    """`question` is None for the state space. The analysis is interrupted at its check number `patience`."""

    seed: int
    files: dict
    question: str | None
    autoremove: bool
    options: dict
    eager: bool  # whether the thresholds of the shortcuts are lowered
    patience: int


def trials_of(seed):
    dice, probe = Dice(seed), seed % PROBES == PROBES - 1
    model = RandomModel(dice, probe=seed // PROBES if probe else None)
    if probe:
        questions = ["#synth EF(loc[one] = l2)"]
    else:
        queries = [query_number((seed - seed // PROBES) * QUESTIONS + n) for n in range(QUESTIONS)]
        while len(model.sketch().actions) < 2 and any("pattern" in (query or "") for query, _ in queries):
            model = RandomModel(dice)
        questions = [RandomQuestion(dice, model.sketch(), turn).text(query) for query, turn in queries]
    files, autoremove = model.files(list(filter(None, questions))), dice.odds(0.5)
    return [
        Trial(
            seed,
            files,
            question,
            autoremove,
            options,
            dice.odds(0.8),
            dice.one(*[150] * 9, dice.randrange(12)),
        )
        for question in questions
        for options in [{}, *(random_options(dice) for _ in range(0 if probe else 3))]
    ]
