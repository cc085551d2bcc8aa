"""What has been released keeps working: names, arguments, flags, and the manual's examples.

After a release, `python -m tests.test_released` adds its interface to the fixture.
"""

import doctest
import inspect
import json
import re
import shlex
from pathlib import Path

import polydet

ROOT = Path(__file__).parents[1]
INTERFACE = ROOT / "tests" / "fixtures" / "interface.json"
MANUAL = ROOT / "tests" / "fixtures" / "manual-1.txt"


def parameters(function):
    """For each: its position if it may be passed by position, and its default."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {
        p.name: [k if p.kind is p.POSITIONAL_OR_KEYWORD else None, repr(p.default)]
        for k, p in enumerate(found)
        if p.name != "self" and p.kind is not p.VAR_KEYWORD and " at 0x" not in repr(p.default)
    }


def interface():
    from polydet.cli._main import _COMMANDS, _parser

    found = {}
    for name in polydet.__all__:
        found[name] = parameters(value := getattr(polydet, name))
        for owner in getattr(value, "__mro__", ()):
            if owner.__module__.startswith("polydet"):
                members = {*vars(owner), *getattr(owner, "__annotations__", ())}
                found |= {
                    f"{name}.{member}": parameters(getattr(value, member, None))
                    for member in sorted(members)
                    if member[0] != "_"
                }
            found[f"{name} is a {owner.__name__}"] = {}
    for command, parser in _parser(_COMMANDS)._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                found[f"polydet {command} {flag}"] = {str(c): [] for c in action.choices or ()}
    return found


def test_names_arguments_and_flags():
    current = interface()
    for name, released in json.loads(INTERFACE.read_text("utf-8")).items():
        assert name in current
        assert {key: current[name].get(key) for key in released} == released, name
        added = current[name].keys() - released.keys()
        assert not any("_empty" in str(current[name][new]) for new in added), name


def test_the_examples_of_the_first_manual(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert not doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8").failed
    commands = re.findall(r"^\$ polydet (.*)", MANUAL.read_text("utf-8"), re.M)
    assert commands
    assert [cli(*shlex.split(command)).status for command in commands] == [0] * len(commands)


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface().items())
    INTERFACE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
