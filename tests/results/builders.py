"""Results from texts, and random regions."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st

from imitpy.counters import Statistics
from imitpy.geometry.region import Region
from imitpy.geometry.rows import Row
from imitpy.geometry.zone import Bound, Zone
from imitpy.results.formats.constraint_reader import parse_constraint
from imitpy.results.result import (
    Answer,
    ExampleRun,
    Origin,
    Result,
    RunEdge,
    RunState,
    RunStep,
    Soundness,
    Tile,
)

EXACT, UNDER, OVER, INVALID = Soundness
PQ = ("p", "q")
METRICS = (("Number of IPTAs", "1"), ("Number of clocks", "2"), ("Average transitions per IPTA", "3.0"))
ORIGIN = Origin("m.imi", "imitpy m.imi m.imiprop", METRICS, 0.25, "imitpy 0.1.0")

seeded = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def region(text, names=PQ):
    found, parsed = parse_constraint(text, names)
    assert found == tuple(names)
    return parsed


def result(good=None, bad=None, label=EXACT, names=PQ, **fields):
    answers = [text and Answer(region(text, names), label) for text in (good, bad)]
    return Result(names, *answers, **fields)


def cartography(*tiles, coverage="integer-complete", **fields):
    """A tile is a reference valuation, and a result or the text of a good set."""
    listed = tuple(Tile(point, result(one) if isinstance(one, str) else one) for point, one in tiles)
    return Result(PQ, rectangle=((0, 4), (0, 2)), tiles=listed, coverage=coverage, points=15, **fields)


def example_run(text, valid=True):
    def state(location, x):
        return RunState((("pta", location),), (("i", "3"),), (("x", x),), (("x", 1),))

    edges = (RunEdge("pta", "x >= p", (("i", "3"),)),) if valid else ()
    step = RunStep(
        Fraction(3, 2), None, edges, state("l1", Fraction(3, 2)), "concrete" if valid else "impossible"
    )
    return ExampleRun((1, Fraction(1, 2)), region(text), state("l0", 0), (step,))


_COUNTS = Statistics(states=7, transitions=9, computed_states=12, merges=2, seconds=1.5, peak_bytes=2**25)
_HALVES = result("0 <= p < 1/2 & q > p OR p = 3 & q = 1", "p > 3 & q >= 0", title="safety", algorithm="AGnot")

# One of each form of result. The files in stored/ hold these.
FORMS = {
    "halves": replace(_HALVES, bad=_HALVES.bad._replace(soundness=OVER), statistics=_COUNTS),
    "reference": result("p >= 0 & 2*q > p", reference=(("p", 1), ("q", Fraction(3, 2))), integers_only=True),
    "tiles": cartography(((0, 0), "0 <= p < 2 & q >= 0"), ((2, 0), result(bad="p >= 2 & q >= 0"))),
    "runs": Result(PQ, runs=(example_run("p > q & q > 0"), example_run("p = 1 & q >= 0", valid=False))),
    "fastest": result(
        "p > q & q > 0", runs=(example_run("p > q & q > 0"),), least_time=Bound(Fraction(3, 2), False)
    ),
}


def zones(dimension, relations=(">=", ">=", ">", ">", "="), size=3):
    coefficients = st.tuples(*[st.integers(-size, size)] * dimension)
    rows = st.builds(Row, coefficients, st.integers(-6, 6), st.sampled_from(relations))
    return st.lists(rows, max_size=4).map(lambda listed: Zone.of(dimension, listed))


def regions(dimension, size=3):
    return st.lists(zones(dimension, size=size), max_size=4).map(lambda listed: Region(dimension, listed))
