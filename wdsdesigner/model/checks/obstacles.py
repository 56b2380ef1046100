"""Reasons, found without any search, why no design can be feasible."""

from collections.abc import Iterator, Mapping

from wdsdesigner.model.checks.depth import too_deep
from wdsdesigner.model.checks.reach import reached_without, unservable_customers
from wdsdesigner.model.derived.customers import TOO_FAR, fronted_links, loaded_junctions
from wdsdesigner.model.derived.impassable import available_heads, links_over_the_top
from wdsdesigner.model.derived.loads import draws_water, hydrant_in_use, pressure_bands, utmost_head
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.derived.sizing import may_be_left_out
from wdsdesigner.model.derived.supply import (
    loops_are_for_breaks,
    parts_holding,
    paths_needed,
    reached_nodes,
    supplied_today,
    unbreakable_links,
    usable_links,
)
from wdsdesigner.model.errors import Problem, named
from wdsdesigner.model.network import existing_ends, has_demand, is_usable, lacks_elevation
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import LoadCase
from wdsdesigner.model.units import Measures


def _with_two_paths(project: Project) -> set[str]:
    """The junctions that have two supply paths when every link is built."""
    import networkx

    root = ("sources",)
    sources = {source.id for source in project.network.sources}
    graph = networkx.Graph()
    graph.add_node(root)
    for link, unbreakable in zip(project.network.links, unbreakable_links(project), strict=True):
        # A node in the middle of each link keeps parallel links apart. An unbreakable one counts twice.
        for twin in range(is_usable(link) * (1 + unbreakable)):
            graph.add_edges_from(
                ((twin, link.id), root if n in sources else n) for n in (link.start, link.end)
            )
    blocks = [block for block in networkx.biconnected_components(graph) if len(block) > 2]
    if not (project.requirements.share_junctions or loops_are_for_breaks(project)):
        return set().union(*(block for block in blocks if root in block))
    loops = networkx.Graph()
    loops.add_node(root)
    for block in blocks:
        networkx.add_star(loops, block)
    return set(networkx.node_connected_component(loops, root))


def _too_high(project: Project, case: LoadCase) -> list[str]:
    """The junctions that need more head than any source that could reach them has."""
    network, available = project.network, available_heads(project.network, case)
    hydrant = hydrant_in_use(case)
    return [
        junction.id
        for junction, (low, _) in zip(network.junctions, pressure_bands(project, case), strict=True)
        if draws_water(junction, case)
        and junction.id in available
        and (case.hydrant_pressure is None or junction.id != hydrant)
        and junction.elevation + low > available[junction.id]
    ]


def _of_hydrants(project: Project) -> Iterator[Problem]:
    """What a case asks at the hydrant itself is never excused."""
    for case in project.requirements.load_cases:
        if (asked := case.hydrant_pressure) is None:
            continue
        available, hydrants = available_heads(project.network, case), set(case.hydrants)
        at_hand = (j for j in project.network.junctions if j.id in hydrants and j.id in available)
        if ids := tuple(j.id for j in at_hand if j.elevation + asked > available[j.id]):
            text = f'Elevation plus the pressure at the hydrant in load case "{case.name}" is above'
            yield Problem(f"{text} the sources' head at {named('junction', ids)}.", ids)


def _as_literal(text: str) -> str:
    """Users' text, made safe within a pattern for `str.format`."""
    return text.replace("{", "{{").replace("}", "}}")


def _of_customers(project: Project) -> Iterator[Problem]:
    found, measures = unservable_customers(project), Measures(project.units)
    causes = (
        f"No route lies within {measures.length.show(TOO_FAR, 0)} of",
        "Elevation plus minimum pressure is above the sources' head at",
        "Every route rises above the sources' head on its way to",
    )
    for cause, ids in zip(causes, found, strict=True):
        if ids:
            yield Problem(f"{cause} {named('customer', ids)}.", customers=tuple(ids))


def _of_summits(project: Project, needed: Mapping[str, int], reached: set[str]) -> Iterator[Problem]:
    network = project.network
    if not any(link.ground for link in network.links):
        return
    over = links_over_the_top(network, project.requirements.load_cases[0])
    below, fronted = reached_without(network, over), fronted_links(network)
    beyond = {name for name, paths in needed.items() if paths and name in reached and name not in below}
    parts = parts_holding(beyond, (k for k in usable_links(network) if not {k.start, k.end} & below))
    unavoidable = [
        k
        for k in over
        if k.id in fronted
        or not may_be_left_out(project, k)
        or ({k.start, k.end} & below and {k.start, k.end} & parts)
    ]
    if unavoidable:
        ids, ends = [k.id for k in unavoidable], {end for k in unavoidable for end in (k.start, k.end)}
        levels = [level for k in unavoidable for _, level in k.ground]
        levels += [j.elevation for j in network.junctions if j.id in ends and not lacks_elevation(j)]
        top = Measures(project.units).length.show(max(levels), 1)
        text = f"The ground rises above the sources' head, to {top}, along {named('link', ids)}."
        yield Problem(f"{text} Add a route round the summit, or a higher source.", links=ids)


@remembered
def find_obstacles(project: Project) -> list[Problem]:
    """Each obstacle is proof. Finding none does not prove that a feasible design exists."""
    network, cases = project.network, project.requirements.load_cases
    needed = dict(zip((junction.id for junction in network.junctions), paths_needed(project), strict=True))
    usable, junctions = usable_links(network), loaded_junctions(network)
    reached = reached_nodes(network, usable)
    found = [("No route leads from a source to {}.", [j for j in needed if needed[j] and j not in reached])]
    if 2 in needed.values() and not project.requirements.where_possible:
        looped = _with_two_paths(project)
        single = [j for j in needed if needed[j] == 2 and j in reached and j not in looped]
        sound = looped | {source.id for source in network.sources}
        feeds = [k.id for k in usable if (k.start in sound) != (k.end in sound)][:100]
        beside = _as_literal(f" beside {named('link', feeds)}") if 0 < len(feeds) < 4 else ""
        remedy = f"Add a route{beside}, or ask for second paths only where possible."
        found.append((f"Only one supply path can reach {{}}, and two are asked for. {remedy}", single))
    for case in cases:
        where = _as_literal(f' in load case "{case.name}"')
        if case.closed_links:
            left = reached_nodes(network, (link for link in usable if link.id not in case.closed_links))
            cut = [j.id for j in junctions if draws_water(j, case) and j.id in reached - left]
            found.append((f"The links closed{where} cut off {{}}.", cut))
        top = Measures(project.units).length.show(max(utmost_head(network, s, case) for s in network.sources))
        message = (
            f"Elevation plus minimum pressure is above the sources' head (at most {top}) at {{}}"
            f"{where if len(cases) > 1 else ''}."
        )
        found.append((message, _too_high(project, case)))
    stranded = existing_ends(network) - reached - {j.id for j in junctions if has_demand(j)}
    excused = set() if project.requirements.today_tolerance is None else supplied_today(network) | stranded
    found = [(text, [junction for junction in ids if junction not in excused]) for text, ids in found]
    at_junctions = [Problem(text.format(named("junction", ids)), tuple(ids)) for text, ids in found if ids]
    return [
        *_of_customers(project),
        *_of_summits(project, needed, reached),
        *at_junctions,
        *_of_hydrants(project),
        *too_deep(project, needed, excused),
    ]
