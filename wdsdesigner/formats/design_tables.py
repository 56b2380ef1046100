"""The catalogue and the junctions' limits, read from tables."""

from pathlib import Path

from wdsdesigner.formats.files import read_text
from wdsdesigner.formats.table import Table, read_table
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.project import Limits, PipeSize, Project
from wdsdesigner.model.sizing import diameter_key
from wdsdesigner.model.templates import usual_roughness
from wdsdesigner.model.units import FACTORS, HeadLoss, Measures

_CATALOGUE_COLUMNS = {
    "diameter": r"(?:internal |inner |inside |pipe )?(?:diameter|diam|dia|size)",
    "cost": r"(?:unit )?(?:cost|price)",
    "roughness": r"roughness(?: coefficient)?(?: c| n)?",
    "label": r"label|name",
    "material": r"material",
}
_NUMBERS = ("diameter", "cost", "roughness")
_EXAMPLE = "diameter_mm,cost_per_m,roughness"
_LIMIT_COLUMNS = {
    "node": r"(?:node|junction)(?: ?id)?|id",
    "minimum pressure": r"min(?:imum)? ?pressure",
    "maximum pressure": r"max(?:imum)? ?pressure",
}
_PLAUSIBLE_ROUGHNESS = {
    HeadLoss.HAZEN_WILLIAMS: (10.0, 200.0, "a Hazen-Williams C"),
    HeadLoss.DARCY_WEISBACH: (0.0, 0.03, "a Darcy-Weisbach roughness height"),
    HeadLoss.CHEZY_MANNING: (0.001, 0.2, "a Manning's n"),
}


def _needed(table: Table, cells: list[str], column: str) -> float:
    value = table.number(cells, column)
    if value is None:
        raise InputError(f"the {column} is missing.")
    if value < 0 or (value == 0 and column != "cost") or value > 1e12:
        raise InputError(f'{column} "{table.text(cells, column)}" is out of range.')
    return value


def _roughness_factor(table: Table, project: Project) -> float:
    formula = project.network.head_loss
    column = table.columns["roughness"]
    if formula != HeadLoss.DARCY_WEISBACH:
        if column.unit in FACTORS["diameter"]:
            raise InputError(f'{table.name}: "{column.header}" is a height, but the network uses {formula}.')
        return 1.0
    usual = Measures(project.units).roughness(formula)
    factors = {**FACTORS["diameter"], usual.symbol: usual.in_si}
    return table.unit_factor("roughness", factors, usual.symbol)


def read_catalogue(path: Path, project: Project) -> tuple[tuple[PipeSize, ...], list[str]]:
    """The sizes in a price list, smallest first, and notices."""
    text, notices = read_text(path)
    table = read_table(path.name, text, _CATALOGUE_COLUMNS, _NUMBERS, _NUMBERS, _EXAMPLE)
    return _sizes(table, project), notices + table.notices


def pasted_catalogue(text: str, project: Project) -> tuple[tuple[PipeSize, ...], list[str]]:
    """The same from the clipboard. It may lack the roughness, since the user sees what is filled in."""
    table = read_table("Pasted table", text, _CATALOGUE_COLUMNS, _NUMBERS[:2], _NUMBERS, _EXAMPLE)
    if "roughness" not in table.columns:
        table.notices.append("It has no roughness column, so check the roughness that was filled in.")
    return _sizes(table, project), table.notices


def roughness_fault(roughness: float, formula: HeadLoss) -> str | None:
    least, most, meaning = _PLAUSIBLE_ROUGHNESS[formula]
    return None if least <= roughness <= most else f"cannot be {meaning}, which the network uses."


def _sizes(table: Table, project: Project) -> tuple[PipeSize, ...]:
    measures = Measures(project.units)
    diameter_unit = table.unit_factor("diameter", FACTORS["diameter"], measures.diameter.symbol)
    lengths = {**FACTORS["length"], "metre": 1.0, "meter": 1.0, "foot": FACTORS["length"]["ft"]}
    priced_length = table.unit_factor("cost", lengths, measures.length.symbol)
    roughness_unit = _roughness_factor(table, project) if "roughness" in table.columns else None
    sizes, lines, faults = [], dict[int, int](), []
    for line, cells in table.rows:
        try:
            size = PipeSize(
                diameter=_needed(table, cells, "diameter") * diameter_unit,
                cost=_needed(table, cells, "cost") / priced_length,
                roughness=_needed(table, cells, "roughness") * roughness_unit
                if roughness_unit
                else usual_roughness(project),
                label=table.text(cells, "label"),
                material=table.text(cells, "material"),
            )
            if fault := roughness_fault(size.roughness, project.network.head_loss):
                raise InputError(f'roughness "{table.text(cells, "roughness")}" {fault}')
            if (first := lines.setdefault(diameter_key(size.diameter), line)) != line:
                raise InputError(f"this diameter is also in row {first}.")
            sizes.append(size)
        except InputError as error:
            faults.append(f"{table.name}, row {line}: {error}")
    raise_faults(faults)
    return tuple(sorted(sizes, key=lambda size: size.diameter))


def read_limits(path: Path, project: Project) -> tuple[dict[str, Limits], list[str]]:
    """Pressure limits by junction ID, and notices."""
    numeric = ("minimum pressure", "maximum pressure")
    text, notices = read_text(path)
    table = read_table(
        path.name, text, _LIMIT_COLUMNS, ("node",), numeric, "node_id,min_pressure_m,max_pressure_m"
    )
    symbol = Measures(project.units).pressure.symbol
    units = {c: table.unit_factor(c, FACTORS["pressure"], symbol) for c in numeric if c in table.columns}
    junctions = {junction.id for junction in project.network.junctions}
    sources = {source.id for source in project.network.sources}
    limits, lines, faults = {}, dict[str, int](), []
    for line, cells in table.rows:
        node = table.text(cells, "node")
        try:
            low, high = (None if (v := table.number(cells, c)) is None else v * units[c] for c in numeric)
            if node in sources:
                table.notices.append(f"{table.name}, row {line}: {node} is a source and takes no limit.")
            elif node not in junctions:
                raise InputError(f'"{node}" is not a junction of this network.')
            elif (first := lines.setdefault(node, line)) != line:
                raise InputError(f"junction {node} is also in row {first}.")
            elif low is not None and high is not None and low > high:
                raise InputError("the minimum pressure is above the maximum.")
            else:
                limits[node] = Limits(min_pressure=low, max_pressure=high)
        except InputError as error:
            faults.append(f"{table.name}, row {line}: {error}")
    raise_faults(faults)
    return limits, notices + table.notices
