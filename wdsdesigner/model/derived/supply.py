"""Which nodes the links join to a source, and by how many paths they must."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from wdsdesigner.model.derived.customers import serving_junctions
from wdsdesigner.model.derived.loads import draws_water
from wdsdesigner.model.derived.old_pipes import may_be_replaced
from wdsdesigner.model.derived.single_feeds import links_without_bypass
from wdsdesigner.model.network import Link, LinkRole, Network, is_designed, is_outlet, is_usable
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import BreakRule, Layout


def parts_holding(nodes: set[str], links: Iterable[Link]) -> set[str]:
    """These nodes, and all that these links join to one of them."""
    neighbours = defaultdict[str, list[str]](list)  # networkx takes ten times as long to build its graph
    for link in links:
        neighbours[link.start].append(link.end)
        neighbours[link.end].append(link.start)
    found, latest = set(nodes), nodes
    while latest := {other for node in latest for other in neighbours[node]} - found:
        found |= latest
    return found


def reached_nodes(network: Network, links: Iterable[Link]) -> set[str]:
    """The sources, and the junctions that these links join to one."""
    return parts_holding({source.id for source in network.sources}, links)


def usable_links(network: Network) -> list[Link]:
    return [link for link in network.links if is_usable(link)]


def supplied_today(network: Network) -> set[str]:
    return reached_nodes(network, (link for link in usable_links(network) if link.role == LinkRole.EXISTING))


def can_break(rule: BreakRule, link: Link) -> bool:
    """Whatever a design does with it."""
    return is_usable(link) and not link.device and (is_designed(link) or not rule.new_pipes_only)


def breaks_only_if_replaced(rule: BreakRule, link: Link) -> bool:
    return rule.new_pipes_only and may_be_replaced(link)


def breakable_links(project: Project) -> list[Link]:
    """Those whose break a design must survive, if it has them or, where only new ones break, lays them."""
    asked, network = project.requirements, project.network
    if asked.breaks is None:
        return []
    excused = links_without_bypass(project) if asked.where_possible else ()
    rule, links = asked.breaks, (link for link in network.links if link.id not in excused)
    return [link for link in links if can_break(rule, link) or breaks_only_if_replaced(rule, link)]


def _asks_for_loops(project: Project) -> bool:
    has_own = any((junction.supply_paths or 0) > 1 for junction in project.network.junctions)
    return project.requirements.layout == Layout.LOOPED or has_own


def asks_for_second_paths(project: Project) -> bool:
    return project.requirements.breaks is not None or _asks_for_loops(project)


def layout_name(project: Project, layout: Layout | None = None) -> str:
    """What a layout, or the project's, comes to: breaks and junctions' own paths add loops to a tree."""
    asked = replace(project.requirements, layout=layout or project.requirements.layout)
    if asked.layout != Layout.BRANCHED:
        return asked.layout
    if asked.breaks:
        return "looped for breaks"
    return "partly looped" if _asks_for_loops(replace(project, requirements=asked)) else asked.layout


def loops_are_for_breaks(project: Project) -> bool:
    """Whether second paths are needed only to survive a break, and so may share all that cannot break."""
    return project.requirements.breaks is not None and not _asks_for_loops(project)


def unbreakable_links(project: Project) -> list[bool]:
    """For each link, whether two supply paths may both use it."""
    rule = project.requirements.breaks if loops_are_for_breaks(project) else None
    return [rule is not None and not can_break(rule, link) for link in project.network.links]


def paths_needed(project: Project) -> list[int]:
    """The supply paths that each junction must have."""
    requirements = project.requirements
    usual = 2 if requirements.layout == Layout.LOOPED else 1
    usable = usable_links(project.network)
    # A pipe that must be built would be of no use, and absent from the export, if joined to nothing.
    required_ends = {n for link in usable if link.role == LinkRole.REQUIRED for n in (link.start, link.end)}
    if required_ends:
        required_ends &= reached_nodes(project.network, usable)
    needed, serving = [], serving_junctions(project.network)
    for junction in project.network.junctions:
        if junction.supply_paths is not None:
            needed.append(junction.supply_paths)
        elif requirements.breaks and (
            is_outlet(junction)
            or junction.id in serving
            or requirements.load_cases[0].extra_demands.get(junction.id)
        ):
            needed.append(2)
        elif junction.id in serving or any(draws_water(junction, case) for case in requirements.load_cases):
            needed.append(usual)
        else:
            needed.append(int(junction.id in required_ends))
    return needed
