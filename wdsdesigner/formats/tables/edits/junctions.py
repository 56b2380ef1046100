"""A table of junctions, and of any sources among them, as an edit of the project."""

import math
import re
import statistics
from dataclasses import replace

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.edits.merging import Merge, outcome, unless_same
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.units import DEGREES, words
from wdsdesigner.model.checks.faults import level_fits
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.edits.network import levelled
from wdsdesigner.model.edits.tables import merge_network, with_demand
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Junction, Network, Point, Source, base_demand, has_demand
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FACTORS

_METRES_IN_A_DEGREE = 111_195.0
_FAR = 100_000.0  # metres from the rest of the network


def _with_map_units(table: Table, project: Project) -> Network:
    """The table's coordinates set the units of an empty map, and must suit those of any other."""
    network = project.network
    if ("x" in table.columns) != ("y" in table.columns):
        raise InputError(f"{table.place}: coordinates need both an X and a Y column.")
    units = {table.numbers[axis].unit for axis in "xy" if axis in table.columns} - {""}
    if not units:
        return network
    if len(units) > 1:
        raise InputError(f"{table.place}: X and Y are in different units.")
    unit = units.pop()
    if places(network) or project.backdrop:
        if (unit == DEGREES) != (network.x_scale != 1):
            raise InputError(
                f"{table.place}: the coordinates are in {unit}, and the map's are not. "
                "Give them as the map has them."
            )
        if unit != DEGREES and not math.isclose(FACTORS["length"][unit], network.map_scale, rel_tol=0.2):
            table.note(
                f"the coordinates were taken as they are, though the map's do not seem to be in {unit}."
            )
        return network
    if unit != DEGREES:
        return replace(network, map_scale=FACTORS["length"][unit], x_scale=1.0)

    def latitude(row: Row) -> float | None:
        if abs((value := table.value(row, "y")) or 0) >= 90:
            raise table.refusal(row, "y", "is not a latitude.")
        return value

    middle = statistics.median([y for y in table.each(latitude) if y is not None] or [0.0])
    return replace(network, map_scale=_METRES_IN_A_DEGREE, x_scale=math.cos(math.radians(middle)))


class _Junctions(Merge):
    def __init__(self, table: Table, network: Network) -> None:
        super().__init__(table, "junction", network.junctions)
        self._network = network
        self.sources = {source.id: source for source in network.sources}
        # A table of results has a head for every junction.
        self._heads_mark_sources = not all(table.cell(row, "head") for row in table.rows) or bool(
            re.match("source|reservoir|fixed", words(table.heading("head")))
        )
        self._has_patterns = any(d.pattern for junction in network.junctions for d in junction.demands)
        axes = list(zip(*places(network).values(), strict=True))
        self._extent = [(min(values), max(values)) for values in axes]

    def node(self, row: Row) -> Junction | Source:
        name, kind = self.ids.known_or_new(row), words(self.table.cell(row, "type"))
        has_level = self.table.cell(row, "head") and self._heads_mark_sources and kind != "junction"
        is_source = kind in ("reservoir", "source") or (has_level and not self.table.value(row, "demand"))
        if name in (self.before if is_source else self.sources):
            known, given = ("junction", "source") if is_source else ("source", "junction")
            raise InputError(f"{name} is a {known} of this network, not a {given}.")
        if kind in ("tank", "tower") and not is_source:
            self.remark("with no source head, the tank at {} is taken as no source.", name)
        return self._source(row, name) if is_source else self._junction(row, name)

    def _source(self, row: Row, name: str) -> Source:
        head = self.table.value(row, "head" if self.table.cell(row, "head") else "elevation")
        if head is None:
            raise InputError(f"source {name} needs a head.")
        old = self.sources.get(name) or Source(id=name, head=head)
        if not level_fits(old, head):
            raise InputError(f"that head is outside the levels of tank {name}.")
        return replace(old, head=unless_same(head, old.head), position=self._position(row, old))

    def _junction(self, row: Row, name: str) -> Junction:
        table = self.table
        old = self.before.get(name) or Junction(id=name)
        elevation = self.given(row, "elevation", name)
        if elevation is None and name not in self.before:
            raise InputError(f"junction {name} is new, so it needs an elevation.")
        own = self.optional(row, old, ("min_pressure", "max_pressure", "supply_paths"))
        if paths := own.get("supply_paths"):
            own["supply_paths"] = int(paths)
        if paths not in (None, 1, 2):
            raise table.refusal(row, "supply_paths", "is not 1 or 2.")
        junction = replace(
            self._with_demand(row, old),
            elevation=old.elevation if elevation is None else unless_same(elevation, old.elevation),
            position=self._position(row, old),
            **own,
        )
        check_band(junction.min_pressure, junction.max_pressure)
        return junction

    def _with_demand(self, row: Row, old: Junction) -> Junction:
        junction, flow = old, self.given(row, "demand", old.id)
        if flow is not None and unless_same(flow, base_demand(old)) != base_demand(old):
            junction = with_demand(old, flow)
            if flow < 0:
                self.remark("the negative demand of {} feeds water in.", old.id)
        if pattern := self.table.value(row, "pattern"):
            if pattern not in self._network.patterns:
                raise self.table.refusal(row, "pattern", "is not a pattern of this network.")
            junction = replace(junction, demands=tuple(replace(d, pattern=pattern) for d in junction.demands))
        if flow is None and old.id not in self.before:
            self.remark("no demand is given for {}.", old.id)
        elif self._has_patterns and has_demand(junction) and not (old.demands or pattern):
            self.remark("no pattern is given for {}, so the demand does not rise at the peak.", old.id)
        return junction

    def _position(self, row: Row, old: Junction | Source) -> Point | None:
        x, y = (self.table.value(row, axis) for axis in "xy")
        if x is None and y is None:
            if isinstance(old, Junction) and old.id not in self.before:
                self.remark("no coordinates are given for {}, so their links need lengths.", old.id)
            return old.position
        if x is None or y is None:
            raise InputError("a place needs both X and Y.")
        old_x, old_y = old.position or (None, None)
        position = (unless_same(x * self._network.x_scale, old_x), unless_same(y, old_y))
        gaps = (max(low - v, v - high) for v, (low, high) in zip(position, self._extent, strict=False))
        if max(gaps, default=0) * self._network.map_scale > _FAR:
            self.remark("over 100 km from the network: {}. Check X, Y and their coordinate system.", old.id)
        return position


def check_band(low: float | None, high: float | None) -> None:
    if low is not None and high is not None and low > high:
        raise InputError("the minimum pressure is above the maximum.")


def with_junctions(table: Table, project: Project) -> tuple[Project, str]:
    network = _with_map_units(table, project)
    merge = _Junctions(table, network)
    nodes = table.each(merge.node)
    junctions = [node for node in nodes if isinstance(node, Junction)]
    sources = [node for node in nodes if isinstance(node, Source)]
    told = [merge.report(junctions), *([outcome("source", merge.sources, sources)] if sources else [])]
    after = merge_network(replace(project, network=network), junctions, sources=sources)
    if "elevation" not in table.columns:
        after = replace(after, network=levelled(network, after.network))
    return after, " ".join(told)
