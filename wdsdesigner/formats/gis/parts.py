"""The files that go with a layer's own, which its name only implies."""

from collections.abc import Sequence
from pathlib import Path

# Indexes and journals too: left beside a new file, they would describe the one that was there before.
_SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
}
_NAMING_NO_SYSTEM = (".dxf",)


def parts_of(path: Path) -> list[Path]:
    """The file, then all that may belong to it."""
    return [path, *map(path.with_suffix, _SIDECARS.get(path.suffix.lower(), ()))]


def files_read(path: Path) -> list[Path]:
    """Those on which the reading of this one depends."""
    sidecars = [path.with_suffix(".prj")] if path.suffix.lower() in _NAMING_NO_SYSTEM else parts_of(path)[1:]
    in_use = (each for each in sidecars if each.exists() or each.with_suffix(each.suffix.upper()).exists())
    return [path, *in_use]


def shapefile_paths(path: Path, names: Sequence[str]) -> list[Path]:
    """A Shapefile holds one kind of shape, so all layers but the first get files of their own."""
    return [path, *(path.with_stem(f"{path.stem}_{name}") for name in names[1:])]
