"""The plane of the project's map: choosing it, and moving layers into and out of it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from pyproj.crs import GeographicCRS, ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from wdsdesigner.formats.gis.coordinate_systems import (
    WGS84,
    Array,
    could_be_degrees,
    ground_distances,
    in_degrees,
    parse_system,
    system_name,
    system_text,
    transformed,
)
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.plan import PLANAR_UNITS
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network

EVEN_SCALE = 1e-4  # lengths may follow the drawing where its scale is true to this share
_FARTHEST = 50_000.0  # metres from a network, beyond which a layer must be in another system
_SCALES_AGREE = 0.15


class Footprint(NamedTuple):
    """Where a file's content lies, in its own coordinates."""

    name: str
    crs: CRS | None
    points: Array  # enough of them to show its extent
    unit: str = ""  # of planar coordinates, where the user or the file says
    stated: bool = False  # the user has said what the system is

    def restated(self, system: str) -> "Footprint":
        if system in PLANAR_UNITS:
            return self._replace(crs=None, unit=system, stated=True)
        return self._replace(crs=parse_system(system), stated=True) if system else self


@dataclass(frozen=True)
class MapFrame:
    crs: CRS | None
    source_crs: CRS | None
    scale: float  # true metres in a unit of the map
    x_scale: float = 1.0

    def system_of(self, footprint: Footprint, log: Log) -> CRS | None:
        """The system from which to bring a file's content in. None takes its coordinates as they are."""
        if footprint.crs and self.crs is None:
            if footprint.crs.is_geographic:
                raise InputError(
                    f"{footprint.name} is in degrees, but the network has no coordinate system. "
                    "Say which system the network is in, with --network-system or in the window's import."
                )
            log.note(f"The network has no coordinate system, so {footprint.name} is taken to share its grid.")
            return None
        if footprint.crs is None and self.crs:
            assumed = self.source_crs or self.crs
            if assumed.is_geographic and not could_be_degrees(footprint.points):
                assumed = self.crs
            log.warn(
                f"{footprint.name} names no coordinate system, and is taken to be in {system_name(assumed)}."
            )
            return assumed
        return footprint.crs

    def into_map(self, points: Array, crs: CRS | None) -> Array:
        return (transformed(points, crs, self.crs) if crs and self.crs else points) * (self.x_scale, 1)

    def out_of_map(self, points: Array, crs: CRS | None) -> Array:
        points = points / (self.x_scale, 1)
        return transformed(points, self.crs, crs) if crs and self.crs else points

    def placed(self, shapes: Array, footprint: Footprint, log: Log) -> Array:
        """The shapes on the map, without their heights."""
        crs = self.system_of(footprint, log)

        def moved(points: Array) -> Array:
            return _finite(self.into_map(points, crs), footprint.name, crs)

        return shapely.transform(shapes, moved)

    def lengths(self, lines: Array) -> Array:
        """True metres along lines of the map."""
        if self.crs is None:
            return shapely.length(lines) * self.scale
        points, owners = shapely.get_coordinates(lines, return_index=True)
        points = points / (self.x_scale, 1)
        within = owners[1:] == owners[:-1]
        steps = ground_distances(points[:-1][within], points[1:][within], self.crs)
        return np.bincount(owners[1:][within], steps, len(lines))


def _finite(values: Array, name: str, crs: CRS | None) -> Array:
    if not np.isfinite(values).all():
        system = system_name(crs) if crs else "a map"
        raise InputError(f"{name}: its coordinates do not fit {system}. Choose its true coordinate system.")
    return values


def _scales(points: Array, crs: CRS, x_scale: float = 1.0) -> Array:
    """Metres in a unit of the map: east and north, at the corners of the points' extent."""
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    starts = np.array([(left, bottom), (left, top), (right, bottom), (right, top)] * 2)
    step = 1e-4 if crs.is_geographic else 10.0
    ends = starts + np.repeat([(step, 0), (0, step)], 4, axis=0)
    return ground_distances(starts / (x_scale, 1), ends / (x_scale, 1), crs) / step


def _candidates(crs: CRS, longitude: float, latitude: float) -> list[CRS]:
    """Planes for a map, the most familiar first."""
    zone = int((longitude + 180) % 360 // 6) + 1
    utm = CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
    local = ProjectedCRS(
        TransverseMercatorConversion(round(latitude, 2), round(longitude, 2), 500_000, 500_000),
        name="Local transverse Mercator",
        geodetic_crs=GeographicCRS(name="Local", datum=crs.to_2d().datum),
    )
    on_wgs84 = crs.geodetic_crs is not None and crs.geodetic_crs.name.startswith("WGS 84")
    planes = [crs.to_2d()] if crs.is_projected else []
    if on_wgs84:
        planes.append(utm)
    return [*planes, CRS(local.to_wkt())]


def _new_frame(footprint: Footprint, crs: CRS, log: Log) -> MapFrame:
    """The layer's own plane if its scale is even, so that the coordinates stay those the user knows."""
    degrees = _finite(in_degrees(footprint.points, crs), footprint.name, crs)
    degrees = _finite(np.where(np.abs(degrees) <= (360, 90), degrees, np.nan), footprint.name, crs)
    longitude = float(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean(), deg=True))
    latitude, area = float(degrees[:, 1].mean()), crs.area_of_use
    if area and crs.is_projected and not area.south - 3 < latitude < area.north + 3:
        log.warn(f"{footprint.name} lies outside the area for which {crs.name} is meant. Is that its system?")
    for plane in _candidates(crs, longitude, latitude):
        scales = _scales(_finite(transformed(footprint.points, crs, plane), footprint.name, crs), plane)
        if np.ptp(scales) < EVEN_SCALE * scales.mean():
            break
    if plane != crs.to_2d():
        log.note(f"{footprint.name} is in {system_name(crs)}. The map is drawn in {system_name(plane)}.")
    return MapFrame(plane, crs, float(f"{_finite(scales, footprint.name, crs).mean():.8g}"))


def _planar_frame(footprint: Footprint, drawn_scale: float | None, log: Log) -> MapFrame:
    if not footprint.stated and could_be_degrees(footprint.points):
        raise InputError(
            f"{footprint.name} names no coordinate system, and its coordinates look like degrees. "
            "Put its .prj file beside it, or choose its system in the window's import (EPSG:4326 for GPS)."
        )
    scale = PLANAR_UNITS.get(footprint.unit) or drawn_scale or 1.0
    unit = next((u for u, size in PLANAR_UNITS.items() if abs(scale / size - 1) < _SCALES_AGREE), "")
    if not footprint.stated:
        units = unit or f"units of {scale:g} m"
        log.warn(f"{footprint.name} names no coordinate system, and is taken as planar, in {units}.")
    return MapFrame(None, None, PLANAR_UNITS.get(unit, scale))


def frame_of(network: Network) -> MapFrame:
    """The plane that a network already has."""
    crs = parse_system(network.crs) if network.crs else WGS84 if network.x_scale != 1 else None
    source = parse_system(network.source_crs) if network.source_crs else None
    return MapFrame(crs, source or crs, network.map_scale, network.x_scale)


def _joined_frame(
    network: Network, nodes: Array, footprint: Footprint, network_system: str, log: Log
) -> MapFrame:
    frame = frame_of(network)
    if frame.crs is None and network_system:
        frame = replace(frame, crs=parse_system(network_system))
    elif frame.crs is None and footprint.crs and (footprint.crs.is_projected or could_be_degrees(nodes)):
        log.warn(
            f"The network names no coordinate system, and is taken to be in {system_name(footprint.crs)}."
        )
        frame = replace(frame, crs=footprint.crs)
    if frame.crs is None:
        return frame if footprint.crs else _planar_frame(footprint, network.map_scale, log)
    scales = _finite(_scales(nodes, frame.crs, frame.x_scale), "The network", frame.crs)
    source = frame.source_crs if network.source_crs else footprint.crs
    return replace(frame, source_crs=source or frame.crs, scale=float(f"{scales.mean():.8g}"))


def choose_frame(
    network: Network, footprint: Footprint, network_system: str, log: Log
) -> tuple[MapFrame, Network]:
    """The plane for an import whose first file is `footprint`, and the network with that plane noted."""
    nodes = np.array(list(places(network).values()), float).reshape(-1, 2)
    if len(nodes):
        frame = _joined_frame(network, nodes, footprint, network_system, log)
        _check_agreement(network, nodes, frame, footprint, log)
    elif network.crs:  # a backdrop came first
        frame = frame_of(network)
    else:
        frame = (
            _new_frame(footprint, footprint.crs, log)
            if footprint.crs
            else _planar_frame(footprint, None, log)
        )
        network = replace(network, x_scale=1.0)
    if not any(link.length_follows_drawing for link in network.links):  # or their lengths would change
        network = replace(network, map_scale=frame.scale)
    if frame.crs:
        source = network.source_crs or system_text(frame.source_crs or frame.crs)
        network = replace(network, crs=network.crs or system_text(frame.crs), source_crs=source)
    return frame, network


def _check_agreement(network: Network, nodes: Array, frame: MapFrame, footprint: Footprint, log: Log) -> None:
    crs = frame.system_of(footprint, Log(log.measures))  # its remarks come when the layer is placed
    points = _finite(frame.into_map(footprint.points, crs), footprint.name, crs)
    gaps = np.maximum(points.min(axis=0) - nodes.max(axis=0), nodes.min(axis=0) - points.max(axis=0))
    if (gap := math.hypot(*gaps.clip(0)) * frame.scale) > _FARTHEST:
        raise InputError(
            f"{footprint.name} lies {gap / 1000:,.0f} km from the network. Check the system of each."
        )
    if network.links and abs(network.map_scale / frame.scale - 1) > _SCALES_AGREE:
        log.warn(
            f"By the lengths of the network's links a unit of its map is {network.map_scale:.4g} m, but new "
            f"links are measured at {frame.scale:.4g} m. Check the coordinate system of each."
        )
