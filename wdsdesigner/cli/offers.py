"""The options that leave valves, heads, tanks, pumps and old pipes to the search."""

from argparse import Namespace
from collections.abc import Sequence

from wdsdesigner.cli.messages import about
from wdsdesigner.model.derived.old_pipes import can_be_renewed
from wdsdesigner.model.edits import offers
from wdsdesigner.model.edits.project import matching
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import parse_quantity


def _with_heads(project: Project, ranges: Sequence[str], price: float) -> Project:
    seen = set[str]()
    for text in ranges:
        name, _, levels = text.rpartition("=")
        if not name or levels.count("..") != 1 or "..." in levels:
            raise InputError(f'"{text}" is not ID=LOW..HIGH, such as R1=70..130.')
        if name in seen:
            raise InputError(f"Source {name} is given twice.")
        seen.add(name)
        low, high = (parse_quantity(level, "length", project.units) for level in levels.split(".."))
        project = offers.offer_heads(project, name, low, high, price)
    return project


def _among(patterns: str, ids: Sequence[str], what: str) -> set[str]:
    """A pattern passes over what cannot take the offer, but each must match something that can."""
    if not ids:
        raise InputError(f"The network has no {what}.")
    try:
        return matching(patterns, ids)
    except InputError as error:
        raise InputError(f"It takes only {what}. {error}") from error


def with_offers(project: Project, arguments: Namespace) -> Project:
    prices = {"prv": arguments.prv_price, "break_tank": arguments.break_tank_price}
    project = offers.set_prices(project, **{key: cost for key, cost in prices.items() if cost is not None})
    if arguments.source_head and arguments.head_price is None:
        raise InputError("--source-head needs --head-price, the price of each metre above the lowest head.")
    if arguments.head_price is not None and not arguments.source_head:
        raise InputError("--head-price needs --source-head.")
    with about("source_head"):
        project = _with_heads(project, arguments.source_head, arguments.head_price)
    network = project.network
    tanks = [source.id for source in network.sources if source.tank], "tanks"
    pumps = [link.id for link in network.links if offers.can_be_picked(link)], "pumps that can run"
    pipes = [link.id for link in network.links if can_be_renewed(link)], "open, plain, existing pipes"
    for option, given, offer, among in (
        ("size_tank", [arguments.size_tank], offers.offer_volumes, tanks),
        ("tank_sites", arguments.tank_sites, offers.offer_sites, tanks),
        ("pick_pump", [arguments.pick_pump], offers.offer_pumps, pumps),
        ("reline", [arguments.reline], offers.offer_relining, pipes),
        ("replace", [arguments.replace], offers.offer_replacing, pipes),
    ):
        for patterns in (each for each in given if each is not None):
            with about(option):
                project = offer(project, _among(patterns, *among))
    return project
