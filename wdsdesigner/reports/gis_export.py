"""A design, or the base graph, as GIS layers; and imported routes as an EPANET file."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.files import write_text
from wdsdesigner.formats.gis import LAYER_KINDS
from wdsdesigner.formats.gis.parts import parts_of, shapefile_paths
from wdsdesigner.formats.gis.writing.features import Feature
from wdsdesigner.formats.inp.writer import inp_file
from wdsdesigner.hydraulics.epanet.snapshots import connected_part
from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.derived.costs import link_costs
from wdsdesigner.model.derived.customers import connection_ids, customer_heads, with_customers_on_junctions
from wdsdesigner.model.derived.drawing import course, places
from wdsdesigner.model.derived.loads import demand_in, draw_scale
from wdsdesigner.model.derived.origins import link_origins
from wdsdesigner.model.derived.pipes import velocity_in
from wdsdesigner.model.derived.priced_works import WorkKind, is_at_a_node, priced_works
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.derived.size_names import bore_name, new_pipe_names
from wdsdesigner.model.derived.sizing import as_built, as_it_stands, sizes_in
from wdsdesigner.model.derived.zones import pressure_zones
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import (
    Customer,
    Junction,
    Link,
    Source,
    has_demand,
    is_in_the_ground,
    lacks_elevation,
    nodes_of,
    tank_volume,
)
from wdsdesigner.model.project import Project, works_of
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.templates import usual_roughness
from wdsdesigner.model.units import Measures, Unit, show_minutes
from wdsdesigner.reports import works
from wdsdesigner.reports.exports import left_out, sizing_notices

Attributes = dict[str, str | float | None]

_LAYERS = ("links", "nodes", "customers")
_STAND_IN_DIAMETER = 0.1


class _Describer:
    """Attributes in the project's units, which their names state. Results are for the governing case.

    Where a period was simulated, its worst comes too. No name is longer than a shapefile's ten letters.
    """

    def __init__(self, project: Project, assessment: Assessment | None) -> None:
        from wdsdesigner.reports.handover.simulated import period_results  # the solver is slow to load

        self._project = project
        self._period = period_results(project, assessment) if assessment else None
        self._assessment = assessment
        self._units = Measures(project.units)
        first = project.requirements.load_cases[0]
        self._case = case_named(project, assessment.critical_case) if assessment else first
        design = assessment.design if assessment else Design()
        self._sizes, self._names = sizes_in(project, design), new_pipe_names(project, design)
        self._links = {link.id: link for link in project.network.links}
        self._renewals, self._origins = works.renewals(project, design), link_origins(project)
        self._costs, self._works = link_costs(project, design), works_of(project)
        self._node_works = [work for work in priced_works(project) if is_at_a_node(work)]
        zones = list(enumerate(pressure_zones(project.network, assessment) if assessment else (), 1))
        self._link_zones = {name: str(number) for number, zone in zones for name in zone.links}
        self._node_zones = {name: str(number) for number, zone in zones for name in zone.junctions}
        self._heads = (
            customer_heads(project.network, assessment.states[self._case.name]) if assessment else {}
        )

    def _measured(self, name: str, unit: Unit, value: float | None, decimals: int = 3) -> Attributes:
        symbol = self._project.units.flow_unit.lower() if unit == self._units.flow else unit.symbol
        symbol = symbol.replace("³", "3")
        return {
            f"{name}_{symbol.replace('/', '')}": None
            if value is None
            else round(value / unit.in_si, decimals)
        }

    def _timed(self, name: str, unit: Unit, extreme: tuple[float, int] | None) -> Attributes:
        time = show_minutes(extreme[1]) if extreme else ""
        return self._measured(name, unit, extreme[0] if extreme else None) | {f"{name}_at": time}

    def _verdict(self, assessment: Assessment) -> Attributes:
        return {"load_case": self._case.name, "design": "feasible" if assessment.feasible else "NOT FEASIBLE"}

    def _link_work(self, link: Link) -> Attributes:
        drawn, model = self._links[link.id], self._works.pumps.get(link.id, "")
        status = self._renewals.get(link.id, "existing" if is_in_the_ground(drawn) else "new")
        found: Attributes = {"status": str(status), "part_of": self._origins.get(link.id, link.id)}
        found |= self._measured("set", self._units.pressure, link.device.setting if link.device else None)
        return found | {"model": model, "zone": self._link_zones.get(link.id, "")}

    def _node_work(self, node: Junction | Source) -> Attributes:
        units, own = self._units, [work for work in self._node_works if work.place == node.id]
        tank, rise = (
            node.tank if isinstance(node, Source) else None,
            self._works.rises.get(node.id),
        )
        found = self._measured("vol", units.volume, tank_volume(tank) if tank else None)
        found |= self._measured("rise", units.length, rise)
        return found | {
            "cost": round(sum((w.cost for w in own), 0.0), 2),
            "zone": self._node_zones.get(node.id, ""),
        }

    def link(self, link: Link) -> Attributes:
        units, role = self._units, self._links[link.id].role
        kind = link.device.kind.value if link.device else "pipe"
        kind = WorkKind.BREAK_TANK.value if link.device and link.device.is_tank else kind
        found: Attributes = {"id": link.id, "kind": kind, "from_node": link.start, "to_node": link.end}
        found |= {"role": role.value, **self._measured("length", units.length, link.length)}
        found |= self._measured("diam", units.diameter, link.diameter)
        if (assessment := self._assessment) is None:
            return found | {"cost_fact": link.cost_factor}
        size = self._sizes.get(link.id)
        state = assessment.states[self._case.name]
        flow = state.flows.get(link.id, 0.0)
        speed = velocity_in(assessment.design, link, state)
        cost = round(self._costs.get(link.id, 0.0), 2)
        found |= {"size": self._names.get(link.id, ""), "material": size.material if size else ""}
        found |= {"class": size.pressure_class if size else ""}
        found |= {"cost": cost, **self._measured("flow", units.flow, flow, 6)}
        found |= self._measured("vel", units.velocity, speed)
        if self._period:
            found |= self._timed("peak", units.velocity, self._period.peak_velocity(self._links[link.id]))
        return found | self._link_work(link) | self._verdict(assessment)

    def node(self, node: Junction | Source) -> Attributes:
        units = self._units
        demand: float | None
        if isinstance(node, Junction):
            kind = "junction"
            ground = None if lacks_elevation(node) else node.elevation
            demand = demand_in(self._project.network, node, self._case)
        else:
            kind, ground, demand = (
                ("tank", node.tank.elevation, None) if node.tank else ("reservoir", None, None)
            )
        found: Attributes = {"id": node.id, "kind": kind, **self._measured("elev", units.length, ground)}
        found |= self._measured("demand", units.flow, demand, 6)
        if (assessment := self._assessment) is None:
            return found | self._measured(
                "head", units.length, node.head if isinstance(node, Source) else None
            )
        head = assessment.states[self._case.name].heads.get(node.id)
        found |= self._measured("head", units.length, head)
        found |= self._measured(
            "press", units.pressure, None if head is None or ground is None else head - ground
        )
        found |= self._measured("spare", units.pressure, assessment.surplus.get(node.id))
        if self._period:
            found |= self._timed("lowest", units.pressure, self._period.built.lowest.get(node.id))
            found |= self._timed("today", units.pressure, self._period.today.lowest.get(node.id))
        return found | self._node_work(node) | self._verdict(assessment)

    def customer(self, customer: Customer, link: str | None, junction: str | None) -> Attributes:
        units, ground = self._units, None if lacks_elevation(customer) else customer.elevation
        demand = 0.0 if customer.left_out else customer.demand * draw_scale(self._project.network, self._case)
        found: Attributes = {
            "id": customer.id,
            "kind": "customer",
            **self._measured("elev", units.length, ground),
        }
        found |= self._measured("demand", units.flow, demand, 6)
        found |= {
            "on_link": link or "",
            "at_node": junction or "",
            "left_out": "yes" if customer.left_out else "no",
        }
        if (assessment := self._assessment) is None:
            return found
        head = self._heads.get(customer.id)
        found |= self._measured("head", units.length, head)
        found |= self._measured("press", units.pressure, None if head is None else head - customer.elevation)
        found |= self._measured("spare", units.pressure, assessment.customer_surplus.get(customer.id))
        return found | self._verdict(assessment)


def _label(attributes: Attributes, *shown: str) -> str:
    """The ID and some values with their units, such as 'J4 31.2 m'."""
    parts = ((*name.partition("_"), value) for name, value in attributes.items())
    values = (f"{value:.4g} {unit}" for name, _, unit, value in parts if name in shown and value is not None)
    return "  ".join([str(attributes["id"]), *values])


def _features(project: Project, assessment: Assessment | None) -> Iterator[tuple[str, Feature]]:
    network = (
        as_built(project, assessment.design) if assessment else with_customers_on_junctions(project.network)
    )
    describe = _Describer(project, assessment)
    at = places(network)
    measures = Measures(project.units)
    linked = {end for link in network.links for end in (link.start, link.end)}
    # As in the INP, a street corner that no pipe reaches and that draws nothing is no part of a design.
    nodes = [
        node
        for node in nodes_of(network)
        if not assessment or node.id in linked or isinstance(node, Source) or has_demand(node)
    ]
    if unplaced := sorted((linked | {node.id for node in nodes}) - at.keys()):
        raise InputError(f"There are no coordinates for {named('node', unplaced)}.")
    for link in network.links:
        about = describe.link(link)
        name = about.get("size") or (bore_name(link.diameter, measures) if link.diameter else "")
        size = f" {name}" if name else ""
        group = f"{about.get('status', about['role'])}{size}"
        group = "pumps and valves" if link.device else group
        label = _label(about | {"id": f"{link.id} {size}".strip()}, "set", "flow")
        yield "links", Feature(points=course(link, at), attributes=about, group=group, label=label)
    for node in nodes:
        about = describe.node(node)
        label, group = _label(about, "vol", "press"), f"{about['kind']}s"
        yield "nodes", Feature(points=[at[node.id]], attributes=about, group=group, label=label)
    for customer, (on_link, at_junction) in connection_ids(project.network):
        about = describe.customer(customer, on_link, at_junction)
        label, group = _label(about, "press"), "customers left out" if customer.left_out else "customers"
        yield "customers", Feature(points=[customer.position], attributes=about, group=group, label=label)


def files_written(path: Path) -> list[Path]:
    """All that writing to this name may replace or remove."""
    layers = shapefile_paths(path, _LAYERS) if path.suffix.lower() == ".shp" else [path]
    return [part for layer in layers for part in parts_of(layer)]


def export_layers(project: Project, path: Path, assessment: Assessment | None) -> tuple[str, ...]:
    """Write a design, or with None the whole base graph, in the format of the name. Returns notices."""
    from wdsdesigner.formats.gis.writing.layers import write_layers  # the GIS libraries are slow to load

    if path.suffix.lower() not in LAYER_KINDS:
        raise InputError(f"{path}: the name must end in one of {', '.join(LAYER_KINDS)}.")
    if assessment:
        project, assessment = as_judged(project, assessment)
    layers = dict[str, list[Feature]]()
    for name, feature in _features(project, assessment):
        layers.setdefault(name, []).append(feature)
    if "links" not in layers:
        raise InputError("There is no link to export.")
    return tuple(write_layers(path, layers, project.network))


def export_routes(project: Project, path: Path) -> tuple[str, ...]:
    """Write imported routes as an EPANET file, with stand-ins for what they still lack. Returns notices."""
    notices = []
    if project.catalogue:
        notices += sizing_notices(project)
    else:
        roughness = usual_roughness(project)
        project = replace(
            project, catalogue=(PipeSize(diameter=_STAND_IN_DIAMETER, cost=0, roughness=roughness),)
        )
        notices.append(f"{_STAND_IN_DIAMETER * 1000:g} mm stands in for the diameter of every pipe.")
    network = as_it_stands(project)
    if not network.sources:
        notices.append("There is no source yet, so EPANET cannot solve the file as it is. See --source.")
    else:
        whole, network = network, connected_part(network)
        notices += left_out(whole, network)
    if not any(map(has_demand, network.junctions)):
        notices.append("There are no demands yet. See --buildings.")
    unknown = [junction.id for junction in network.junctions if lacks_elevation(junction)]
    if len(unknown) == len(network.junctions):
        notices.append("The lines have no heights, so every elevation is written as 0. See --terrain.")
        project = replace(project, description="Elevations are not known, and are written as 0.")
        network = replace(network, junctions=tuple(replace(j, elevation=0.0) for j in network.junctions))
    elif unknown:
        notices.append(f"There is no elevation for {named('junction', unknown)}, marked 9999.")
    write_text(path, inp_file(project, network, fine=False).text())
    return tuple(notices)
