"""The XML inside a zipped workbook, within limits that keep a small file from taking minutes."""

import zipfile
from collections.abc import Callable, Iterator

from wdsdesigner.model.errors import InputError

MOST_TAGS_IN_SHEETS = 12_000_000
_MOST_UNPACKED = 1_000_000_000
_MOST_KEPT = 200_000_000  # without the empty rows
_MOST_PARTS = 2000
_PIECE = 100_000


def oversized(name: str) -> InputError:
    return InputError(f"{name}: the workbook is too large. Copy the table to a workbook of its own.")


def _pieces(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("a workbook allows no other compression")
    with archive.open(entry) as part:
        while piece := part.read(_PIECE):
            yield piece


def xml_parts(
    name: str, archive: zipfile.ZipFile, thin: Callable[[bytes], bytes] = bytes
) -> dict[str, bytes]:
    """None is inflated past its declared size. `thin` drops what is needless from each piece."""
    entries = [entry for entry in archive.infolist() if entry.filename.endswith((".xml", ".rels"))]
    if len(entries) > _MOST_PARTS or sum(entry.file_size for entry in entries) > _MOST_UNPACKED:
        raise oversized(name)
    parts, size = {}, 0
    for entry in entries:
        kept = []
        for piece in map(thin, _pieces(archive, entry)):
            if (size := size + len(piece)) > _MOST_KEPT:
                raise oversized(name)
            kept.append(piece)
        parts[entry.filename] = b"".join(kept)
    return parts
