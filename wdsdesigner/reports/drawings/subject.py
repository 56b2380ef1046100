"""All that one design's drawings show, in the coordinates of the map."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise

import numpy as np
import shapely

from wdsdesigner.model.derived.drawing import course, drawn_length, places
from wdsdesigner.model.derived.pipelines import pipelines
from wdsdesigner.model.derived.priced_works import WorkKind, is_at_a_node, priced_works
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.derived.size_names import pipe_names, size_names
from wdsdesigner.model.derived.sizing import sizes_in
from wdsdesigner.model.drawings import SMALLEST_SCALE
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.drawings.scales import MM, pixels_per_metre, round_scales, scale_to_show
from wdsdesigner.reports.drawings.sections import LongSection, Sections
from wdsdesigner.reports.drawings.tiles import Array, Tile, tiles_over
from wdsdesigner.reports.handover.fittings import fittings_of
from wdsdesigner.reports.provisos import provisos
from wdsdesigner.reports.works import work_detail

MOST_PLANS = 500
_MOST_PLANS_UNASKED = 100
_SCALES_TRIED = 3
_WIDER = 1.1  # a lesser step in bore is a change of class
_USUAL_PIPE = 19 * MM  # what the median pipe needs for a label along it
_AIR = 8 * MM  # around works that fit on one sheet
_AS_DRAWN, _AS_DRAWN_METRES = 0.05, 2.0  # by which a length may differ from the drawing


class Subject:
    def __init__(self, project: Project, chosen: Assessment) -> None:
        scheme, design = as_judged(project, chosen)
        self.project, self.design, self.provisos = scheme, design, provisos(project, chosen)
        self.units, self.measures = project.units, Measures(project.units)
        self.network = with_every_place(scheme.network)
        self.names, self.works = pipe_names(scheme, design.design), priced_works(scheme)
        self.lines = pipelines(scheme.network, design)
        self.fittings = fittings_of(scheme, design)
        self.at = places(self.network)
        worked_on = {*design.design.diameters, *design.design.relined}
        self.pipes = [link for link in self.network.links if link.id in worked_on]
        self.grades = Sections(scheme, design)

    def details(self, place: str, is_node: bool) -> list[str]:
        """Of what is built at a source, or as a link: a volume, a rise, a model or a setting."""
        own = [work for work in self.works if work.place == place and is_at_a_node(work) == is_node]
        if len(own) > 1:  # what is new is built at its level, and not raised to it
            own = [work for work in own if work.kind != WorkKind.RISE]
        details = ((work.kind, work_detail(self.project, work)) for work in own)
        return [f"raised {words}" if kind == WorkKind.RISE else words for kind, words in details if words]

    @cached_property
    def material_words(self) -> str:
        """What all new pipes share, and their names may therefore leave out."""
        names, sizes = size_names(self.project), set(sizes_in(self.project, self.design.design).values())
        materials = {size.material for size in sizes}
        labels = {"" if size.label in names[size] else size.label for size in sizes}
        shared = dict.fromkeys(each.pop() for each in (materials, labels) if len(each) == 1)
        return f"All new pipes: {words}." if (words := ", ".join(filter(None, shared))) else ""

    @cached_property
    def shapes(self) -> Array:
        """Of all that is built, the pipes first."""
        devices = {work.place for work in self.works if not is_at_a_node(work)}
        links = [*self.pipes, *(link for link in self.network.links if link.id in devices)]
        points = [self.at[work.place] for work in self.works if is_at_a_node(work)]
        return np.array(
            [*(shapely.LineString(course(k, self.at)) for k in links), *map(shapely.Point, points)]
        )

    @cached_property
    def not_as_drawn(self) -> list[str]:
        """The pipes whose lengths cannot be scaled from a plan."""
        given, scale = places(self.project.network), self.network.map_scale
        return [
            link.id
            for link in self.pipes
            if abs(drawn_length(course(link, given)) * scale - link.length)
            > max(_AS_DRAWN * link.length, _AS_DRAWN_METRES)
        ]

    @cached_property
    def is_to_scale(self) -> bool:
        """An EPANET model is often a diagram, or has no coordinates at all."""
        has_places = any(node.position for node in nodes_of(self.project.network))
        return has_places and 2 * len(self.not_as_drawn) <= len(self.pipes)

    def scale_warning(self) -> str:
        if not self.is_to_scale:
            return (
                "This plan is a diagram: its lines are not as long as the pipes. The written lengths govern."
            )
        if self.not_as_drawn:
            return f"Not drawn at the written length, which governs: {named('pipe', self.not_as_drawn)}."
        return ""

    def tilings(self, window: Array) -> list[tuple[int, list[Tile]]]:
        """Scales to try, each closer than the last, with tiles of so many pixels within their match lines."""
        if not len(self.shapes):
            return [(SMALLEST_SCALE, [])]
        if (scale := self.project.drawings.scale) is None:
            scales = round_scales(self.units)
            legible = scales.index(self._legible_scale(window))

            def few_enough(tried: Sequence[int]) -> Iterator[tuple[int, list[Tile]]]:
                return ((s, tiles) for s in tried if (tiles := self._tiles(s, window, _MOST_PLANS_UNASKED)))

            closer = list(few_enough(scales[legible::-1][:_SCALES_TRIED]))
            if found := closer or list(islice(few_enough(scales[legible + 1 :]), 1)):
                return found
            scale = scales[-1]
        if not (tiles := self._tiles(scale, window, MOST_PLANS)):
            raise InputError(
                f"At 1:{scale:,} the plans would take more than {MOST_PLANS} sheets. "
                "Choose a smaller scale or larger paper."
            )
        return [(scale, tiles)]

    def _legible_scale(self, window: Array) -> int:
        """The widest that leaves room for labels, or the closest that needs one sheet if that is closer."""
        map_scale, scales = self.network.map_scale, round_scales(self.units)
        drawn = [drawn_length(course(link, self.at)) * map_scale for link in self.pipes]
        legible = scale_to_show(float(np.median(drawn)), _USUAL_PIPE, self.units) if drawn else scales[-1]
        extent = np.ptp(shapely.get_coordinates(self.shapes), axis=0) * map_scale
        on_one = (each for each in scales if (extent * pixels_per_metre(each) <= window - 2 * _AIR).all())
        return min(legible, next(on_one, legible))

    def _tiles(self, scale: int, window: Array, most: int) -> list[Tile]:
        """No tiles, if there would be more than `most`."""
        size = window / pixels_per_metre(scale) / self.network.map_scale
        if shapely.length(self.shapes).max() > most * math.hypot(*size):
            return []
        courses = self.shapes[: len(self.pipes)]
        middles = shapely.line_interpolate_point(courses, shapely.length(courses) / 2)  # where each is named
        tiles = tiles_over(np.concatenate([self.shapes, middles]), size)
        return tiles if len(tiles) <= most else []

    @cached_property
    def _picked(self) -> list[LongSection | str]:
        return list(self.grades.picked())

    @cached_property
    def sections(self) -> list[LongSection]:
        lines = (line for line in self.lines if line.is_main or self.project.drawings.sections_of_all)
        return [*map(self.grades.of, lines), *(each for each in self._picked if not isinstance(each, str))]

    @property
    def not_drawn(self) -> list[str]:
        return [each for each in self._picked if isinstance(each, str)]

    def notices(self) -> Iterator[str]:
        """For whoever exports the drawings."""
        yield from self.not_drawn
        bores = self.design.design.diameters
        pairs = (pair for line in self.lines for pair in pairwise(leg.link.id for leg in line.pipes))
        widening = [second for first, second in pairs if bores[second] > _WIDER * bores[first]]
        if widening and not self.project.requirements.sizes_never_grow:
            yield (
                f"A line widens downstream at {named('pipe', widening)}. That is cheapest, but takes more "
                "fittings. To avoid it, ask that sizes never grow downstream, and run again."
            )
