"""Any of the four tables, as an edit of the project."""

from collections.abc import Callable

from wdsdesigner.formats.tables.edits.catalogue import with_catalogue
from wdsdesigner.formats.tables.edits.junctions import with_junctions
from wdsdesigner.formats.tables.edits.limits import with_limits
from wdsdesigner.formats.tables.edits.links import with_links
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.project import Project

_EDITS: dict[str, Callable[[Table, Project], tuple[Project, str]]] = {
    "junctions": with_junctions,
    "links": with_links,
    "limits": with_limits,
    "catalogue": with_catalogue,
}


def with_table(table: Table, project: Project) -> tuple[Project, str]:
    """The edited project, and a sentence on what changed. What was assumed is added to `table.notices`."""
    return _EDITS[table.kind.name](table, project)
