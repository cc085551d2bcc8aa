"""The examples in the docs, docstrings and notebooks run, and the public names are documented."""

import doctest
import importlib
import inspect
import json
import re
import shlex
from pathlib import Path
from typing import Any

import pytest

import polydet
from polydet.cli import _main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
    for path in sorted((ROOT / "polydet").rglob("*.py"))
    if not path.name.startswith("__")
}


@pytest.fixture
def planned_when_tiny():
    """Examples run with users' settings."""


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


@pytest.mark.parametrize("name", polydet.__all__)
def test_help_explains_everything(name):
    public = getattr(polydet, name)
    functions = {name: public}
    if inspect.isclass(public):
        own = [kind for kind in public.__mro__ if kind.__module__.startswith("polydet")]
        functions = {k: x for kind in own for k, x in vars(kind).items() if k[0] != "_"}
    else:
        result = inspect.signature(public).return_annotation
        sections = "Raises:", "Examples:", *["Returns:"] * (result is not None)
        assert [section for section in sections if section not in public.__doc__] == []
    for key, member in functions.items():
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        function = getattr(function, "__func__", function)
        if inspect.isfunction(function):
            signature, text = inspect.signature(function), inspect.getdoc(function)
            assert text, key
            assert signature.return_annotation is not Any or key == "load", key
            for parameter in signature.parameters.keys() - {"self", "cls"}:
                assert re.search(rf"\b{parameter}\b.*:|`{parameter}`", text), (key, parameter)


@pytest.mark.parametrize("command", _main._COMMANDS)
def test_each_flag_has_help_and_each_command_an_example(command, cli):
    parser = _main._parser([command])._subparsers._group_actions[0].choices[command]
    assert all(action.help for action in parser._actions)
    example = cli(command, "--help").out.partition("example:")[2]
    assert _main._parse(shlex.split(example)[1:]).run
    assert f"`{command}" in (ROOT / "docs" / "commands.md").read_text("utf-8")


USERS_SCRIPT = """
import polydet
edges = [(0, 1, 2)]
count: int = polydet.count_trees(edges, include=[(0, 1)], forest=True, workers=2)
total: str = polydet.wst_polynomial(edges, within=1).minimum  # wrong
polydet.edge_densities(edges, epsilom=0.1)  # wrong
polydet.solve(edges, max_depth="3", root=0)  # wrong
polydet.weight_histogram(edges, 10).logz  # wrong
polydet.sample_trees(edges, 3, towards="yes")  # wrong
"""


def test_a_type_checker_finds_a_users_mistakes(tmp_path, monkeypatch):
    from mypy import api

    monkeypatch.setenv("MYPYPATH", str(ROOT))
    monkeypatch.chdir(ROOT)
    (tmp_path / "script.py").write_text(USERS_SCRIPT)
    report = api.run([str(tmp_path / "script.py"), "--follow-imports=silent"])[0]
    found = {int(line) for line in re.findall(r"script\.py:(\d+): error", report)}
    assert found == {k for k, line in enumerate(USERS_SCRIPT.split("\n"), 1) if "wrong" in line}
