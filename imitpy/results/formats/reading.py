"""Opens a result file in either format."""

from __future__ import annotations

import os

from imitpy.results.formats.json_format import parse_json
from imitpy.results.formats.res_reader import parse_res
from imitpy.results.result import Stored
from imitpy.syntax.decoding import read_text


def read_result(path: str | os.PathLike[str]) -> Stored:
    """The content, not the name, tells `.res` from JSON. Raises `FileError` or `ParseError`."""
    text = read_text(path, "result")
    parse = parse_json if text.lstrip().startswith(("{", "[")) else parse_res
    return parse(text, os.fspath(path))
