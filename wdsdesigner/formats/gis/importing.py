"""A whole import: routes, then demands, elevations and a backdrop. It changes nothing by itself."""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from wdsdesigner.formats.gis import GRID_SUFFIXES
from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log, Progress, Remark, Severity
from wdsdesigner.formats.gis.map_frame import Footprint, MapFrame, choose_frame, frame_of
from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, LevelGround, PointDemands, Routes, Terrain
from wdsdesigner.formats.gis.reading.any_layer import layers_in, read_layer
from wdsdesigner.formats.gis.reading.layer import KINDS, Layer, usable_features
from wdsdesigner.formats.gis.reading.rasters import Raster, read_grid
from wdsdesigner.formats.gis.steps import demands, elevations
from wdsdesigner.formats.gis.steps.routes import add_routes
from wdsdesigner.model.errors import InputError, counted, named
from wdsdesigner.model.network import NO_ELEVATION, Network, lacks_elevation
from wdsdesigner.model.project import Backdrop, Project
from wdsdesigner.model.templates import empty_project
from wdsdesigner.model.units import Measures

Made = TypeVar("Made")


@dataclass(frozen=True, kw_only=True, eq=False)
class Imported:
    network: Network
    backdrop: Backdrop | None
    remarks: tuple[Remark, ...]
    services: Array = field(repr=False)  # segments from each demand point to its junction


def with_import(project: Project, imported: Imported) -> Project:
    """The one edit that an import makes."""
    notices = (
        f"Imported: {remark.message}." if remark.severity == Severity.RESULT else remark.message
        for remark in imported.remarks
        if remark.severity != Severity.BLOCKER
    )
    return replace(
        project,
        network=imported.network,
        backdrop=imported.backdrop or project.backdrop,
        notices=tuple(dict.fromkeys((*project.notices, *notices))),
    )


def _stamp(choice: LayerChoice | None) -> Hashable:
    """Changes when the file or a sidecar does, so that a layer mended meanwhile is read again."""
    if choice is None:
        return None
    try:
        files = [path for path in choice.path.parent.iterdir() if path.stem == choice.path.stem]
        return choice.path, choice.name, frozenset((path, path.stat().st_mtime_ns) for path in files)
    except OSError:
        return object()


class Importer:
    """Tries plans on one project. It remembers each stage, so that a preview redoes only what has changed."""

    def __init__(self, project: Project) -> None:
        self._project = project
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
        """The file for 'routes', 'demands', 'elevations' or 'backdrop'."""
        is_grid = purpose == "backdrop" or (
            purpose == "elevations" and choice.path.suffix.lower() in GRID_SUFFIXES
        )

        def read() -> Layer | Raster:
            return read_grid(choice.path) if is_grid else read_layer(choice.path, choice.name, log)

        return self._stage(f"file of {purpose}", _stamp(choice), log, read)

    def _content(self, purpose: str, choice: LayerChoice, kinds: Collection[str], log: Log) -> Any:
        content = self.read(purpose, choice, log)
        if isinstance(content, Raster):
            return content
        return self._stage(
            f"layer of {purpose}",
            (content, choice),
            log,
            lambda: usable_features(content, choice, kinds, log),
        )

    def run(self, plan: ImportPlan, progress: Progress | None = None) -> Imported:
        """Raises InputError for a layer that cannot be used, and passes on whatever `progress` raises."""
        log, network = self.log(progress), self._project.network
        contents, footprints = self._read_all(plan, log)
        frame = frame_of(network)
        if footprints:
            frame, network = choose_frame(network, footprints[0], plan.network_system, log)
        if routes := plan.routes:
            log.begin("Joining the routes", 0.4, 0.7)
            inputs = (network, contents["routes"], routes, frame)
            network = self._stage("routes", inputs, log, lambda: add_routes(*inputs, log))
        drawn = network
        services = np.empty((0, 2, 2))
        backdrop = None
        if plan.demands:
            log.begin("Placing the demands", 0.7, 0.8)
            if isinstance(plan.demands, PointDemands):
                flows, services = demands.from_points(network, contents["demands"], plan.demands, frame, log)
            else:
                links = network.links[len(self._project.network.links) if plan.routes else 0 :]
                flows = demands.along_links(network, links, plan.demands.total, log)
            network = demands.with_demands(network, flows, plan.replace_demands, log)
        if plan.elevations:
            log.begin("Finding the elevations", 0.8, 0.9)
            heights, name = self._heights(drawn, contents.get("elevations"), plan.elevations, frame, log)
            network = elevations.with_elevations(network, heights, name, plan.replace_elevations, log)
        if plan.backdrop:
            from wdsdesigner.formats.gis.steps.backdrop import place_image  # rasterio is slow to load

            log.begin("Placing the backdrop", 0.9, 1.0)
            image = (drawn, contents["backdrop"], plan.backdrop, frame)
            backdrop = self._stage("backdrop", image, log, lambda: place_image(*image, log))
        _report_unknown_ground(network, plan, log)
        log.begin("Done", 1.0, 1.0)
        remarks = tuple(sorted(log.remarks, key=lambda remark: remark.severity))
        return Imported(network=network, backdrop=backdrop, remarks=remarks, services=services)

    def _read_all(self, plan: ImportPlan, log: Log) -> tuple[dict[str, Any], list[Footprint]]:
        contents, footprints = {}, []
        for number, (purpose, choice, kinds) in enumerate(
            (
                ("routes", plan.routes and plan.routes.layer, ("line",)),
                ("demands", getattr(plan.demands, "layer", None), ("point", "polygon")),
                ("elevations", getattr(plan.elevations, "layer", None), KINDS),
                ("backdrop", plan.backdrop, ()),
            )
        ):
            if choice:
                log.begin(f"Reading {choice.path.name}", number / 10, (number + 1) / 10)
                content = contents[purpose] = self._content(purpose, choice, kinds, log)
                footprints.append(content.footprint(choice.system))
        return contents, footprints

    def _heights(
        self, network: Network, content: Any, plan: Terrain | LevelGround, frame: MapFrame, log: Log
    ) -> tuple[Array, str]:
        if not network.junctions:
            raise InputError("There is no junction to give an elevation to. Choose routes first.")
        if isinstance(plan, LevelGround):
            return np.full(len(network.junctions), plan.elevation), "Level ground"
        find: Callable[..., Array] = (
            elevations.from_grid if isinstance(content, Raster) else elevations.from_layer
        )
        inputs = (network, content, plan, frame)
        return self._stage("heights", inputs, log, lambda: find(*inputs, log)), content.name


def _report_unknown_ground(network: Network, plan: ImportPlan, log: Log) -> None:
    if ids := [junction.id for junction in network.junctions if lacks_elevation(junction)]:
        cause = f"Outside the elevation data: {named('junction', ids)}."
        cause = cause if plan.elevations else f"No elevation is given for {counted(len(ids), 'junction')}."
        text = f"{cause} Each is marked {log.distance(NO_ELEVATION)}, and no design runs until it has one."
        log.remarks.append(Remark(Severity.BLOCKER, text, ids))


def read_routes(path: Path) -> Project:
    """A project of a file's lines, with the default settings, and with their heights if they have any."""
    lines = [name for name, kind in layers_in(path).items() if "Line" in kind or "Curve" in kind]
    choice = LayerChoice(path=path, name=lines[0] if len(lines) == 1 else "")
    project = replace(empty_project(), name=path.stem)
    importer = Importer(project)
    layer = importer.read("routes", choice, importer.log())
    terrain = Terrain(layer=choice) if isinstance(layer, Layer) and elevations.has_heights(layer) else None
    return with_import(project, importer.run(ImportPlan(routes=Routes(layer=choice), elevations=terrain)))
