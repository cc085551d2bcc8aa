"""Options that many functions share, each defined once: its type, default, help and flag.

An option is a type that is `Annotated` with an `Option`. A `TypedDict` groups several, and a public
function takes a group as `**options: Unpack[Group]`. Type checkers and editors read that directly.
`public` shows the options in the function's signature and docstring, and commands make their flags
from them.
"""

import inspect
import textwrap
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, NamedTuple, cast, get_args

from polydet.base._isolation import Function, isolated


class Flag(NamedTuple):
    """How an option is written on the command line. Without `parse` it is a switch."""

    metavar: str = ""
    parse: Callable[[str], Any] | None = None
    action: str = "store"


class Option(NamedTuple):
    """The meaning of an argument.

    Attributes:
        help: A sentence that serves both the argument and its flag.
        detail: What only a Python programmer needs to know.
        flag: None if commands do not take the option, or make flags of their own for it.
    """

    default: Any
    help: str
    detail: str = ""
    flag: Flag | None = None


def options_of(function: Callable[..., Any]) -> dict[str, Option]:
    """Return the shared options that a public function takes, by name."""
    return getattr(function, "_options", {})


def public(function: Function) -> Function:
    """Prepare a function for users: isolate its calls, check its keywords and complete its help."""
    own = inspect.signature(function)
    parameters = []
    options: dict[str, Option] = {}
    for parameter in own.parameters.values():
        is_group = parameter.kind is parameter.VAR_KEYWORD
        for each in _keywords(get_args(parameter.annotation)[0]) if is_group else [parameter]:
            option = _option_in(each.annotation)
            if option:
                options[each.name] = option
            parameters.append(
                each.replace(annotation=each.annotation.__origin__) if option else each
            )
    names = frozenset(parameter.name for parameter in parameters)
    run = isolated(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if not names.issuperset(keywords):
            raise TypeError(_unknown_keyword(function.__qualname__, keywords, names))
        return run(*arguments, **keywords)

    vars(call).update(__signature__=own.replace(parameters=parameters), _options=options)
    call.__doc__ = documented(function.__doc__, options)
    return cast(Function, call)


@cache
def _keywords(group: type) -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=kind.__metadata__[0].default,
            annotation=kind,
        )
        for name, kind in group.__annotations__.items()
    ]


def _option_in(annotation: Any) -> Option | None:
    return next(iter(getattr(annotation, "__metadata__", ())), None)


def _unknown_keyword(function: str, keywords: dict[str, Any], known: frozenset[str]) -> str:
    from difflib import get_close_matches

    name = next(name for name in keywords if name not in known)
    message = f"{function}() got an unexpected keyword argument {name!r}"
    close = get_close_matches(name, known, 1)
    return f"{message}; did you mean {close[0]!r}?" if close else message


def documented(docstring: str | None, options: dict[str, Option]) -> str | None:
    """Add each option that a docstring does not describe to its section `Args`."""
    if docstring is None:
        return None
    text = inspect.cleandoc(docstring)
    entries = [
        (name, _entry(name, option.help, option.detail))
        for name, option in options.items()
        if f"\n    {name}:" not in text
    ]
    first = "".join(entry for name, entry in entries if name in ("graph", "matrix"))
    others = "".join(entry for name, entry in entries if name not in ("graph", "matrix"))
    before, mark, rest = text.partition("\n\nArgs:")
    if not mark:
        at = text.index("\n\nReturns:") if "\n\nReturns:" in text else text.index("\n\nRaises:")
        before, rest = text[:at], text[at:]
    end = rest.index("\n\n")
    return f"{before}\n\nArgs:{first}{rest[:end]}{others}{rest[end:]}"


@cache
def _entry(name: str, help: str, detail: str) -> str:
    line = f"{name}: {help} {detail}"
    return "\n" + textwrap.fill(line, 92, initial_indent=" " * 4, subsequent_indent=" " * 8)
