"""What a design builds besides new pipes, in words. All here takes a scheme, and a design laid out on it."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from wdsdesigner.model.derived import offers
from wdsdesigner.model.derived.old_pipes import lining_for, may_be_replaced
from wdsdesigner.model.derived.origins import link_origins
from wdsdesigner.model.derived.priced_works import PricedWork, WorkKind, is_at_a_node, priced_works
from wdsdesigner.model.derived.schemes import laid_out, parts_of
from wdsdesigner.model.derived.size_names import new_pipe_names
from wdsdesigner.model.derived.zones import Zone, pressure_zones
from wdsdesigner.model.design import Design, Valve
from wdsdesigner.model.edits.designs import differences
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.network import Link, LinkRole, Source, Switching
from wdsdesigner.model.project import Project, Scheme, as_offered, works_of
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures, show_minutes
from wdsdesigner.reports.rounding import before_a_figure


class Renewal(StrEnum):
    RELINED = "relined"
    REPLACED = "replaced"


class Part(NamedTuple):
    link: str
    length: float
    size: str  # empty if it is not laid


def placed_valves(scheme: Project) -> dict[str, Valve]:
    """By the ID that each has in the scheme."""
    return dict(zip(scheme.valve_ids, scheme.works.valves, strict=True)) if isinstance(scheme, Scheme) else {}


def renewals(scheme: Project, design: Design) -> dict[str, Renewal]:
    """By old pipe."""
    old = (link.id for link in scheme.network.links if link.role == LinkRole.EXISTING)
    replaced = {name: Renewal.REPLACED for name in old if design.diameters.get(name)}
    return dict.fromkeys(design.relined, Renewal.RELINED) | replaced


def valve_of(scheme: Project, work: PricedWork) -> Valve | None:
    """None unless the design placed it."""
    return None if is_at_a_node(work) else placed_valves(scheme).get(work.place)


def _drawn_link(scheme: Project, name: str) -> Link:
    return next(link for link in as_offered(scheme).network.links if link.id == name)


def place_words(scheme: Project, work: PricedWork) -> str:
    """Such as 'in P7 at J3', 'in P7, 120 m from J3' or 'from J1 to J2'. Empty for what is itself a node."""
    if is_at_a_node(work):
        return ""
    valve = valve_of(scheme, work)
    link = _drawn_link(scheme, valve.link if valve else work.place)
    if valve is None:
        return f"from {link.start} to {link.end}"
    if valve.share in (0, 1):
        return f"in {link.id} at {link.end if valve.share else link.start}"
    distance = Measures(scheme.units).length.show(valve.share * link.length, 0)
    return f"in {before_a_figure(link.id, 'at')}{distance} from {link.start}"


def work_title(work: PricedWork) -> str:
    """Such as 'Tank T1', or 'PRV2' where the ID says what it is."""
    noun = "raising" if work.kind == WorkKind.RISE else work.kind.value
    return work.place if work.place.lower().startswith(noun.lower()) else f"{capitalized(noun)} {work.place}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves IDs as they are."""
    return text[:1].upper() + text[1:]


def work_detail(scheme: Project, work: PricedWork) -> str:
    """A tank's volume, the height of a rise, a valve's setting or a pump's model."""
    measures = Measures(scheme.units)
    if work.amount is None:
        return work.model
    if work.kind == WorkKind.TANK:
        return measures.volume.show(work.amount, 0 if work.amount >= 10 else 1)
    if work.kind == WorkKind.RISE:
        return f"by {measures.length.show(work.amount, 1)}"
    return f"set to {measures.pressure.show(work.amount, 1)}"


def work_words(scheme: Project, work: PricedWork) -> str:
    """Such as 'PRV1 in P7 at J3, set to 35.0 m'."""
    title, detail = work_title(work), work_detail(scheme, work)
    if work.kind == WorkKind.TANK and detail:
        return f"{title.removesuffix(work.place)}{before_a_figure(work.place, 'of')}{detail}"
    if valve_of(scheme, work):
        title += f" {place_words(scheme, work)}"
    return f"{title}{' ' if work.kind == WorkKind.RISE else ', '}{detail}" if detail else title


def switching_words(scheme: Project, link: Link) -> str:
    switching = (link.device and link.device.switching) or Switching()
    if switching.tank:
        low, high = (Measures(scheme.units).length.show(h) for h in (switching.on_below, switching.off_above))
        return f"On below {low} in tank {switching.tank}, off above {high}"
    hours = ", ".join(f"{show_minutes(on)} to {show_minutes(off)}" for on, off in switching.hours)
    return f"On from {hours}" if hours else "By the model's controls" if link.switched else "Always on"


def split_links(scheme: Project, design: Design) -> dict[str, list[Part]]:
    """The drawn links that are not of one size from end to end, each with its parts from its start."""
    if not (cuts := works_of(scheme).cuts):
        return {}
    names, lengths = new_pipe_names(scheme, design), {link.id: link.length for link in scheme.network.links}
    parts = {k: [Part(p, lengths[p], names.get(p, "")) for p in parts_of(scheme, k)] for k in cuts}
    return {link: each for link, each in parts.items() if any(a.size != b.size for a, b in pairwise(each))}


def parts_words(scheme: Project, parts: list[Part]) -> str:
    """Such as '320 m of DN 150, then 180 m of DN 100'."""
    show = Measures(scheme.units).length.show
    return ", then ".join(f"{show(part.length, 0)} of {part.size or 'no new pipe'}" for part in parts)


def sizes_by_link(scheme: Project, design: Design) -> dict[str, str]:
    """For each drawn link that the design lays, relines or replaces."""
    origins, renewed = link_origins(scheme), renewals(scheme, design)
    names = dict.fromkeys(design.relined, "Relined") | {
        link: f"Replaced by {name}" if link in renewed else name
        for link, name in new_pipe_names(scheme, design).items()
    }
    drawn = dict.fromkeys(origins.get(link, link) for link in names)
    return {k: " + ".join(dict.fromkeys(names[p] for p in parts_of(scheme, k) if p in names)) for k in drawn}


def pipework(scheme: Project, design: Design) -> list[tuple[str, str]]:
    """The drawn links of which a size does not say all, each with what is done to it."""
    origins, sizes = link_origins(scheme), sizes_by_link(scheme, design)
    renewed = dict.fromkeys(origins.get(link, link) for link in renewals(scheme, design))
    return [
        *((link, sizes[link]) for link in renewed),
        *((link, parts_words(scheme, parts)) for link, parts in split_links(scheme, design).items()),
        *((link, f"Capped short of {node}") for link, node in works_of(scheme).dead_ends.items()),
    ]


def _pipework_in_brief(scheme: Project, design: Design) -> Iterator[str]:
    renewed = renewals(scheme, design)
    for renewal in Renewal:
        if names := [name for name in renewed if renewed[name] == renewal]:
            yield f"{counted(len(names), 'pipe')} {renewal}: {listed(names, 4)}"
    if split := split_links(scheme, design):
        yield f"{counted(len(split), 'link')} in two sizes: {listed(list(split), 4)}"
    if ends := works_of(scheme).dead_ends:
        yield f"{counted(len(ends), 'dead end')}: {listed(list(ends), 4)}"


def works_summary(scheme: Project, design: Design) -> list[str]:
    """A few words for each work, and a line for each kind of work on pipes."""
    return [*(work_words(scheme, work) for work in priced_works(scheme)), *_pipework_in_brief(scheme, design)]


def in_brief(lines: list[str], most: int = 4) -> str:
    return "; ".join([*lines[:most], *([f"and {len(lines) - most:,} more"] if len(lines) > most else [])])


def works_in_full(scheme: Project, design: Design) -> list[str]:
    """All that a design is, beyond the sizes of its links."""
    return [
        *(work_words(scheme, work) for work in priced_works(scheme)),
        *(f"{link}: {words}" for link, words in pipework(scheme, design)),
    ]


def offer_words(project: Project) -> Iterator[str]:
    """What a design of this project decides besides its new pipes."""
    measures, prices, links = Measures(project.units), project.prices, project.network.links
    for noun, price in (("PRVs", prices.prv), ("break-pressure tanks", prices.break_tank)):
        if price is not None:
            yield f"{noun} at {measures.money(price)} each"
    for source in offers.raisable_sources(project):
        yield f"raising {source.id} by up to {measures.length.show(source.max_rise, 1)}"
    choices: tuple[tuple[str, Sequence[Source | Link]], ...] = (
        ("the volume of", offers.tanks_to_size(project)),
        *(("one site among", tanks) for tanks in offers.site_groups(project).values()),
        ("the model of", offers.pumps_to_pick(project)),
        ("relining", [link for link in links if lining_for(project, link)]),
        ("replacing", [link for link in links if may_be_replaced(link)]),
    )
    for words, things in choices:
        if things:
            yield f"{words} {listed([thing.id for thing in things], 4)}"
    if project.requirements.split_pipes:
        yield "two sizes in a link"


def new_zones(scheme: Project, judged: Assessment) -> list[Zone]:
    """None unless there are several, and works: an imported model's are not a design's to hand over."""
    zones = pressure_zones(scheme.network, judged) if priced_works(scheme) else []
    return zones if len(zones) > 1 else []


def zone_words(scheme: Project, number: int, zone: Zone) -> str:
    head = "" if zone.head is None else f", head {Measures(scheme.units).length.show(zone.head, 0)}"
    return f"Zone {number}: {listed([*zone.inlets, *zone.sources], 2)}{head}"


def link_differences(project: Project, before: Design, after: Design) -> tuple[list[str], ...]:
    """The drawn links that are added, dropped and changed, between designs that may each have a scheme."""
    origins, worked = dict[str, str](), []
    for design in (before, after):
        own = link_origins(laid_out(project, design)[0])
        worked.append({own.get(link, link) for link in (*design.diameters, *design.relined)})
        origins |= own
    old, new = worked
    changed = {origins.get(part, part) for parts in differences(before, after) for part in parts}
    changed |= {link for link in old if before.works.cuts.get(link) != after.works.cuts.get(link)}
    return sorted(new - old), sorted(old - new), sorted(changed & old & new)


def changed_works(project: Project, before: Design, after: Design) -> list[str]:
    """Such as 'Now: Tank T, 50 m³' and 'No longer: P4 relined'."""

    def described(design: Design) -> dict[object, tuple[object, str]]:
        """By what it is and where, since a valve's ID is only its number in one design."""
        scheme, pipes = laid_out(project, design)
        found = dict[object, tuple[object, str]]()
        for work in priced_works(scheme):
            valve = valve_of(scheme, work)
            place = (valve.link, valve.share) if valve else work.place
            found[work.kind, place] = ((work.amount, work.model), work_words(scheme, work))
        said = [f"{link} {how}" for link, how in renewals(scheme, pipes).items()]
        said += [f"{link} capped short of {node}" for link, node in design.works.dead_ends.items()]
        return found | {words: (None, words) for words in said}

    old, new = described(before), described(after)
    came = [words for key, (value, words) in new.items() if key not in old or old[key][0] != value]
    gone = [words for key, (_, words) in old.items() if key not in new]
    return [f"{lead}: {in_brief(words)}" for lead, words in (("Now", came), ("No longer", gone)) if words]
