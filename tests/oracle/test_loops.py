"""Loop acceleration against the reference, at valuations on, beside and between the bounds of its answers."""

from collections import Counter
from unittest import mock

from imitpy.explore.acceleration import gaps
from imitpy.geometry.rows import Row
from tests.oracle import shortcuts
from tests.oracle.generation.random_loops import loop_trials_of
from tests.oracle.judge import described, judge_all

SEEDS = range(24)


def failures(seeds, tally):
    return (described(*failure) for seed in seeds for failure in judge_all(loop_trials_of(seed), tally))


def test_every_answer_on_a_looping_network_is_true_to_its_label():
    tally = Counter()
    with shortcuts.watched() as fired:
        assert next(failures(SEEDS, tally), None) is None
    assert fired["acceleration"] > len(SEEDS) / 2
    assert tally["exact"] > 5 * len(SEEDS) > 20 * tally["undecided"]


def test_filling_the_gaps_between_turns_is_noticed():
    with mock.patch.object(gaps, "_between", lambda *_: Row((), 0)):
        assert "AssertionError" in next(failures(SEEDS, Counter()))
