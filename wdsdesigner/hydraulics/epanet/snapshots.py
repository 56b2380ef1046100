"""A load case as a snapshot: an INP file of one instant, with links as the controls leave them by then."""

import re
from collections import deque
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wdsdesigner.formats.inp.references import scheduled_links
from wdsdesigner.formats.inp.writer import (
    InpFile,
    controls_follow_the_flows,
    inp_file,
    without_emitters,
    without_timed_controls,
)
from wdsdesigner.hydraulics.epanet import toolkit
from wdsdesigner.hydraulics.epanet.loaded_model import LoadedModel
from wdsdesigner.hydraulics.solution import Numbers
from wdsdesigner.model.derived.loads import head_in
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.derived.rest import is_at_rest
from wdsdesigner.model.derived.sizing import as_it_stands
from wdsdesigner.model.derived.supply import reached_nodes
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import Demand, DeviceKind, Link, Network, Source, Switching, is_pump
from wdsdesigner.model.progress import announce
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, LoadCase
from wdsdesigner.model.units import show_clock

_VAST = 1e6  # the diameter, in metres, of a tank whose level cannot move
_MOST_STEPS = 20_000


class LinkStatuses(NamedTuple):
    """How the switched links stand in a load case."""

    shut: frozenset[str] = frozenset()
    statuses: Mapping[str, str] = {}  # of those that depend on what came before, as in [STATUS]
    are_held: bool = False  # so that no control acts on them


_REMEMBERED = deque[tuple[object, LinkStatuses]](maxlen=4)


@remembered
def connected_part(network: Network, closed: Collection[str] = ()) -> Network:
    """The network less what no link, or only a `closed` one, joins to a source: EPANET cannot solve that."""
    reached = reached_nodes(network, (link for link in network.links if link.id not in closed))
    links = tuple(link for link in network.links if link.start in reached and link.end in reached)
    linked = {node for link in links for node in (link.start, link.end)}
    return replace(
        network,
        junctions=tuple(junction for junction in network.junctions if junction.id in linked),
        sources=tuple(source for source in network.sources if source.id in linked),
        links=links,
    )


def _under(network: Network, case: LoadCase) -> Network:
    """With the case's demands and tank levels, at the file's own start."""
    multiplier = network.demand_multiplier * case.multiplier
    extras = dict.fromkeys(case.hydrants, 0.0) | dict(case.extra_demands)
    junctions = tuple(
        replace(j, demands=(*j.demands, Demand(flow=extras[j.id] / multiplier, category=case.name)))
        if j.id in extras
        else j
        for j in network.junctions
    )
    sources = tuple(replace(s, head=head_in(network, s, case)) if s.tank else s for s in network.sources)
    return replace(network, junctions=junctions, sources=sources, demand_multiplier=multiplier)


def _starting_at(network: Network, time: int) -> Network:
    return replace(
        network, times=replace(network.times, duration=0, pattern_start=network.times.pattern_start + time)
    )


def at_fixed_level(source: Source) -> Source:
    if not (source.tank and source.tank.diameter):
        return source
    return replace(source, tank=replace(source.tank, diameter=_VAST, min_volume=0.0, volume_curve=()))


def _simulate_to(model: LoadedModel, time: int) -> dict[str, str]:
    """The status of each switched link by then."""
    model.call("setoption", toolkit.EXTRA_TRIALS, 10.0)
    model.call("initH", toolkit.FRESH_FLOWS)
    now = 0
    for _ in range(_MOST_STEPS):
        announce("Following the controls")
        with suppress(EngineError):  # timers act even on a step that a cut-off part leaves unsolved
            model.whole_number("runH")
        states, settings = model.read("link", toolkit.STATE), model.read("link", toolkit.SETTING)
        if not 0 < (step := model.whole_number("nextH")) <= time - now:
            return switched_statuses(model.network, states, settings)
        now += step
    raise EngineError(
        f"The controls cannot be followed as far as {show_clock(time)}. Choose an earlier time."
    )


def _status(link: Link, state: float, setting: float) -> str:
    regulates = link.device and link.device.kind not in (DeviceKind.PUMP, DeviceKind.GPV)
    if regulates and (setting or state not in (toolkit.CLOSED, toolkit.OPEN)):
        return f"{setting:.10g}"
    if state == toolkit.CLOSED:
        return "Closed"
    return f"{setting:.10g}" if is_pump(link) else "Open"


def switched_statuses(network: Network, states: Numbers, settings: Numbers) -> dict[str, str]:
    """As in [STATUS], for the switched links that EPANET has."""
    return {
        link.id: _status(link, states[number], settings[number])
        for number, link in enumerate(network.links)
        if link.switched and not np.isnan(states[number])
    }


def shut_links(statuses: Mapping[str, str]) -> frozenset[str]:
    return frozenset(name for name, status in statuses.items() if status == "Closed")


def link_statuses_in(project: Project, case: LoadCase) -> LinkStatuses:
    """Found on the whole base graph, simulated from the start with the tanks' levels held."""
    if not any(link.switched for link in project.network.links):
        return LinkStatuses()
    # Neither plays a part, so a fire shares the statuses of the case that it comes on top of.
    case = replace(case, name="", hydrants=(), fire_flow=0.0, limits=Limits())
    causes = (case, *_what_controls_see(project))
    for known, statuses in tuple(_REMEMBERED):
        if known == causes:
            return statuses
    statuses = _follow_controls(project, case)
    _REMEMBERED.append((causes, statuses))
    return statuses


def _what_controls_see(project: Project) -> tuple[object, ...]:
    """Timers and tanks that are held at their levels act alike, whatever pipes are laid."""
    network = connected_part(as_it_stands(project))
    if network.origin and controls_follow_the_flows(network.origin):
        return network, project.units
    switched = [link for link in network.links if link.switched]
    return network.origin, switched, network.sources, network.patterns, network.times


def _follow_controls(project: Project, case: LoadCase) -> LinkStatuses:
    network = _under(connected_part(as_it_stands(project)), case)
    if not network.junctions:
        return LinkStatuses()
    network = replace(network, sources=tuple(map(at_fixed_level, network.sources)))
    file = inp_file(project, replace(network, times=replace(network.times, duration=case.time)), fine=False)
    scheduled = scheduled_links(file.sections)
    if not scheduled:
        file = inp_file(project, _starting_at(network, case.time), fine=False)
    with LoadedModel(project, network, file.engine_text()) as model:
        statuses = _simulate_to(model, case.time)
    return LinkStatuses(
        shut=shut_links(statuses),
        statuses={name: status for name, status in statuses.items() if name in scheduled},
    )


def _with_status(link: Link, status: str) -> Link:
    """A pump loses its speed pattern and its hours, which would undo the status."""
    if link.device and link.device.switching and link.device.switching.hours:
        link = replace(link, device=replace(link.device, switching=Switching()))
    device = link.device and replace(
        link.device, parameters=re.sub(r"(?i) PATT\w* \S+", "", link.device.parameters)
    )
    if status == "Closed":
        return replace(link, closed=True, device=device)
    return replace(link, closed=False, device=device and replace(device, status=status))


def is_initial_snapshot(case: LoadCase) -> bool:
    return case == LoadCase(name=case.name, limits=case.limits)


@remembered
def snapshot_file(
    project: Project,
    network: Network,
    case: LoadCase,
    link_statuses: LinkStatuses | None = None,
    title: str = "",
) -> InpFile:
    """A network as one steady state. If that is the file's own first moment, it is the export itself.

    With no `link_statuses`, the controls are followed on this very network.
    """
    if is_initial_snapshot(case) and not (link_statuses and link_statuses.are_held):
        return inp_file(project, network, fine=True, title=title)
    link_statuses = link_statuses or link_statuses_in(replace(project, network=network), case)
    statuses = {**link_statuses.statuses, **dict.fromkeys(case.closed_links, "Closed")}
    links = tuple(
        _with_status(link, statuses[link.id]) if link.id in statuses else link for link in network.links
    )
    network = replace(_starting_at(_under(network, case), case.time), links=links)
    held = statuses if link_statuses.are_held else case.closed_links
    file = without_timed_controls(inp_file(project, network, fine=True, title=title), held)
    return without_emitters(file) if is_at_rest(case) else file
