"""What an import chooses by itself: the window's first offer, and all that the command line leaves unsaid."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from wdsdesigner.formats.gis.plan import (
    CLASS_OPTIONS,
    ImportPlan,
    LayerChoice,
    NewSource,
    PointDemands,
    Routes,
    Terrain,
)
from wdsdesigner.formats.gis.reading import osm
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.surfaces import has_heights
from wdsdesigner.model.edits.project import matching
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.units import FLOW_UNITS, Unit

_PEOPLE_FIELD = r"^(people|persons|pop(ulation)?|residents|occupants)$"
_FLOW_FIELD = "demand|flow"
_HEIGHT_FIELD = r"^(elev|ele$|altitude|contour|z\b|z_)"  # not "height", which is a roof's among buildings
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
    classes: Mapping[str, str] = field(default_factory=dict)  # by purpose: globs, of which "usual" is one
    network_system: str = ""


def flow_unit_in(heading: str) -> str | None:
    """The symbol of the unit with which a heading such as 'flow_m3d' or 'Q (L/s)' ends."""

    def words(text: str) -> list[str]:
        return [word for word in re.findall("[a-z0-9]+", text.lower().replace("³", "3")) if word != "per"]

    known = {"".join(words(symbol)): symbol for symbol in FLOW_UNITS} | _FLOW_SPELLINGS
    return known.get("".join(words(heading)[-2:])) or known.get("".join(words(heading)[-1:]))


def _likely(pattern: str, names: Iterable[str]) -> str:
    return next((name for name in names if re.search(pattern, name, re.IGNORECASE)), "")


def likely_fields(layer: Layer) -> dict[str, str]:
    """The attributes for 'people', 'flow' and 'height'. A tag that some features lack is none of them."""
    names = [name for name in layer.numeric_fields() if not layer.is_osm or all(layer.texts(name))]
    height = "" if has_heights(layer) else _likely(_HEIGHT_FIELD, names)
    return {"people": _likely(_PEOPLE_FIELD, names), "flow": _likely(_FLOW_FIELD, names), "height": height}


def usual_choice(purpose: str, path: Path, layer: Layer) -> LayerChoice:
    """All of a layer, but of a raw extract only the usual classes, less their faulty features."""
    choice = LayerChoice(path=path, name=layer.part)
    if not (layer.is_osm and (key := osm.CLASS_FIELDS.get(purpose))):
        return choice
    values = frozenset(value for value in layer.texts(key) if osm.is_usual(purpose, value))
    return replace(choice, filter_field=key, filter_values=values, lenient=True)


def _with_classes(choice: LayerChoice, purpose: str, layer: Layer, patterns: str) -> LayerChoice:
    key = osm.CLASS_FIELDS[purpose]
    try:
        present = {value: value.removesuffix(osm.NEEDED) for value in layer.texts(key)}
        chosen = matching(patterns, ["usual", *sorted(set(present.values()))])
    except InputError as error:
        raise InputError(f"{CLASS_OPTIONS[key]}: {error}".replace("No ID", "No class")) from error
    usual = {value for value in present if "usual" in chosen and osm.is_usual(purpose, value)}
    values = usual | {value for value, name in present.items() if name in chosen}
    return replace(choice, filter_field=key, filter_values=frozenset(values))


def _chosen(read: Read, purpose: str, path: Path, files: Files) -> tuple[Layer, LayerChoice]:
    layer = read(purpose, LayerChoice(path=path))
    assert isinstance(layer, Layer)
    choice, patterns = usual_choice(purpose, path, layer), files.classes.get(purpose)
    return layer, _with_classes(choice, purpose, layer, patterns) if patterns else choice


def _demands(read: Read, path: Path, files: Files, flow_unit: Unit) -> PointDemands:
    layer, choice = _chosen(read, "demands", path, files)
    likely = likely_fields(layer)
    people = "" if "people" in files.use else likely["people"]
    flow = "" if people or files.use else likely["flow"]
    unit = FLOW_UNITS.get(flow_unit_in(flow) or "", flow_unit)
    usual = PointDemands(layer=choice, people_field=people, flow_field=flow, flow_unit=unit)
    return replace(usual, **files.use)  # type: ignore[arg-type]


def _terrain(read: Read, path: Path) -> Terrain:
    choice = LayerChoice(path=path)
    content = read("elevations", choice)
    return Terrain(layer=choice, field=likely_fields(content)["height"] if isinstance(content, Layer) else "")


def usual_plan(read: Read, files: Files, flow_unit: Unit) -> ImportPlan:
    """Unless other files do, the routes' own heights give the ground, and their extract the buildings."""
    routes, buildings = None, files.buildings
    terrain = _terrain(read, files.terrain) if files.terrain else None
    if files.routes:
        layer, choice = _chosen(read, "routes", files.routes, files)
        routes = Routes(layer=choice)
        buildings = buildings or (files.routes if layer.has_buildings else None)
        if terrain is None and has_heights(layer):
            terrain = Terrain(layer=choice)
    if (files.use or "demands" in files.classes) and not buildings:
        raise InputError("--people, --litres-a-day, --peak-factor and --building-types need --buildings.")
    if "routes" in files.classes and not routes:
        raise InputError("--roads needs a layer of routes.")
    return ImportPlan(
        area=LayerChoice(path=files.area) if files.area else None,
        routes=routes,
        sources=files.sources,
        demands=_demands(read, buildings, files, flow_unit) if buildings else None,
        elevations=terrain,
        network_system=files.network_system,
    )
