"""Array types, and the idioms for flat arrays that the whole package shares."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
Records = NDArray[Any]  # an array of one of the `record` types
Record = Any  # one element of it; in a kernel, a reference whose fields are attributes
NONE = -1  # as an index
CACHE_LINE = 64  # bytes


def record(**fields: DTypeLike) -> np.dtype[np.void]:
    """A type with named fields, so that values read together share a cache line."""
    return np.dtype(list(fields.items()), align=True)


def aligned_zeros(count: int, kind: DTypeLike) -> NDArray[Any]:
    """They begin on a cache line."""
    size = count * np.dtype(kind).itemsize
    room = np.zeros(size + CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % CACHE_LINE :][:size].view(kind)


def offsets(counts: Any) -> IntArray:
    """Where each group starts when groups of these sizes are laid end to end, and where the last one ends."""
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)


def ranges(starts: IntArray, counts: IntArray) -> IntArray:
    """All of `range(start, start + count)`, laid end to end."""
    ends = np.cumsum(counts)
    return np.repeat(starts - ends + counts, counts) + np.arange(ends[-1] if len(ends) else 0)
