"""Any of the four tables, as an edit of the project."""

from collections.abc import Callable

from wdsdesigner.formats.design_tables import limits_in_table, sizes_in_table
from wdsdesigner.formats.tables.junction_table import with_junctions
from wdsdesigner.formats.tables.link_table import with_links
from wdsdesigner.formats.tables.merging import outcome
from wdsdesigner.formats.tables.table import Table
from wdsdesigner.model.edits import set_catalogue, set_junction_limits
from wdsdesigner.model.errors import counted
from wdsdesigner.model.project import Project


def _with_limits(table: Table, project: Project) -> tuple[Project, str]:
    after = set_junction_limits(project, limits_in_table(table, project))
    before = {junction.id: junction for junction in project.network.junctions}
    return after, outcome("junction", before, after.network.junctions)


def _with_catalogue(table: Table, project: Project) -> tuple[Project, str]:
    sizes = sizes_in_table(table, project)
    replaced = f", in place of {len(project.catalogue):,}" if project.catalogue else ""
    return set_catalogue(project, sizes), f"A catalogue of {counted(len(sizes), 'size')}{replaced}."


_EDITS: dict[str, Callable[[Table, Project], tuple[Project, str]]] = {
    "junctions": with_junctions,
    "links": with_links,
    "limits": _with_limits,
    "catalogue": _with_catalogue,
}


def with_table(table: Table, project: Project) -> tuple[Project, str]:
    """The edited project, and a sentence on what changed. What was assumed is added to `table.notices`."""
    return _EDITS[table.kind.name](table, project)
