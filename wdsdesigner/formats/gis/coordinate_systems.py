"""Coordinate systems: reading their names, and measuring true distances in them."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Geod, Proj, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from wdsdesigner.formats.files import read_text
from wdsdesigner.model.errors import InputError

Array = NDArray[Any]

set_network_enabled(False)  # PROJ would otherwise obey a setting that has it download datum grids

WGS84 = CRS.from_epsg(4326)
_WIDEST_TOWN = 5.0  # degrees


@lru_cache(maxsize=32)
def parse_system(text: str) -> CRS | None:
    """The system of a code such as 'EPSG:32633', or of WKT. None for a local one, not tied to the Earth."""
    try:
        crs = CRS.from_user_input(f"EPSG:{text}" if text.strip().isdecimal() else text.strip())
    except (ProjError, ValueError) as error:
        raise InputError(
            f'"{text[:60]}" is not a known coordinate system. Give a code such as EPSG:32633.'
        ) from error
    if crs.is_engineering or crs.name.startswith("Undefined"):
        return None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{crs.name} is not a coordinate system for maps.")
    return WGS84 if crs.equals(WGS84, ignore_axis_order=True) else crs


def system_beside(path: Path) -> CRS | None:
    """What the .prj file of the same name says, if there is one."""
    for sidecar in (path.with_suffix(".prj"), path.with_suffix(".PRJ")):
        if sidecar.is_file() and (text := read_text(sidecar)[0].strip()):
            try:
                return parse_system(text)
            except InputError as error:
                raise InputError(f"{sidecar.name}: {error} Or remove this file.") from error
    return None


def system_text(crs: CRS) -> str:
    """A code where the system has one, else WKT."""
    code = crs.to_authority(min_confidence=90)
    return ":".join(code) if code else crs.to_wkt()


def system_name(crs: CRS) -> str:
    code = crs.to_authority(min_confidence=90)
    return f"{crs.name} ({':'.join(code)})" if code else crs.name


def could_be_degrees(points: Array) -> bool:
    """Whether these could be the longitudes and latitudes of one district."""
    if not len(points) or (np.abs(points) > (360, 90)).any():
        return False
    eastings = (points[:, 0] - points[0, 0] + 180) % 360  # across the date line too
    return bool(max(np.ptp(eastings), np.ptp(points[:, 1])) < _WIDEST_TOWN)


@lru_cache(maxsize=16)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source.to_2d(), target.to_2d(), always_xy=True)
    except ProjError as error:
        raise InputError(f"There is no way from {source.name} to {target.name}.") from error


def transformed(points: Array, source: CRS, target: CRS) -> Array:
    """Points that have no place in the target system become infinite."""
    if source == target or not len(points):
        return points
    # As lists, since pyproj takes an array of one point for a scalar.
    return np.column_stack(_transformer(source, target).transform(*points.T.tolist()))


def in_degrees(points: Array, crs: CRS) -> Array:
    """Longitude and latitude on the system's own datum, so that no shift of datum disturbs a length."""
    if crs.is_geographic:
        return np.degrees(points * crs.axis_info[0].unit_conversion_factor)
    return np.column_stack(Proj(crs.to_2d())(points[:, 0].tolist(), points[:, 1].tolist(), inverse=True))


def ground_distances(starts: Array, ends: Array, crs: CRS) -> Array:
    """Metres on the ellipsoid between pairs of points."""
    first, second = np.split(in_degrees(np.concatenate([starts, ends]), crs), 2)
    geod = crs.get_geod() or Geod(ellps="WGS84")
    return np.array(geod.inv(*first.T.tolist(), *second.T.tolist())[2])
