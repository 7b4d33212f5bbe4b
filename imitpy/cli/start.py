"""Where the `imitpy` command starts. Importing is half of a small run, so that is made quicker first."""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, SourceFileLoader

from imitpy.hints import NoReturn


class SourceFinder:
    """Finds imitpy's own sources without listing their folders. All else is left to Python's finders."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not (path and name.startswith("imitpy.")):
            return None
        stem = f"{path[0]}/{name.rpartition('.')[2]}"
        for file, folders in (f"{stem}.py", None), (f"{stem}/__init__.py", [stem]):
            if os.access(file, os.F_OK):
                spec = ModuleSpec(name, SourceFileLoader(name, file), origin=file)
                spec.submodule_search_locations, spec.has_location = folders, True
                return spec
        return None


def start() -> NoReturn:
    sys.meta_path.insert(0, SourceFinder)
    from imitpy.cli.main import run

    run()
