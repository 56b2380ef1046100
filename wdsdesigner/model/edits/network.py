"""Edits of the base graph. Each keeps lengths, load cases and saved designs in step with it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple, TypeVar

from wdsdesigner.model.checks.devices import switching_fault
from wdsdesigner.model.checks.faults import id_fault
from wdsdesigner.model.derived.drawing import (
    course,
    drawn_length,
    nearest_on,
    places,
    remeasured,
    share_at,
)
from wdsdesigner.model.derived.ground import is_surveyed, left_at_zero, level_at
from wdsdesigner.model.derived.loads import draws_water
from wdsdesigner.model.derived.parts import in_parts
from wdsdesigner.model.design import NO_WORKS, Design
from wdsdesigner.model.edits.drawings import with_renamed_sections
from wdsdesigner.model.edits.levels import (
    Terrain,
    elevation_at,
    site_level,
    unmeasured_elevation,
    with_levels_after_moves,
)
from wdsdesigner.model.edits.project import set_requirements, with_each_design
from wdsdesigner.model.edits.works import Successors, renamed_works
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import (
    NO_ELEVATION,
    NO_HEAD,
    Customer,
    Junction,
    Link,
    LinkRole,
    Network,
    Point,
    Source,
    Switching,
    at_same_fullness,
    is_designed,
    is_plain_pipe,
    lacks_elevation,
    nodes_of,
    tanks_by_id,
    with_switching,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.templates import usual_roughness

Value = TypeVar("Value")


class Spot(NamedTuple):
    """Where a junction is to be made: on open ground, or on a link that it splits."""

    point: Point
    link: str | None = None


def free_ids(prefix: str, taken: Iterable[Junction | Source | Link | Customer]) -> Iterator[str]:
    """IDs such as J7, from one past the highest in use."""
    rests = (element.id.removeprefix(prefix) for element in taken if element.id.startswith(prefix))
    highest = max((int(rest) for rest in rests if rest.isdecimal() and len(rest) < 20), default=0)
    return (f"{prefix}{number}" for number in count(highest + 1))


def _with(project: Project, **parts: Any) -> Project:
    return replace(project, network=remeasured(replace(project.network, **parts), project.network))


def _renamed(so_far: Mapping[str, str], successors: Successors) -> dict[str, str]:
    first = {old: next(iter(new), "") for old, new in successors.items()}
    taken = set(so_far.values())
    fresh = {old: new for old, new in first.items() if old != new and old not in taken}
    return fresh | {original: first.get(now, now) for original, now in so_far.items()}


def _watching(pump: Link, nodes: Successors) -> Link:
    """With its tank gone it runs always, and an imported file's controls do not come back."""
    if not (pump.device and (switching := pump.device.switching) and switching.tank in nodes):
        return pump
    if successors := nodes[switching.tank]:
        return with_switching(pump, replace(switching, tank=successors[0]))
    return with_switching(pump, Switching() if pump.device.parameters else None)


def carried_over(project: Project, nodes: Successors, links: Successors) -> Project:
    """Update the IDs in pumps' switching, load cases, designs, long sections and the imported file."""
    if nodes:
        watching = tuple(_watching(link, nodes) for link in project.network.links)
        project = replace(project, network=replace(project.network, links=watching))
        project = with_renamed_sections(project, {old: next(iter(new), "") for old, new in nodes.items()})
    if (origin := project.network.origin) and (nodes or links):
        origin = replace(
            origin,
            renamed_nodes=_renamed(origin.renamed_nodes, nodes),
            renamed_links=_renamed(origin.renamed_links, links),
        )
        project = replace(project, network=replace(project.network, origin=origin))

    def keyed(values: Mapping[str, Value], successors: Successors) -> dict[str, Value]:
        return {new: value for old, value in values.items() for new in successors.get(old, (old,))}

    def updated(design: Design) -> Design:
        if design.diameters.keys().isdisjoint(links) and not design.relined and design.works == NO_WORKS:
            return design
        works, pipes = renamed_works(design.works, nodes, links)
        return replace(
            design,
            diameters=keyed(design.diameters, pipes),
            specifications=keyed(design.specifications, pipes),
            relined=tuple(new for old in design.relined for new in pipes.get(old, (old,))),
            works=works,
        )

    cases = tuple(
        replace(
            case,
            extra_demands=keyed(case.extra_demands, nodes),
            tank_levels=keyed(case.tank_levels, nodes),
            hydrants=tuple(new for old in case.hydrants for new in nodes.get(old, (old,))),
            closed_links=tuple(new for old in case.closed_links for new in links.get(old, (old,))[:1]),
        )
        for case in project.requirements.load_cases
    )
    return with_each_design(set_requirements(project, load_cases=cases), updated)


def _renames(before: Sequence[Any], after: Sequence[Any], ids_now: Collection[str]) -> dict[str, list[str]]:
    """By place in the list. Renaming one of two namesakes leaves all references with the other."""
    pairs = [(old.id, new.id) for old, new in zip(before, after, strict=False)]
    unchanged = {old for old, new in pairs if old == new} | set(ids_now)
    return {old: [new] for old, new in pairs if old not in unchanged}


def _within_its_tank(pump: Link, before: Network, after: Network) -> Link:
    """Levels that no longer fit into the tank go to the same fullness as before."""
    if not (pump.device and (switching := pump.device.switching) and switching.tank):
        return pump
    old, new = tanks_by_id(before), tanks_by_id(after)
    if switching_fault(switching, old) or not switching_fault(switching, new) or switching.tank not in new:
        return pump
    return with_switching(pump, at_same_fullness(switching, old[switching.tank], new[switching.tank]))


def levelled(before: Network, after: Network) -> Network:
    """With the levels that follow from moves, and one level for both ends of a device in a pipe."""
    after = with_levels_after_moves(before, after)
    ends = [(link.start, link.end) for link in after.links if link.device and link.device.in_line]
    if not ends:
        return after
    old, new = ({node.id: site_level(node) for node in nodes_of(network)} for network in (before, after))
    moved = {
        other: new[one]
        for pair in ends
        for one, other in (pair, pair[::-1])
        if one in new and old.get(one) == old.get(other) == new.get(other) != new[one]
    }
    junctions = tuple(replace(j, elevation=moved[j.id]) if j.id in moved else j for j in after.junctions)
    return replace(after, junctions=junctions)


def set_nodes(project: Project, part: str, nodes: Sequence[Junction] | Sequence[Source]) -> Project:
    """Put in new 'junctions' or 'sources': the old ones in order, changed or not, and then any more."""
    network = project.network
    others = network.sources if part == "junctions" else network.junctions
    renames = _renames(getattr(network, part), nodes, [node.id for node in others])
    links = tuple(
        replace(k, start=renames.get(k.start, [k.start])[0], end=renames.get(k.end, [k.end])[0])
        if k.start in renames or k.end in renames
        else k
        for k in network.links
    )
    project = carried_over(_with(project, **{part: tuple(nodes)}, links=links), renames, {})
    after = project.network
    links = tuple(_within_its_tank(link, network, after) for link in after.links)
    return replace(project, network=levelled(network, replace(after, links=links)))


def set_links(project: Project, links: Sequence[Link]) -> Project:
    """Put in new links: the old ones in order, changed or not, and then any more."""
    roughness = usual_roughness(project)
    whole = tuple(
        replace(k, roughness=roughness)
        if k.role == LinkRole.EXISTING and k.roughness is None and not k.device
        else k
        for k in links
    )
    return carried_over(_with(project, links=whole), {}, _renames(project.network.links, links, ()))


def change_links(project: Project, ids: Collection[str], change: Callable[[Link], Link]) -> Project:
    return set_links(project, [change(link) if link.id in ids else link for link in project.network.links])


def add_junction(project: Project, position: Point) -> Project:
    name = next(free_ids("J", nodes_of(project.network)))
    junction = Junction(id=name, elevation=elevation_at(project.network, position), position=position)
    return _with(project, junctions=(*project.network.junctions, junction))


def new_source(project: Project, name: str, position: Point) -> Source:
    return Source(id=name, head=NO_HEAD, position=position)


def make_source(project: Project, name: str, noun: str = "source") -> Project:
    """Turn a junction into a reservoir, which keeps its ID, its ground and its links."""
    network, cases = project.network, project.requirements.load_cases
    junction = next(junction for junction in network.junctions if junction.id == name)
    if any(draws_water(junction, case) for case in cases):
        raise InputError(
            f"Junction {name} draws water. Clear its demand first, or place the {noun} beside it."
        )
    junctions = tuple(each for each in network.junctions if each is not junction)
    source = new_source(project, name, junction.position or (0.0, 0.0))
    source = replace(source, ground=None if lacks_elevation(junction) else junction.elevation)
    return _with(project, junctions=junctions, sources=(*network.sources, source))


def add_source(project: Project, position: Point) -> Project:
    source = new_source(project, next(free_ids("R", nodes_of(project.network))), position)
    source = replace(source, ground=Terrain(project.network).level_at(position))
    return _with(project, sources=(*project.network.sources, source))


def new_link(name: str, start: str, end: str, bends: Iterable[Point] = ()) -> Link:
    return Link(id=name, start=start, end=end, length=0.0, vertices=tuple(bends), length_follows_drawing=True)


def add_links(project: Project, pairs: Iterable[tuple[str, str]]) -> Project:
    names = free_ids("P", project.network.links)
    return _with(project, links=(*project.network.links, *(new_link(next(names), *pair) for pair in pairs)))


def can_be_duplicated(link: Link) -> bool:
    """A pipe beside one that controls shut would let through what they are there to stop."""
    return link.role == LinkRole.EXISTING and is_plain_pipe(link) and not link.closed


def offer_duplicates(project: Project, ids: Collection[str]) -> Project:
    """Add a candidate along each of these existing pipes that has none yet."""
    links = project.network.links
    taken, offered = {k.id for k in links}, {(k.start, k.end, k.vertices) for k in links if is_designed(k)}
    spare, added = free_ids("P", links), []
    for link in links:
        if (
            link.id in ids
            and can_be_duplicated(link)
            and (link.start, link.end, link.vertices) not in offered
        ):
            name = f"{link.id}-dup"
            twin = new_link(
                next(spare) if name in taken or id_fault(name) else name, link.start, link.end, link.vertices
            )
            twin = replace(twin, length=link.length, length_follows_drawing=link.length_follows_drawing)
            added.append(replace(twin, ground=link.ground))
    if not added:
        raise InputError("None of these links is an open, plain, existing pipe that still lacks a duplicate.")
    return _with(project, links=(*links, *added))


def split_links(project: Project, cuts: Mapping[str, Sequence[float]]) -> Project:
    """Put junctions on links, at these rising shares of each. They come last, in the order of the links."""
    network, at = project.network, places(project.network)
    levels = {j.id: NO_ELEVATION if lacks_elevation(j) else j.elevation for j in network.junctions}
    levels |= {source.id: source.ground for source in network.sources if source.ground is not None}
    node_ids, link_ids = free_ids("J", nodes_of(network)), free_ids("P", network.links)
    junctions, links, added, successors = [], [], [], {}
    for link in network.links:
        if not (shares := cuts.get(link.id)):
            links.append(link)
            continue
        between, (first, *others) = in_parts(link, shares, at, levels, node_ids, link_ids)
        junctions += between
        links.append(first)
        added += others
        successors[link.id] = [link.id, *(part.id for part in others)]
    project = _with(project, junctions=(*network.junctions, *junctions), links=(*links, *added))
    return carried_over(project, {}, successors)


def put_junction_on(project: Project, link: Link, share: float) -> Project:
    """Its level is measured there, or else on the slope between the ends if both have a ground."""
    network, after = project.network, split_links(project, {link.id: [share]})
    *others, junction = after.network.junctions
    level = level_at(link.ground, share) if is_surveyed(link) else None
    if level is None and junction.position:
        level = Terrain(network).level_at(junction.position)
    unknown = {*left_at_zero(network), *(source.id for source in network.sources if source.ground is None)}
    if level is None and unknown & {link.start, link.end}:
        level = unmeasured_elevation(network)
    return after if level is None else _with(after, junctions=(*others, replace(junction, elevation=level)))


def split_link(project: Project, link_id: str, point: Point) -> Project:
    link = next(link for link in project.network.links if link.id == link_id)
    if link.device:
        raise InputError(f"Link {link_id} is a pump or a valve, and cannot be split.")
    share = share_at(course(link, places(project.network)), point)
    if not 1e-6 < share < 1 - 1e-6:
        raise InputError(f"Link {link_id} cannot be split at its end.")
    return put_junction_on(project, link, share)


def draw_link(project: Project, start: str | Spot, end: str | Spot, bends: Sequence[Point] = ()) -> Project:
    """Add a candidate link, and a junction at each end that is not yet a node."""
    known, ends = len(project.network.links), []
    for each in (start, end):
        if isinstance(each, Spot) and each.link:
            # The other end may just have split this very link.
            at, links = places(project.network), project.network.links
            parts = [link for link in links if link.id == each.link] + list(links[known:])
            nearest = min((nearest_on(course(link, at), each.point)[0], link.id) for link in parts)[1]
            project = split_link(project, nearest, each.point)
        elif isinstance(each, Spot):
            project = add_junction(project, each.point)
        ends.append(project.network.junctions[-1].id if isinstance(each, Spot) else each)
    if ends[0] == ends[1]:
        raise InputError("A link cannot start and end at the same node.")
    link = new_link(next(free_ids("P", project.network.links)), ends[0], ends[1], bends)
    return _with(project, links=(*project.network.links, link))


def move_nodes(project: Project, ids: Collection[str], by: Point) -> Project:
    """Move nodes, and with them the bends of links that have both ends among them.

    The ends of a device in a pipe stay together.
    """
    pairs = [{link.start, link.end} for link in project.network.links if link.device and link.device.in_line]
    ids = set(ids).union(*(pair for pair in pairs if not pair.isdisjoint(ids)))

    def shifted(point: Point) -> Point:
        return (point[0] + by[0], point[1] + by[1])

    def moved(node: Any) -> Any:
        return replace(node, position=shifted(node.position)) if node.id in ids and node.position else node

    network = project.network
    links = tuple(
        replace(k, vertices=tuple(map(shifted, k.vertices)))
        if k.vertices and k.start in ids and k.end in ids
        else k
        for k in network.links
    )
    junctions, sources = (tuple(map(moved, nodes)) for nodes in (network.junctions, network.sources))
    after = _with(project, junctions=junctions, sources=sources, links=links)
    return replace(after, network=levelled(network, after.network))


def set_bends(project: Project, link_id: str, bends: Sequence[Point]) -> Project:
    return change_links(project, {link_id}, lambda link: replace(link, vertices=tuple(bends)))


def delete_rows(project: Project, part: str, rows: Collection[int]) -> Project:
    """Delete 'junctions', 'sources' or 'links' by their places, which tell namesakes apart."""
    before = project.network
    left: Any = tuple(element for row, element in enumerate(getattr(before, part)) if row not in rows)
    network = replace(before, **{part: left})
    gone = {node.id for node in nodes_of(before)} - {node.id for node in nodes_of(network)}
    network = replace(
        network, links=tuple(k for k in network.links if k.start not in gone and k.end not in gone)
    )
    lost = {link.id for link in before.links} - {link.id for link in network.links}
    return carried_over(replace(project, network=network), dict.fromkeys(gone, ()), dict.fromkeys(lost, ()))


def delete(project: Project, nodes: Collection[str], links: Collection[str]) -> Project:
    """Delete nodes and links, and the links that end at those nodes."""
    for part, ids in (("links", links), ("junctions", nodes), ("sources", nodes)):
        if rows := {i for i, element in enumerate(getattr(project.network, part)) if element.id in ids}:
            project = delete_rows(project, part, rows)
    return project


def rescale(project: Project, first: Point, second: Point, metres: float, whole_map: bool) -> Project:
    """Make two points of the backdrop so far apart: with the network on it, or by resizing it alone."""
    drawn = drawn_length([first, second])
    if not (drawn > 0 and 1e-3 < metres < 1e8):
        raise InputError("Pick two different points, and give the distance between them.")
    if whole_map or project.backdrop is None:
        return _with(project, map_scale=metres / drawn)
    image = project.backdrop
    factor = metres / (drawn * project.network.map_scale)
    left, top = (
        fixed + (edge - fixed) * factor for edge, fixed in zip((image.left, image.top), first, strict=True)
    )
    return replace(project, backdrop=replace(image, left=left, top=top, pixel_size=image.pixel_size * factor))
