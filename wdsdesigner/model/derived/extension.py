"""Which places of an extension belong to its new works, and which to the existing network."""

from wdsdesigner.model.derived.customers import connection_ids
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import Network, existing_ends
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment


def new_works_nodes(network: Network, design: Design) -> set[str]:
    """The junctions that only new pipes reach, or with none the ends of those pipes."""
    ends = {end for link in network.links if link.id in design.diameters for end in (link.start, link.end)}
    return (ends - existing_ends(network) - {source.id for source in network.sources}) or ends


@remembered
def new_works_places(scheme: Project, judged: Assessment) -> set[str]:
    """With the new junctions that the design does not reach, and the customers. Empty for no extension."""
    if judged.new_works is None:
        return set()
    network, old = scheme.network, existing_ends(scheme.network)
    nodes = new_works_nodes(network, judged.design) | {j.id for j in network.junctions if j.id not in old}
    links = {link.id for link in network.links if link.start in nodes or link.end in nodes}
    connections = connection_ids(network) if network.customers else ()
    return nodes | {each.id for each, (link, junction) in connections if link in links or junction in nodes}


def tightest_existing_place(scheme: Project, judged: Assessment) -> str | None:
    """Of an extension. None if none of the existing network's junctions is supplied."""
    own, surplus = new_works_places(scheme, judged), {**judged.surplus, **judged.customer_surplus}
    if judged.critical_node not in own:
        return judged.critical_node
    return min((name for name in surplus if name not in own), key=surplus.__getitem__, default=None)
