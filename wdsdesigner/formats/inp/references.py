"""Where rows name nodes and links, so that what we do not model follows their renaming or removal."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from wdsdesigner.formats.inp.rows import LINK_SECTIONS, NODE_SECTIONS, Row, Section, rows_in

Kind = Literal["node", "link"]
Names = Mapping[Kind, Mapping[str, str]]  # new IDs by old ones, with "" for what is gone

_BY_NODE = (*NODE_SECTIONS, "DEMANDS", "EMITTERS", "QUALITY", "SOURCES", "MIXING", "COORDINATES")
_BY_LINK = ("STATUS", "VERTICES", "LEAKAGE")
_OBJECTS: dict[str, Kind] = {
    **dict.fromkeys(("NODE", "JUNC", "RESE", "TANK"), "node"),
    **dict.fromkeys(("LINK", "PIPE", "PUMP", "VALV", "BULK", "WALL"), "link"),
}


def references(section: str, row: Row) -> dict[int, Kind]:
    """The fields of a row that hold an ID."""
    found: dict[int, Kind] = {}
    if section in _BY_NODE:
        found = {0: "node"}
    elif section in _BY_LINK:
        found = {0: "link"}
    elif section in LINK_SECTIONS:
        found = {0: "link", 1: "node", 2: "node"}
    elif section == "CONTROLS":
        found = {1: "link"} if is_timed(row) else {1: "link", 5: "node"}
    elif section == "LABELS":
        found = {3: "node"}
    elif section == "OPTIONS" and row.begins("QUAL", "TRACE"):
        found = {2: "node"}
    elif section == "RULES" and not row.begins("RULE"):
        found = {2: kind} if (kind := _OBJECTS.get(row.optional(1)[:4].upper())) else {}
    elif section in ("TAGS", "ENERGY", "REACTIONS", "REPORT") and (
        kind := _OBJECTS.get(row.optional(0)[:4].upper())
    ):
        listed = section == "REPORT" and row.optional(1).upper() not in ("ALL", "NONE")
        found = dict.fromkeys(range(1, len(row.fields) if listed else 1 + (section != "REPORT")), kind)
    return {index: kind for index, kind in found.items() if index < len(row.fields)}


def is_timed(control: Row) -> bool:
    return control.optional(3).upper() == "AT"


def rules(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The rows of [RULES], a rule at a time."""
    rule: list[Row] = []
    for row in rows:
        if row.begins("RULE") and rule:
            yield rule
            rule = []
        rule.append(row)
    yield rule


def actions(rule: Iterable[Row]) -> Iterator[Row]:
    acting = False
    for row in rule:
        acting |= row.begins("THEN")
        if acting and references("RULES", row):
            yield row


def scheduled_links(sections: list[Section]) -> set[str]:
    """The links whose state at a time depends on what came before: all but those that only tanks control."""
    tanks = {row.fields[0] for row in rows_in(sections, "TANKS")}
    timed = {
        row.optional(1)
        for row in rows_in(sections, "CONTROLS")
        if is_timed(row) or row.optional(5) not in tanks
    }
    return timed | {row.fields[2] for rule in rules(rows_in(sections, "RULES")) for row in actions(rule)}


def _changes(section: str, row: Row, names: Names) -> dict[int, str]:
    fields = row.fields
    return {
        i: names[kind][fields[i]] for i, kind in references(section, row).items() if fields[i] in names[kind]
    }


def _rows_with_changed_ids(section: str, rows: list[Row], names: Names, lost: list[str]) -> Iterator[Row]:
    touched = names["node"].keys() | names["link"].keys()
    for group in rules(rows) if section == "RULES" else ([row] for row in rows):
        changes = [{} if touched.isdisjoint(row.fields) else _changes(section, row, names) for row in group]
        if not any(changes):
            yield from group
            continue
        renamed = [row.changed(change) for row, change in zip(group, changes, strict=True)]
        if all(all(change.values()) for change in changes):
            yield from renamed
        elif section in ("CONTROLS", "RULES"):
            lost.append(" ".join(next(row for row in group if row.fields).fields))
            yield from (row.silenced() for row in group)
        elif section == "LABELS" or (section == "REPORT" and len(renamed[0].fields) > 1):
            yield from renamed  # only its anchor, or one of a list, is gone


def with_changed_ids(sections: list[Section], names: Names) -> tuple[list[Section], list[str]]:
    """The file after these changes of ID, and the controls and rules that had to be switched off."""
    lost: list[str] = []
    if names["node"] or names["link"]:
        sections = [
            s._replace(rows=list(_rows_with_changed_ids(s.name, s.rows, names, lost))) for s in sections
        ]
    return sections, lost
