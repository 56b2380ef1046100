"""Edits of the customers."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from wdsdesigner.model.derived.customers import connection_ids
from wdsdesigner.model.edits.levels import with_levels_after_moves
from wdsdesigner.model.edits.stops import add_stops
from wdsdesigner.model.network import Customer
from wdsdesigner.model.project import Project


def set_customers(project: Project, customers: Sequence[Customer]) -> Project:
    return replace(project, network=replace(project.network, customers=tuple(customers)))


def change_customers(project: Project, customers: Sequence[Customer]) -> Project:
    """As typed, which may move some to other ground."""
    after = set_customers(project, customers)
    return replace(after, network=with_levels_after_moves(project.network, after.network))


def _without(project: Project, ids: Collection[str], customers: Sequence[Customer]) -> Project:
    """Their streets' mains may now stop sooner."""
    streets = {link for customer, (link, _) in connection_ids(project.network) if link and customer.id in ids}
    project = set_customers(project, customers)
    return add_stops(project, streets) if streets else project


def leave_out(project: Project, ids: Collection[str], left_out: bool = True) -> Project:
    """They stay on the map and in the report, but draw no water and ask nothing of a design."""
    wanted = set(ids)
    customers = [replace(c, left_out=left_out) if c.id in wanted else c for c in project.network.customers]
    return _without(project, wanted if left_out else (), customers)


def delete_customers(project: Project, ids: Collection[str]) -> Project:
    wanted, customers = set(ids), project.network.customers
    return _without(project, wanted, [c for c in customers if c.id not in wanted]) if wanted else project
