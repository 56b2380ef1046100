"""Reading a table with x and y as a layer of points."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wdsdesigner.formats.encodings import decoded
from wdsdesigner.formats.files import read_bytes
from wdsdesigner.formats.gis.coordinate_systems import WGS84, could_be_degrees, system_beside
from wdsdesigner.formats.gis.reading.layer import Layer, objects
from wdsdesigner.formats.numbers import decimal_mark
from wdsdesigner.formats.tables.cells.delimited import (
    COMMA_ADVICE,
    SAMPLE_LENGTH,
    SEPARATORS,
    declared_separator,
    split_text,
)
from wdsdesigner.formats.tables.cells.grid import HEADER_WITHIN, Grid, Number, Row
from wdsdesigner.formats.tables.cells.opening import open_workbook
from wdsdesigner.formats.tables.cells.web_page import declared_encoding, is_web_page, web_page_grid
from wdsdesigner.model.errors import InputError

_AXES = (
    (r"(point |coord )?x( ?coord\w*)?|east(ing)?", r"(point |coord )?y( ?coord\w*)?|north(ing)?"),
    (r"(gps )?(lon|long|lng|longitude)", r"(gps )?(lat|latitude)"),
)
_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|summe|gesamt|suma|totale):?", re.IGNORECASE)
_UNIT = r"( (m|ft|deg|degrees|dd))?"


def _axes(header: list[str]) -> tuple[str, str, bool] | None:
    """The headings of x and y, and whether they say degrees."""
    words = {" ".join(re.findall("[a-z0-9]+", cell.lower())): cell for cell in header}
    for degrees, patterns in enumerate(_AXES):
        x, y = ([cell for key, cell in words.items() if re.fullmatch(f"({p}){_UNIT}", key)] for p in patterns)
        if x and y:
            return x[0], y[0], bool(degrees)
    return None


def _header(grid: Grid) -> Row | None:
    return next((row for row in grid.rows[:HEADER_WITHIN] if _axes(row.cells)), None)


def _grids(path: Path) -> dict[str, Grid]:
    """The cells of each sheet that has x and y, by its name. Text is one sheet with no name."""
    data = read_bytes(path)
    if book := open_workbook(path.name, data):
        shown = (sheet for sheet in book.sheets if sheet not in book.hidden)
        return {sheet: book.grid(sheet) for sheet in shown if _header(book.grid(sheet))}
    text, notices = decoded(data, path.name, declared_encoding(data))
    if is_web_page(text):
        return {"": web_page_grid(path.name, text, notices)}
    for separator in declared_separator(text) or SEPARATORS:
        if _header(split_text(path.name, text[:SAMPLE_LENGTH], separator)):
            return {"": split_text(path.name, text, separator, notices)}
    return {}


def sheets_with_points(path: Path) -> list[str]:
    return [sheet for sheet in _grids(path) if sheet]


def _content(cell: str) -> str | float:
    """A workbook's number is taken as such, unless its format shows a unit that we would pass over."""
    return float(cell.value) if isinstance(cell, Number) and not cell.suffix else cell


def _columns(name: str, header: list[str], body: list[Row]) -> Layer:
    if twice := [cell for cell in header if cell and header.count(cell) > 1]:
        raise InputError(f'{name}: there are two columns "{twice[0]}". Keep one.')
    width = max(index for index, cell in enumerate(header) if cell) + 1
    for row in body:
        if any(row.cells[width:]):
            raise InputError(f"{name}, row {row.line}: there are more cells than headers. {COMMA_ADVICE}")
    fields = {
        title: objects([_content(row.cell(index)) for row in body])
        for index, title in enumerate(header)
        if title
    }
    lines = np.array([row.line for row in body], int)
    return Layer(name=name, shapes=np.full(len(body), None), fields=fields, numbers=lines, noun="row")


def _without_totals(layer: Layer) -> Layer:
    rows = zip(*map(layer.texts, layer.fields), strict=True)
    totals = np.array([any(map(_TOTAL.fullmatch, cells)) for cells in rows], bool)
    notices = [f"{layer.name}: passed over as totals: {layer.places(totals)}."] if totals.any() else []
    return replace(layer.only(~totals), notices=[*layer.notices, *notices])


def _with_points(layer: Layer, path: Path, x: str, y: str, degrees: bool) -> Layer:
    everything = (cell for cells in layer.fields.values() for cell in cells if isinstance(cell, str))
    layer = replace(layer, decimal=decimal_mark(everything))
    points = np.column_stack([layer.values(x), layer.values(y)])
    known = np.isfinite(points).all(axis=1)
    crs = system_beside(path)
    if degrees and crs is None:
        if known.any() and not could_be_degrees(points[known]):
            raise InputError(
                f'{layer.name}: "{x}" and "{y}" are not the degrees of one district. '
                "Look for rows where they are swapped or zero."
            )
        crs = WGS84
        layer = replace(layer, notices=[*layer.notices, f"{layer.name}: the degrees are taken as WGS 84."])
    return replace(
        layer,
        shapes=np.where(known, shapely.points(np.nan_to_num(points)), layer.shapes),
        fields={name: values for name, values in layer.fields.items() if name not in (x, y)},
        crs=crs,
        faults=dict.fromkeys(layer.numbers[~known].tolist(), f"{x} or {y} is empty"),
    )


def read_point_table(path: Path, sheet: str) -> Layer:
    grids = _grids(path)
    grid = grids.get(sheet) if sheet else next(iter(grids.values()), None)
    if not (grid and (header := _header(grid)) and (axes := _axes(header.cells))):
        raise InputError(
            f"{path.name}: no header row was found. It needs the columns x and y, easting and northing, "
            "or longitude and latitude."
        )
    below = (row for row in grid.rows if row.line > header.line)
    body = [row for row in below if row.cells != header.cells and not row.cells[0].startswith("# ")]
    layer = replace(_columns(grid.place, header.cells, body), notices=grid.notices)
    return _with_points(_without_totals(layer), path, *axes)
