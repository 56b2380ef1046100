"""What the user chooses for an import. Distances are in metres, and flows in m³/s."""

from dataclasses import dataclass
from pathlib import Path

from wdsdesigner.model.derived.customers import FAR
from wdsdesigner.model.network import Point
from wdsdesigner.model.units import FOOT, INCH, LITRE_PER_SECOND, Unit

PLANAR_UNITS = {"m": 1.0, "ft": FOOT, "mm": 0.001, "in": INCH}
HEIGHT_UNITS = {"m": 1.0, "ft": FOOT}
CLASS_OPTIONS = {"highway": "--roads", "building": "--building-types"}  # by the tag that each filters on
LOWEST_GROUND, HIGHEST_GROUND = -450.0, 8900.0  # any other height stands for "no data", as -9999 does


@dataclass(frozen=True, kw_only=True)
class LayerChoice:
    path: Path
    name: str = ""  # of the layer, in a file of several
    system: str = ""  # instead of the file's: such as "EPSG:32633", or a key of PLANAR_UNITS
    filter_field: str = ""
    filter_values: frozenset[str] = frozenset()
    lenient: bool = False  # leave out the features that cannot be used, rather than refuse the layer


@dataclass(frozen=True, kw_only=True)
class Routes:
    layer: LayerChoice
    tolerance: float = 1.0
    cost_field: str = ""
    longest_link: float | None = None
    keep_dead_ends: bool = True
    keep_strays: bool = True


@dataclass(frozen=True, kw_only=True)
class PointDemands:
    """From `flow_field`; failing that from people, of whom `people_field` or else `people` tells."""

    layer: LayerChoice
    flow_field: str = ""
    flow_unit: Unit = LITRE_PER_SECOND
    people_field: str = ""
    people: float = 4.0
    litres_a_day: float = 150.0
    peak_factor: float = 2.5
    far: float = FAR


@dataclass(frozen=True, kw_only=True)
class SpreadDemand:
    total: float


@dataclass(frozen=True, kw_only=True)
class Terrain:
    """A grid, or points and contours whose heights are in `field`, or else in their z."""

    layer: LayerChoice
    field: str = ""
    unit: str = ""  # a key of HEIGHT_UNITS; empty to go by the file
    reach: float = 250.0  # a junction farther than this from every height is outside the data


@dataclass(frozen=True, kw_only=True)
class LevelGround:
    elevation: float


@dataclass(frozen=True, kw_only=True)
class Outline:
    corners: tuple[Point, ...]
    system: str = ""  # if empty, that of the routes


@dataclass(frozen=True, kw_only=True)
class Place:
    point: Point
    system: str = ""  # if empty, that of the routes, or else of the layers that the project was made from


@dataclass(frozen=True, kw_only=True)
class NewSource:
    """A reservoir at the nearest point of a route."""

    place: Place
    head: float | None


@dataclass(frozen=True, kw_only=True)
class ImportPlan:
    area: LayerChoice | Outline | None = None  # routes and customers beyond it are left out
    routes: Routes | None = None
    sources: tuple[NewSource, ...] = ()
    demands: PointDemands | SpreadDemand | None = None
    elevations: Terrain | LevelGround | None = None
    backdrop: LayerChoice | None = None
    replace_demands: bool = False  # these two are about what the project already has
    replace_elevations: bool = False
    network_system: str = ""  # for a network that is drawn but names none
