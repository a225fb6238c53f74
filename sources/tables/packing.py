"""Get at a file's bytes, through any .gz or .zip, within the limits on size."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...market.errors import InputError

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMBERS = 10_000
MAX_DEPTH = 3
MAX_CELLS = 100_000_000

_GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
# The other methods unpack without a bound on their output.
_BOUNDED = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DEFLATE_RATIO = 1032
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Member:
    """A file that is not packed."""

    name: str
    content: bytes
    inside: bool = False
    """Whether it came out of a zip archive, so that messages must name it too."""


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        if not source:
            raise
        raise type(error)(f"{source}: {error}") from None


def too_large(what: str, limit: int, unit: str = "bytes") -> InputError:
    return InputError(f"{what} more than the limit of {limit:,} {unit}. Split it into parts.")


def check_size(path: Path) -> None:
    if not path.is_file():
        raise InputError("is not a file." if path.exists() else "no such file.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise too_large("the file has", MAX_FILE_BYTES)


def read_content(path: Path) -> bytes:
    try:
        check_size(path)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{error.strerror}.") from None


def unpack(content: bytes, name: str) -> list[Member]:
    """The file itself, or the files packed in it. Formats are told by content, not by name."""
    try:
        return list(_Unpacker().members(Member(name, content), 0))
    except _DAMAGE as error:
        raise InputError(f"cannot be unpacked ({error}). Download it again.") from None


class _Unpacker:
    """Keeps one budget for all levels of an archive."""

    def __init__(self) -> None:
        self.bytes = self.files = 0

    def members(self, packed: Member, depth: int) -> Iterator[Member]:
        if not packed.content.startswith((_GZIP, *ZIP)):
            yield packed
        elif depth >= MAX_DEPTH:
            raise InputError(f"archives are nested more than {MAX_DEPTH} deep. Unpack it first.")
        elif packed.content.startswith(_GZIP):
            content = self._gunzip(packed.content)
            inner = Member(packed.name.removesuffix(".gz"), content, packed.inside)
            yield from self.members(inner, depth + 1)
        else:
            yield from self._unzip(packed, depth)

    def _spend(self, size: int) -> None:
        self.bytes += size
        if self.bytes > MAX_UNPACKED_BYTES:
            raise too_large("it unpacks to", MAX_UNPACKED_BYTES)

    def _gunzip(self, content: bytes) -> bytes:
        declared = int.from_bytes(content[-4:], "little")
        if MAX_UNPACKED_BYTES < declared <= _DEFLATE_RATIO * len(content):
            raise too_large("it is cut short, or unpacks to", MAX_UNPACKED_BYTES)
        # That size may be false, so count the bytes before holding any.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while chunk := stream.read(1 << 22):
                self._spend(len(chunk))
        return gzip.decompress(content)

    def _unzip(self, packed: Member, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(io.BytesIO(packed.content)) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            self.files += len(entries)
            if self.files > MAX_MEMBERS:
                raise too_large("it holds", MAX_MEMBERS, "files")
            self._spend(sum(entry.file_size for entry in entries))
            if any(entry.compress_type not in _BOUNDED for entry in entries):
                raise InputError("it is packed by an unusual method. Unpack it first.")
            if _WORKBOOK_PARTS & set(archive.namelist()):
                for entry in entries:
                    _extract(archive, entry)
                yield packed
                return
            for entry in entries:
                parts = PurePosixPath(entry.filename).parts
                if not entry.is_dir() and not any(p.startswith((".", "__MACOSX")) for p in parts):
                    inner = Member(entry.filename, _extract(archive, entry), inside=True)
                    yield from self.members(inner, depth + 1)


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """No more than the entry declares; if that is false, its checksum fails."""
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)
