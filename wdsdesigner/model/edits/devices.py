"""Drawing tanks, pumps and valves, turning them round, and taking them out again."""

import math
from collections.abc import Collection
from dataclasses import replace

from wdsdesigner.model.derived.drawing import (
    NODE_GAP,
    course,
    drawn_length,
    nearest_on,
    places,
    share_at,
    short_of_its_end,
)
from wdsdesigner.model.derived.feeding import runs_from_the_sources
from wdsdesigner.model.derived.loads import draws_water
from wdsdesigner.model.derived.parts import level_along
from wdsdesigner.model.edits.levels import Terrain, site_level
from wdsdesigner.model.edits.network import (
    change_links,
    delete,
    draw_link,
    free_ids,
    make_source,
    put_junction_on,
    set_nodes,
    split_link,
)
from wdsdesigner.model.edits.suggestions import with_suggestions
from wdsdesigner.model.edits.tables import merge_network
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import (
    Device,
    DeviceKind,
    Junction,
    Link,
    LinkRole,
    Network,
    Point,
    Source,
    Tank,
    nodes_of,
)
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import FOOT, is_us

_NEAR_A_SOURCE = 0.15  # of a pipe's length
_LONGEST_PUMP = 10.0  # metres; between nodes further apart, it needs a main
_DEPTH, _US_DEPTH, _FULLNESS = 4.0, 12 * FOOT, 0.75


def new_tank(project: Project, name: str, position: Point | None, ground: float | None = None) -> Source:
    """Its floor and volume are yet to be suggested."""
    depth = _US_DEPTH if is_us(project.units) else _DEPTH
    tank = Tank(
        elevation=0.0,
        min_level=0.0,
        max_level=depth,
        diameter=depth,
        is_storage=True,
        floor_is_suggested=True,
        volume_is_suggested=True,
    )
    return Source(id=name, head=_FULLNESS * depth, tank=tank, position=position, ground=ground, cost=0.0)


def add_tank(project: Project, position: Point, link_id: str | None = None) -> Project:
    """On open ground, or on a link that it splits."""
    network = project.network
    name = next(free_ids("T", nodes_of(network)))
    if link_id:
        project = split_link(project, link_id, position)
        *others, junction = project.network.junctions
        return make_tank(set_nodes(project, "junctions", [*others, replace(junction, id=name)]), name)
    tank = new_tank(project, name, position, Terrain(network).level_at(position))
    return with_suggestions(project, merge_network(project, sources=[tank]))


def make_tank(project: Project, name: str) -> Project:
    """Turn a junction into a tank, which keeps its ID, its ground and its links."""
    after = make_source(project, name, "tank")
    source = after.network.sources[-1]
    tank = new_tank(project, name, source.position, source.ground)
    return with_suggestions(project, merge_network(after, sources=[tank]))


def _link(network: Network, name: str) -> Link:
    return next(link for link in network.links if link.id == name)


def _pipe(network: Network, name: str) -> Link:
    link = _link(network, name)
    if link.device or link.role == LinkRole.EXCLUDED:
        raise InputError(
            f"Link {name} is {'a pump or a valve' if link.device else 'excluded'}. Click a pipe."
        )
    return link


def _free_name(network: Network, prefix: str) -> str:
    """One whose inlet and outlet are free too."""
    taken = {each.id for each in (*nodes_of(network), *network.customers)}
    return next(name for name in free_ids(prefix, network.links) if not {f"{name}.in", f"{name}.out"} & taken)


def _put_at_node(project: Project, pipe_id: str, node_id: str, name: str, device: Device) -> Project:
    """The device leads from the node to a junction of its own, where the pipe now ends."""
    network, pipe, outlet = project.network, _link(project.network, pipe_id), f"{name}.out"
    position, bends = short_of_its_end(
        course(pipe, places(network)), pipe.start == node_id, network.map_scale
    )
    pipe = replace(_led_to(pipe, node_id, outlet), vertices=bends)
    level = next(site_level(node) for node in nodes_of(network) if node.id == node_id)
    link = Link(id=name, start=node_id, end=outlet, length=0.0, role=LinkRole.EXISTING, device=device)
    junction = Junction(id=outlet, elevation=level, position=position)
    return merge_network(project, [junction], [pipe, link])


def _put_in_pipe(project: Project, pipe: Link, point: Point, name: str, device: Device) -> Project:
    network = project.network
    points, is_forward = course(pipe, places(network)), runs_from_the_sources(network, pipe)
    margin = min(2 * NODE_GAP / network.map_scale / (drawn_length(points) or 1.0), 0.5)
    after = put_junction_on(project, pipe, min(max(share_at(points, point), margin), 1 - margin))
    *others, inlet = after.network.junctions
    after = set_nodes(after, "junctions", [*others, replace(inlet, id=f"{name}.in")])
    onward = after.network.links[-1].id if is_forward else pipe.id
    return with_suggestions(project, _put_at_node(after, onward, f"{name}.in", name, device))


def _new_pump(in_line: bool) -> Device:
    return Device(kind=DeviceKind.PUMP, cost=0.0, is_suggested=True, in_line=in_line)


def _source_to_stand_at(network: Network, pipe: Link, point: Point) -> str | None:
    """A pump goes to the source that it is near, or whose water would not run to it, as from a borehole."""
    share, is_forward = share_at(course(pipe, places(network)), point), runs_from_the_sources(network, pipe)
    source = next((s for s in network.sources if s.id == (pipe.start if is_forward else pipe.end)), None)
    if source is None:
        return None
    ground = level_along(pipe, share, {node.id: site_level(node) for node in nodes_of(network)})
    is_near = (share if is_forward else 1 - share) < _NEAR_A_SOURCE
    return source.id if is_near or ground > source.head else None


def drop_pump(project: Project, link_id: str, point: Point) -> Project:
    """Into a pipe, pumping away from the sources. Like every device that is drawn, it is the last link."""
    network = project.network
    pipe, name = _pipe(network, link_id), _free_name(network, "PU")
    if source := _source_to_stand_at(network, pipe, point):
        return with_suggestions(project, _put_at_node(project, link_id, source, name, _new_pump(True)))
    return _put_in_pipe(project, pipe, point, name, _new_pump(True))


def draw_pump(project: Project, start: str, end: str) -> Project:
    """It stands at the start, and a candidate rising main covers the distance."""
    network, after = project.network, draw_link(project, start, end)
    name, at = _free_name(network, "PU"), places(network)
    if math.dist(at[start], at[end]) * network.map_scale > _LONGEST_PUMP:
        after = _put_at_node(after, after.network.links[-1].id, start, name, _new_pump(True))
    else:
        pump = Link(
            id=name, start=start, end=end, length=0.0, role=LinkRole.EXISTING, device=_new_pump(False)
        )
        after = merge_network(project, links=[pump])
    return with_suggestions(project, after)


def drop_valve(project: Project, link_id: str, point: Point, is_tank: bool = False) -> Project:
    """A PRV or a break-pressure tank, at the project's price for one."""
    network, price = project.network, project.prices.break_tank if is_tank else project.prices.prv
    device = Device(
        kind=DeviceKind.PRV,
        cost=price or 0.0,
        setting=0.0,
        is_tank=is_tank,
        is_suggested=not is_tank,
        in_line=True,
    )
    name = _free_name(network, "BPT" if is_tank else "PRV")
    return _put_in_pipe(project, _pipe(network, link_id), point, name, device)


def _turned(link: Link) -> Link:
    ground = tuple((1 - share, level) for share, level in reversed(link.ground))
    return replace(link, start=link.end, end=link.start, vertices=link.vertices[::-1], ground=ground)


def add_check_valve(project: Project, link_id: str) -> Project:
    """The pipe is turned, if need be, so that water passes away from the sources."""
    pipe = _pipe(project.network, link_id)
    if pipe.check_valve:
        raise InputError(f"Link {link_id} has a check valve already.")
    if pipe.closed or pipe.switched:
        raise InputError(f"Link {link_id} is closed or under a control, and EPANET allows it no check valve.")
    pipe = pipe if runs_from_the_sources(project.network, pipe) else _turned(pipe)
    return merge_network(project, links=[replace(pipe, check_valve=True, check_valve_cost=0.0)])


def remove_check_valves(project: Project, ids: Collection[str]) -> Project:
    return change_links(project, ids, lambda link: replace(link, check_valve=False, check_valve_cost=None))


def reverse(project: Project, ids: Collection[str]) -> Project:
    """Turn round the pumps, valves and check valves among these links."""
    return change_links(project, ids, lambda link: _turned(link) if link.device or link.check_valve else link)


def _only_pipe_at(project: Project, node: str, device: Link) -> Link | None:
    """At a junction that is there for the device alone."""
    network, cases = project.network, project.requirements.load_cases
    junction = next((junction for junction in network.junctions if junction.id == node), None)
    links = [link for link in network.links if node in (link.start, link.end) and link.id != device.id]
    is_bare = junction and not any(draws_water(junction, case) for case in cases)
    return links[0] if is_bare and len(links) == 1 and not links[0].device else None


def _led_to(pipe: Link, old: str, new: str) -> Link:
    return replace(pipe, start=new) if pipe.start == old else replace(pipe, end=new)


def _are_alike(first: Link, second: Link) -> bool:
    """Whether the first can stand for both, with nothing lost."""
    own = ("id", "start", "end", "length", "vertices", "ground", "minor_loss", "closed", "switched")
    is_plain = not (second.minor_loss or second.closed or second.switched)
    return is_plain and replace(second, **{name: getattr(first, name) for name in own}) == first


def _joined(first: Link, second: Link, joint: Point, at: dict[str, Point]) -> Link:
    length = first.length + second.length
    share = first.length / length
    ground = [(along * share, level) for along, level in first.ground]
    ground += [(min(share + along * (1 - share), 1.0), level) for along, level in second.ground]
    around = [course(first, at)[-2], course(second, at)[1]]
    is_straight = nearest_on(around, joint)[0] <= 1e-6 * drawn_length(around)
    bends = (*first.vertices, *([] if is_straight else [joint]), *second.vertices)
    return replace(first, end=second.end, length=length, vertices=bends, ground=tuple(ground))


def _taken_out(project: Project, device: Link) -> Project:
    at, ends = places(project.network), (device.start, device.end)
    pipes = {node: pipe for node in ends if (pipe := _only_pipe_at(project, node, device))}
    if not pipes or len({pipe.id for pipe in pipes.values()}) < len(pipes):
        return delete(project, (), [device.id])
    first = next((pipe for pipe in pipes.values() if pipe.end in ends), None)
    second = next((pipe for pipe in pipes.values() if pipe.start in ends), None)
    if first and second and first.start != second.end and _are_alike(first, second):
        whole = _joined(first, second, at[device.start], at)
        return delete(merge_network(project, links=[whole]), ends, ())
    spare = list(pipes)[-1]
    pipe = _led_to(pipes[spare], spare, device.start if spare == device.end else device.end)
    return delete(merge_network(project, links=[pipe]), [spare], ())


def delete_leaving_pipes(project: Project, nodes: Collection[str], links: Collection[str]) -> Project:
    """As `delete`, but a device that was put into a pipe leaves the pipe whole, unless its ends go too."""
    in_line = [
        link.id for link in project.network.links if link.id in links and link.device and link.device.in_line
    ]
    project = delete(project, nodes, set(links).difference(in_line))
    for name in in_line:
        if device := next((link for link in project.network.links if link.id == name), None):
            project = _taken_out(project, device)
    return project
