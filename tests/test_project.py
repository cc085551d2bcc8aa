"""The examples in the docs, docstrings and notebooks run, and the public names are documented."""

import doctest
import importlib
import json
import re
import shlex
from pathlib import Path

import pytest

import polydet

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
    for path in sorted((ROOT / "polydet").rglob("*.py"))
    if not path.name.startswith("__")
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_docs(page, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    text = page.read_text("utf-8")
    for command in re.findall(
        r"^(?:\.venv/bin/)?polydet (.*)$", "".join(re.findall(r"```sh(.*?)```", text, re.S)), re.M
    ):
        assert cli(*shlex.split(command)).status == 0
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#:]+)[#)]", text))


@pytest.mark.parametrize("name", [name for name, source in SOURCES.items() if ">>> " in source])
def test_examples_in_docstrings(name):
    assert not doctest.testmod(importlib.import_module(name)).failed


@pytest.mark.parametrize(
    "script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name
)
def test_example_scripts(python, script):
    assert "tree" in python(script)


@pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_notebooks_run_and_are_stored_with_their_outputs(path, figures):
    cells = [
        cell for cell in json.loads(path.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"
    ]
    assert all(cell["execution_count"] for cell in cells)
    assert not [
        output for cell in cells for output in cell["outputs"] if output["output_type"] == "error"
    ]
    names = {}
    for cell in cells:
        exec("".join(cell["source"]), names)


def test_public_names():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert all(
        getattr(polydet, name).__doc__ and f"`{name}" in reference for name in polydet.__all__
    )
