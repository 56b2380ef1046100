"""A project: the base graph, the price list, what is asked of a design, and the designs kept."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.design import NO_WORKS, Design, Works
from wdsdesigner.model.drawings import DrawingSettings, TitleBlock
from wdsdesigner.model.network import Network
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.requirements import Requirements
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.model.units import FlowUnit, Measures, Units


@dataclass(frozen=True, kw_only=True)
class Backdrop:
    """An image under the map: the file's bytes in base64, and its place in map coordinates."""

    image: str = field(repr=False)
    left: float
    top: float
    pixel_size: float


@dataclass(frozen=True, kw_only=True)
class Project:
    name: str = ""
    description: str = ""
    network: Network = field(default_factory=Network)
    catalogue: tuple[PipeSize, ...] = ()
    requirements: Requirements = field(default_factory=Requirements)
    units: Units = field(default_factory=Units)
    settings: RunSettings = field(default_factory=RunSettings)
    front: tuple[Design, ...] = ()
    front_is_stale: bool = False  # it was found for other inputs
    what_if: Design | None = None  # the design last changed by hand
    kept: tuple[Design, ...] = ()
    backdrop: Backdrop | None = None
    notices: tuple[str, ...] = ()  # what the import assumed or left out
    prices: Prices = field(default_factory=Prices)
    title_block: TitleBlock = field(default_factory=TitleBlock)
    drawings: DrawingSettings = field(default_factory=DrawingSettings)


@dataclass(frozen=True, kw_only=True)
class Scheme(Project):
    """A project with a design's works in its network, so that only pipes are left to choose. Never saved."""

    offered: Project = field(repr=False, compare=False)
    works: Works = NO_WORKS
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of each link that is cut
    valve_ids: tuple[str, ...] = ()  # the link that each of the works' valves has become


def works_of(project: Project) -> Works:
    return project.works if isinstance(project, Scheme) else NO_WORKS


def as_offered(project: Project) -> Project:
    return project.offered if isinstance(project, Scheme) else project


def file_flow_unit(project: Project) -> FlowUnit:
    """The flow unit of exports: the imported file's, since what we do not model cannot be converted."""
    if origin := project.network.origin:
        return origin.flow_unit
    return FlowUnit.LPS if project.units.flow_unit == FlowUnit.CMS else project.units.flow_unit


def file_measures(project: Project) -> Measures:
    return Measures(Units(flow_unit=file_flow_unit(project)))


def same_inputs(first: Project, second: Project) -> bool:
    """Whether both pose the same problem."""
    parts = ("network", "catalogue", "requirements", "prices")
    return all(
        (getattr(first, part),) == (getattr(second, part),) for part in parts
    )  # identity is tried first


def has_same_inputs(first: Project, second: Project) -> bool:
    """Whether results hold for both. Units count, since EPANET rounds the factor of each flow unit."""
    return same_inputs(first, second) and first.units == second.units
