"""A total demand spread along the links, and what becomes of the demands that a project had."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from wdsdesigner.formats.gis.log import Log
from wdsdesigner.model.derived.customers import customers_to_serve
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.network import Demand, Junction, Link, LinkRole, Network, base_demand


def making_room(network: Network, total: float, replacing: bool, log: Log) -> Network:
    """The network to which this much demand is to be added."""
    flows = [*map(base_demand, network.junctions), *(each.demand for each in customers_to_serve(network))]
    if before := math.fsum(flows):
        fate = "is replaced" if replacing else f"stays, which makes {log.flow(before + total)} in all"
        log.warn(f"The demand of {log.flow(before)} that the project had {fate}.")
    if network.patterns:
        log.note("The imported demands follow no pattern: they are the same at all times.")
    if network.demand_multiplier != 1:
        log.warn(f"The network's demand multiplier of {network.demand_multiplier:g} applies to these too.")
    if not replacing:
        return network
    return replace(network, junctions=tuple(replace(j, demands=()) for j in network.junctions), customers=())


def spread(network: Network, links: Sequence[Link], total: float, replacing: bool, log: Log) -> Network:
    """Each link's share goes in halves to its ends, or wholly to one if the other is a source."""
    junctions = {junction.id for junction in network.junctions}
    metres = defaultdict[str, float](float)
    for link in links:
        ends = [end for end in (link.start, link.end) if end in junctions]
        for end in ends if link.role != LinkRole.EXCLUDED and link.length > 0 else ():
            metres[end] += link.length / len(ends)
    if not metres:
        raise InputError("There is no link to spread the demand along. Choose routes first.")
    length = math.fsum(metres.values())
    log.result(
        f"{log.flow(total)} spread along {log.distance(length)}, on {counted(len(metres), 'junction')}"
    )

    def served(junction: Junction) -> Junction:
        if not (total and junction.id in metres):
            return junction
        kept = (demand for demand in junction.demands if demand.flow)
        return replace(junction, demands=(*kept, Demand(flow=total * metres[junction.id] / length)))

    network = making_room(network, total, replacing, log)
    return replace(network, junctions=tuple(map(served, network.junctions)))
