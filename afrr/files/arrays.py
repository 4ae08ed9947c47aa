"""Inputs and results as the database keeps them: compressed arrays, with no row for a cycle."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from afrr.declaration import DECLARATION
from afrr.files.pack import PARAMETERS
from afrr.rules.inputs import Inputs
from afrr.rules.model import Grid, Member
from market.fixed import Ints
from market.parameters import Parameters
from market.time import EPOCH, start_of

_ARRAYS = ("times_s", "demands_kw", "bids", "limits", "procured", "shares", "set_limits")
_NARROWED = ".int64"  # ends the name of an array that is kept in 32 bits


def _fits_32_bits(values: Ints) -> bool:
    return bool(values.min(initial=0) >= -(2**31) and values.max(initial=0) < 2**31)


def packed(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """Write NumPy's own .npz. Column by column, since neighbours in time are alike and so compress.

    The whole is compressed with Zstandard, which is several times as fast as a zip's own method.
    """
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, array in sorted(arrays.items()):
            is_small = array.dtype == np.int64 and _fits_32_bits(array)
            kept = np.asarray(array, np.int32 if is_small else None, order="F")
            entry = zipfile.ZipInfo(f"{name}{_NARROWED * is_small}.npy")
            with archive.open(entry, "w", force_zip64=True) as file:
                np.save(file, kept, allow_pickle=False)
    return bytes(pa.compress(out.getbuffer(), "zstd", asbytes=True))


def unpacked(content: bytes | memoryview) -> dict[str, NDArray[Any]]:
    """Read what `packed` wrote, or the compressed .npz that release 0.1.0 stored."""
    if bytes(content[:2]) != b"PK":
        content = pa.input_stream(pa.py_buffer(content), compression="zstd").read()
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        return {
            name.removesuffix(_NARROWED): np.asarray(
                array, np.int64 if name.endswith(_NARROWED) else None, order="C"
            )
            for name, array in arrays.items()
        }


def grid_json(grid: Grid) -> dict[str, Any]:
    return {"members": [astuple(each) for each in grid.members], "borders": grid.borders}


def grid_from(kept: Mapping[str, Any]) -> Grid:
    return Grid.of((Member(*each) for each in kept["members"]), map(tuple, kept["borders"]))


@dataclass(frozen=True)
class Snapshot:
    """A day's inputs, frozen. The last two are beside the calculation."""

    inputs: Inputs
    sources: Ints  # for each bid, its list and its place there
    activated_kw: Ints  # as the TSOs report it (Art 3(4)(e)), or MISSING

    def to_bytes(self) -> bytes:
        inputs, start = self.inputs, start_of(self.inputs.periods[0])
        about = grid_json(inputs.grid) | {
            "parameters": {name: inputs.parameters.at(name, start) for name in PARAMETERS},
            "sets": [sorted(each) for each in inputs.sets],
        }
        arrays = {name: getattr(inputs, name) for name in _ARRAYS}
        text = np.frombuffer(json.dumps(about).encode(), np.uint8)
        return packed(
            arrays | {"about": text, "sources": self.sources, "activated": self.activated_kw}
        )

    @classmethod
    def from_bytes(cls, content: bytes) -> "Snapshot":
        arrays = unpacked(content)
        about = json.loads(arrays["about"].tobytes())
        inputs = Inputs(
            grid_from(about),
            Parameters((name, EPOCH, value) for name, value in about["parameters"].items()),
            sets=tuple(frozenset(map(tuple, each)) for each in about["sets"]),
            edition=DECLARATION.newest_edition,  # a stored day puts its own in place of this
            **{name: arrays[name] for name in _ARRAYS},
        )
        return cls(inputs, arrays["sources"], arrays["activated"])
