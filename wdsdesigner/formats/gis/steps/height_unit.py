"""The unit of a file's heights. A wrong one triples every pressure, so the file's word is checked."""

import re

import numpy as np
from pyproj import CRS

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import HEIGHT_UNITS, Terrain
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network, lacks_elevation
from wdsdesigner.model.units import FOOT

_IN_METRES = {**HEIGHT_UNITS, "dm": 0.1, "cm": 0.01, "mm": 0.001}
_WORDS = {
    "ft": "(us)?(ft|feet|foot)(us)?",
    "m": "m|met(re|er)s?",
    "dm": "dm|decimet(re|er)s?",
    "cm": "cm|centimet(re|er)s?",
    "mm": "mm|millimet(re|er)s?",
}
_CHOOSE = "Choose the unit under “Heights are in” in the window's import."
_FITS, _MISFITS = 0.1, 10.0  # a share of the misfit, and metres
_STEEP = 0.25  # few streets are, and never half of a town's
_FEWEST_SLOPES = 4


def _units_in(words: str) -> list[str]:
    return [unit for unit, word in _WORDS.items() if re.search(f"(?<![a-z])({word})(?![a-z])", words.lower())]


def height_unit(plan: Terrain, name: str, words: str, crs: CRS | None, frame: MapFrame, log: Log) -> float:
    """Metres in a unit of height: as the user says, or the file, or else as the map is measured."""
    axes = crs.axis_info if crs else []
    said = _units_in(" ".join([words, *(axis.unit_name for axis in axes[2:])]))
    if plan.unit:
        if said and plan.unit not in said:
            log.warn(
                f"{name} says that its heights are in {said[0]}. They are taken in {plan.unit}, as you chose."
            )
        return _IN_METRES[plan.unit]
    if len(said) > 1:
        raise InputError(f"{name} says both that its heights are in {said[0]} and in {said[1]}. {_CHOOSE}")
    map_unit = axes[0].unit_conversion_factor if axes else frame.scale
    usual = "ft" if abs(map_unit / FOOT - 1) < 0.01 else "m"
    if not said:
        log.warn(
            f"{name} does not say what its heights are in. They are taken to be in {usual}: "
            "check them against a level that you know."
        )
        return _IN_METRES[usual]
    tell = log.note if said == [usual] else log.warn
    tell(f"{name} says that its heights are in {said[0]}, and they are taken so.")
    return _IN_METRES[said[0]]


def _typical_slope(network: Network, heights: Array) -> float:
    ground = dict(zip((junction.id for junction in network.junctions), heights.tolist(), strict=True))
    links = [link for link in network.links if link.length and link.start in ground and link.end in ground]
    slopes = np.array([abs(ground[link.start] - ground[link.end]) / link.length for link in links])
    slopes = slopes[np.isfinite(slopes)]
    return float(np.median(slopes)) if len(slopes) >= _FEWEST_SLOPES else 0.0


def check_against_network(network: Network, heights: Array, plan: Terrain, name: str, log: Log) -> None:
    """Doubt a unit that the user did not choose. `heights` are in metres, for each junction."""
    if plan.unit:
        return
    own = np.array([np.nan if lacks_elevation(each) else each.elevation for each in network.junctions])
    both = np.isfinite(own + heights) & (own != 0)
    if both.any():
        misfit = np.median(np.abs(heights - own)[both])
        for factor, unit in ((FOOT, "feet"), (1 / FOOT, "metres")):
            if misfit > _MISFITS and np.median(np.abs(heights * factor - own)[both]) < _FITS * misfit:
                raise InputError(
                    f"{name}: its heights agree with the project's elevations only if they are in {unit}. "
                    + _CHOOSE
                )
    if (slope := _typical_slope(network, heights)) > _STEEP:
        log.warn(
            f"By {name}, half of the links climb {slope:.0%} or more. Its heights may be in a smaller unit."
        )
