"""The workbook: quantities, pipes, pressures, requirements and the period of each design, and the front."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from wdsdesigner.formats.files import write_bytes
from wdsdesigner.formats.folders import with_temporary_room
from wdsdesigner.model.drawings import title_entries
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.handover import compliance, customers, pressures, quantities, summaries
from wdsdesigner.reports.handover.blocks import Alarm, Cell, Column, Table, facts, one_line
from wdsdesigner.reports.handover.designs import NOT_FEASIBLE, Handover
from wdsdesigner.reports.handover.fittings import fittings_bill, fittings_of, fittings_schedule
from wdsdesigner.reports.handover.period_pressures import all_lowest
from wdsdesigner.reports.handover.provenance import provenance
from wdsdesigner.reports.handover.series import series_table
from wdsdesigner.reports.handover.single_feeds import single_feeds
from wdsdesigner.reports.handover.tanks import tank_table
from wdsdesigner.reports.handover.works import schedule_of_works

_RED = "B3261E"
_WIDEST_COLUMN, _WIDEST_PROSE = 48, 110
_BOLD = {"font": Font(name="Calibri", size=11, bold=True)}
_TITLE = {"font": Font(name="Calibri", size=13, bold=True)}
_ALARM = {"font": Font(name="Calibri", size=11, bold=True, color=_RED)}
_BANNER = {"font": Font(name="Calibri", size=14, bold=True, color=_RED)}
_HEADER = _BOLD | {"fill": PatternFill("solid", fgColor="DCECF7")}
_TOTAL = _BOLD | {"border": Border(top=Side("thin"))}
_WRAPPED, _RIGHT = Alignment(wrap_text=True, vertical="top"), Alignment(horizontal="right")


class _Sheet(NamedTuple):
    name: str
    design: Assessment | None  # None if it is about them all
    tables: Sequence[Table]


def _tables_of(handover: Handover, chosen: Assessment) -> Iterator[tuple[str, Table]]:
    """Those that follow each other under one name share a sheet."""
    project, design, period = handover.judged(chosen)
    yield "Quantities", quantities.bill_of_quantities(project, design)
    fittings = (
        fittings_bill(project, design),
        fittings_schedule(project, design, fittings_of(project, design)),
    )
    yield from (("Fittings", table) for table in fittings if table.rows)
    yield from (("Works", table) for table in schedule_of_works(project, design))
    yield "Pipes", quantities.pipe_schedule(project, design, period)
    yield "Junctions", pressures.junction_results(project, design)
    if project.network.customers:
        yield "Customers", customers.customer_results(project, design)
    yield from (("Single feeds", table) for table in single_feeds(project, design))
    yield "Load cases", pressures.load_case_results(project, design)
    yield "Requirements", compliance.requirements_table(project, design, period)
    if period and period.tanks:
        yield "Tanks", tank_table(project, design, period)
    if period:
        yield "Lowest pressures", all_lowest(project, design, period)
        yield "Period", series_table(project, period)


def _sheets(handover: Handover) -> Iterator[_Sheet]:
    project, designs = handover.project, handover.designs
    glances = [summaries.summary(handover, design) for design in designs]
    block = [table for table in [facts("Title block", title_entries(project.title_block))] if table.rows]
    yield _Sheet("Summary", None, [*glances, *block, summaries.basis(project), *provenance(handover)])
    if len(designs) > 1:
        yield _Sheet("Comparison", None, [summaries.comparison(handover)])
    for number, design in enumerate(designs, 1):
        for name, named in groupby(_tables_of(handover, design), key=lambda pair: pair[0]):
            yield _Sheet(
                f"{name} {number}" if len(designs) > 1 else name, design, [table for _, table in named]
            )
    yield _Sheet("Front", None, [summaries.front_table(handover)])


def _cell(sheet: Any, value: Cell, column: Column | None = None, /, **look: Any) -> Any:
    if value is None or value == "":
        cell = WriteOnlyCell(sheet)
    elif isinstance(value, str):
        cell = WriteOnlyCell(sheet, one_line(value))
        cell.data_type, cell.quotePrefix = "s", True  # never a formula, even once it is edited
        look |= _ALARM if isinstance(value, Alarm) else {}
        if column and len(value) > _WIDEST_COLUMN:
            look.setdefault("alignment", _WRAPPED)
    else:
        assert column
        cell = WriteOnlyCell(sheet, column.value(value))
        cell.number_format = f"#,##0.{'0' * (column.decimals or 0)}".rstrip(".")
    for name, style in look.items():
        setattr(cell, name, style)
    return cell


def _set_widths(sheet: Any, tables: Sequence[Table]) -> None:
    widths: dict[int, int] = {}
    for table in tables:
        for place, column in enumerate(table.columns):
            longest = max((len(column.text(row[place])) for row in table.rows[:1000]), default=0)
            widest = _WIDEST_COLUMN if table.has_header else _WIDEST_PROSE
            widths[place] = max(widths.get(place, 0), min(max(longest, len(column.heading)), widest) + 4)
    for place, width in widths.items():
        sheet.column_dimensions[get_column_letter(place + 1)].width = width


def _append_table(sheet: Any, table: Table) -> None:
    sheet.append([_cell(sheet, table.title, **_TITLE)])
    for note in table.notes:
        sheet.append([_cell(sheet, note)])
    if table.has_header:
        looks = (_HEADER if c.decimals is None else _HEADER | {"alignment": _RIGHT} for c in table.columns)
        sheet.append([_cell(sheet, c.heading, **look) for c, look in zip(table.columns, looks, strict=True)])
    for number, row in enumerate(table.rows, 1):
        look = _TOTAL if table.has_total and number == len(table.rows) else {}
        sheet.append(
            [_cell(sheet, value, column, **look) for value, column in zip(row, table.columns, strict=True)]
        )
    sheet.append([])


def _add_sheet(book: Workbook, handover: Handover, content: _Sheet) -> None:
    sheet = book.create_sheet(content.name)
    first = content.tables[0]
    warning = handover.warning(content.design)
    _set_widths(sheet, content.tables)
    above = bool(warning) + 1 + (len(first.notes) + 2 if first.has_header and len(content.tables) == 1 else 0)
    sheet.freeze_panes, sheet.print_title_rows = f"A{above + 1}", f"1:{above}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = len(first.columns) < 20
    if warning:
        sheet.sheet_properties.tabColor, sheet.oddHeader.center.text = _RED, NOT_FEASIBLE
        sheet.append([_cell(sheet, warning, **_BANNER)])
    about = f"{handover.title}: {handover.name_of(content.design)}" if content.design else handover.title
    sheet.append([_cell(sheet, about, **_BOLD)])
    for table in content.tables:
        _append_table(sheet, table)


@with_temporary_room()
def write_workbook(handover: Handover, path: Path) -> None:
    sheets = list(_sheets(handover))  # first, since a cancelled export would leave the book half open
    book, data = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = handover.program
    book.properties.title = one_line(handover.title)
    for content in sheets:
        _add_sheet(book, handover, content)
    book.save(data)
    write_bytes(path, data.getvalue())
