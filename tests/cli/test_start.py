import subprocess
import sys
from importlib.machinery import PathFinder
from pkgutil import walk_packages

import imitpy
from imitpy.cli.start import SourceFinder
from tests.cli.support import save


def test_the_finder_finds_each_source_where_python_does():
    for module in walk_packages(imitpy.__path__, "imitpy."):
        path = [module.module_finder.path]
        usual = PathFinder.find_spec(module.name, path)
        assert SourceFinder.find_spec(module.name, path) == (usual if usual.origin.endswith(".py") else None)


def test_the_finder_leaves_other_names_alone():
    assert SourceFinder.find_spec("imitpy.absent", imitpy.__path__) is None
    assert SourceFinder.find_spec("other.errors", imitpy.__path__) is None
    assert SourceFinder.find_spec("imitpy", None) is None


REFUSING = """
import sys
sys.modules.update(dict.fromkeys(["typing", "dataclasses", "inspect", "pathlib", "json", "jinja2"]))
from imitpy.cli.start import start
start()
"""


def test_a_small_run_needs_no_heavy_module(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", REFUSING, *save(tmp_path)], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
