"""What a result claims, as a good and a bad set with their labels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from imitpy.comparison.sets import aligned
from imitpy.geometry.region import Region
from imitpy.results.formats.res_layout import CLASSIFYING
from imitpy.results.result import Answer, Result, Soundness
from imitpy.stopping import REGULAR

Sets: TypeAlias = dict[str, Answer]  # under `good`, `bad` or both, in that order


def labelled_sets(result: Result, names: Sequence[str], *, classify: bool = True) -> Sets:
    """The sets over `names`. Without `classify`, whatever is bad counts as good.

    Tiles give their unions, and valid example runs the valuations that can take them.
    """
    single = has_constraint(result)
    if result.runs is not None and not single:
        zones = [zone for run in result.runs if run.valid for zone in run.region.zones]
        region = aligned(Region(len(result.parameters), zones), result.parameters, names)
        complete = not zones and result.termination == REGULAR
        return {"good": Answer(region, Soundness.EXACT if complete else Soundness.UNDER)}
    parts: dict[str, list[Answer]] = {} if single or result.tiles else {"good": []}
    for one in [result] if single else [tile.result for tile in result.tiles]:
        for nature, answer in (("good", one.good), ("bad", one.bad)):
            if answer:
                moved = answer._replace(region=aligned(answer.region, one.parameters, names))
                parts.setdefault(nature if classify else "good", []).append(moved)
    partial = not single and _is_partial(result)
    return {
        nature: _union(parts[nature], len(names), partial) for nature in ("good", "bad") if nature in parts
    }


def labelled_pair(a: Result, b: Result) -> tuple[tuple[str, ...], Sets, Sets]:
    """The parameters of both results, and the sets of each over them."""
    names = tuple(dict.fromkeys(a.parameters + b.parameters))
    mine, theirs = (labelled_sets(one, names, classify=classify_alike(a, b)) for one in (a, b))
    if not (has_constraint(a) or has_constraint(b)):  # a cartography with no bad tile has an empty bad set
        natures: list[str] = [nature for nature in ("good", "bad") if nature in mine or nature in theirs]
        mine, theirs = (
            {nature: sets.get(nature) or _union([], len(names), _is_partial(one)) for nature in natures}
            for sets, one in ((mine, a), (theirs, b))
        )
    return names, mine, theirs


def has_constraint(result: Result) -> bool:
    """Whether it has a constraint of its own, beside any tiles and runs."""
    return bool(result.good or result.bad)


def classify_alike(a: Result, b: Result) -> bool:
    """Whether good and bad mean the same in both: see `CLASSIFYING`."""
    return (a.algorithm == CLASSIFYING) == (b.algorithm == CLASSIFYING)


def _is_partial(cartography: Result) -> bool:
    return cartography.termination != REGULAR or cartography.coverage == "unknown"


def _union(answers: Sequence[Answer], dimension: int, partial: bool) -> Answer:
    labels = {answer.soundness for answer in answers}
    soundness = Soundness.of(
        may_miss=partial or bool(labels & {Soundness.UNDER, Soundness.INVALID}),
        may_exceed=bool(labels & {Soundness.OVER, Soundness.INVALID}),
    )
    return Answer(Region(dimension, [zone for answer in answers for zone in answer.region.zones]), soundness)
