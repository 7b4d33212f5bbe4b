"""Holds imitpy against the reference in tests/oracle on random models, for longer than the tests do.

Prints the model, the property and the options of each failure, and exits with 1 if there was one.
`--seed N --count 1` repeats the seed N alone. docs/internals/testing.md has the method.
"""

from __future__ import annotations

import argparse
import itertools
import signal
import sys
import time
import traceback
from collections import Counter
from importlib import import_module
from pathlib import Path

from tqdm import tqdm

_SECONDS_PER_SEED = 20
_LOOPS_EVERY = 5  # seeds, of which one gives a looping network too


def _hung(*_: object) -> None:
    raise TimeoutError(f"this seed takes more than {_SECONDS_PER_SEED} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=5, help="for how long to run (default: 5)")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed; the tests use those below")
    parser.add_argument("--count", type=int, help="stop after so many seeds")
    parser.add_argument("--failures", type=int, default=20, help="stop after so many failing seeds")
    parser.add_argument("--loops", action="store_true", help="only the networks that need acceleration")
    arguments = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    modules = ("judge", "generation.seeds", "generation.random_loops")
    judge, seeds, loops = (import_module(f"tests.oracle.{name}") for name in modules)
    signal.signal(signal.SIGALRM, _hung)
    tally: Counter[str] = Counter()
    failed: list[int] = []
    slow: list[int] = []
    end = time.monotonic() + 60 * arguments.minutes
    numbers = itertools.islice(itertools.count(arguments.seed), arguments.count)
    for seed in tqdm(numbers, unit=" seeds", disable=None):
        tally["seeds"] += 1
        signal.alarm(_SECONDS_PER_SEED)
        trials = [] if arguments.loops else seeds.trials_of(seed)
        trials += loops.loop_trials_of(seed) if arguments.loops or seed % _LOOPS_EVERY == 0 else []
        for trial, error in itertools.islice(judge.judge_all(trials, tally), 1):
            if isinstance(error, TimeoutError):
                slow.append(seed)
                continue
            failed.append(seed)
            tqdm.write(judge.described(trial, error))
            if not isinstance(error, AssertionError):
                tqdm.write("".join(traceback.format_exception(error)))
            sys.stdout.flush()
        if time.monotonic() > end or len(failed) >= arguments.failures:
            break
    signal.alarm(0)
    names = ("seeds", "runs", "points", "exact", "examples", "errors", "refused", "undecided")
    print(", ".join(f"{name}: {tally[name]}" for name in names))
    print(f"seeds given up after {_SECONDS_PER_SEED} s: {' '.join(map(str, slow)) or 'none'}")
    print(f"failing seeds: {' '.join(map(str, failed)) or 'none'}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
