"""A table of the junctions' pressure limits, as an edit of the project."""

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.edits.junctions import check_band
from wdsdesigner.formats.tables.edits.merging import outcome, unless_same
from wdsdesigner.formats.tables.reading.id_column import IdColumn
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.edits.project import set_junction_limits
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits


def _limits_in_table(table: Table, project: Project) -> dict[str, Limits]:
    """A junction keeps the limit for which the table has no column."""
    junctions = {junction.id: junction for junction in project.network.junctions}
    ids = IdColumn(table, "node_id", (node.id for node in nodes_of(project.network)))
    limits = {}

    def take(row: Row) -> None:
        name = ids.once(row, ids.known(row, "junction") or "")
        if name not in junctions:
            table.note(f"{name} in row {row.line} is a source and takes no limit.")
            return
        own = {key: getattr(junctions[name], key) for key in ("min_pressure", "max_pressure")}
        own |= {key: unless_same(table.value(row, key), own[key]) for key in own if key in table.columns}
        check_band(own["min_pressure"], own["max_pressure"])
        limits[name] = Limits(**own)

    table.each(take)
    return limits


def with_limits(table: Table, project: Project) -> tuple[Project, str]:
    after = set_junction_limits(project, _limits_in_table(table, project))
    before = {junction.id: junction for junction in project.network.junctions}
    return after, outcome("junction", before, after.network.junctions)
