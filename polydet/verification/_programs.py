"""Running the user's command on a graph, without a shell, with limits on time and output."""

import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from polydet.base._errors import InputError
from polydet.verification._process_tree import started

_MAX_OUTPUT = 2**22


class ProgramFailed(Exception):
    """The program crashed, hung, or printed too much. The arguments are the kind and a remark."""


def words_of(command: str | Sequence[str]) -> list[str]:
    split = split_for_windows if os.name == "nt" else shlex.split
    try:
        words = split(command) if isinstance(command, str) else list(command)
    except (ValueError, TypeError) as error:
        raise InputError(f"the command cannot be split into words: {error}") from None
    if not words:
        raise InputError("the command is empty")
    return list(map(os.fspath, words))


def split_for_windows(command: str) -> list[str]:
    """Split as Microsoft's C runtime does: a backslash is special only before a double quote."""
    words = re.findall(r'(?:\\\\|\\"|[^\s"]|"(?:\\\\|\\"|[^"])*+"?)++', command)

    def unescaped(match: re.Match[str]) -> str:
        pairs, odd = divmod(len(match[1]), 2)
        return "\\" * pairs + '"' * odd

    return [re.sub(r'(\\*)"', unescaped, word) for word in words]


def command_line(words: Sequence[str]) -> str:
    """The words, quoted for this platform's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def with_file(words: Sequence[str], path: str | Path) -> list[str]:
    return [word.replace("{}", str(path)) for word in words]


def run_on(words: Sequence[str], content: str, suffix: str, timeout: float) -> str:
    """What the command prints. `{}` stands for a file with the content, which is also its input."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        graph, output, errors = (Path(folder, name) for name in (f"graph{suffix}", "out", "err"))
        graph.write_text(content, "utf-8", newline="\n")
        with graph.open("rb") as stdin, output.open("wb") as stdout, errors.open("wb") as stderr:
            try:
                command = with_file(words, graph)
                with started(command, stdin=stdin, stdout=stdout, stderr=stderr) as process:
                    status = _wait(process, (output, errors), timeout)
            except OSError as error:
                raise InputError(f"cannot run {words[0]!r}: {error.strerror}") from None
        if status:
            last = errors.read_bytes()[-2000:].decode(errors="replace").strip().rpartition("\n")[2]
            said = f": {last[:200]!r}" if last else ""
            raise ProgramFailed("crash", f"exit status {status}{said}")
        return output.read_text("utf-8-sig", "replace")


def _wait(process: "subprocess.Popen[bytes]", outputs: Sequence[Path], timeout: float) -> int:
    deadline = time.monotonic() + timeout
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        if sum(path.stat().st_size for path in outputs) > _MAX_OUTPUT:
            raise ProgramFailed("unreadable", f"it printed over {_MAX_OUTPUT >> 20} MiB")
        if process.returncode is not None:
            return process.returncode
        if time.monotonic() > deadline:
            raise ProgramFailed("hang", f"no answer in {timeout:g} s")
