"""Atomic writing: a file gets its whole new content, or keeps its old one."""

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from polydet.base._errors import StorageError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream to a temporary file, which replaces `path` if the block raises no error.

    A symbolic link is followed. A device or a pipe cannot be replaced, so it is written directly.
    """
    if _is_special(path):
        with open(path, "wb") as stream:
            yield stream
        return
    path = Path(os.path.realpath(path))
    with _temporary_beside(path) as temporary:
        with open(temporary, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, path)
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def writing_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """`replacing` for text in UTF-8. Any failure becomes a `StorageError`."""
    with _as_storage_error(path), replacing(Path(path)) as stream:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        yield text
        text.detach()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise `StorageError` if `writing_text` could not create this file. Changes nothing."""
    with _as_storage_error(path):
        if not _is_special(Path(path)):
            with _temporary_beside(Path(os.path.realpath(path))):
                pass


@contextmanager
def _as_storage_error(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        failure = StorageError(f"cannot be written, and was left as it was: {error.strerror}")
        failure.file = os.fspath(path)
        raise failure from error


def _is_special(path: Path) -> bool:
    return path.exists() and not (path.is_file() or path.is_dir())


@contextmanager
def _temporary_beside(path: Path) -> Iterator[Path]:
    if path.exists():
        open(path, "ab").close()  # Fails for a folder or a read-only file.
    temporary = path.with_name(f".polydet-{secrets.token_hex(8)}.tmp")
    temporary.touch(exist_ok=False)
    try:
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)
