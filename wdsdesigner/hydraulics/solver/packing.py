"""A project packed into the arrays that the kernels read."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from wdsdesigner.hydraulics.epanet.snapshots import LinkStatuses
from wdsdesigner.hydraulics.solver.kernels import arrays
from wdsdesigner.hydraulics.solver.kernels.arrays import INDEX, KEPT, NONE, RELINED, Graph, Loads
from wdsdesigner.hydraulics.solver.kernels.head_loss import HAZEN_WILLIAMS_EXPONENT
from wdsdesigner.hydraulics.solver.kernels.jit import Array
from wdsdesigner.hydraulics.solver.kernels.linear import STILL
from wdsdesigner.hydraulics.solver.kernels.streets import measure_losses
from wdsdesigner.hydraulics.solver.option_losses import losses_in
from wdsdesigner.hydraulics.solver.options import OptionTable
from wdsdesigner.hydraulics.solver.streets import Streets
from wdsdesigner.model.catalogue import borne
from wdsdesigner.model.derived.classes import NEVER_OUTCLASSED, outclassed_up_to
from wdsdesigner.model.derived.costs import annuity
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.ground import dip
from wdsdesigner.model.derived.loads import (
    demand_in,
    draw_scale,
    draws_water,
    head_in,
    is_empty,
    is_full,
    limits_in,
    pressure_bands,
    top_level,
)
from wdsdesigner.model.derived.old_pipes import lining_cost, may_be_replaced
from wdsdesigner.model.derived.priced_works import works_cost
from wdsdesigner.model.derived.rest import customers_static_limit, is_limited_at_rest, static_limits
from wdsdesigner.model.derived.scenarios import Scenario, base_loads, rest_loads
from wdsdesigner.model.derived.single_feeds import Passage, possible_passages, single_feeds
from wdsdesigner.model.derived.sizing import sorted_catalogue
from wdsdesigner.model.derived.supply import (
    breaks_only_if_replaced,
    loops_are_for_breaks,
    paths_needed,
    unbreakable_links,
)
from wdsdesigner.model.derived.widths import widths
from wdsdesigner.model.network import (
    DeviceKind,
    Link,
    ground_of,
    is_designed,
    is_one_way,
    is_usable,
    nodes_of,
    passes_no_flow,
)
from wdsdesigner.model.project import Project, file_flow_unit, file_measures
from wdsdesigner.model.requirements import Limits, LoadCase
from wdsdesigner.model.units import FOOT, FlowUnit, HeadLoss

# EPANET works in feet and turns a file's flows into ft³/s by these rounded factors. Using the same ones
# keeps our heads within a millimetre of its own even after a hundred metres of loss.
_EPANET_FLOW_PER_CFS = {
    FlowUnit.CFS: 1.0,
    FlowUnit.GPM: 448.831,
    FlowUnit.MGD: 0.64632,
    FlowUnit.IMGD: 0.5382,
    FlowUnit.AFD: 1.9837,
    FlowUnit.LPS: 28.317,
    FlowUnit.LPM: 1699.0,
    FlowUnit.MLD: 2.4466,
    FlowUnit.CMH: 101.94,
    FlowUnit.CMD: 2446.6,
    FlowUnit.CMS: 0.028317,
}
_FORMULAS = {
    HeadLoss.HAZEN_WILLIAMS: arrays.HAZEN_WILLIAMS,
    HeadLoss.DARCY_WEISBACH: arrays.DARCY_WEISBACH,
    HeadLoss.CHEZY_MANNING: arrays.CHEZY_MANNING,
}
_KINDS = {
    DeviceKind.PUMP: arrays.PUMP,
    DeviceKind.PRV: arrays.HOLDS_END,
    DeviceKind.PSV: arrays.HOLDS_START,
    DeviceKind.FCV: arrays.HOLDS_FLOW,
}
ROUNDING = 1e-6  # a head that a valve or a level holds at a limit meets it
TRIFLE = 1e-4  # of a metre
_TYPICAL_FRICTION = 0.02
_TYPICAL_SLOPE = 0.005
_TYPICAL_VELOCITY = 1.0


def cubic_feet_in(project: Project) -> float:
    """A cubic metre, as EPANET has it for this file."""
    return 1 / (file_measures(project).flow.in_si * _EPANET_FLOW_PER_CFS[file_flow_unit(project)])


def minor_resistance(coefficient: Any, diameter: Any, cubic_feet: float) -> Any:
    return 0.02517 * coefficient / (diameter / FOOT) ** 4 * FOOT * cubic_feet**2


def _kind(link: Link) -> int:
    return _KINDS.get(link.device.kind, arrays.VALVE) if link.device else arrays.PIPE_LINK


def _note_single_feeds(project: Project, links: Array) -> Array:
    """Mark the links that the base graph has no way round, and return the gates."""
    network = project.network
    ways = (
        Passage(link, bool(bits & arrays.FORWARD), bool(bits & arrays.BACKWARD))
        for link, bits in zip(network.links, links["ways"].tolist(), strict=True)
        if is_usable(link)
    )
    gates, feeds = single_feeds(network, possible_passages(project, ways))
    number, only = (
        {junction.id: index for index, junction in enumerate(network.junctions)},
        set(feeds.values()),
    )
    links["only_feed"] = [link.id in only for link in network.links]
    return np.array([number[gates[name]] if name in gates else NONE for name in number], INDEX)


def pack_graph(
    project: Project,
    statuses_by_load: Sequence[LinkStatuses],
    ceilings: Mapping[str, float],
    streets: Streets,
) -> Graph:
    """A supply path may not use a link that the controls leave shut in every load, or leave an empty tank."""
    network, loads = project.network, base_loads(project)
    number = {node.id: index for index, node in enumerate(nodes_of(network))}
    named = len(project.requirements.load_cases)
    shut = frozenset.intersection(*(link_statuses.shut for link_statuses in statuses_by_load[:named]))
    empty = {s.id for s in network.sources for case in loads if is_empty(s, head_in(network, s, case))}
    idle = shut.union(link.id for link in network.links if passes_no_flow(link))
    sources = {source.id for source in network.sources}
    links = np.array(
        [
            (
                ceilings.get(link.id, math.inf),
                dip(link, sources),
                0.0,
                number[link.start],
                number[link.end],
                _kind(link),
                0 if link.id in idle else _ways(link, (), empty),
                unbreakable,
                0 if link.id in idle else _ways(link, (), ()),
                False,
                NONE,
            )
            for link, unbreakable in zip(network.links, unbreakable_links(project), strict=True)
        ],
        arrays.LINK,
    )
    devices = np.flatnonzero(links["kind"] != arrays.PIPE_LINK)
    links["device"][devices] = np.arange(len(devices))
    usable = np.flatnonzero([is_usable(link) for link in network.links])
    starts, ends = links["start"][usable], links["end"][usable]
    owners = np.concatenate([starts, ends])
    order = np.argsort(owners, kind="stable")
    neighbours = np.zeros(len(owners), arrays.NEIGHBOUR)
    neighbours["node"] = np.concatenate([ends, starts])[order]
    neighbours["link"] = np.tile(usable, 2)[order]
    needed = np.array(paths_needed(project), np.int8)
    directed = bool((links["ways"][usable] != arrays.BOTH_WAYS).any())
    is_excused = project.requirements.where_possible and (needed > 1).any()
    one_plain_case = len(loads) == 1 and len(loads[0].hydrants) < 2 and not loads[0].closed_links
    return Graph(
        junctions=len(network.junctions),
        links=links,
        first_neighbour=np.searchsorted(owners[order], np.arange(len(number) + 1)).astype(INDEX),
        neighbours=neighbours,
        paths_needed=needed,
        share_junctions=project.requirements.share_junctions or loops_are_for_breaks(project),
        counts_paths=bool((needed > 1).any() or directed or not one_plain_case),
        counts_second_paths=bool((needed > 1).any()),
        directed=directed,
        gates=_note_single_feeds(project, links) if is_excused else np.zeros(0, INDEX),
        streets=streets.streets,
        stations=streets.stations,
        beyond_reach=len(streets.beyond_reach),
    )


def _pack_pipes(project: Project, table: OptionTable) -> Array:
    """Every option of every link, with EPANET's constants."""
    network, sizes = project.network, sorted_catalogue(project)
    pipes = np.zeros((len(network.links), table.existing + 1), arrays.PIPE)
    diameter, roughness = np.ones(pipes.shape), np.ones(pipes.shape)
    diameter[:, table.sizes] = [size.diameter for size in sizes]
    roughness[:, table.sizes] = [size.roughness for size in sizes]
    diameter[:, -1] = [link.diameter or 1.0 for link in network.links]
    roughness[:, -1] = [link.roughness or 1.0 for link in network.links]
    pipes["is_new"][:, table.sizes] = True
    for number in np.flatnonzero(table.is_old).tolist():
        old = slice(KEPT, table.first_size)
        diameter[number, old], roughness[number, old] = diameter[number, -1], roughness[number, -1]
        if lining := table.linings[number]:
            roughness[number, RELINED] = lining.roughness
            pipes["cost"][number, RELINED] = lining_cost(network.links[number], lining)
    length, minor_loss, cost_factor = (
        np.array([getattr(link, field) for link in network.links], float).reshape(-1, 1)
        for field in ("length", "minor_loss", "cost_factor")
    )
    length[length == 0] = 1.0  # of a pump or a valve, whose loss is not worked out here
    cfs = cubic_feet_in(project)
    feet = diameter / FOOT
    area = math.pi / 4 * feet**2
    exponent, friction = 2.0, 1.0
    if network.head_loss == HeadLoss.HAZEN_WILLIAMS:
        exponent = HAZEN_WILLIAMS_EXPONENT
        slope = 4.727 / (roughness**exponent * feet**4.871)
    elif network.head_loss == HeadLoss.CHEZY_MANNING:
        slope = (roughness / (1.49 * area)) ** 2 * (feet / 4) ** -1.333
    else:
        friction = _TYPICAL_FRICTION
        slope = 1 / (2 * 32.2 * feet * area**2)
    pipes["resistance"] = slope * length * cfs**exponent
    pipes["minor"] = minor_resistance(minor_loss, diameter, cfs)
    pipes["relative_roughness"] = roughness / diameter
    pipes["reynolds"] = cfs * feet / (area * network.viscosity / FOOT**2)
    typical_loss = _TYPICAL_SLOPE * (float(length.mean()) if len(length) else 1.0)
    typical_flow = (typical_loss / (friction * pipes["resistance"] + pipes["minor"])) ** (1 / exponent)
    pipes["first_gradient"] = typical_loss / typical_flow
    upkeep = annuity(project.requirements.whole_life) * np.array(
        [size.yearly_upkeep or 0.0 for size in sizes]
    )
    prices = np.array([size.cost for size in sizes])
    pipes["cost"][:, table.sizes] = length * cost_factor * prices + length * upkeep
    pipes["area"] = math.pi / 4 * diameter**2
    pipes["diameter"] = diameter
    return pipes


def pack_nodes(project: Project, case: LoadCase) -> Array:
    network = project.network
    rows = []
    for junction, (low, high) in zip(loaded_junctions(network), pressure_bands(project, case), strict=True):
        draws = draws_water(junction, case)
        demand = demand_in(network, junction, case)
        dry = max(low, 0.0) if draws else 0.0
        rows.append((demand, junction.elevation + low, junction.elevation + high, dry, draws))
    rows += [(0.0, head_in(network, s, case), math.inf, 0.0, False) for s in network.sources]
    return np.array(rows, arrays.LOAD)


def _ways(link: Link, full: Collection[str], empty: Collection[str]) -> int:
    forward = link.end not in full and link.start not in empty
    backward = link.start not in full and link.end not in empty and not is_one_way(link)
    return arrays.FORWARD * forward + arrays.BACKWARD * backward


def pack_passage(project: Project, case: LoadCase, link_statuses: LinkStatuses) -> list[int]:
    network = project.network
    heads = [(source, head_in(network, source, case)) for source in network.sources]
    full = {source.id for source, head in heads if is_full(source, head)}
    empty = {source.id for source, head in heads if is_empty(source, head)}
    closed = link_statuses.shut.union(case.closed_links)
    return [_ways(k, full, empty) if is_usable(k) and k.id not in closed else 0 for k in network.links]


def pack_flow_limits(project: Project, limits: Limits, case: LoadCase, streets: Array) -> Array:
    links = project.network.links
    packed = np.zeros(len(links), arrays.FLOW_LIMIT)
    is_pipe = np.array([not link.device for link in links], bool)
    packed["most_velocity"] = np.where(is_pipe, limits.max_velocity or math.inf, math.inf)
    packed["most_gradient"] = np.where(is_pipe, 1000 * (limits.max_gradient or math.inf), math.inf)
    may_be_new = [(is_designed(k) and not (k.closed and k.switched)) or may_be_replaced(k) for k in links]
    packed["least_velocity"] = (limits.min_velocity or 0.0) * np.array(may_be_new)
    packed["per_km"] = [1000 / (link.length or 1.0) for link in links]
    if len(own := streets[: len(links)]):
        scale = draw_scale(project.network, case)
        packed["more_forward"] = scale * own["drawn_at_start"]
        packed["more_backward"] = scale * (own["drawn"] - own["drawn_at_start"])
    return packed


def ask_of_streets(cases: Array, project: Project, case: LoadCase) -> None:
    """Give these CASE records a load's draw, and its limits between the junctions."""
    limits = limits_in(project, case)
    cases["draw_scale"] = draw_scale(project.network, case)
    cases["least_pressure"], cases["least_in_main"] = limits.min_pressure or 0.0, -ROUNDING
    cases["most_pressure"] = math.inf if limits.max_pressure is None else limits.max_pressure + ROUNDING


def lift_street_limits(cases: Array) -> None:
    cases["least_pressure"] = cases["least_in_main"] = -math.inf
    cases["most_pressure"] = math.inf


def pack_rest(project: Project) -> Array:
    network = project.network
    limits = zip(network.junctions, static_limits(project), strict=True)
    rows = [(j.elevation, -math.inf, j.elevation + limit + ROUNDING) for j, limit in limits]
    rows += [(ground_of(s), top_level(network, s), math.inf) for s in network.sources]
    return np.array(rows, arrays.REST)


def lift_limits(junctions: Array) -> None:
    """Ask nothing of these LOAD records."""
    junctions["least_head"], junctions["most_head"] = -math.inf, math.inf
    junctions["draws_water"] = junctions["dry_shortfall"] = 0


def has_one_way_links(passage: Array) -> Array:
    return (passage % arrays.BOTH_WAYS).max(axis=-1, initial=0)


def _pack_outclassed(project: Project, table: OptionTable) -> Array:
    """Only a size that is open to a link can outclass another there."""
    sizes = sorted_catalogue(project)
    by_range = {
        span: outclassed_up_to(sizes[span.start : span.stop], project.network.head_loss)
        for span in set(table.spans)
    }
    packed = np.full((len(project.network.links), table.existing + 1), NEVER_OUTCLASSED)
    for row, span in zip(packed, table.spans, strict=True):
        if span:
            row[table.sizes][span.start : span.stop] = by_range[span]
    return packed


def _weigh_old_pipes(loads: Loads, table: OptionTable) -> None:
    """Mark what is no better than keeping or relining an old pipe, and a lining that a new pipe betters."""
    old = np.flatnonzero(table.is_old)
    pipes = loads.pipes[old]
    flows = _TYPICAL_VELOCITY * pipes["area"][:, KEPT]
    losses, is_offered, outclassed = (
        losses_in(loads, pipes, flows[:, None]),
        table.is_offered[old],
        loads.outclassed[old],
    )
    demerits = np.stack([losses, pipes["cost"], -pipes["diameter"]])
    is_useless = ~is_offered
    for option in (KEPT, RELINED):
        is_no_better = (demerits >= demerits[:, :, [option]]).all(axis=0) & is_offered[:, [option]]
        is_useless[:, option + 1 :] |= is_no_better[:, option + 1 :]
    is_better = (demerits <= demerits[:, :, [RELINED]]).all(axis=0) & ~is_useless & (pipes["is_new"] > 0)
    outclassed[:, RELINED] = np.where(is_better, loads.ratings, NEVER_OUTCLASSED).max(axis=1)
    for group in table.old_groups:  # which must be of use to none of them
        members = np.searchsorted(old, group)
        is_useless[members], outclassed[members] = is_useless[members].all(0), outclassed[members].min(0)
    loads.outclassed[old] = np.where(is_useless, math.inf, outclassed)
    loads.misfits[old] = TRIFLE * is_useless
    if loads.formula == arrays.DARCY_WEISBACH:  # whose typical friction would make a lining seem idle
        frictions = losses / (pipes["resistance"] * _TYPICAL_FRICTION + pipes["minor"]) / flows[:, None] ** 2
        loads.pipes["first_gradient"][old] *= np.sqrt(frictions)


def _ask_of_hydrants(packed: Array, loads: Sequence[LoadCase], grounds: Array) -> None:
    pressures = np.array([case.hydrant_pressure for case in loads], float)[packed["load"]]
    asks = (packed["hydrant"] != NONE) & ~np.isnan(pressures)
    packed["has_hydrant_head"] = asks
    packed["hydrant_head"][asks] = grounds[packed["hydrant"][asks]] + pressures[asks]


def _pack_street_limits(project: Project) -> Array:
    """A CASE for each load."""
    loads = base_loads(project)
    packed = np.zeros(len(loads), arrays.CASE)
    for load, case in enumerate(loads):
        ask_of_streets(packed[load : load + 1], project, case)
    packed["most_pressure"][len(project.requirements.load_cases) :] = math.inf
    for load in rest_loads(project):
        lift_street_limits(packed[load : load + 1])
        packed["most_pressure"][load] = customers_static_limit(project) + ROUNDING
    return packed


def pack_loads(
    project: Project,
    statuses_by_load: Sequence[LinkStatuses],
    cases: Sequence[Scenario],
    streets: Array,
    table: OptionTable,
) -> Loads:
    network = project.network
    loads = base_loads(project)
    named = len(project.requirements.load_cases)
    limits = [limits_in(project, case) for case in loads[:named]] + [Limits()] * (len(loads) - named)
    passage = np.array(
        [pack_passage(project, *load) for load in zip(loads, statuses_by_load, strict=True)], np.uint8
    )
    nodes = np.stack([pack_nodes(project, case) for case in loads])
    nodes["most_head"][named:] = math.inf  # a break is about supply alone
    rest, junctions = pack_rest(project), len(network.junctions)
    for at_rest in rest_loads(project):
        lift_limits(nodes[at_rest, :junctions])
        nodes["most_head"][at_rest] = rest["most_head"]
    junction_number = {junction.id: number for number, junction in enumerate(network.junctions)}
    link_number = {link.id: number for number, link in enumerate(network.links)}
    load = np.array([case.load for case in cases])
    packed = _pack_street_limits(project)[load]
    packed["load"] = load
    packed["hydrant"] = [junction_number.get(case.hydrant or "", NONE) for case in cases]
    packed["broken"] = [link_number.get(case.broken or "", NONE) for case in cases]
    packed["tank"], packed["at_rest"] = NONE, np.isin(load, rest_loads(project))
    packed["fire_flow"] = np.array([case.fire_flow for case in loads])[load]
    packed["has_one_way_links"] = has_one_way_links(passage)[load]
    packed["has_flow_limits"] = np.array(
        [any((m.max_velocity, m.min_velocity, m.max_gradient)) for m in limits]
    )[load]
    _ask_of_hydrants(packed, loads, rest["ground"])
    if rule := project.requirements.breaks:
        spared = {link.id for link in network.links if breaks_only_if_replaced(rule, link)}
        packed["spared"] = [RELINED * (case.broken in spared) for case in cases]
    pipes, old = _pack_pipes(project, table), table.first_size - KEPT
    found = Loads(
        formula=_FORMULAS[network.head_loss],
        pipes=pipes,
        cases=packed,
        nodes=nodes,
        passage=passage,
        flow_limits=np.stack(
            [pack_flow_limits(project, *each, streets) for each in zip(limits, loads, strict=True)]
        ),
        ratings=np.array([math.inf, *[math.inf] * old, *map(borne, sorted_catalogue(project)), math.inf])
        + ROUNDING,
        rest=rest if is_limited_at_rest(project) else rest[:0],
        outclassed=_pack_outclassed(project, table),
        misfits=np.zeros(pipes.shape, np.float32),
        lift_prices=np.zeros(0),
        most_static_pressure=customers_static_limit(project) + ROUNDING,
        widths=np.array([0, *[arrays.ANY_WIDTH] * old, *widths(project), arrays.ANY_WIDTH], INDEX),
        works_cost=float(works_cost(project)),
        size_change_price=float(project.requirements.size_change_price),
        sizes_never_grow=bool(project.requirements.sizes_never_grow),
    )
    if old:
        _weigh_old_pipes(found, table)
    return found


def note_usual_flows(graph: Graph, loads: Loads, states: Sequence[tuple[Array, Array]]) -> None:
    """A link's is from the first of these heads and flows that supplies it.

    Each existing pipe gets the first gradient at which the linear network would carry that flow too.
    """
    links = graph.links
    for (heads,), (flows,) in reversed(states):
        is_supplied = ~np.isnan(heads[links["start"]] + heads[links["end"]])
        links["usual_flow"][is_supplied] = flows[is_supplied]
    flows, losses = abs(links["usual_flow"]) + STILL, np.zeros(len(links))
    measure_losses(loads, np.full(len(links), loads.pipes.shape[1] - 1, arrays.OPTION), flows, losses)
    loads.pipes["first_gradient"][:, -1] = losses / flows
