"""Graphviz's DOT: one box for each automaton, and a legend."""

from __future__ import annotations

from imitpy.export.graphviz import quote
from imitpy.export.lowering.encodings import participants
from imitpy.export.pictures.labels import Labels
from imitpy.export.writing import Job

# For the actions that several automata share. Each is dark enough for text on white.
_COLOURS = ("#1f5fbf", "#c0392b", "#1e8449", "#8e44ad", "#b9770e", "#117a8b", "#c2185b", "#5d6d1e")


def write(job: Job) -> str:
    shared = [action for action, parties in participants(job.network).items() if len(parties) > 1]
    return job.render(
        "pictures/model.dot",
        network=job.network,
        source=job.source,
        labels=Labels(job.network),
        colours={action: _COLOURS[number % len(_COLOURS)] for number, action in enumerate(shared)},
        quote=quote,
    )
