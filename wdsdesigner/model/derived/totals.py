"""A network in a few figures, by which to tell that it was read right."""

from collections import Counter

from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.loads import demand_in
from wdsdesigner.model.errors import counted
from wdsdesigner.model.network import base_demand, is_pump
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import Measures


def totals(project: Project) -> list[tuple[str, str]]:
    network, measures = project.network, Measures(project.units)
    nodes = Counter({"junction": len(network.junctions)})
    nodes.update("tank" if source.tank else "reservoir" for source in network.sources)
    nodes.update("emitter" for junction in network.junctions if junction.has_emitter)
    nodes.update("customer" for _ in network.customers)
    links = Counter("pump" if is_pump(k) else "valve" if k.device else "pipe" for k in network.links)
    links.update("check valve" for link in network.links if link.check_valve)
    base = sum(map(base_demand, loaded_junctions(network)))
    design = sum(
        demand_in(network, junction, project.requirements.load_cases[0])
        for junction in loaded_junctions(network)
    )
    return [
        ("Nodes", ", ".join(counted(number, noun) for noun, number in nodes.items())),
        ("Links", ", ".join(counted(number, noun) for noun, number in links.items()) or "none"),
        ("Length", measures.length.show(sum(link.length for link in network.links), 0)),
        ("Demand", f"{measures.flow.show(base)} base, {measures.flow.show(design)} in the design case"),
        ("Units", f"{project.units.flow_unit}, head loss by {network.head_loss}"),
    ]
