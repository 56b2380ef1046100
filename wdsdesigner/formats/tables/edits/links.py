"""A table of links, as an edit of the project."""

import math
from dataclasses import replace

from wdsdesigner.formats.tables.cells.grid import Row
from wdsdesigner.formats.tables.edits.catalogue import roughness_fault
from wdsdesigner.formats.tables.edits.merging import Merge, unless_same
from wdsdesigner.formats.tables.reading.id_column import IdColumn
from wdsdesigner.formats.tables.reading.table import Table
from wdsdesigner.model.derived.drawing import course, drawn_length, places
from wdsdesigner.model.edits.network import new_link
from wdsdesigner.model.edits.tables import merge_network
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Link, LinkRole, Network, nodes_of
from wdsdesigner.model.project import Project

_ABOVE_ZERO = ("length", "diameter", "roughness", "min_diameter", "max_diameter")
_NOT_NEGATIVE = ("minor_loss", "cost_factor")
_SMALLEST = 1e-9


def tabled_links(network: Network) -> list[Link]:
    """The links that a table holds and may change: pipes and routes, not pumps or valves."""
    return [k for k in network.links if not k.device]


class _Links(Merge):
    def __init__(self, table: Table, network: Network) -> None:
        super().__init__(table, "link", network.links)
        self._network, self._places = network, places(network)
        self._pipes = {link.id for link in tabled_links(network)}
        nodes = [node.id for node in nodes_of(network)]
        self._ends = [IdColumn(table, key, nodes) for key in ("from", "to")]

    def link(self, row: Row) -> Link:
        name = self.ids.known_or_new(row)
        if name in self.before and name not in self._pipes:
            raise InputError(f"{name} is not a pipe, so a table cannot change it.")
        old = self.before.get(name) or new_link(name, "", "")
        changes = self.optional(row, old, ("min_diameter", "max_diameter", "group"))
        for key in ("length", "role", "diameter", "roughness", "minor_loss", "cost_factor", "status"):
            attribute = "closed" if key == "status" else key
            is_set = getattr(old, attribute) is not None
            value = self.given(row, key, name) if is_set else self.table.value(row, key)
            if value is not None:
                changes[attribute] = unless_same(value, getattr(old, attribute))
        is_new = name not in self.before
        changes = {key: value for key, value in changes.items() if is_new or value != getattr(old, key)}
        if "length" in changes:
            changes["length_follows_drawing"] = False
        link = replace(self._with_ends(row, old), **changes)
        self._check_values(row, link, changes)
        if is_new:
            self._check_new(link, role_is_given="role" in changes)
        return link

    def _with_ends(self, row: Row, old: Link) -> Link:
        start, end = (column.known(row, "node") for column in self._ends)
        start, end = start or old.start, end or old.end
        if not (start and end):
            raise InputError(f"link {old.id} is new, so it needs a from node and a to node.")
        if (start, end) == (old.start, old.end):
            return old
        if start == end:
            raise InputError(f"link {old.id} starts and ends at the same node.")
        if (end, start) == (old.start, old.end):
            return replace(old, start=start, end=end, vertices=old.vertices[::-1])
        if old.id in self.before:
            self.remark(
                "moved to other nodes: {}. A link that is meant to be new needs an unused ID.", old.id
            )
        return replace(old, start=start, end=end, vertices=())

    def _check_values(self, row: Row, link: Link, changes: dict[str, object]) -> None:
        """Only what the row changes, so that a fault already in the project does not bar the table."""
        for key, value in changes.items():
            if key in _ABOVE_ZERO and isinstance(value, float) and value <= _SMALLEST:
                raise self.table.refusal(row, key, "is not above zero.")
            if key in _NOT_NEGATIVE and isinstance(value, float) and value < 0:
                raise self.table.refusal(row, key, "is below zero.")
        if "roughness" in changes and (
            fault := roughness_fault(link.roughness or 0, self._network.head_loss)
        ):
            raise self.table.refusal(row, "roughness", fault)
        if changes and (link.min_diameter or 0) > (link.max_diameter or math.inf):
            raise InputError("the smallest size is above the largest.")
        if changes.get("role") == LinkRole.EXISTING and None in (link.diameter, link.roughness):
            raise InputError(f"link {link.id} is existing, so it needs a diameter and a roughness.")

    def _check_new(self, link: Link, role_is_given: bool) -> None:
        if link.length_follows_drawing:
            if drawn_length(course(link, self._places)) * self._network.map_scale < 0.01:
                raise InputError(f"link {link.id} needs a length, since the map does not give one.")
            scale = f"{self._network.map_scale:,.6g} m to a unit of its coordinates"
            self.remark(f"no length is given for {{}}, so it was measured on the map, at {scale}.", link.id)
        if link.diameter and not role_is_given:
            self.remark(
                "no role is given for {}, so the search chooses the size. "
                'A pipe in the ground needs the role "existing".',
                link.id,
            )


def with_links(table: Table, project: Project) -> tuple[Project, str]:
    merge = _Links(table, project.network)
    try:
        links = table.each(merge.link)
    except InputError as error:
        if project.network.sources:
            raise
        hint = "The network has no source yet. In the table of junctions, give one a source_head."
        raise InputError(f"{error}\n{hint}") from error
    return merge_network(project, links=links), merge.report(links)
