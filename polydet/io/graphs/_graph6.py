"""McKay's graph6, sparse6 and digraph6: six bits in each character."""

import re

import numpy as np

from polydet.base._arrays import Array, Indices
from polydet.base._errors import InputError
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options

_HEADER = re.compile(r">>(graph|sparse|digraph)6<<")

# sparse6 is decoded this many records at a time. The number is a multiple of 6.
_RECORDS = 6 * 2**15


def is_graph6(text: str) -> bool:
    """Any word is made of these characters, but few are as long as their first ones declare."""
    word = text.split(None, 1)[0]
    if _HEADER.match(word) or not re.fullmatch(r"[:;&]?[?-~]+", word):
        return bool(_HEADER.match(word))
    if word[0] in ":;":
        return True
    size, used = _size(word.lstrip("&")[:8].encode())
    bits = size**2 if word[0] == "&" else size * (size - 1) // 2
    return len(word.lstrip("&")) == used + -(-bits // 6)


def _size(data: bytes) -> tuple[int, int]:
    """Return the number of vertices, and the characters that it takes."""
    skipped = min(2, len(data) - len(data.lstrip(b"~")))
    used = (1, 4, 8)[skipped]
    return sum(byte - 63 << 6 * k for k, byte in enumerate(data[skipped:used][::-1])), used


def _bits(data: bytes) -> Array:
    return np.unpackbits(np.frombuffer(data, np.uint8)[:, None] - np.uint8(63), axis=1)[
        :, 2:
    ].ravel()


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("graph6")
    words = _HEADER.sub("", text, 1).split(None, 1)
    if words and words[0].startswith(";"):
        raise InputError("incremental sparse6, which starts with ';', is not supported", line=1)
    if len(words) != 1 or not re.fullmatch(r"[:&]?[?-~]+", words[0]):
        raise InputError("expected one graph in graph6, sparse6 or digraph6", line=len(words) or 1)
    kind = words[0][0]
    data = words[0].lstrip(":&").encode()
    size, used = _size(data)
    options.allow(vertices=size, line=1)
    if len(data) < used:
        raise InputError("the number of vertices is cut short", line=1)
    if kind == ":":
        tails, heads = _sparse(data[used:], size, options)
    else:
        tails, heads = _dense(data[used:], size, kind == "&", options)
    order = np.lexsort((heads, tails))
    weight = Column(np.ones_like(tails))
    parts = Parts(tuple(range(size)), tails[order], heads[order], weight, kind == "&")
    return parts.noting(weights="unweighted")


def _dense(data: bytes, size: int, directed: bool, options: Options) -> tuple[Indices, Indices]:
    """Decode a whole adjacency matrix by rows, or its upper triangle by columns."""
    count = size**2 if directed else size * (size - 1) // 2
    if len(data) != -(-count // 6):
        cause = f"the edges need {plural(-(-count // 6), 'character')}, not {len(data):,}"
        raise InputError(cause, line=1)
    found = [np.zeros(0, dtype=np.int64)]
    edges = 0
    for start in range(0, len(data), _RECORDS):
        found.append(6 * start + np.flatnonzero(_bits(data[start : start + _RECORDS])))
        options.allow(edges=(edges := edges + len(found[-1])) - 5, line=1)
    places = np.concatenate(found)
    if np.any(places >= count):
        raise InputError("the last character has bits set beyond the last edge", line=1)
    if directed:
        return places // max(size, 1), places % max(size, 1)
    starts = np.arange(size) * (np.arange(size) - 1) // 2
    heads = np.searchsorted(starts, places, side="right") - 1
    return places - starts[heads], heads


def _sparse(data: bytes, size: int, options: Options) -> tuple[Indices, Indices]:
    """Records (b, x): v grows by b; then either v jumps up to x, or {x, v} is an edge."""
    width = max(1, (size - 1).bit_length())
    options.allow(edges=6 * len(data) // (width + 1) - size - 6, line=1)
    vertex = 0
    step = _RECORDS * (width + 1) // 6
    pairs = [np.zeros((2, 0), dtype=np.int64)]
    for start in range(0, len(data), step):
        bits = _bits(data[start : start + step])
        records = (
            bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1).astype(np.int64)
        )
        steps = np.cumsum(records[:, 0])
        xs = records[:, 1:] @ (1 << np.arange(width)[::-1])
        after = steps + np.maximum.accumulate(np.maximum(xs - steps, vertex))
        before = np.append(vertex, after[:-1])[: len(after)] + records[:, 0]
        pairs.append(np.stack((xs, after))[:, (xs <= before) & (after < size)])
        vertex = int(after[-1]) if len(after) else vertex
    tails, heads = np.concatenate(pairs, axis=1)
    return tails, heads
