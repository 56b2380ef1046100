"""SRTM's .hgt tiles, as they are downloaded: a degree square each, named after its south-west corner.

A tile is big-endian metres in rows from the north, and shares its edge rows with its neighbours.
"""

import gzip
import io
import re
import zipfile
import zlib
from functools import cache
from pathlib import Path

import numpy as np

from wdsdesigner.formats.files import read_bytes
from wdsdesigner.formats.gis import TILE_SUFFIXES
from wdsdesigner.formats.gis.coordinate_systems import WGS84, Array
from wdsdesigner.formats.gis.reading.rasters import Cells, Raster
from wdsdesigner.model.errors import InputError

_CORNER = re.compile(r"(?<![a-z])([ns])(\d\d)([ew])(\d{3})(?!\d)", re.IGNORECASE)
_SIDES = {2 * side**2: side for side in (1201, 3601)}  # by the file's size: 3 and 1 arc seconds
_VOID = -32768
_AROUND = 1  # tiles on each side that are read too, if they lie in the same folder


def _corner(path: Path) -> tuple[int, int] | None:
    """Longitude and latitude."""
    match = _CORNER.search(path.name)
    if not match or int(match[2]) > 90 or int(match[4]) > 180 or path.suffix.lower() not in TILE_SUFFIXES:
        return None
    return int(match[4]) * (-1 if match[3] in "wW" else 1), int(match[2]) * (-1 if match[1] in "sS" else 1)


def _unpacked(path: Path) -> bytes:
    data, most = read_bytes(path), max(_SIDES) + 1
    try:
        if data.startswith(b"\x1f\x8b"):
            return gzip.GzipFile(fileobj=io.BytesIO(data)).read(most)
        if path.suffix.lower() != ".zip":
            return data
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if re.search(r"(^|/)[^./][^/]*\.hgt$", name.lower())]
        if len(names) == 1:
            return archive.open(names[0]).read(most)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path.name}: the archive is damaged: {error}.") from error
    raise InputError(f"{path.name} does not hold exactly one .hgt tile. Unpack it first.")


def _heights(path: Path) -> Array:
    data = _unpacked(path)
    if (side := _SIDES.get(len(data))) is None:
        raise InputError(
            f"{path.name}: this is not a whole SRTM tile, which has 1,201 or 3,601 rows of as many heights."
        )
    return np.frombuffer(data, ">i2").reshape(side, side)


def _tiles_around(path: Path, west: int, south: int) -> dict[tuple[int, int], Path]:
    """By their places in the mosaic, across and down. Of a tile that is there twice, the most alike."""

    def likeness(other: Path) -> tuple[bool, bool, bool]:
        return (
            other == path,
            _CORNER.sub("", other.name) == _CORNER.sub("", path.name),
            "hgt" in other.name.lower(),
        )

    found = {}
    for other in sorted(sorted(path.parent.iterdir()), key=likeness):
        if any(likeness(other)) and (corner := _corner(other)):
            across, down = corner[0] - west + _AROUND, south - corner[1] + _AROUND
            if 0 <= across <= 2 * _AROUND and 0 <= down <= 2 * _AROUND:
                found[across, down] = other
    return found


def read_tiles(path: Path) -> Raster:
    """This tile and its neighbours, each of which is read when a height is asked of it."""
    if (corner := _corner(path)) is None:
        if path.suffix.lower() != ".hgt":
            raise InputError(f"{path.name}: this is not a layer that can be read. Unpack it first.")
        raise InputError(
            f"{path.name} does not say where it lies. Give it back its name, such as S35E020.hgt."
        )
    heights = cache(_heights)
    steps, tiles = len(heights(path)) - 1, _tiles_around(path, *corner)

    def cells(columns: Array, rows: Array) -> Cells:
        values = np.full(len(rows), np.nan)
        for (across, down), tile in tiles.items():
            column, row = columns - across * steps, rows - down * steps
            here = (np.minimum(column, row) >= 0) & (np.maximum(column, row) <= steps) & np.isnan(values)
            if not here.any():
                continue
            if len(heights(tile)) != steps + 1:
                raise InputError(f"{tile.name} is needed too, but has another resolution than {path.name}.")
            found = heights(tile)[row[here], column[here]]
            values[here] = np.where(found == _VOID, np.nan, found)
        return Cells(values, np.zeros(len(rows), bool))

    cell, size = 1 / steps, (2 * _AROUND + 1) * steps + 1
    left, top = corner[0] - _AROUND - cell / 2, corner[1] + 1 + _AROUND + cell / 2
    matrix = np.array([(cell, 0, left), (0, -cell, top)])
    return Raster(name=path.name, crs=WGS84, matrix=matrix, size=(size, size), cells=cells, unit="m")
