"""Any of the tables, as an edit of the project."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.tables.edits.catalogue import with_catalogue
from wdsdesigner.formats.tables.edits.junctions import with_junctions
from wdsdesigner.formats.tables.edits.limits import with_limits
from wdsdesigner.formats.tables.edits.links import with_links
from wdsdesigner.formats.tables.edits.prices import with_linings, with_pump_prices, with_tank_prices
from wdsdesigner.formats.tables.kinds import JUNCTIONS, KINDS
from wdsdesigner.formats.tables.reading.answers import OpenQuestion
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.formats.tables.units import words
from wdsdesigner.model.checks.faults import MOST_ELEMENTS
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import nodes_of
from wdsdesigner.model.project import Project

_EDITS: dict[str, Callable[[Table, Project], tuple[Project, str]]] = {
    "junctions": with_junctions,
    "links": with_links,
    "limits": with_limits,
    "catalogue": with_catalogue,
    "tank prices": with_tank_prices,
    "pump prices": with_pump_prices,
    "linings": with_linings,
}


def with_table(table: Table, project: Project) -> tuple[Project, str]:
    """The edited project, and a sentence on what changed. What was assumed is added to `table.notices`."""
    after, outcome = _EDITS[table.kind.name](table, project)
    if max(len(nodes_of(after.network)), len(after.network.links)) > MOST_ELEMENTS:
        raise InputError(
            f"{table.place}: the project would have over {MOST_ELEMENTS:,} nodes or links, which is the most."
        )
    return after, outcome


def read_scheme(path: Path, encoding: str | None = None) -> Project:
    """A new project from a table of junctions and sources, with any other sheets named for their tables."""
    file, project, notices = TableFile(path), Project(name=path.stem), list[str]()
    for kind in KINDS.values():
        if kind is not JUNCTIONS and not any(re.fullmatch(kind.sheet_names, words(s)) for s in file.sheets):
            continue
        headers = Headers(kind, project)
        grid = file.grid(headers, encoding=encoding)
        table = Table(grid, headers, headers.find(grid), project)
        try:
            project, _ = with_table(table, project)
        except OpenQuestion as question:
            notices.append(f"{question} Import the catalogue by itself.")
        else:
            notices += table.notices
    return replace(project, notices=tuple(notices))
