"""A whole import: area, routes, sources, demands, elevations and a backdrop. It changes nothing by itself."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import shapely
from pyproj import CRS

from wdsdesigner.formats.gis import GRID_SUFFIXES
from wdsdesigner.formats.gis.defaults import Files, usual_plan
from wdsdesigner.formats.gis.log import Log, Progress, Remark, Severity
from wdsdesigner.formats.gis.map_frame import Footprint, MapFrame, choose_frame, frame_of
from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, Outline, PointDemands, SpreadDemand, Terrain
from wdsdesigner.formats.gis.reading.any_layer import only_likely_layer, read_grid, read_layer
from wdsdesigner.formats.gis.reading.layer import KINDS, Layer, usable_features
from wdsdesigner.formats.gis.reading.osm import part_for
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps import areas, demands, sources
from wdsdesigner.formats.gis.steps.bridges import Spans
from wdsdesigner.formats.gis.steps.customers import add_customers
from wdsdesigner.formats.gis.steps.elevations import Levelling, add_elevations, report_unknown_ground
from wdsdesigner.formats.gis.steps.routes import add_routes
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.network import carried_over
from wdsdesigner.model.edits.stops import add_stops, add_stops_at_barriers
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Backdrop, Project
from wdsdesigner.model.templates import empty_project
from wdsdesigner.model.units import Measures

Made = TypeVar("Made")

_KINDS_FOR = {"area": ("polygon",), "routes": ("line",), "demands": ("point", "polygon"), "elevations": KINDS}


@dataclass(frozen=True, kw_only=True, eq=False)
class Imported:
    network: Network
    parts: Mapping[str, Sequence[str]]  # of each of the project's links that is split
    backdrop: Backdrop | None
    remarks: tuple[Remark, ...]
    sources: Sequence[str] = ()  # the IDs of the plan's
    area: shapely.Geometry | None = None  # on the map


class _Layers(NamedTuple):
    contents: dict[str, Any]  # by purpose
    footprints: list[Footprint]
    area: areas.Area | None
    crs: CRS | None  # in which places are given that name none


def with_import(project: Project, imported: Imported) -> Project:
    """The one edit that an import makes."""
    notices = (
        f"Imported: {remark.message}." if remark.severity == Severity.RESULT else remark.message
        for remark in imported.remarks
        if remark.severity != Severity.BLOCKER
    )
    project = replace(
        project,
        network=imported.network,
        backdrop=imported.backdrop or project.backdrop,
        notices=tuple(dict.fromkeys((*project.notices, *notices))),
    )
    return carried_over(project, {}, imported.parts)


def _traced(project: Project) -> Project:
    """With one design only, which gives each link its number, and so shows later what was split from it.

    The project's own designs cannot be carried along, since a run may store others before the import ends.
    """
    numbers = {link.id: float(number) for number, link in enumerate(project.network.links)}
    return replace(project, front=(), kept=(), what_if=Design(diameters=numbers))


def _parts(traced: Project, own: Network) -> dict[str, list[str]]:
    """What each of a network's links has become."""
    parts = dict[str, list[str]]()
    for name, number in traced.what_if.diameters.items() if traced.what_if else ():
        parts.setdefault(own.links[int(number)].id, []).append(name)
    return parts


def _stamp(path: Path) -> Hashable:
    """Changes when the file or a sidecar does, so that a layer mended meanwhile is read again."""
    try:
        files = [each for each in path.parent.iterdir() if each.stem == path.stem]
        return path, frozenset((each, each.stat().st_mtime_ns) for each in files)
    except OSError:
        return object()


class Importer:
    """Tries plans on one project. It remembers each stage, so that a preview redoes only what has changed."""

    def __init__(self, project: Project) -> None:
        self._project = _traced(project)
        self._latest: dict[str, tuple[Any, Any, list[Remark]]] = {}

    def log(self, progress: Progress | None = None) -> Log:
        measures = Measures(self._project.units)
        return Log(measures, progress) if progress else Log(measures)

    def _stage(self, name: str, inputs: object, log: Log, make: Callable[[], Made]) -> Made:
        if name in self._latest and self._latest[name][0] == inputs:
            log.remarks += self._latest[name][2]
        else:
            before = len(log.remarks)
            made = make()
            self._latest[name] = (inputs, made, log.remarks[before:])
        return self._latest[name][1]

    def read(self, purpose: str, choice: LayerChoice, log: Log) -> Layer | Raster:
        """The file for 'area', 'routes', 'demands', 'elevations' or 'backdrop'."""
        path, stamp, stage = choice.path, _stamp(choice.path), f"file of {purpose}"
        if purpose == "backdrop" or (purpose == "elevations" and path.suffix.lower() in GRID_SUFFIXES):
            return self._stage(stage, stamp, log, lambda: read_grid(path))
        name = choice.name or only_likely_layer(path, purpose)
        routes = self._latest.get("file of routes")
        if routes and routes[0] == (stamp, name):  # an extract holds the buildings too
            self._latest[stage] = routes
        layer = self._stage(stage, (stamp, name), log, lambda: read_layer(path, name, log))
        return self._stage(f"part for {purpose}", layer, log, lambda: part_for(purpose, layer))

    def _content(
        self, purpose: str, choice: LayerChoice, area: areas.Area | None, crs: CRS | None, log: Log
    ) -> Any:
        content = self.read(purpose, choice, log)
        if isinstance(content, Raster):
            return content

        def usable() -> Layer:
            layer = content
            if area:
                layer = areas.within(
                    layer, area, layer.system(choice.system) or crs, purpose == "routes", log
                )
            return usable_features(layer, choice, _KINDS_FOR[purpose], log)

        return self._stage(f"layer of {purpose}", (content, choice, area, crs), log, usable)

    def _area(self, plan: ImportPlan, crs: CRS | None, log: Log) -> areas.Area | None:
        if plan.area is None:
            return None
        if not (plan.routes or isinstance(plan.demands, PointDemands)):
            raise InputError("An area keeps a part of the routes and the buildings, and neither is given.")
        if isinstance(plan.area, Outline):
            area = areas.drawn_area(plan.area)
        else:
            layer = self._content("area", plan.area, None, None, log)
            area = areas.area_of(layer, layer.system(plan.area.system))
            if crs and not area.crs:
                log.warn(f"{layer.name} names no coordinate system, and is taken to be in {crs.name}.")
        return area._replace(crs=area.crs or crs)

    def _read_all(self, plan: ImportPlan, log: Log) -> _Layers:
        crs = frame_of(self._project.network).source_crs
        if plan.routes:
            log.begin(f"Reading {plan.routes.layer.path.name}", 0.0, 0.1)
            routes = self.read("routes", plan.routes.layer, log)
            assert isinstance(routes, Layer)
            crs = routes.system(plan.routes.layer.system) or crs
        found = _Layers({}, [], self._area(plan, crs, log), crs)
        for number, (purpose, choice, area) in enumerate(
            (
                ("routes", plan.routes and plan.routes.layer, found.area),
                ("demands", getattr(plan.demands, "layer", None), found.area),
                ("elevations", getattr(plan.elevations, "layer", None), None),
                ("backdrop", plan.backdrop, None),
            )
        ):
            if choice:
                log.begin(f"Reading {choice.path.name}", max(number, 1) / 10, (number + 1) / 10)
                content = found.contents[purpose] = self._content(purpose, choice, area, crs, log)
                found.footprints.append(content.footprint(choice.system))
        return found

    def run(self, plan: ImportPlan, progress: Progress | None = None) -> Imported:
        """Raises InputError for a layer that cannot be used, and passes on whatever `progress` raises."""
        log, own = self.log(progress), self._project.network
        layers = self._read_all(plan, log)
        frame, network = frame_of(own), own
        if layers.footprints:
            frame, network = choose_frame(own, layers.footprints[0], plan.network_system, log)
        project, spans, backdrop = replace(self._project, network=network), Spans(), None
        if plan.routes:
            log.begin("Joining the routes", 0.4, 0.7)
            routes = (project, layers.contents["routes"], plan.routes, frame)
            project, spans = self._stage("routes", routes, log, lambda: add_routes(*routes, log))
        drawn = project.network
        wanted = (project, [source.place for source in plan.sources], own, layers.crs, frame)
        project, placed = self._stage("sources", wanted, log, lambda: sources.add_sources(*wanted))
        project = self._with_demands(project, plan, layers, frame, log)
        network = self._with_elevations(project.network, plan, layers, spans, frame, log)
        if plan.elevations and network.customers:
            log.begin("Looking for ridges and gorges", 0.92, 0.95)
            levelled = replace(project, network=network)
            project = self._stage("barriers", levelled, log, lambda: add_stops_at_barriers(levelled))
            network = project.network
        network = sources.with_heads(network, placed, [source.head for source in plan.sources], log)
        if plan.backdrop:
            from wdsdesigner.formats.gis.steps.backdrop import place_image  # rasterio is slow to load

            log.begin("Placing the backdrop", 0.95, 1.0)
            image = (drawn, layers.contents["backdrop"], plan.backdrop, frame)
            backdrop = self._stage("backdrop", image, log, lambda: place_image(*image, log))
        report_unknown_ground(network, bool(plan.elevations), log)
        log.begin("Done", 1.0, 1.0)
        remarks = {remark.message: remark for remark in log.remarks}  # one file may serve twice
        return Imported(
            network=network,
            parts={name: parts for name, parts in _parts(project, own).items() if len(parts) > 1},
            backdrop=backdrop,
            remarks=tuple(sorted(remarks.values(), key=lambda remark: remark.severity)),
            sources=[source.id for source in placed],
            area=layers.area and layers.area.on_the_map(frame),
        )

    def _with_demands(
        self, project: Project, plan: ImportPlan, layers: _Layers, frame: MapFrame, log: Log
    ) -> Project:
        own, network, replacing = self._project.network, project.network, plan.replace_demands
        log.begin("Placing the demands", 0.7, 0.8)
        if isinstance(plan.demands, PointDemands):
            inputs = (network, layers.contents["demands"], plan.demands, replacing, frame)
            network = self._stage("customers", inputs, log, lambda: add_customers(*inputs, log))
        elif isinstance(plan.demands, SpreadDemand):
            old = (
                {part for parts in _parts(project, own).values() for part in parts} if plan.routes else set()
            )
            links = [link for link in network.links if link.id not in old]
            network = demands.spread(network, links, plan.demands.total, replacing, log)
        project = replace(project, network=network)
        spots, earlier = ({customer.position for customer in each.customers} for each in (network, own))
        if not spots or (spots == earlier and len(network.links) == len(own.links)):
            return project
        log.begin("Finding where mains may stop", 0.8, 0.85)
        stopped = self._stage("stops", project, log, lambda: add_stops(project))
        if added := len(stopped.network.junctions) - len(network.junctions):
            log.result(f"{counted(added, 'more junction')}, where a main may stop at its last house")
        return stopped

    def _with_elevations(
        self, network: Network, plan: ImportPlan, layers: _Layers, spans: Spans, frame: MapFrame, log: Log
    ) -> Network:
        if not (ground := plan.elevations):
            return network
        log.begin("Finding the elevations", 0.85, 0.92)
        content, routes, snap = layers.contents.get("elevations"), layers.contents.get("routes"), None
        if plan.routes and isinstance(ground, Terrain) and ground.layer.path == plan.routes.layer.path:
            snap = plan.routes.tolerance if content.part == routes.part else None  # type: ignore[union-attr]
        inputs = (
            network,
            Levelling(ground, content, plan.replace_elevations, self._project.network, snap, spans),
            frame,
        )
        return self._stage("elevations", inputs, log, lambda: add_elevations(*inputs, log))


def import_files(project: Project, files: Files) -> Project:
    """With the window's first offer for all that is not said."""
    importer = Importer(project)
    log = importer.log()
    plan = usual_plan(lambda purpose, choice: importer.read(purpose, choice, log), files, log.measures.flow)
    return with_import(project, importer.run(plan))


def read_routes(path: Path, files: Files | None = None) -> Project:
    """A new project of a file's lines."""
    return import_files(replace(empty_project(), name=path.stem), replace(files or Files(), routes=path))
