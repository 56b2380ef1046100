"""The tables written out, in the project's units and under headers that read back."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wdsdesigner.formats.files import write_bytes
from wdsdesigner.formats.folders import with_temporary_room
from wdsdesigner.formats.tables.cells.delimited import csv_bytes
from wdsdesigner.formats.tables.cells.xlsx import workbook_bytes
from wdsdesigner.formats.tables.edits.links import tabled_links
from wdsdesigner.formats.tables.kinds import CATALOGUE, KINDS, LINKS, PRICE_KINDS, PUMP_PRICES, TableKind
from wdsdesigner.formats.tables.units import header_spelling, units_of
from wdsdesigner.model.derived.sizing import sorted_catalogue
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Junction, base_demand
from wdsdesigner.model.project import Project

CSV_SUFFIX = ".csv"
XLSX_SUFFIX = ".xlsx"
_ONLY_IF_USED = (
    "pattern",
    "pressure_rating",
    "yearly_upkeep",
    "example_price",
    "nominal_size",
    "outside_diameter",
    "pressure_class",
    "stick_length",
)
_ONLY_READ = ("bore", "min_volume", "rate")


def _junction_values(junction: Junction, x_scale: float) -> dict[str, Any]:
    patterns = {demand.pattern for demand in junction.demands}
    position = junction.position
    return vars(junction) | {
        "node_id": junction.id,
        "demand": base_demand(junction),
        "pattern": patterns.pop() if len(patterns) == 1 else None,
        "x": position and position[0] / x_scale,
        "y": position and position[1],
    }


def _records(kind: TableKind, project: Project) -> list[dict[str, Any]]:
    """A row's values in SI, by the keys of the kind's fields."""
    network = project.network
    if kind is CATALOGUE:
        sizes = sorted_catalogue(project)
        return [vars(size) | {"example_price": "yes" if size.example_price else None} for size in sizes]
    if kind is PUMP_PRICES:
        return [
            vars(pump) | {"pump": pump.name, "flow": flow, "head": head}
            for pump in project.prices.pumps
            for flow, head in pump.curve
        ]
    if kind.key in PRICE_KINDS:
        return list(map(vars, getattr(project.prices, PRICE_KINDS[kind.key])))
    if kind is LINKS:
        return [
            vars(link)
            | {"link_id": link.id, "from": link.start, "to": link.end, "role": str(link.role)}
            | {"status": "closed" if link.closed else "open"}
            for link in tabled_links(network)
        ]
    return [_junction_values(junction, network.x_scale) for junction in network.junctions]


def _rows(kind: TableKind, project: Project) -> list[Sequence[str | float | None]]:
    records, columns = _records(kind, project), []
    for field in kind.fields:
        if field.key in _ONLY_READ or (field.is_aid and field.key not in _ONLY_IF_USED):
            continue
        heading = field.key
        values = [record[field.key] for record in records]
        if field.key in _ONLY_IF_USED and all(value in (None, "") for value in values):
            continue
        if field.measure and field.key != "nominal_size":  # which is a name
            column_units = units_of(field.measure, project)
            heading = heading + header_spelling(column_units.usual)
            factor = column_units.factors[column_units.usual]
            values = [None if value is None else float(f"{value / factor:.14g}") for value in values]
        columns.append([heading, *values])
    return list(zip(*columns, strict=True))


@with_temporary_room()
def write_tables(project: Project, path: Path, only: TableKind | None = None) -> list[str]:
    """Write one table as CSV, or one or all as a workbook, by the path's suffix. Returns notices."""
    kinds = (
        [only] if only else [k for k in KINDS.values() if k.key not in PRICE_KINDS or _records(k, project)]
    )
    if path.suffix.lower() == XLSX_SUFFIX:
        write_bytes(path, workbook_bytes({kind.name.capitalize(): _rows(kind, project) for kind in kinds}))
    elif only:
        write_bytes(path, csv_bytes(_rows(only, project)))
    else:
        names = ", ".join(KINDS).replace("_", "-")
        raise InputError(f"{path}: a CSV file holds one table. Choose one of {names} with --table.")
    tabled = {link.id for link in tabled_links(project.network)}
    others = [link.id for link in project.network.links if link.id not in tabled]
    return (
        [f"Left out, since a table holds only pipes: {named('link', others)}."]
        if others and LINKS in kinds
        else []
    )
