"""A design's works, kept in step with an edited project."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from wdsdesigner.model.derived.offers import pumps_to_pick, raisable_sources, site_groups, tanks_to_size
from wdsdesigner.model.derived.parts import part_name
from wdsdesigner.model.derived.schemes import (
    are_sound_cuts,
    can_hold,
    can_stop_short,
    links_at_hand,
    unbuilt_sites,
    valve_price,
)
from wdsdesigner.model.design import Works
from wdsdesigner.model.project import Project

Successors = Mapping[str, Sequence[str]]  # what becomes of IDs in an edit. Those not named stay.


def renamed_works(works: Works, nodes: Successors, links: Successors) -> tuple[Works, Successors]:
    """Returns the successors of the links' parts too. A link that is split keeps only what is at its ends."""

    def at_node(old: str) -> Sequence[str]:
        return nodes.get(old, (old,))

    def at_link(old: str) -> Sequence[str]:
        return links.get(old, (old,))

    cuts = {at_link(old)[0]: shares for old, shares in works.cuts.items() if len(at_link(old)) == 1}
    parts = {
        part_name(old, number): [part_name(new, number) for new in links[old] if new in cuts]
        for old, shares in works.cuts.items()
        if old in links
        for number in range(2, len(shares) + 2)
    }
    renamed = Works(
        rises={new: rise for old, rise in works.rises.items() for new in at_node(old)},
        volumes={new: volume for old, volume in works.volumes.items() for new in at_node(old)},
        sites=tuple(new for old in works.sites for new in at_node(old)),
        pumps={new: model for old, model in works.pumps.items() for new in at_link(old)},
        valves=tuple(
            replace(valve, link=at_link(valve.link)[-1 if valve.share == 1 else 0])
            for valve in works.valves
            if at_link(valve.link)
        ),
        cuts=cuts,
        dead_ends={
            link: node
            for old, old_node in works.dead_ends.items()
            for link in at_link(old)
            for node in at_node(old_node)
        },
    )
    return renamed, {**parts, **links}


def fitted_works(project: Project, works: Works) -> Works:
    """The nearest that the project now allows. What is yet to be chosen gets the largest on offer."""
    prices = project.prices
    sites = tuple(
        next((tank.id for tank in tanks if tank.id in works.sites), tanks[0].id)
        for tanks in site_groups(project).values()
    )
    gone = unbuilt_sites(project, Works(sites=sites))
    links = {link.id: link for link in links_at_hand(project, Works(sites=sites))}
    volumes, models = sorted(size.volume for size in prices.tanks), [pump.name for pump in prices.pumps]
    dearest = max(prices.pumps, key=lambda pump: pump.cost, default=None)
    pumps = {}
    for link in pumps_to_pick(project):
        if link.id in links and works.pumps.get(link.id) in models:
            pumps[link.id] = works.pumps[link.id]
        elif link.id in links and dearest and link.device and link.device.cost is not None:
            pumps[link.id] = dearest.name
    cuts = {k: shares for k, shares in works.cuts.items() if k in links and are_sound_cuts(links[k], shares)}
    valves = tuple(
        valve
        for valve in works.valves
        if valve.link in links
        and valve_price(prices, valve) is not None
        and can_hold(links[valve.link], Works(cuts=cuts), valve)
    )
    if not project.requirements.split_pipes:
        at_valves = {(valve.link, valve.share) for valve in valves}
        cuts = {k: tuple(share for share in shares if (k, share) in at_valves) for k, shares in cuts.items()}
    return Works(
        rises={
            source.id: min(works.rises[source.id], source.max_rise)
            for source in raisable_sources(project)
            if works.rises.get(source.id) and source.id not in gone
        },
        volumes={
            tank.id: next((v for v in volumes if v >= works.volumes.get(tank.id, volumes[-1])), volumes[-1])
            for tank in tanks_to_size(project)
            if volumes and tank.id not in gone
        },
        sites=sites,
        pumps=pumps,
        valves=valves,
        cuts={link: shares for link, shares in cuts.items() if shares},
        dead_ends={
            k: node for k, node in works.dead_ends.items() if k in links and can_stop_short(links[k], node)
        },
    )
