"""A design's works put into the network. What is judged, shown and exported is this scheme."""

from collections import deque
from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import chain, count
from typing import Any

from wdsdesigner.model.derived.drawing import course, places, short_of_its_end
from wdsdesigner.model.derived.offers import offers_works, pumps_to_pick, site_groups, tanks_to_size
from wdsdesigner.model.derived.parts import in_parts, part_name
from wdsdesigner.model.derived.tanks import storage_tanks
from wdsdesigner.model.design import NO_WORKS, Design, Valve, Works
from wdsdesigner.model.errors import named, raise_faults
from wdsdesigner.model.network import (
    LONGEST_ID,
    Device,
    DeviceKind,
    Junction,
    Link,
    LinkRole,
    Network,
    Source,
    at_same_fullness,
    ground_of,
    is_designed,
    is_plain_pipe,
    is_usable,
    nodes_of,
    with_volume,
)
from wdsdesigner.model.prices import Prices
from wdsdesigner.model.project import Project, Scheme
from wdsdesigner.model.requirements import Requirements
from wdsdesigner.model.results import Assessment

_REMEMBERED = deque[Scheme](maxlen=8)


def valve_price(prices: Prices, valve: Valve) -> float | None:
    return prices.break_tank if valve.is_tank else prices.prv


def can_be_cut(link: Link) -> bool:
    return is_usable(link) and is_plain_pipe(link)


def can_hold(link: Link, works: Works, valve: Valve) -> bool:
    return can_be_cut(link) and valve.share in (0.0, 1.0, *works.cuts.get(link.id, ())) and valve.setting >= 0


def are_sound_cuts(link: Link, shares: tuple[float, ...]) -> bool:
    return can_be_cut(link) and all(0 < share < 1 for share in shares) and list(shares) == sorted(set(shares))


def can_stop_short(link: Link, node: str) -> bool:
    return can_be_cut(link) and is_designed(link) and node in (link.start, link.end)


def unbuilt_sites(project: Project, works: Works) -> set[str]:
    return {tank.id for tanks in site_groups(project).values() for tank in tanks} - set(works.sites)


def links_at_hand(project: Project, works: Works) -> list[Link]:
    """All but those to a site that is not built."""
    gone = unbuilt_sites(project, works)
    return [link for link in project.network.links if link.start not in gone and link.end not in gone]


def _misfits(project: Project, works: Works) -> Iterator[str]:
    links, prices = {link.id: link for link in links_at_hand(project, works)}, project.prices
    rises = {source.id: source.max_rise for source in project.network.sources}
    sized = {tank.id for tank in tanks_to_size(project)} - unbuilt_sites(project, works)
    volumes, models = {size.volume for size in prices.tanks}, {pump.name for pump in prices.pumps}
    pumps = {link.id: link for link in pumps_to_pick(project) if link.id in links}
    to_buy = [name for name, link in pumps.items() if link.device and link.device.cost is not None]
    groups = site_groups(project)
    found = (
        (
            "raises {} by more than it may",
            "source",
            [name for name, rise in works.rises.items() if not 0 <= rise <= rises.get(name, -1.0) + 1e-9],
        ),
        (
            "needs a volume from the prices for {}, and for no other",
            "tank",
            [t for t in {*sized, *works.volumes} if t not in sized or works.volumes.get(t) not in volumes],
        ),
        (
            "needs exactly one tank of {}",
            "group",
            [name for name, tanks in groups.items() if sum(tank.id in works.sites for tank in tanks) != 1],
        ),
        (
            "needs a model from the prices for {}, and for no other",
            "pump",
            [k for k in {*to_buy, *works.pumps} if k not in pumps or works.pumps.get(k) not in models],
        ),
        (
            "has a valve without a price, or without a place, in {}",
            "link",
            [
                valve.link
                for valve in works.valves
                if valve_price(prices, valve) is None
                or not (valve.link in links and can_hold(links[valve.link], works, valve))
            ],
        ),
        (
            "cuts {} where it cannot be cut",
            "link",
            [k for k, shares in works.cuts.items() if not (k in links and are_sound_cuts(links[k], shares))],
        ),
        (
            "stops {} short of a node, which it cannot",
            "link",
            [k for k, node in works.dead_ends.items() if not (k in links and can_stop_short(links[k], node))],
        ),
    )
    return (f"The design {text.format(named(noun, sorted(ids)))}." for text, noun, ids in found if ids)


def _built_source(project: Project, source: Source, works: Works) -> Source:
    """What is storage as offered stays so, or raising it above its supply would give it water without end."""
    rise, tank, cost = works.rises.get(source.id, 0.0), source.tank, source.cost
    ground = ground_of(source) if rise else source.ground
    if tank:
        is_storage = tank.is_storage or source.id in storage_tanks(project.network)
        tank = replace(
            tank,
            elevation=tank.elevation + rise,
            is_storage=is_storage,
            volume_from_prices=False,
            site_group="",
        )
    if tank and (volume := works.volumes.get(source.id)):
        tank = with_volume(tank, volume)
        cost = (cost or 0.0) + min(size.cost for size in project.prices.tanks if size.volume == volume)
    return replace(source, head=source.head + rise, tank=tank, ground=ground, cost=cost, max_rise=0.0)


def _built_device(project: Project, link: Link, works: Works) -> Link:
    """A pump that watches one site of a group watches the one that is built, at the same fullness."""
    device = link.device
    if device is None:
        return link
    if model := next((pump for pump in project.prices.pumps if pump.name == works.pumps.get(link.id)), None):
        cost = (device.cost or 0.0) + model.cost
        device = replace(device, curve=model.curve, efficiency=model.efficiency, cost=cost)
    for sites in site_groups(project).values() if device.switching else ():
        tanks, switching = {site.id: site.tank for site in sites if site.tank}, device.switching
        if switching and switching.tank in tanks:
            name = next(name for name in tanks if name in works.sites)
            switching = at_same_fullness(switching, tanks[switching.tank], tanks[name])
            device = replace(device, switching=replace(switching, tank=name))
    return replace(link, device=replace(device, pump_from_prices=False))


class _Laying:
    """The network, while links are cut and valves are put in."""

    def __init__(self, network: Network) -> None:
        self._network, self._at = network, places(network)
        self._levels = {node.id: ground_of(node) for node in nodes_of(network)}
        self._taken = {*self._levels, *(k.id for k in network.links), *(c.id for c in network.customers)}
        self._junctions, self._links = list(network.junctions), {link.id: link for link in network.links}
        self.parts: dict[str, tuple[str, ...]] = {}

    def network(self) -> Network:
        return replace(self._network, junctions=tuple(self._junctions), links=tuple(self._links.values()))

    def _free_id(self, wanted: str, prefix: str) -> str:
        names = chain([wanted], (f"{prefix}{number}" for number in count(1)))
        name = next(n for n in names if n and n not in self._taken and len(n.encode()) <= LONGEST_ID)
        self._taken.add(name)
        return name

    def _add(self, junction: Junction) -> None:
        self._junctions.append(junction)
        self._levels[junction.id] = junction.elevation
        if junction.position:
            self._at[junction.id] = junction.position

    def cut(self, name: str, shares: tuple[float, ...]) -> None:
        link = replace(self._links[name], length_follows_drawing=False)
        node_ids = (self._free_id(f"{name}.J{number}", "J") for number in count(1))
        link_ids = (self._free_id(part_name(name, number), "P") for number in count(2))
        junctions, parts = in_parts(link, shares, self._at, self._levels, node_ids, link_ids)
        for junction in junctions:
            self._add(junction)
        self._links |= {part.id: part for part in parts}
        self.parts[name] = tuple(part.id for part in parts)

    def part_at(self, name: str, at_start: bool) -> str:
        return self.parts.get(name, (name,))[0 if at_start else -1]

    def detach(self, name: str, at_start: bool, junction_id: str) -> tuple[str, str]:
        """End a pipe at a junction of its own, beside a node. Returns the node and that junction."""
        link, junction_id = self._links[name], self._free_id(junction_id, "J")
        node, position, bends = link.start if at_start else link.end, None, link.vertices
        if points := course(link, self._at):
            position, bends = short_of_its_end(points, at_start, self._network.map_scale)
        self._add(Junction(id=junction_id, elevation=self._levels[node], position=position))
        start, end = (junction_id, link.end) if at_start else (link.start, junction_id)
        self._links[name] = replace(link, start=start, end=end, vertices=bends, length_follows_drawing=False)
        return node, junction_id

    def put_in(self, valve: Valve, shares: tuple[float, ...], price: float) -> str:
        """At a cut, the junction there is its inlet. Returns its ID."""
        parts, place = self.parts.get(valve.link, (valve.link,)), (0.0, *shares, 1.0).index(valve.share)
        feeds_its_pipe = place < len(parts) if valve.is_forward else place > 0
        at_start = valve.is_forward == feeds_its_pipe
        name = self._free_id("", "BPT" if valve.is_tank else "PRV")
        node, own = self.detach(
            parts[place if at_start else place - 1], at_start, f"{name}.{'out' if feeds_its_pipe else 'in'}"
        )
        inlet, outlet = (node, own) if feeds_its_pipe else (own, node)
        device = Device(kind=DeviceKind.PRV, cost=price, setting=valve.setting, is_tank=valve.is_tank)
        self._links[name] = Link(
            id=name, start=inlet, end=outlet, length=0.0, role=LinkRole.EXISTING, device=device
        )
        return name


def _with_plant(project: Project, works: Works) -> Network:
    network, gone = project.network, unbuilt_sites(project, works)
    return replace(
        network,
        sources=tuple(_built_source(project, s, works) for s in network.sources if s.id not in gone),
        links=tuple(_built_device(project, link, works) for link in links_at_hand(project, works)),
    )


def _asked_of(project: Project, network: Network) -> Requirements:
    """Less what names a site that is not built."""
    ids = {source.id for source in network.sources} | {link.id for link in network.links}
    cases = tuple(
        replace(
            case,
            tank_levels={tank: level for tank, level in case.tank_levels.items() if tank in ids},
            closed_links=tuple(link for link in case.closed_links if link in ids),
        )
        for case in project.requirements.load_cases
    )
    return replace(project.requirements, load_cases=cases, split_pipes=False)


def _scheme(project: Project, works: Works) -> Scheme:
    raise_faults(list(_misfits(project, works)))
    planted = _with_plant(project, works)
    laying, starts = _Laying(planted), {link.id: link.start for link in planted.links}
    for link, shares in works.cuts.items():
        laying.cut(link, shares)
    for link, node in works.dead_ends.items():
        laying.detach(laying.part_at(link, node == starts[link]), node == starts[link], f"{link}.end")
    valve_ids = tuple(
        laying.put_in(valve, works.cuts.get(valve.link, ()), valve_price(project.prices, valve) or 0.0)
        for valve in works.valves
    )
    own: dict[str, Any] = {field.name: getattr(project, field.name) for field in fields(Project)} | {
        "network": laying.network(),
        "requirements": _asked_of(project, planted),
        "prices": Prices(linings=project.prices.linings),
    }
    return Scheme(**own, offered=project, works=works, parts=laying.parts, valve_ids=valve_ids)


def scheme_of(project: Project, works: Works) -> Project:
    """The project itself, if it offers no works. Refuses works that it does not allow."""
    if works == NO_WORKS and not offers_works(project):
        return project
    known = (each for each in tuple(_REMEMBERED) if each.offered is project and each.works == works)
    if (scheme := next(known, None)) is None:
        _REMEMBERED.append(scheme := _scheme(project, works))
    return scheme


def parts_of(scheme: Project, link: str) -> tuple[str, ...]:
    return scheme.parts.get(link, (link,)) if isinstance(scheme, Scheme) else (link,)


def without_idle_works(project: Project, design: Design) -> Design:
    """Less the valves, cuts and dead ends of links that it leaves out altogether."""
    works = design.works
    if not (used := {*(valve.link for valve in works.valves), *works.cuts, *works.dead_ends}):
        return design
    scheme = scheme_of(project, works)
    idle = {
        link.id
        for link in project.network.links
        if link.id in used
        and is_designed(link)
        and design.diameters.keys().isdisjoint(parts_of(scheme, link.id))
    }
    works = replace(
        works,
        valves=tuple(valve for valve in works.valves if valve.link not in idle),
        cuts={link: shares for link, shares in works.cuts.items() if link not in idle},
        dead_ends={link: node for link, node in works.dead_ends.items() if link not in idle},
    )
    return replace(design, works=works)


def laid_out(project: Project, design: Design) -> tuple[Project, Design]:
    """A design's scheme, and its pipes there. Laying these out again changes nothing."""
    pipes = design if design.works == NO_WORKS else replace(design, works=NO_WORKS)
    return scheme_of(project, design.works), pipes


def as_judged(project: Project, assessment: Assessment) -> tuple[Project, Assessment]:
    """The same for a verdict, whose nodes and links are the scheme's."""
    scheme, pipes = laid_out(project, assessment.design)
    return scheme, assessment if pipes is assessment.design else replace(assessment, design=pipes)
