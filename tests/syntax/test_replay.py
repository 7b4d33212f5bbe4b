"""A parse with replays gives the tree, or the error, of a parse by the table alone."""

from random import Random
from unittest import mock

import pytest

from imitpy.syntax import lalr, replay
from imitpy.syntax.grammars.model_grammar import MODEL
from imitpy.syntax.lexer import tokenize
from tests.oracle.generation.random_models import MAIN
from tests.oracle.generation.seeds import trials_of


def outcome(tokens):
    """As text, since nodes of different kinds may be equal tuples."""
    try:
        return repr(lalr.parser_of(MODEL).parse(tokens, 0))
    except lalr.UnexpectedTokenError as error:
        return error.index


@pytest.mark.parametrize("often", [1, 2])
def test_random_models_and_their_damaged_copies(often):
    made, errors = mock.Mock(wraps=replay.replay_of), 0
    for seed in range(60):
        rng, tokens = Random(seed), tokenize(trials_of(seed)[0].files[MAIN])
        if "automaton" in tokens:  # more of the same, so that shapes repeat
            start = tokens.index("automaton")
            tokens[start:start] = tokens[start : tokens.index("init", start)] * 2 * ("init" in tokens[start:])
        if seed % 2:
            tokens[rng.randrange(len(tokens) // 2, len(tokens) - 1)] = rng.choice([*tokens[:-1], "<-"])
        expected = outcome(tokens)
        errors += isinstance(expected, int)
        with mock.patch.multiple(lalr, _LONG=0, _OFTEN=often), mock.patch.object(replay, "replay_of", made):
            assert outcome(tokens) == expected, seed
    assert made.call_count > 300 and 10 < errors < 40
