"""Faults that make a project unusable, each as a sentence that names the place."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from wdsdesigner.model.catalogue import size_key
from wdsdesigner.model.checks.devices import device_faults
from wdsdesigner.model.checks.offers import offer_faults
from wdsdesigner.model.derived.customers import fronted_links
from wdsdesigner.model.derived.loads import head_in
from wdsdesigner.model.derived.old_pipes import uneven_groups
from wdsdesigner.model.derived.scenarios import scenarios
from wdsdesigner.model.errors import Problem, Topic, named
from wdsdesigner.model.network import (
    LONGEST_ID,
    Junction,
    Link,
    LinkRole,
    Network,
    Source,
    nodes_of,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, LoadCase, Requirements
from wdsdesigner.model.settings import RunSettings
from wdsdesigner.model.units import HeadLoss, Measures

_LARGEST = 1e12  # far beyond any real value, and far below overflow in the head loss formulas
_THINNEST = 1e-9
MOST_SIZES = 250
MOST_ELEMENTS = 100_000  # of nodes, and of links


def id_fault(name: str) -> str | None:
    """Why EPANET could not take this as an ID."""
    if not name or re.search(r'[\s;"\x00-\x1f\ud800-\udfff]|^\[', name):
        return 'is empty, begins with "[", or holds a space, a quote or a semicolon'
    if len(name.encode()) > LONGEST_ID:
        return f"is longer than EPANET's {LONGEST_ID} bytes"
    return None


def _sane(*values: float | None) -> bool:
    return all(value is None or abs(value) < _LARGEST for value in values)


def _positive(value: float | None) -> bool:
    return value is not None and _THINNEST < value < _LARGEST


def _id_faults(noun: str, ids: Iterable[str]) -> Iterator[Problem]:
    for name, count in Counter(ids).items():
        nodes, links = ([name] if noun == kind else [] for kind in ("node", "link"))
        if count > 1:
            yield Problem(f'The {noun} ID "{name}" is used {count} times.', nodes, links)
        if fault := id_fault(name):
            yield Problem(f'The {noun} ID "{name}" {fault}.', nodes, links)


def _link_faults(link: Link, nodes: set[str]) -> Iterator[str]:
    for end in (link.start, link.end):
        if end not in nodes:
            yield f'Link {link.id} ends at "{end}", which is not a node.'
    if link.start == link.end:
        yield f"Link {link.id} starts and ends at the same node."
    if link.device:
        if link.role not in (LinkRole.EXISTING, LinkRole.EXCLUDED):
            yield f"Link {link.id} is a pump or a valve, so it can only be existing or excluded."
        return
    if link.check_valve and link.closed:
        yield f"Link {link.id} has a check valve, which EPANET cannot hold closed. Exclude the link instead."
    if not _positive(link.length):
        yield f"Link {link.id} needs a length above zero."
    if link.role == LinkRole.EXISTING and (link.diameter is None or link.roughness is None):
        yield f"Link {link.id} is existing, so it needs a diameter and a roughness."
    if not all(value is None or _positive(value) for value in (link.diameter, link.roughness)):
        yield f"Link {link.id} needs a diameter and a roughness above zero."
    if not (0 <= link.minor_loss < _LARGEST and 0 <= link.cost_factor < _LARGEST):
        yield f"Link {link.id} needs a minor loss and a cost factor of zero or more."
    if not _sane(link.min_diameter, link.max_diameter, *(v for point in link.vertices for v in point)):
        yield f"Link {link.id} has a size limit or a vertex that is out of range."
    if link.ground:
        shares, levels = zip(*link.ground, strict=True)
        if not (_sane(*levels) and all(a <= b for a, b in pairwise([0, *shares, 1]))):
            yield f"The ground of link {link.id} needs shares that rise from 0 to 1, each with a level."


def level_fits(source: Source, head: float) -> bool:
    tank = source.tank
    return tank is None or 0 <= tank.min_level <= head - tank.elevation + 1e-9 <= tank.max_level + 2e-9


def _node_faults(node: Junction | Source) -> Iterator[str]:
    if isinstance(node, Junction):
        flows = (demand.flow for demand in node.demands)
        if not _sane(node.elevation, node.min_pressure, node.max_pressure, *flows, *(node.position or ())):
            yield f"Junction {node.id} has a value that is out of range."
        if node.supply_paths not in (None, 1, 2):
            yield f"Junction {node.id} asks for {node.supply_paths} supply paths; it can ask for 1 or 2."
        return
    if not _sane(node.head, *(node.position or ())):
        yield f"Source {node.id} has a value that is out of range."
    if not level_fits(node, node.head):
        yield f"Tank {node.id} has a level outside its minimum and maximum."
    if node.tank and node.pattern:
        yield f"Tank {node.id} has a head pattern; only a reservoir can have one."


def _customer_faults(network: Network) -> Iterator[Problem]:
    """No node may have a customer's ID, since either can be the critical one."""
    customers = network.customers
    counts = Counter(each.id for each in (*customers, *nodes_of(network))) if customers else {}
    if twice := [customer.id for customer in customers if counts[customer.id] > 1 or not customer.id]:
        text = f"An ID of its own, which no node has either, is needed for {named('customer', twice)}."
        yield Problem(text, customers=twice, topic=Topic.CUSTOMERS)
    if wrong := [
        c.id
        for c in customers
        if not (0 <= c.demand < _LARGEST and abs(c.elevation) + sum(map(abs, c.position)) < _LARGEST)
    ]:
        text = f"A demand is negative, or a value is out of range, at {named('customer', wrong)}."
        yield Problem(text, customers=wrong, topic=Topic.CUSTOMERS)


def option_faults(network: Network) -> Iterator[str]:
    """Faults in what holds for the whole network."""
    if max(len(nodes_of(network)), len(network.links)) > MOST_ELEMENTS:
        yield f"The network has over {MOST_ELEMENTS:,} nodes or links, which is the most."
    if not network.origin and any(link.device and link.device.parameters for link in network.links):
        yield "The network has pumps or valves, but not the EPANET file that defines them."
    used = {d.pattern for j in network.junctions for d in j.demands} | {s.pattern for s in network.sources}
    for name in sorted(name for name in used if name and not network.patterns.get(name)):
        yield f'Pattern "{name}" is used but has no factors.'
    for name, factors in network.patterns.items():
        if not _sane(*factors):
            yield f'Pattern "{name}" has a factor that is out of range.'
    if not all(
        map(_positive, (network.viscosity, network.demand_multiplier, network.map_scale, network.x_scale))
    ):
        yield "The viscosity, the demand multiplier and the map's scales must be above zero."
    times = network.times
    if min(times.pattern_step, times.hydraulic_step) <= 0 or min(times.duration, times.pattern_start) < 0:
        yield "Time steps must be above zero, and the duration and pattern start zero or more."


def drawing_faults(project: Project) -> list[str]:
    """Faults that rule out even showing the project."""
    network, image = project.network, project.backdrop
    points = [
        *(node.position or () for node in nodes_of(network)),
        *(p for k in network.links for p in k.vertices),
        *(customer.position for customer in network.customers),
    ]
    faults = list(option_faults(network))
    if not all(_sane(*point) for point in points):
        faults.append("A coordinate is out of range.")
    if image and not (_sane(image.left, image.top) and _positive(image.pixel_size)):
        faults.append("The backdrop's place is out of range.")
    return faults


def network_faults(network: Network) -> Iterator[Problem]:
    """Faults that leave the network without a meaning."""
    yield from _id_faults("node", (node.id for node in nodes_of(network)))
    yield from _id_faults("link", (link.id for link in network.links))
    yield from _id_faults("pattern", network.patterns.keys())
    nodes = {node.id for node in nodes_of(network)}
    yield from (Problem(fault, links=[k.id]) for k in network.links for fault in _link_faults(k, nodes))
    yield from (Problem(fault, [node.id]) for node in nodes_of(network) for fault in _node_faults(node))
    yield from _customer_faults(network)
    yield from map(Problem, option_faults(network))


def _catalogue_faults(project: Project) -> Iterator[str]:
    for number, size in enumerate(project.catalogue, 1):
        if not (_positive(size.diameter) and _positive(size.roughness) and 0 <= size.cost < _LARGEST):
            yield f"Catalogue size {number} needs a diameter and roughness above zero, and a price."
            return
        if not (
            0 <= (size.yearly_upkeep or 0) < _LARGEST
            and (size.pressure_rating is None or _positive(size.pressure_rating))
        ):
            yield f"Catalogue size {number} has a negative upkeep, or a pressure rating of zero or less."
            return
        if size.outside_diameter is not None and not size.diameter < size.outside_diameter < _LARGEST:
            yield f"Catalogue size {number} needs an outside diameter above its bore, or none."
            return
        if project.network.head_loss == HeadLoss.DARCY_WEISBACH and size.roughness >= size.diameter / 2:
            yield (
                f"Catalogue size {number} is rougher than its radius. "
                "With Darcy-Weisbach, roughness is a height, not a Hazen-Williams C."
            )
            return
    unit = Measures(project.units).diameter
    counts = Counter(map(size_key, project.catalogue))
    for size in {size_key(size): size for size in project.catalogue if counts[size_key(size)] > 1}.values():
        yield f"The catalogue has {unit.show(size.diameter, 1)} twice. Give each a class or a label."
    if len(project.catalogue) > MOST_SIZES:
        yield f"The catalogue has {len(project.catalogue):,} sizes; the most is {MOST_SIZES}."


def _limit_faults(limits: Limits, place: str) -> Iterator[str]:
    if not _sane(limits.min_pressure, limits.max_pressure):
        yield f"{place}: a pressure limit is out of range."
    for name, value in (("velocity", limits.max_velocity), ("head loss", limits.max_gradient)):
        if value is not None and not _positive(value):
            yield f"{place}: the maximum {name} must be above zero."
    if not 0 <= (limits.min_velocity or 0.0) < (limits.max_velocity or _LARGEST):
        yield f"{place}: the minimum velocity must be zero or more, and below the maximum."


def _requirement_faults(asked: Requirements) -> Iterator[str]:
    yield from _limit_faults(asked.limits, "Requirements")
    if asked.max_static_pressure is not None and not _positive(asked.max_static_pressure):
        yield "The maximum static pressure must be above zero."
    if not 0 <= asked.size_change_price < _LARGEST:
        yield "The price of a change of size must be zero or more."
    if not 0 <= (asked.today_tolerance or 0.0) < _LARGEST:
        yield "The tolerance on today's pressures must be zero or more."
    if (rule := asked.breaks) and not (0 < rule.demand_share <= 10 and _sane(rule.min_pressure)):
        yield "To survive a break, give a share of demand above zero, and a pressure."
    if life := asked.whole_life:
        rules = (
            (1 <= life.years <= 1000, "a horizon of 1 to 1,000 years"),
            (0 <= life.discount_rate < 1, "a discount rate from 0 to below 100%"),
            (0 <= life.energy_price < _LARGEST, "an energy price of zero or more"),
            (0.01 <= life.pump_efficiency <= 1, "a pump efficiency of 1 to 100%"),
            (0 <= life.pump_hours <= 8784, "pumping hours that fit into a year"),
        )
        yield from (f"The whole-life cost needs {need}." for holds, need in rules if not holds)


def _case_faults(network: Network, case: LoadCase) -> Iterator[str]:
    place = f'Load case "{case.name}"'
    yield from _limit_faults(case.limits, place)
    if not _positive(case.multiplier) or case.time < 0 or not _sane(*case.extra_demands.values()):
        yield f"{place} needs a multiplier above zero, a time of zero or more, and finite demands."
    if case.hydrants and not _positive(case.fire_flow):
        yield f"{place} has hydrants, so it needs a fire flow above zero."
    if case.fire_flow and not case.hydrants:
        yield f"{place} has a fire flow, so it needs hydrants."
    if not 0 <= (case.hydrant_pressure or 0.0) < _LARGEST:
        yield f"{place} needs a pressure of zero or more at the hydrant."
    tanks = {source.id: source for source in network.sources if source.tank}
    for noun, used, known in (
        ("junction", (*case.extra_demands, *case.hydrants), {junction.id for junction in network.junctions}),
        ("link", case.closed_links, {link.id for link in network.links}),
        ("tank", case.tank_levels, set(tanks)),
    ):
        if unknown := [name for name in used if name not in known]:
            yield f"{place} names {named(noun, unknown)}, which the network does not have."
    for name in case.tank_levels:
        if name in tanks and not level_fits(tanks[name], head_in(network, tanks[name], case)):
            yield f"{place} puts tank {name} outside its minimum and maximum level."


def _about(topic: Topic, messages: Iterable[str]) -> list[Problem]:
    return [Problem(message, topic=topic) for message in messages]


def _streets_without_junction(network: Network) -> Iterator[Problem]:
    sources = {source.id for source in network.sources}
    between = [link.id for link in network.links if link.start in sources and link.end in sources]
    if ids := between and sorted(fronted_links(network).intersection(between)):
        text = f"Between two sources, customers need a junction to draw from. Split {named('link', ids)}."
        yield Problem(text, links=ids)


def project_faults(project: Project) -> list[Problem]:
    """Faults that rule out even solving or exporting the project."""
    network, cases = project.network, project.requirements.load_cases
    faults = _about(Topic.CATALOGUE, _catalogue_faults(project))
    faults += _about(Topic.REQUIREMENTS, _requirement_faults(project.requirements))
    faults += offer_faults(project)
    if not cases or len({case.name for case in cases}) < len(cases):
        text = "The project needs at least one load case, and each needs a name of its own."
        faults.append(Problem(text, topic=Topic.LOAD_CASES))
    elif not faults and len(names := [s.name for s in scenarios(project)]) > len(set(names)):
        faults.append(
            Problem(
                "A load case has the name of a fire, a break or the state at rest. Rename it.",
                topic=Topic.LOAD_CASES,
            )
        )
    for case in cases:
        faults += _about(Topic.LOAD_CASES, _case_faults(network, case))
    for group, links in uneven_groups(project).items():
        text = f'Group "{group}" needs new links alone, or old pipes that all have the same options.'
        faults.append(Problem(text, links=links))
    if not network.sources:
        faults.append(Problem("The network has no source: no reservoir or tank.", topic=Topic.SOURCES))
    if not network.junctions:
        faults.append(Problem("The network has no junction.", topic=Topic.JUNCTIONS))
    return [*network_faults(network), *device_faults(network), *faults] or list(
        _streets_without_junction(network)
    )


def settings_faults(settings: RunSettings) -> list[str]:
    seconds, rate = settings.seconds, settings.mutation_rate
    rules = (
        (seconds is None or 0 < seconds < math.inf, "The time must be above zero."),
        (settings.evaluations is None or settings.evaluations > 0, "The evaluations must be above zero."),
        (settings.seed >= 0, "The seed must be zero or more."),
        (settings.runs > 0, "The number of runs must be above zero."),
        (4 <= settings.population <= 10_000, "The population must be between 4 and 10,000."),
        (rate is None or 0 < rate <= 1, "The mutation rate must be above 0 and at most 1."),
    )
    return [message for holds, message in rules if not holds]
