"""A price list, as an edit of the project."""

from dataclasses import replace

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.edits.merging import unless_same
from wdsdesigner.formats.tables.kinds import CATALOGUE
from wdsdesigner.formats.tables.reading.headers import Headers
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.formats.tables.reading.table_file import text_grid
from wdsdesigner.model.catalogue import PipeSize, diameter_key
from wdsdesigner.model.checks.faults import MOST_SIZES
from wdsdesigner.model.edits.project import set_catalogue
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_roughness
from wdsdesigner.model.units import HeadLoss

_PLAUSIBLE_ROUGHNESS = {
    HeadLoss.HAZEN_WILLIAMS: (10.0, 200.0, "a Hazen-Williams C"),
    HeadLoss.DARCY_WEISBACH: (0.0, 0.03, "a Darcy-Weisbach roughness height"),
    HeadLoss.CHEZY_MANNING: (0.001, 0.2, "a Manning's n"),
}
_PLAUSIBLE_DIAMETER = (0.003, 20.0)
# A pasted list may lack the roughness, since the user sees what is filled in.
_PASTED = replace(
    CATALOGUE,
    fields=tuple(replace(f, required=False) if f.key == "roughness" else f for f in CATALOGUE.fields),
)


def roughness_fault(roughness: float, formula: HeadLoss) -> str | None:
    least, most, meaning = _PLAUSIBLE_ROUGHNESS[formula]
    return None if least <= roughness <= most else f"cannot be {meaning}, which the network uses."


def _size(table: Table, row: Row, project: Project) -> PipeSize:
    values = {
        field.key: value for field in CATALOGUE.fields if (value := table.value(row, field.key)) is not None
    }
    if "roughness" not in table.columns:
        values["roughness"] = usual_roughness(project)
    elif "roughness" not in values:
        raise InputError("the roughness is missing.")
    size = PipeSize(**values)
    if not _PLAUSIBLE_DIAMETER[0] <= size.diameter <= _PLAUSIBLE_DIAMETER[1]:
        raise table.refusal(row, "diameter", "is out of range: 3 mm to 20 m. Check the column's unit.")
    for key in ("cost", "roughness", "pressure_rating", "yearly_upkeep"):
        if values.get(key, 0) < 0 or (key == "roughness" and not size.roughness):
            raise table.refusal(row, key, "is out of range.")
    if fault := roughness_fault(size.roughness, project.network.head_loss):
        raise table.refusal(row, "roughness", fault)
    return size


def _sizes_in_table(table: Table, project: Project) -> tuple[PipeSize, ...]:
    if len(table.rows) > MOST_SIZES:
        raise InputError(f"{table.place}: there are {len(table.rows):,} sizes; the most is {MOST_SIZES}.")
    lines = dict[int, int]()
    present = {diameter_key(size.diameter): size for size in project.catalogue}

    def checked(row: Row) -> PipeSize:
        size = _size(table, row, project)
        key = diameter_key(size.diameter)
        if (first := lines.setdefault(key, row.line)) != row.line:
            raise InputError(f"this diameter is also in row {first}.")
        old = vars(present.get(key, size))
        return PipeSize(**{name: unless_same(value, old[name]) for name, value in vars(size).items()})

    return tuple(sorted(table.each(checked), key=lambda size: size.diameter))


def with_catalogue(table: Table, project: Project) -> tuple[Project, str]:
    sizes = _sizes_in_table(table, project)
    replaced = f", in place of {len(project.catalogue):,}" if project.catalogue else ""
    return set_catalogue(project, sizes), f"A catalogue of {counted(len(sizes), 'size')}{replaced}."


def pasted_catalogue(text: str, project: Project) -> tuple[tuple[PipeSize, ...], list[str]]:
    """The sizes in a price list from the clipboard, smallest first, and notices."""
    headers = Headers(_PASTED, project)
    grid = text_grid("Pasted table", text, headers)
    table = Table(grid, headers, headers.find(grid), project)
    if "roughness" not in table.columns:
        table.notices.append("It has no roughness column, so check the roughness that was filled in.")
    return _sizes_in_table(table, project), table.notices
