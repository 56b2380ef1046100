"""From the zoning of a tree to a design: its valves as works, and no leak from one zone into another."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.catalogue import borne
from wdsdesigner.model.derived.ground import between_the_ends
from wdsdesigner.model.derived.schemes import can_be_cut, can_stop_short, parts_of, scheme_of
from wdsdesigner.model.derived.sizing import RELINED_PLACE, CataloguePlaces
from wdsdesigner.model.derived.supply import asks_for_second_paths
from wdsdesigner.model.design import Design, Valve, Works
from wdsdesigner.model.network import Link, ground_of, is_designed, is_pump, nodes_of
from wdsdesigner.model.project import Project
from wdsdesigner.search.default.district import District
from wdsdesigner.search.works.valve_placing import PlacedValve, Zoning

_STEEP, _FALL_BETWEEN_SITES = 0.25, 0.08  # of the greatest pressure that is borne
_MOST_SITES_IN_A_LINK, _FEW_SITES, _SITES_FOR_A_LINK = 24, 100, 0.1
_SHORT_PIPE = 2.0  # metres, between a valve and what EPANET will not have it touch
_DECIMETRE = 0.1
_TRIFLE = 1e-4


class ZonedDesign(NamedTuple):
    design: Design
    spare_feeds: list[str]  # links into a lower zone that have a valve, and are not laid yet
    between_zones: list[str]  # links that must stay unbuilt
    is_sized: bool = True


def valve_sites(project: Project, most_pressure: float) -> dict[str, tuple[float, ...]]:
    """Along the steepest links, where a valve at either end might be too soon and too late."""
    levels = {node.id: ground_of(node) for node in nodes_of(project.network)}

    def fall(link: Link) -> float:
        along = [levels[link.start], levels[link.end], *(level for _, level in between_the_ends(link))]
        return max(along) - min(along)

    links = (k for k in project.network.links if can_be_cut(k) and not (k.may_reline or k.may_replace))
    sites, room = {}, max(_FEW_SITES, _SITES_FOR_A_LINK * len(project.network.links))
    for link in sorted((k for k in links if fall(k) > _STEEP * most_pressure), key=fall, reverse=True):
        parts = min(math.ceil(fall(link) / (_FALL_BETWEEN_SITES * most_pressure)), _MOST_SITES_IN_A_LINK)
        if (room := room - parts) >= 0:
            sites[link.id] = tuple(round(part / parts, 4) for part in range(1, parts))
    return sites


class ZoneWorks:
    """`sited` are the plant, with a cut at every site for a valve. The district is of their scheme."""

    def __init__(self, project: Project, sited: Works, whole: CompiledSolver, district: District) -> None:
        self._project, self._sited, self._whole, self._district = project, sited, whole, district
        scheme, network = whole.project, district.solver.project.network
        self._links, self._nodes = network.links, nodes_of(network)
        self._ground = {node.id: ground_of(node) for node in nodes_of(scheme.network)}
        self._offered = {link.id: link for link in project.network.links}
        self._spans = {
            part: (name, *span)
            for name in self._offered
            for part, span in zip(
                parts_of(scheme, name), pairwise((0.0, *sited.cuts.get(name, ()), 1.0)), strict=True
            )
        }
        valves = (k for k in scheme.network.links if k.device and not is_pump(k))
        self._untouchable = {s.id for s in scheme.network.sources} | {
            n for k in valves for n in (k.start, k.end)
        }
        self._needs_loops = asks_for_second_paths(scheme)

    def _valve(self, placed: PlacedValve) -> Valve:
        link, node = self._links[placed.link], self._nodes[placed.node].id
        name, first, last = self._spans[link.id]
        setting = round(math.floor((placed.head - self._ground[node] + _TRIFLE) / _DECIMETRE) * _DECIMETRE, 6)
        return Valve(
            link=name,
            share=first if node == link.start else last,
            is_forward=placed.is_forward,
            setting=0.0 if placed.is_tank else max(setting, 0.0),
            is_tank=placed.is_tank,
        )

    def _apart(self, valves: list[Valve]) -> list[Valve]:
        """EPANET takes no PRV at a source, none in series and no two with one outlet."""

        def node_of(valve: Valve) -> str | None:
            link = self._offered[valve.link]
            return {0.0: link.start, 1.0: link.end}.get(valve.share)

        def feeds_its_node(valve: Valve) -> bool:
            return valve.is_forward == bool(valve.share)

        fed = Counter(node_of(valve) for valve in valves if feeds_its_node(valve))

        def apart(valve: Valve) -> Valve:
            node = node_of(valve)
            if node is None or not (node in self._untouchable or fed[node] > feeds_its_node(valve)):
                return valve
            gap = round(min(_SHORT_PIPE / self._offered[valve.link].length, 0.01), 6)
            return replace(valve, share=1 - gap if valve.share else gap)

        by_place = {
            (valve.link, valve.share): valve for valve in map(apart, valves)
        }  # the later is the lower
        return list(by_place.values())

    def _with_valves(self, pipes: Design, valves: list[Valve], dead_ends: dict[str, str]) -> Design:
        """Only the cuts at valves are kept. Parts that are joined take the largest and strongest size."""
        cuts = {
            name: shares
            for name in dict.fromkeys(valve.link for valve in valves)
            if (shares := tuple(sorted(v.share for v in valves if v.link == name and 0 < v.share < 1)))
        }
        works = replace(self._sited, valves=tuple(valves), cuts=cuts, dead_ends=dead_ends)
        scheme, catalogue = scheme_of(self._project, works), CataloguePlaces(self._project)
        places, joined = catalogue.places(pipes), dict[str, int]()
        by_strength = sorted(places.items(), key=lambda pair: (borne(catalogue.sizes[pair[1]]), pair[1]))
        for old, place in (*((link, RELINED_PLACE) for link in pipes.relined), *by_strength):
            name, first, last = self._spans[old]
            for part, span in zip(
                parts_of(scheme, name), pairwise((0.0, *cuts.get(name, ()), 1.0)), strict=True
            ):
                if span[0] < last and first < span[1]:
                    joined[part] = place
        return replace(catalogue.design(joined), works=works)

    def _feed(self, zoning: Zoning, link: int, high: int, low: int) -> PlacedValve | None:
        """A second way into a zone, at the level of the first."""
        level, prices = zoning.levels[low], self._project.prices
        node = high if self._ground[self._nodes[high].id] <= level else low
        is_forward = self._links[link].start == self._nodes[high].id
        return None if prices.prv is None else PlacedValve(link, node, is_forward, level, False)

    def design(self, zoning: Zoning) -> ZonedDesign:
        district = self._district
        pipes = self._whole.decode(
            district.widened(np.maximum(zoning.options, district.space.choices["idle"]))
        )
        valves, dead_ends = [self._valve(placed) for placed in zoning.valves], dict[str, str]()
        laid = {self._spans[name][0] for name in pipes.diameters}
        is_sized, links = bool(zoning.options.any()), district.solver.graph.links
        in_no_band = np.isnan(zoning.levels[links["start"]] + zoning.levels[links["end"]]) & (not is_sized)
        spare_feeds, between_zones = (
            [],
            [self._spans[self._links[k].id][0] for k in np.flatnonzero(in_no_band)],
        )
        between_zones = [
            name
            for name in dict.fromkeys(between_zones)
            if name not in laid and is_designed(self._offered[name])
        ]
        for number, high, low in self._leaks(zoning):
            name = self._spans[self._links[number].id][0]
            if name in between_zones:
                continue
            link, feed = self._offered[name], self._feed(zoning, number, high, low)
            is_laid = name in laid or not is_designed(link)
            upper_end = link.start if self._links[number].start == self._nodes[high].id else link.end
            if feed and can_be_cut(link) and (self._needs_loops or not is_designed(link)):
                valves.append(self._valve(feed))
                spare_feeds += [] if is_laid else [name]
            elif is_laid and can_stop_short(link, upper_end):
                dead_ends[name] = upper_end
            elif not is_laid:
                between_zones.append(name)
        return ZonedDesign(
            self._with_valves(pipes, self._apart(valves), dead_ends),
            spare_feeds,
            between_zones,
            is_sized,
        )

    def _leaks(self, zoning: Zoning) -> list[tuple[int, int, int]]:
        """The links outside the tree that would overload a zone, each with its higher and its lower end.

        A junction that the tree does not need counts to the zone of a neighbour.
        """
        links = self._district.solver.graph.links
        starts, ends = links["start"].astype(int), links["end"].astype(int)
        levels, ceilings = zoning.levels, zoning.ceilings  # which are filled in
        while (reaching := np.isnan(levels[starts]) != np.isnan(levels[ends])).any():
            known = np.where(np.isnan(levels[starts]), ends, starts)[reaching]
            others = (starts + ends)[reaching] - known
            levels[others], ceilings[others] = levels[known], ceilings[known]
        highs = np.where(levels[starts] > levels[ends], starts, ends)
        lows = starts + ends - highs
        leaks = (zoning.options == 0) & (levels[highs] > np.maximum(ceilings[lows], levels[lows]) + _TRIFLE)
        return [(link, int(highs[link]), int(lows[link])) for link in np.flatnonzero(leaks).tolist()]
