"""Which profile goes with what is selected, and what it is called."""

from collections.abc import Collection
from typing import NamedTuple

from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.derived.profile import Profiles, Station
from wdsdesigner.model.derived.schemes import parts_of
from wdsdesigner.model.project import Project


class Shown(NamedTuple):
    stations: list[Station]
    title: str
    links: Collection[str] = ()  # to be marked on it


def _end(stations: list[Station]) -> str:
    last = stations[-1]
    if last.required is None:
        return last.node
    return f"{'customer' if last.is_customer else 'node'} {last.node}"


def _fed_end(stations: list[Station]) -> str:
    return (
        f"{_end(stations)}, {'which it fills' if stations[-1].required is None else 'the tightest it feeds'}"
    )


def _of_source(profiles: Profiles, source: str) -> Shown:
    if stations := profiles.out_of(source):
        return Shown(stations, f"From {source} to {_fed_end(stations)}")
    if stations := profiles.into(source):
        return Shown(stations, f"From {stations[0].node} to {source}, which takes water in")
    if stations := profiles.from_idle(source):
        return Shown(stations, f"{source} gives no water. To {_end(stations)}")
    return Shown([], f"No pipe carries water to or from {source}")


def _of_place(profiles: Profiles, place: str, adjective: str = "") -> Shown:
    if stations := profiles.to(place):
        return Shown(stations, f"To {adjective}{_end(stations)}")
    if (nearest := profiles.nearest_supplied(place)) and (stations := profiles.to(nearest)):
        return Shown(stations, f"{place} has no supply. To {_end(stations)}, the nearest with water")
    return Shown([], f"{place} has no supply, and no route to one")


def _of_link(profiles: Profiles, scheme: Project, drawn: str) -> Shown:
    names, flows = parts_of(scheme, drawn), profiles.state.flows
    parts = [link for link in scheme.network.links if link.id in names]
    for part in sorted(parts, key=lambda link: -abs(flows.get(link.id, 0.0))):
        if stations := profiles.through(part):
            return Shown(stations, f"Through {drawn} to {_fed_end(stations)}", names)
    state = f"{drawn} {'carries no water' if any(name in flows for name in names) else 'is not built'}"
    if end := profiles.tightest([node for link in parts for node in (link.start, link.end)]):
        return Shown(profiles.to(end), f"{state}. To node {end}, its tighter end", names)
    if parts and (nearest := profiles.nearest_supplied(parts[0].start)):
        return Shown(profiles.to(nearest), f"{state}. To {nearest}, the nearest with water")
    return Shown([], state)


def profile_for(
    profiles: Profiles, scheme: Project, selection: Selection, usual: str | None, is_critical: bool
) -> Shown:
    """Places come before links. With neither, or with several links, it is to the `usual` place."""
    places = selection.nodes | selection.customers
    if len(places) == 1:
        (place,) = places
        if any(source.id == place for source in scheme.network.sources):
            return _of_source(profiles, place)
        if place in selection.nodes and all(junction.id != place for junction in scheme.network.junctions):
            return Shown([], f"{place} is not built")
        return _of_place(profiles, place, "critical " if is_critical and place == usual else "")
    if tightest := profiles.tightest(places):
        stations = profiles.to(tightest)
        return Shown(stations, f"To {tightest}, the tightest of those selected")
    if len(selection.links) == 1:
        return _of_link(profiles, scheme, *selection.links)
    return _of_place(profiles, usual, "critical " if is_critical else "") if usual else Shown([], "No supply")
