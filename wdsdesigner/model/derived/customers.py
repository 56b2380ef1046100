"""What the customers ask of the junctions and the links. Without customers, this loads no library."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.network import Customer, Demand, Junction, Network, nodes_of
from wdsdesigner.model.results import SteadyState

FAR = 100.0  # metres: the loss in a longer connection is worth a word
TOO_FAR = 500.0  # that takes a main


def customers_to_serve(network: Network) -> list[Customer]:
    return [customer for customer in network.customers if not customer.left_out]


@remembered
def loaded_junctions(network: Network) -> tuple[Junction, ...]:
    """The junctions, each with its share of the customers' demand beside its own."""
    if not network.customers:
        return network.junctions
    from wdsdesigner.model.derived.connections import connections

    return tuple(
        replace(j, demands=(*(own for own in j.demands if own.flow), Demand(flow=flow))) if flow else j
        for j, flow in zip(network.junctions, connections(network).junction_demands.tolist(), strict=True)
    )


def with_customers_on_junctions(network: Network) -> Network:
    """As EPANET has it. This comes before any link is taken out, or they would connect to another."""
    if not network.customers:
        return network
    return replace(network, junctions=loaded_junctions(network), customers=())


def connection_ids(network: Network) -> Iterator[tuple[Customer, tuple[str | None, str | None]]]:
    """Each customer with the link on which it connects, or else the junction at which it does."""
    if not network.customers:
        return
    from wdsdesigner.model.derived.connections import NOWHERE, connections

    found = connections(network)
    for customer, link, start in zip(
        network.customers, found.links.tolist(), found.starts.tolist(), strict=True
    ):
        if link != NOWHERE:
            yield customer, (network.links[link].id, None)
        else:
            yield customer, (None, None if start == NOWHERE else network.junctions[start].id)


def fronted_links(network: Network) -> set[str]:
    """Those from which a customer is served between their ends."""
    if not network.customers:
        return set()
    from wdsdesigner.model.derived.connections import NOWHERE, connections

    return {network.links[number].id for number in set(connections(network).links.tolist()) - {NOWHERE}}


def serving_junctions(network: Network) -> set[str]:
    """Those at which a customer connects, and the ends of the links on which one does."""
    if not network.customers:
        return set()
    from wdsdesigner.model.derived.connections import connections

    found = connections(network)
    numbers = {*found.starts.tolist(), *found.ends.tolist()}
    return {junction.id for number, junction in enumerate(network.junctions) if number in numbers}


def distant_customers(network: Network, beyond: float = FAR) -> list[str]:
    """Those whose connection is longer than this."""
    if not network.customers:
        return []
    from wdsdesigner.model.derived.connections import connections

    return [network.customers[row].id for row in (connections(network).lengths > beyond).nonzero()[0]]


def customers_past_strays(network: Network) -> list[str]:
    """Those whose own street has no water or cannot be tapped, and who connect to another."""
    if not network.customers:
        return []
    from wdsdesigner.model.derived.connections import connections

    return [network.customers[row].id for row in connections(network).pass_a_stray.nonzero()[0]]


def customer_heads(network: Network, state: SteadyState) -> Mapping[str, float]:
    """Of those who have water. Where the state lacks them, they lie straight between the junctions' heads."""
    if state.customer_heads or not network.customers:
        return state.customer_heads
    from wdsdesigner.model.derived.connections import NOWHERE, connections

    found, heads = connections(network), {}
    at_nodes = [state.heads.get(node.id) for node in nodes_of(network)]
    columns = (column.tolist() for column in (found.links, found.starts, found.ends, found.shares))
    for customer, link, start, end, share in zip(network.customers, *columns, strict=True):
        first, last = at_nodes[start], at_nodes[end]
        has_pipe = start != NOWHERE and (link == NOWHERE or network.links[link].id in state.flows)
        if has_pipe and first is not None and last is not None:
            heads[customer.id] = first + share * (last - first)
    return heads
