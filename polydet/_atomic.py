"""Writing a file so that it is either all there, or as it was before."""

import io
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from polydet._errors import StorageError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the file's place when the block ends without an error.

    A link is followed. A device or a pipe cannot be replaced, and is written as it is.
    """
    if _is_special(path):
        with open(path, "wb") as stream:
            yield stream
        return
    path = Path(os.path.realpath(path))
    with _draft_for(path) as draft:
        with open(draft, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    with suppress(OSError):  # Windows cannot open a folder, and some file systems cannot sync one.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def writing_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """The same for a user's file in UTF-8, with a `StorageError` for any failure."""
    with _explained(path), replacing(Path(path)) as stream:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        yield text
        text.detach()


def rehearse(path: str | os.PathLike[str]) -> None:
    """Raise the error that `writing_text` would begin with, if any, and change nothing."""
    with _explained(path):
        if not _is_special(Path(path)):
            with _draft_for(Path(os.path.realpath(path))):
                pass


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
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
def _draft_for(path: Path) -> Iterator[Path]:
    if path.exists():
        open(path, "ab").close()  # A folder or a read-only file is not to be replaced.
    draft = path.with_name(f".polydet-{secrets.token_hex(8)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
