"""The few flags of a run that a batch must understand: those for merging and for output."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from imitpy.explore.heuristics import DEFAULT, HEURISTICS, PAPER_HEURISTICS, Heuristic

UNNAMED = "default"  # in place of a heuristic's name, for a run that chooses none

_MERGE_FLAGS = ("-merge", "-merge-candidates", "-merge-update", "-merge-restart")
_BASELINES = {"none": "Nomerge", "2.12": "M2.12"}


def _split(options: Sequence[str], flags: Collection[str]) -> tuple[dict[str, str], tuple[str, ...]]:
    """The values of `flags`, each of which takes one, and the other options."""
    values, others = {}, []
    words = iter(options)
    for word in words:
        flag, equals, value = word.partition("=")
        if flag in flags:
            values[flag] = value if equals else next(words, "")
        else:
            others.append(word)
    return values, tuple(others)


def without_output_flags(options: Sequence[str]) -> tuple[str, ...]:
    """A batch always wants the `.res` file, and says itself where it goes."""
    return tuple(word for word in _split(options, ["-output-prefix"])[1] if word != "-no-output-result")


def without_merge_flags(options: Sequence[str]) -> tuple[str, ...]:
    return _split(options, (*_MERGE_FLAGS, "-heuristic"))[1]


def heuristic_of(options: Sequence[str]) -> str:
    """The name of the heuristic that the options choose, or the merge flags if they make none."""
    values = _split(options, (*_MERGE_FLAGS, "-heuristic"))[0]
    if not values:
        return UNNAMED
    if "-heuristic" in values:
        return values["-heuristic"]
    graph, *others = (values.get(flag, usual) for flag, usual in zip(_MERGE_FLAGS, DEFAULT, strict=False))
    if graph in _BASELINES:
        return _BASELINES[graph]
    chosen = Heuristic(DEFAULT.graph if graph == "yes" else graph, *others)
    names = (name for name, heuristic in HEURISTICS.items() if heuristic == chosen and "-merge" in values)
    return next(names, " ".join(f"{flag} {value}" for flag, value in values.items()))


def for_imitator(options: Sequence[str]) -> tuple[str, ...]:
    """The options with `-heuristic` spelt as IMITATOR's flags, or left out if it has no such heuristic."""
    values, others = _split(options, ["-heuristic"])
    name = values.get("-heuristic", "")
    if name not in PAPER_HEURISTICS:
        return others
    for value, baseline in _BASELINES.items():
        if name == baseline:
            return (*others, "-merge", value)
    return (*others, *(word for pair in zip(_MERGE_FLAGS, HEURISTICS[name], strict=False) for word in pair))
