"""Bytes and text from users' files: the one place that decompresses and decodes them."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from typing import IO, Any, TypeAlias

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits
from polydet.base._notices import notify
from polydet.base._words import bytes_text

# A path, `-` for standard input, or an open file.
Source: TypeAlias = str | os.PathLike[str] | IO[Any]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_ACCENT_IN_UTF8 = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")

# XML may name its own encoding.
_DECLARATION = re.compile(
    rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([A-Za-z][\w.-]{0,40})["']"""
)

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_OTHER_CONTAINERS = {
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; decompress it first",
    b"PAR1\x15": "a Parquet file; read it as a data frame, or save it as CSV",
    b"\x89HDF": "an HDF5 file; save it as CSV",
    b"\xfd7zXZ\x00": "compressed with xz; decompress it first",
    b"BZh91AY": "compressed with bzip2; decompress it first",
}


def name_of(source: Source) -> str:
    if not isinstance(source, str | os.PathLike):
        return str(getattr(source, "name", "the input"))
    return "standard input" if source == "-" else os.fspath(source)


def read_bytes(source: Source, limits: Limits) -> bytes:
    """The content, decompressed if it is gzip. No more is read than the limit allows."""
    try:
        if source == "-":
            data = _read_limited(sys.stdin.buffer, limits)
        elif isinstance(source, str | os.PathLike):
            with open(source, "rb") as stream:
                data = _read_limited(stream, limits)
        elif hasattr(source, "read"):
            data = _read_limited(source, limits)
        else:
            raise InputError("expected a path or an open file")
        if data.startswith(b"\x1f\x8b"):
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)), limits)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None
    except (OSError, UnicodeError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None
    for magic, what in _OTHER_CONTAINERS.items():
        if data.startswith(magic):
            raise InputError(f"this is {what}")
    return data


def _read_limited(stream: Any, limits: Limits) -> bytes:
    chunks = []
    size = 0
    while chunk := stream.read(2**20):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        if (size := size + len(chunk)) > limits.file_size:
            raise LimitError(
                f"the content is larger than the limit of {bytes_text(limits.file_size)} "
                "(raise it with --max-file-size or Limits(file_size=…))"
            )
    return b"".join(chunks)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with `\\n` for every line ending, and without byte-order marks."""
    if data.startswith(WORKBOOK_MARKS):
        raise InputError("this is a workbook or a ZIP archive, and not text; save it as CSV")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data) or _declared(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {chosen!r}") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if chosen:
            raise InputError(f"the text is not valid {chosen}", line=line) from None
        if _ACCENT_IN_UTF8.search(data):  # One label could stand in both spellings.
            cause = "UTF-8 is mixed with other bytes; mend the file, or name its --encoding"
            raise InputError(cause, line=line) from None
        notify("not UTF-8, so read as Windows-1252; if labels look wrong, name the --encoding")
        text = _windows_1252(data)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")  # Old editors end a file with these.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):  # Pasted from Markdown.
        text = text[text.index("\n") :].rstrip()[:-3]
    if "\x00" in text:
        raise InputError(
            "this is not a text file", line=text.count("\n", 0, text.index("\x00")) + 1
        )
    return text


def _declared(data: bytes) -> str | None:
    """An XML declaration's encoding, unless the file has since been saved as UTF-8."""
    match = _DECLARATION.match(data)
    if not match or match[1].lower().startswith((b"utf", b"ucs", b"us-ascii", b"ascii")):
        return None
    try:
        data.decode()
    except UnicodeError:
        return match[1].decode()
    if not data.isascii():
        notify(f"the file declares {match[1].decode()}, but is UTF-8; --encoding overrides that")
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if 4 * abs(even - odd) <= min(len(data), 2000):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _windows_1252(data: bytes) -> str:
    """Bytes that the code page leaves out keep their numbers, so distinct labels stay distinct."""
    table = {k: bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(0x80, 0xA0)}
    return data.decode("latin-1").translate(table)
