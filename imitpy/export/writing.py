"""What the module of each format is given, and how it fills its template."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import jinja2

from imitpy.errors import ImitpyError
from imitpy.model.network import Network
from imitpy.model.properties import Property
from imitpy.model.types import Rational
from imitpy.version import VERSION


class TranslationError(ImitpyError):
    """The target format cannot express the model."""

    category = "translation error"


class InexpressibleError(Exception):
    """Its text is a noun phrase that names what the target lacks. `position` is that of an edge, or -1."""

    def __init__(self, construct: str, position: int = -1) -> None:
        super().__init__(construct)
        self.position = position


@dataclass(frozen=True)
class Job:
    """`source` names the model's file, in characters that any comment can hold.

    `values` are those of the fixed parameters that `network` still has.
    """

    network: Network
    property: Property | None
    source: str
    values: Mapping[str, Rational]
    warnings: dict[str, None] = field(default_factory=dict)

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def render(self, template: str, **context: Any) -> str:
        """Fill a template, which also gets `credit` and `warnings`. An XML one escapes its values."""
        credit = f"Written by imitpy {VERSION} from {self.source}"
        return _template(template).render(context, credit=credit, warnings=list(self.warnings))


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("imitpy", "export"),
        autoescape=name.endswith(".xml"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(f"{name}.j2")
