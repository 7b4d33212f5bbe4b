"""Runs the examples of the manual, a page at a time, in a folder with a copy of the benchmark library.

| block | what is done |
|---|---|
| any, with `title="NAME"` | it is saved under that name |
| `console` | each `$` line must print what follows it, or else succeed if nothing follows |
| `pycon`, `python` | it is run as a doctest, or just run, in one namespace for the page |
| `sh` | each `imitpy` command on the benchmark library must succeed |

In output, `...` matches anything, and a number with a decimal point matches any other.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
OWN_JOB = re.compile(r"\b(pip|pytest|venv|git clone|\.ci/run)\b")  # installing and testing


def same_output(expected, printed):
    expected, printed = (re.sub(r"\d+\.\d+", "0.0", text.strip()) for text in (expected, printed))
    return doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS)


def run_command(command, expected=""):
    done = subprocess.run(
        command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300
    )
    fine = same_output(expected, done.stdout) if expected.strip() else done.returncode == 0
    assert fine, f"$ {command}\n{done.stdout}"


def run_block(language, text, namespace):
    if language == "console":
        for example in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, _, expected = example.partition("\n")
            if not OWN_JOB.search(command):
                run_command(command, expected)
    elif language == "sh":
        for command in re.findall(r"^imitpy .*benchmark-library.*", text.replace("\\\n", ""), re.MULTILINE):
            run_command(command)
    elif language == "python":
        exec(text, namespace)
    elif language == "pycon":
        session = doctest.DocTestParser().get_doctest(text, namespace, "example", None, 0)
        assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session, clear_globs=False).failed
        namespace.update(session.globs)


def has_examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return any(
        kind in ("console", "pycon", "python") or "benchmark-library" in text for kind, _, text in blocks
    )


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "benchmark-library", tmp_path / "benchmark-library")
    launcher = tmp_path / ".bin" / "imitpy"
    launcher.parent.mkdir()
    launcher.write_text(f"#!{sys.executable}\nfrom imitpy.cli.main import run\nrun()\n")
    launcher.chmod(0o755)
    monkeypatch.setenv("PATH", str(launcher.parent), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        else:
            run_block(language, text, namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", re.sub(r"`[^`\n]*`", "", prose)):
        target = page.parent / path if path else page
        assert target.exists(), f"{page.name} links to {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_a_wrong_output_is_noticed():
    assert same_output("a\n...\nafter 0.1 s", "a\nb\nc\nafter 12.345 s\n")
    assert not same_output("p >= 1\n...", "p >= 2\nmore")
