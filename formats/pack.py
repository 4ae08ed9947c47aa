"""An evidence pack: a run's files, and a manifest that `sha256sum --check` reads.

A pack may not fit in memory, so it is written and read one file at a time.
"""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Self

from formats.reading import Fault, ReadError

MANIFEST = "manifest.txt"
MOST_FILE_BYTES = 1024**3
MOST_PACK_BYTES = 16 * 1024**3
PART_BYTES = 4 * 1024**2

Files = dict[str, bytes]
Entries = Iterable[tuple[str, bytes]]


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def then_manifest(entries: Entries) -> Iterator[tuple[str, bytes]]:
    digests = {}
    for name, content in entries:
        digests[name] = sha256(content)
        yield name, content
    yield MANIFEST, _manifest(digests)


def _manifest(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def with_manifest(files: Mapping[str, bytes]) -> Files:
    return dict(then_manifest(files.items()))


def listed_hashes(manifest: bytes) -> dict[str, str]:
    lines = (line.partition("  ") for line in manifest.decode(errors="replace").splitlines())
    return {name: digest for digest, _, name in lines if digest}


class _Tail(io.BytesIO):
    """The end of a file whose beginning has been taken away."""

    def __init__(self, taken_bytes: int = 0) -> None:
        super().__init__()
        self._taken = taken_bytes

    def tell(self) -> int:
        return self._taken + super().tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._taken + super().seek(offset - self._taken * (whence == io.SEEK_SET), whence)

    def take(self) -> bytes:
        content = self.getvalue()
        self.truncate(super().seek(0))
        self._taken += len(content)
        return content


def zip_parts(entries: Entries) -> Iterator[bytes]:
    """A zip in parts. One ends after each large file, so like packs have most parts in common."""
    return _zip_parts_after([], 0, entries)


def zip_ending_with(source: IO[bytes], files: Mapping[str, bytes]) -> tuple[int, bytes]:
    """Add small files to a zipped pack, without reading or packing its other files again.

    Returns how many of the zip's first bytes stay, and the bytes that follow them in the new zip.
    """
    with zipfile.ZipFile(source) as archive:
        *others, manifest = archive.infolist()
        assert manifest.filename == MANIFEST, "A stored pack ends with its manifest."
        digests = listed_hashes(archive.read(manifest))
    digests |= {name: sha256(content) for name, content in files.items()}
    entries = [*files.items(), (MANIFEST, _manifest(digests))]
    kept_bytes = manifest.header_offset
    return kept_bytes, b"".join(_zip_parts_after(others, kept_bytes, entries))


def _zip_parts_after(
    written: list[zipfile.ZipInfo], written_bytes: int, entries: Entries
) -> Iterator[bytes]:
    with _Tail(written_bytes) as tail:
        with zipfile.ZipFile(tail, "w") as archive:
            archive.filelist += written
            for name, content in entries:
                entry = zipfile.ZipInfo(name)  # with no date, so that equal packs are equal bytes
                entry.external_attr = 0o644 << 16
                method = zipfile.ZIP_STORED if name.endswith(".gz") else zipfile.ZIP_DEFLATED
                archive.writestr(entry, content, method, compresslevel=3)
                held_bytes = tail.getbuffer().nbytes
                if entry.compress_size >= PART_BYTES or held_bytes >= 8 * PART_BYTES:
                    yield tail.take()
        yield tail.take()


def zipped(files: Mapping[str, bytes]) -> bytes:
    return b"".join(zip_parts(sorted(files.items())))


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ReadError([Fault(name, f"cannot be opened as an evidence pack: {error}")]) from None


def _check_sizes(sizes_bytes: list[int]) -> None:
    if max(sizes_bytes, default=0) > MOST_FILE_BYTES:
        raise ValueError(f"it has a file of more than {MOST_FILE_BYTES >> 30} GiB")
    if sum(sizes_bytes) > MOST_PACK_BYTES:
        raise ValueError(f"it unpacks to more than {MOST_PACK_BYTES >> 30} GiB")


class Pack(Mapping[str, bytes]):
    """Files that are read when they are asked for. Damage raises ReadError."""

    def __init__(self, name: str, readers: Mapping[str, Callable[[], bytes]]) -> None:
        self._name, self._readers = name, readers

    @classmethod
    def of_zip(cls, name: str, source: Path | IO[bytes]) -> Self:
        with _refusing_damage(name):
            archive = zipfile.ZipFile(source)  # closes with the last of its readers
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            _check_sizes([entry.file_size for entry in entries])
            if len({entry.filename for entry in entries}) < len(entries):
                raise ValueError("it holds two files of one name")
        return cls(name, {entry.filename: partial(archive.read, entry) for entry in entries})

    @classmethod
    def of_folder(cls, path: Path) -> Self:
        with _refusing_damage(path.name):
            found = [file for file in path.rglob("*") if file.is_file()]
            _check_sizes([file.stat().st_size for file in found])
        return cls(path.name, {e.relative_to(path).as_posix(): e.read_bytes for e in found})

    def __getitem__(self, name: str) -> bytes:
        with _refusing_damage(self._name):
            return self._readers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)

    def beside_manifest(self) -> "Pack":
        """What an operating system leaves in a folder is no part of the pack."""
        paths = {
            PurePosixPath(name): read
            for name, read in self._readers.items()
            if not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
        }
        roots = [each.parent for each in paths if each.name == MANIFEST]
        if len(roots) != 1:
            cause = f"is not an evidence pack, which has one {MANIFEST}."
            raise ReadError([Fault(self._name, cause)])
        inside = [each for each in paths if each.is_relative_to(roots[0])]
        return Pack(self._name, {str(each.relative_to(roots[0])): paths[each] for each in inside})


def unzipped(content: bytes) -> Files:
    return dict(Pack.of_zip("The zip", io.BytesIO(content)))


def open_pack(path: Path) -> Pack:
    """From a folder or a zip, by their paths beside the manifest."""
    found = Pack.of_folder(path) if path.is_dir() else Pack.of_zip(path.name, path)
    return found.beside_manifest()
