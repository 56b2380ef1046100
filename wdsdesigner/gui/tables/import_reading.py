"""The slow part of importing a table. It touches no widget, so it can be done off the window's thread."""

from contextlib import suppress
from dataclasses import dataclass, replace

from wdsdesigner.formats.tables.cells.grid import Grid
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import TableKind
from wdsdesigner.formats.tables.reading.answers import Answers
from wdsdesigner.formats.tables.reading.headers import ColumnMap, Headers
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import TableFile
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project


@dataclass(frozen=True)
class Reading:
    grid: Grid
    mapped: ColumnMap
    outcome: tuple[Project, str] | InputError  # the project with the table in it, and what that changes
    table: Table | None = None  # None while the columns make none


class TableReader:
    """Making one reads the file as it seems to be meant."""

    def __init__(self, file: TableFile, kind: TableKind, project: Project) -> None:
        self.file, self.project, self.headers = file, project, Headers(kind, project)
        self.likely_sheets: list[str] = []
        with suppress(InputError):  # the sheet at fault says so once it is chosen
            self.likely_sheets = file.likely_sheets(self.headers)
        self.first_sheet = next(iter(self.likely_sheets or file.sheets), "")
        self.first_reading = self.load(self.first_sheet, None, None, "", Answers())

    def load(
        self,
        sheet: str,
        encoding: str | None,
        mapped: ColumnMap | None,
        decimal: str,
        answers: Answers | InputError,
    ) -> Reading:
        """Without `mapped`, the headers say what the columns hold."""
        try:
            grid = self.file.grid(self.headers, sheet, encoding)
        except InputError as error:
            return Reading(Grid(self.file.name, []), ColumnMap(), error)
        return self.read(grid, mapped or self.headers.find(grid), decimal, answers)

    def read(self, grid: Grid, mapped: ColumnMap, decimal: str, answers: Answers | InputError) -> Reading:
        mapped, table = replace(mapped, decimal=decimal), None
        if isinstance(answers, InputError):
            return Reading(grid, mapped, answers)
        try:
            table = Table(grid, self.headers, mapped, self.project, answers)
            return Reading(grid, mapped, with_table(table, self.project), table)
        except InputError as error:
            return Reading(grid, mapped, error, table)
