"""Compressed files and archives, unpacked within the limit."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from typing import Any

from lpu_eda.errors import InputError
from lpu_eda.readers.found import damage_reported
from lpu_eda.readers.limits import MAX_MEMBERS, require_count, require_unpacked_size

_OPENERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 20


def decompressed(data: bytes) -> bytes:
    """The contents of a gzip, bzip2 or xz file. Any other data come back as they are."""
    opener = next((each for magic, each in _OPENERS.items() if data.startswith(magic)), None)
    if opener is None:
        return data
    with damage_reported("compressed file"):
        # The size that such a file states can lie, so a first pass counts and keeps nothing.
        size = 0
        with opener(io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                require_unpacked_size(size := size + len(chunk))
        with opener(io.BytesIO(data)) as stream:
            return stream.read(size)


def archive_members(data: bytes) -> dict[str, bytes] | None:
    """The files in a zip or tar archive, or None for any other data."""
    with damage_reported("archive"):
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _zip_members(data)
        return _tar_members(data) if data[257:263] in (b"ustar\0", b"ustar ") else None


def stored_zip(members: Mapping[str, bytes]) -> io.BytesIO:
    """For a library that wants an archive: this one has nothing left to inflate."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    buffer.seek(0)
    return buffer


def _zip_members(data: bytes) -> dict[str, bytes]:
    require_count(data.count(b"PK\x01\x02"), "members", MAX_MEMBERS)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        require_unpacked_size(sum(entry.file_size for entry in entries))
        return {entry.filename: _zip_member(archive, entry) for entry in entries}


def _zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Only for these methods, and only when given a size, does zipfile bound what it inflates.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
        raise InputError("this archive is encrypted or unusually compressed; unpack it first")
    with archive.open(entry) as stream:
        return stream.read(entry.file_size)


def _tar_members(data: bytes) -> dict[str, bytes]:
    members = {}
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for count, entry in enumerate(archive):
            require_count(count, "members", MAX_MEMBERS)
            if entry.isfile() and not entry.issparse():
                members[entry.name] = data[entry.offset_data : entry.offset_data + entry.size]
    return members
