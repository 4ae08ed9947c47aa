"""Between Arrow, NumPy and lists. Arrow's own conversions load pandas, which doubles start-up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from market.fixed import Ints


def from_texts(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.zeros(len(encoded) + 1, dtype=np.int32)
    np.cumsum(np.fromiter(map(len, encoded), np.int32, len(encoded)), out=offsets[1:])
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def from_ints(values: Ints) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(values, dtype=np.int64))
    return pa.Array.from_buffers(pa.int64(), len(values), [None, data])


def to_ints(array: pa.Array) -> NDArray[Any]:
    """A read-only view of integers or timestamps that have no nulls."""
    dtype = np.dtype(f"int{array.type.bit_width}")
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)


def owned_reader(content: bytes, offset: int = 0) -> pa.BufferReader:
    """Copy `content[offset:]` into Arrow's own memory, and open it for one of Arrow's readers.

    A reader's threads may let go of their source after the read has returned. To free Python's
    memory, such a thread needs the interpreter. If that is shutting down, it ends the thread
    inside a C++ destructor, which aborts the process. So never give a reader a `py_buffer`, a
    Python file or a callback. Compute functions run on the caller's thread, and may have them.
    """
    source = memoryview(content)[offset:]
    copy = pa.allocate_buffer(len(source))
    memoryview(copy).cast("B")[:] = source
    return pa.BufferReader(copy)
