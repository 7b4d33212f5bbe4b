"""A LaTeX document with one TikZ picture for each automaton, and a legend."""

from __future__ import annotations

import re
from typing import Any

from imitpy.export.pictures.labels import Labels
from imitpy.export.pictures.placement import Box, Point, lay_out
from imitpy.export.writing import Job
from imitpy.model.network import Automaton, Edge
from imitpy.model.rewriting import edges_of

# In points, for a typewriter font of 10 points.
_CHARACTER, _LINE, _PADDING, _GAP = 5.25, 12, 12, 14
_MAX_EXTENT = 8000  # TeX has no length above 16,383 points
_MAX_EDGES = 2000  # in one picture, before TeX's default memory may run out
_LEGEND_LINES = 60  # on one page

_SYMBOLS = {
    "<=": r"$\leq$",
    ">=": r"$\geq$",
    "<>": r"$\neq$",
    "=>": r"$\Rightarrow$",
    "&": r"$\wedge$",
    " ": "~",
}
_SPECIAL = re.compile(r"<=|>=|<>|=>|[& _{}#$%^~\\']")


def write(job: Job) -> str:
    labels = Labels(job.network)
    legend = [job.source, "", *labels.legend()]
    for automaton in job.network.automata:
        if sum(len(location.edges) for location in automaton.locations) > _MAX_EDGES:
            job.warn(f"automaton `{automaton.name}` may be too large for TeX's default memory")
    return job.render(
        "pictures/model.tex",
        legend=[
            _text(legend[start : start + _LEGEND_LINES]) for start in range(0, len(legend), _LEGEND_LINES)
        ],
        pictures=[_picture(automaton, labels) for automaton in job.network.automata],
    )


def _escape(line: str) -> str:
    """`line` for a typewriter font, with its relations as symbols."""
    return _SPECIAL.sub(lambda match: _SYMBOLS.get(match[0]) or f"\\symbol{{{ord(match[0])}}}", line)


def _text(lines: list[str], styles: list[str] | None = None) -> str:
    commands = styles or [""] * len(lines)
    return r"\\".join(
        f"{command}{{{_escape(line) or '~'}}}" for command, line in zip(commands, lines, strict=True)
    )


def _box(lines: list[str], padding: float) -> Box:
    width = _CHARACTER * max(map(len, lines), default=0) + padding
    return Box(width, _LINE * len(lines) + padding, width / 2)


def _edge_lines(edge: Edge, labels: Labels) -> tuple[list[str], list[str]]:
    """The lines of a label, and the command that styles each."""
    parts = {
        r"\guard": labels.guard(edge.guard),
        r"\action": [edge.action] if edge.action else [],
        r"\update": labels.updates(edge),
    }
    styles = [style for style, lines in parts.items() for _ in lines]
    return [line for lines in parts.values() for line in lines], styles


def _picture(automaton: Automaton, labels: Labels) -> dict[str, Any]:
    places = [[location.name, *labels.location(location)] for location in automaton.locations]
    edges = [(source, edge, *_edge_lines(edge, labels)) for source, edge in edges_of(automaton)]
    boxes = [_box(lines, _PADDING) for lines in places]
    centres, routes = lay_out(automaton, boxes, [_box(lines, 0) for _, _, lines, _ in edges], _GAP)
    extent = max(abs(coordinate) for point in [*centres, *(r.label for r in routes)] for coordinate in point)
    scale = min(1, _MAX_EXTENT / (extent or 1))

    def at(point: Point) -> str:
        return f"({round(point[0] * scale, 2):g}, {round(point[1] * scale, 2):g})"

    def end(location: int, corner: Point) -> str:
        """TeX overflows when it seeks the border of a node that is scaled down, so that gets an anchor."""
        anchor = "" if scale == 1 else ".south" if corner[1] > centres[location][1] else ".north"
        return f"(l{location}{anchor})"

    locations = [
        {
            "styles": ["location"]
            + ["initial"] * (index == automaton.initial)
            + ["accepting"] * place.accepting
            + ["urgent"] * place.urgent,
            "at": at(centre),
            "text": _text(lines, ["", *[r"\guard"] * (len(lines) - 1)]),
        }
        for index, (place, lines, centre) in enumerate(zip(automaton.locations, places, centres, strict=True))
    ]
    paths = [
        {
            "styles": ["transition"] + ["uncontrollable"] * labels.is_uncontrollable(edge),
            "stops": [
                end(source, route.corners[0]),
                *map(at, route.corners),
                end(edge.target, route.corners[-1]),
            ],
            "at": at(route.label),
            "text": _text(lines, styles),
        }
        for (source, edge, lines, styles), route in zip(edges, routes, strict=True)
    ]
    return {"name": _escape(automaton.name), "scale": round(scale, 4), "locations": locations, "edges": paths}
