"""What an import chooses by itself: the window's first offer, and all that the command line leaves unsaid."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, NewSource, PointDemands, Routes, Terrain
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.surfaces import has_heights
from wdsdesigner.model.units import FLOW_UNITS, Unit

PEOPLE_FIELD = r"^(people|persons|pop(ulation)?|residents|occupants)$"
FLOW_FIELD = "demand|flow"
HEIGHT_FIELD = r"^(elev|ele$|altitude|contour|z\b|z_)"  # not "height", which is a roof's among buildings

_FLOW_SPELLINGS = {"lps": "L/s", "lpm": "L/min", "lpd": "L/d", "lday": "L/d", "m3day": "m³/d"}
_FLOW_SPELLINGS |= {"cmh": "m³/h", "cmd": "m³/d", "cms": "m³/s", "cfs": "ft³/s"}

Read = Callable[[str, LayerChoice], Layer | Raster]  # for a purpose


@dataclass(frozen=True, kw_only=True)
class Files:
    routes: Path | None = None
    buildings: Path | None = None
    terrain: Path | None = None
    area: Path | None = None
    sources: tuple[NewSource, ...] = ()
    use: Mapping[str, float] = field(default_factory=dict)  # fields of PointDemands, such as `people`
    network_system: str = ""


def flow_unit_in(heading: str) -> str | None:
    """The symbol of the unit with which a heading such as 'flow_m3d' or 'Q (L/s)' ends."""

    def words(text: str) -> list[str]:
        return [word for word in re.findall("[a-z0-9]+", text.lower().replace("³", "3")) if word != "per"]

    known = {"".join(words(symbol)): symbol for symbol in FLOW_UNITS} | _FLOW_SPELLINGS
    return known.get("".join(words(heading)[-2:])) or known.get("".join(words(heading)[-1:]))


def _likely(pattern: str, names: Iterable[str]) -> str:
    return next((name for name in names if re.search(pattern, name, re.IGNORECASE)), "")


def _layer(read: Read, purpose: str, choice: LayerChoice) -> Layer:
    layer = read(purpose, choice)
    assert isinstance(layer, Layer)
    return layer


def _demands(read: Read, path: Path, files: Files, flow_unit: Unit) -> PointDemands:
    choice = LayerChoice(path=path)
    layer = _layer(read, "demands", choice)
    names = layer.numeric_fields()
    people = "" if "people" in files.use else _likely(PEOPLE_FIELD, names)
    flow = "" if people or files.use else _likely(FLOW_FIELD, names)
    unit = FLOW_UNITS.get(flow_unit_in(flow) or "", flow_unit)
    usual = PointDemands(layer=choice, people_field=people, flow_field=flow, flow_unit=unit)
    return replace(usual, **files.use)  # type: ignore[arg-type]


def _terrain(read: Read, path: Path) -> Terrain:
    choice = LayerChoice(path=path)
    content = read("elevations", choice)
    if isinstance(content, Raster) or has_heights(content):
        return Terrain(layer=choice)
    return Terrain(layer=choice, field=_likely(HEIGHT_FIELD, content.numeric_fields()))


def usual_plan(read: Read, files: Files, flow_unit: Unit) -> ImportPlan:
    """Routes that have heights give the ground, unless there is a terrain."""
    routes, buildings = None, files.buildings
    terrain = _terrain(read, files.terrain) if files.terrain else None
    if files.routes:
        choice = LayerChoice(path=files.routes)
        layer = _layer(read, "routes", choice)
        routes = Routes(layer=choice)
        if terrain is None and has_heights(layer):
            terrain = Terrain(layer=replace(choice, name=layer.part))
    return ImportPlan(
        area=LayerChoice(path=files.area) if files.area else None,
        routes=routes,
        sources=files.sources,
        demands=_demands(read, buildings, files, flow_unit) if buildings else None,
        elevations=terrain,
        network_system=files.network_system,
    )
