"""The water that the storage tanks must always hold."""

from statistics import fmean

from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Project

_HOUR = 3600


def mean_demand(network: Network) -> float:
    """Over the patterns. What flows in at a junction is no demand."""
    means = {name: fmean(factors) for name, factors in network.patterns.items() if factors}
    flows = (d.flow * means.get(d.pattern or "", 1.0) for j in loaded_junctions(network) for d in j.demands)
    return network.demand_multiplier * sum(flow for flow in flows if flow > 0)


def asks_for_reserve(project: Project) -> bool:
    return bool(project.requirements.reserve_hours or project.requirements.fire_volume)


def reserve_volume(project: Project) -> float:
    """Above the tanks' least levels, in all of them together."""
    asked = project.requirements
    return asked.reserve_hours * _HOUR * mean_demand(project.network) + asked.fire_volume
