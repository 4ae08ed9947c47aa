"""Reading a file that is kept in parts."""

import io
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from django.db.models.functions import Length

from grid.db import fetch
from grid.models import StoredFile
from settlement.models import Run, RunFilePart, RunState

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

EVIDENCE = "evidence.zip"
# The draft's pack with its approvals. Once the run is published, it takes the place of EVIDENCE.
APPROVED_EVIDENCE = "approved-evidence.zip"


def _content(sha256: str) -> bytes:
    return bytes(fetch(StoredFile.objects.filter(pk=sha256).values_list("content"))[0][0])


class KeptFile(io.RawIOBase):
    """Stored files, end to end. Only one of them is in memory at a time."""

    def __init__(self, parts: list[tuple[str, int]]) -> None:
        self.digests = [digest for digest, _ in parts]
        *self._starts, self.size_bytes = accumulate((size for _, size in parts), initial=0)
        self._place, self._held = 0, (-1, b"")

    def parts(self) -> Iterator[bytes]:
        return map(_content, self.digests)

    def split_at(self, offset: int) -> tuple[list[str], bytes]:
        """Return the digests of the whole parts before an offset, and the rest up to it."""
        n = bisect_right(self._starts, offset) - 1
        return self.digests[:n], _content(self.digests[n])[: offset - self._starts[n]]

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if (place := offset + (0, self._place, self.size_bytes)[whence]) < 0:
            raise OSError("The file is shorter than that.")
        self._place = place
        return place

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        if self._place >= self.size_bytes:
            return 0
        n, target = bisect_right(self._starts, self._place) - 1, memoryview(buffer)
        if self._held[0] != n:
            self._held = (n, _content(self.digests[n]))
        piece = memoryview(self._held[1])[self._place - self._starts[n] :][: len(target)]
        target[: len(piece)] = piece
        self._place += len(piece)
        return len(piece)


def kept_file(run: Run, name: str) -> KeptFile | None:
    is_published_pack = name == EVIDENCE and run.state == RunState.PUBLISHED
    if is_published_pack and (approved := kept_file(run, APPROVED_EVIDENCE)):
        return approved
    rows = RunFilePart.objects.filter(run=run, name=name)
    parts = list(rows.values_list("file_id", Length("file__content")))
    if not parts and is_published_pack:
        whole = StoredFile.objects.filter(pk=run.publication.pack_id)
        parts = list(whole.values_list("sha256", Length("content")))
    return KeptFile(parts) if parts else None
