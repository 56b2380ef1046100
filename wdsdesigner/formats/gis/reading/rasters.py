"""Heights from a GeoTIFF or an ASCII grid."""

import itertools
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from wdsdesigner.formats.files import read_text
from wdsdesigner.formats.gis.coordinate_systems import Array, parse_system, system_beside
from wdsdesigner.formats.gis.map_frame import Footprint
from wdsdesigner.formats.gis.reading.voids import undeclared_voids
from wdsdesigner.model.errors import InputError

_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
_WORLD_FILES = {"GTiff": ".tfw", "PNG": ".pgw", "JPEG": ".jgw"}
_TILE = 512
_UNIT_TAG = re.compile("(z|vertical|elevation|height)?_?unit(s|type)?", re.I)
_ASCII_HEADER = re.compile(
    r"\s*(ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|dx|dy|nodata_value)\s+(\S+)", re.I
)


class Cells(NamedTuple):
    values: Array  # NaN where the file says that it has no data
    are_fillers: Array  # where it has none, and does not say so


class Sample(NamedTuple):
    heights: Array  # in the grid's unit
    refused: Array  # the values of cells that were taken for no data, against the file's word


@dataclass(frozen=True, kw_only=True, eq=False)
class Raster:
    name: str
    crs: CRS | None
    matrix: Array  # 2 by 3, from (column, row, 1) to (x, y); cell corners are at whole numbers
    size: tuple[int, int]  # columns and rows
    cells: Callable[[Array, Array], Cells]  # at columns and rows
    unit: str = ""  # of the values, in the file's words

    def footprint(self, system: str) -> Footprint:
        width, height = self.size
        corners = np.array([(0, 0, 1), (width, 0, 1), (0, height, 1), (width, height, 1)])
        return Footprint(self.name, self.crs, corners @ self.matrix.T).restated(system)

    def heights(self, points: Array, plausible: Callable[[Array], Array]) -> Sample:
        """Bilinear between the cells' middles, and NaN for a point whose own cell has no data."""
        spots = np.linalg.solve(self.matrix[:, :2], (np.nan_to_num(points) - self.matrix[:, 2]).T).T
        inside = (np.isfinite(points) & (spots >= -1e-6) & (spots <= np.add(self.size, 1e-6))).all(axis=1)
        spots = spots[inside] - 0.5
        corners = np.floor(spots) + np.array(list(itertools.product((0, 1), repeat=2)))[:, None]
        weights = (1 - np.abs(spots - corners)).prod(axis=2)
        columns, rows = corners.clip(0, np.subtract(self.size, 1)).astype(int).reshape(-1, 2).T
        values, are_fillers = (each.reshape(4, len(spots)) for each in self.cells(columns, rows))
        known = plausible(np.where(are_fillers, np.nan, values))
        own_is_known = known[weights.argmax(axis=0), np.arange(len(spots))]
        sums = (np.where(known, values, 0) * weights).sum(axis=0)
        shares = (known * weights).sum(axis=0)
        heights = np.full(len(points), np.nan)
        heights[inside] = np.where(own_is_known, sums / shares.clip(1e-9), np.nan)
        return Sample(heights, np.unique(values[~known & ~np.isnan(values)]))


@contextmanager
def opened_raster(path: Path) -> Iterator[Any]:
    """A georeferenced rasterio dataset."""
    import rasterio  # slow to load
    from rasterio.errors import RasterioError

    driver = _DRIVERS.get(path.suffix.lower())
    if driver is None or not path.is_file():
        raise InputError(f"{path}: there is no such TIFF, PNG or JPEG file.")
    # One driver only, and no remote file: a sidecar could otherwise send GDAL to a server.
    offline = rasterio.Env(CPL_VSIL_CURL_ALLOWED_FILENAME="none")
    try:
        with (
            offline,
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path.absolute(), driver=driver) as raster,
        ):
            if raster.transform.is_identity or raster.transform.is_degenerate:
                raise InputError(
                    f"{path.name} does not say where it lies: it is no GeoTIFF, and its world file "
                    f"{path.stem}{_WORLD_FILES[driver]} is missing."
                )
            yield raster
    except RasterioError as error:
        raise InputError(f"{path.name}: the file is damaged, or is not what its name says.") from error


def _tagged_unit(raster: Any) -> str:
    tags = {**raster.tags(), **raster.tags(1)}
    return next((value for key, value in tags.items() if _UNIT_TAG.fullmatch(key)), "")


def _by_tile(tile_at: Callable[[int, int], Array], columns: Array, rows: Array) -> Cells:
    """`tile_at` gives the square that has this top row and left column."""
    values, are_fillers = np.empty(len(rows)), np.empty(len(rows), bool)
    across = columns.max(initial=0) // _TILE + 1
    numbers = rows // _TILE * across + columns // _TILE
    for number in np.unique(numbers).tolist():
        top, left = (int(each) * _TILE for each in divmod(number, across))
        tile, here = tile_at(top, left), numbers == number
        within = (rows[here] - top, columns[here] - left)
        values[here], are_fillers[here] = tile[within], undeclared_voids(tile)[within]
    return Cells(values, are_fillers)


def _read_tile(raster: Any, top: int, left: int) -> Array:
    window = ((top, min(top + _TILE, raster.height)), (left, min(left + _TILE, raster.width)))
    return raster.read(1, window=window, masked=True).astype(float).filled(np.nan)


def read_raster(path: Path) -> Raster:
    """Its first band. Cells are read when asked for, so the file may be of any size."""

    def cells(columns: Array, rows: Array) -> Cells:
        with opened_raster(path) as raster:
            if raster.count >= 3:
                raise InputError(f"{path.name} is a picture in colours, not a grid of heights.")
            values, are_fillers = _by_tile(partial(_read_tile, raster), columns, rows)
            return Cells(values * raster.scales[0] + raster.offsets[0], are_fillers)

    with opened_raster(path) as raster:
        return Raster(
            name=path.name,
            crs=parse_system(raster.crs.to_wkt(version="WKT2_2019")) if raster.crs else system_beside(path),
            matrix=np.reshape(raster.transform[:6], (2, 3)),
            size=(raster.width, raster.height),
            cells=cells,
            unit=raster.units[0] or _tagged_unit(raster),
        )


def _numbers(words: list[str], place: str) -> Array:
    try:
        return np.array(words, float)
    except ValueError as error:
        word = str(error).partition(": ")[2].strip("'")
        raise InputError(f'{place}: "{word[:30]}" is not a number.') from error


def read_ascii_grid(path: Path) -> Raster:
    """Esri's format. GDAL is not asked, since it reads a cell that is no number as a height of zero."""
    header, rows = dict[str, float](), []
    for number, line in enumerate(read_text(path)[0].replace(",", ".").replace("−", "-").split("\n"), 1):
        place = f"{path.name}, line {number}"
        if match := _ASCII_HEADER.match(line):
            header[match[1].lower()] = float(_numbers([match[2]], place)[0])
        elif header:
            rows.append(_numbers(line.split(), place))
    try:
        width, height = int(header["ncols"]), int(header["nrows"])
        dx, dy = (header.get(name) or header["cellsize"] for name in ("dx", "dy"))
        left = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - dx / 2
        bottom = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - dy / 2
    except (KeyError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path.name}: this is not an ASCII grid, which begins with ncols, nrows, xllcorner, yllcorner "
            "and cellsize."
        ) from error
    matrix = np.array([(dx, 0, left), (0, -dy, bottom + height * dy)])
    values = np.concatenate([[], *rows])
    if min(width, height, dx, dy) <= 0 or not np.isfinite(matrix).all():
        raise InputError(f"{path.name}: a size in its header is out of range.")
    if len(values) != width * height:
        raise InputError(
            f"{path.name}: its header promises {width * height:,} cells, but it has {len(values):,}."
        )
    table = np.where(values == header.get("nodata_value"), np.nan, values).reshape(height, width)
    return Raster(
        name=path.name,
        crs=system_beside(path),
        matrix=matrix,
        size=(width, height),
        cells=partial(_by_tile, lambda top, left: table[top : top + _TILE, left : left + _TILE]),
    )
