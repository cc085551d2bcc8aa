"""Running the user's command on a graph, without a shell, with limits on time and output."""

import os
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from polydet.base._errors import InputError

_MAX_OUTPUT = 2**22


class ProgramFailed(Exception):
    """The program crashed, hung, or printed too much. The arguments are the kind and a remark."""


def words_of(command: str | Sequence[str]) -> list[str]:
    try:
        words = (
            shlex.split(command, posix=os.name != "nt")
            if isinstance(command, str)
            else list(command)
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"the command cannot be split into words: {error}") from None
    if not words:
        raise InputError("the command is empty")
    return list(map(os.fspath, words))


def with_file(words: Sequence[str], path: str | Path) -> list[str]:
    return [word.replace("{}", str(path)) for word in words]


def run_on(words: Sequence[str], content: str, suffix: str, timeout: float) -> str:
    """What the command prints. `{}` stands for a file with the content, which is also its input."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        graph, output, errors = (Path(folder, name) for name in (f"graph{suffix}", "out", "err"))
        graph.write_text(content)
        with graph.open("rb") as stdin, output.open("wb") as stdout, errors.open("wb") as stderr:
            try:
                process = subprocess.Popen(
                    with_file(words, graph),
                    stdin=stdin,
                    stdout=stdout,
                    stderr=stderr,
                    start_new_session=True,
                )
            except OSError as error:
                raise InputError(f"cannot run {words[0]!r}: {error.strerror}") from None
            try:
                status = _wait(process, (output, errors), timeout)
            finally:
                _end(process)
        if status:
            last = errors.read_bytes()[-2000:].decode(errors="replace").strip().rpartition("\n")[2]
            raise ProgramFailed("crash", f"exit status {status}" + f": {last[:200]!r}" * bool(last))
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


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Also ends whatever the command has started, in the session that was made for it."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
