"""The sizes open to each link, and the network that a design makes."""

import math
from collections.abc import Mapping
from dataclasses import replace

from wdsdesigner.model.catalogue import PipeSize, borne, diameter_key, specification
from wdsdesigner.model.derived.customers import with_customers_on_junctions
from wdsdesigner.model.derived.old_pipes import is_old_pipe, may_be_replaced, relined_pipes
from wdsdesigner.model.derived.remembering import remembered
from wdsdesigner.model.design import NO_WORKS, Design
from wdsdesigner.model.errors import named, raise_faults
from wdsdesigner.model.network import Link, LinkRole, Network, is_designed, is_plain_pipe, is_prv
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Layout

KEPT_PLACE, RELINED_PLACE = -2, -1  # an old pipe's, below those of the catalogue


def sorted_catalogue(project: Project) -> list[PipeSize]:
    """By bore, and within a bore from the weakest."""
    return sorted(project.catalogue, key=lambda size: (diameter_key(size.diameter), borne(size), size.cost))


class CataloguePlaces:
    """Turns designs into places in the sorted catalogue, and back."""

    def __init__(self, project: Project) -> None:
        self.sizes = sorted_catalogue(project)
        self._by_bore = dict[int, dict[str, int]]()
        for place, size in enumerate(self.sizes):
            self._by_bore.setdefault(diameter_key(size.diameter), {})[specification(size)] = place
        self._strongest = {
            bore: max(rows.values(), key=lambda place: borne(self.sizes[place]))
            for bore, rows in self._by_bore.items()
        }
        self._shared = {
            place: text for rows in self._by_bore.values() if len(rows) > 1 for text, place in rows.items()
        }

    def places(self, design: Design) -> dict[str, int]:
        """Of each built link whose bore is in the catalogue."""
        keys = {d: diameter_key(d) for d in set(design.diameters.values()) if math.isfinite(d)}
        bores = ((link, keys[diameter]) for link, diameter in design.diameters.items() if diameter in keys)
        return {
            link: self._by_bore[bore].get(design.specifications.get(link, ""), self._strongest[bore])
            for link, bore in bores
            if bore in self._by_bore
        }

    def design(self, places: Mapping[str, int], name: str = "") -> Design:
        return Design(
            diameters={link: self.sizes[place].diameter for link, place in places.items() if place >= 0},
            relined=tuple(link for link, place in places.items() if place == RELINED_PLACE),
            specifications={link: self._shared[at] for link, at in places.items() if at in self._shared},
            name=name,
        )


def sizes_in(project: Project, design: Design) -> dict[str, PipeSize]:
    """Each built link's row, as far as the catalogue has it."""
    catalogue = CataloguePlaces(project)
    return {link: catalogue.sizes[place] for link, place in catalogue.places(design).items()}


def may_be_left_out(project: Project, link: Link) -> bool:
    """A pipe with a check valve or under a control is part of how the model works, and stays."""
    return (
        link.role == LinkRole.CANDIDATE
        and project.requirements.layout != Layout.FIXED
        and is_plain_pipe(link)
    )


def allowed_sizes(project: Project) -> dict[str, range]:
    """The places in the sorted catalogue at which each link may be laid. A group shares the range of all."""
    keys = [diameter_key(size.diameter) for size in sorted_catalogue(project)]
    links = [link for link in project.network.links if is_designed(link) or may_be_replaced(link)]
    allowed, shared = {}, dict[str, range]()
    for link in links:
        first, stop = 0, len(keys)
        if link.min_diameter is not None:
            first = sum(key < diameter_key(link.min_diameter) for key in keys)
        if link.max_diameter is not None:
            stop = sum(key <= diameter_key(link.max_diameter) for key in keys)
        allowed[link.id] = range(first, stop)
        if link.group:
            so_far = shared.get(link.group, allowed[link.id])
            shared[link.group] = range(max(first, so_far.start), min(stop, so_far.stop))
    return {link.id: shared[link.group] if link.group else allowed[link.id] for link in links}


def old_places(project: Project, design: Design) -> dict[str, int]:
    """Of each old pipe, as if none were replaced."""
    relined = {pipe.link.id for pipe in relined_pipes(project, design)}
    old = (link.id for link in project.network.links if is_old_pipe(project, link))
    return {link: RELINED_PLACE if link in relined else KEPT_PLACE for link in old}


def size_places(project: Project, design: Design) -> dict[str, int]:
    """Each new pipe's place in the sorted catalogue. Refuses a design that the project does not allow."""
    assert design.works == NO_WORKS, "a design with works is laid out first"
    allowed, known = allowed_sizes(project), CataloguePlaces(project).places(design)
    places = {link: known.get(link, -1) for link, diameter in design.diameters.items() if diameter}
    designed = [link for link in project.network.links if is_designed(link)]
    groups: dict[str, set[int]] = {}
    chosen = old_places(project, design) | places
    for link in project.network.links:
        if link.group and link.id in chosen:
            groups.setdefault(link.group, set()).add(chosen[link.id])
    misfits = (
        ("builds {}, not open to design", "link", [k for k in places if k not in allowed]),
        (
            "gives {} a size outside the catalogue or the link's range",
            "link",
            [k for k in places if k in allowed and places[k] not in allowed[k]],
        ),
        (
            "leaves out {}, which must be built",
            "link",
            [k.id for k in designed if k.id not in places and not may_be_left_out(project, k)],
        ),
        (
            "relines {}, which it replaces, or for which no lining is offered",
            "link",
            [k for k in design.relined if k in places or k not in chosen or chosen[k] != RELINED_PLACE],
        ),
        ("mixes sizes in {}", "group", [name for name, sizes in groups.items() if len(sizes) > 1]),
    )
    raise_faults([f"The design {text.format(named(noun, ids))}." for text, noun, ids in misfits if ids])
    return places


def new_pipe_sizes(project: Project, design: Design) -> list[tuple[Link, PipeSize]]:
    """The links that a design builds or replaces, each with its row of the catalogue."""
    sizes = sorted_catalogue(project)
    places = size_places(project, design)
    return [(link, sizes[places[link.id]]) for link in project.network.links if link.id in places]


def _laid(link: Link, size: PipeSize) -> Link:
    """A pipe that is built is open, unless it waits for a control."""
    closed = link.closed and link.switched
    return replace(
        link, role=LinkRole.EXISTING, diameter=size.diameter, roughness=size.roughness, closed=closed
    )


def laid_links(network: Network, design: Design) -> list[Link]:
    """The existing ones and the design's."""
    return [link for link in network.links if link.id in design.diameters or link.role == LinkRole.EXISTING]


def _with_valve_sizes(links: tuple[Link, ...]) -> tuple[Link, ...]:
    """A valve without a size of its own has that of the narrower side, where the widest pipe counts."""

    def widest_at(node: str) -> float:
        return max((k.diameter or 0.0 for k in links if node in (k.start, k.end)), default=0.0)

    def sized(link: Link) -> Link:
        if not (link.device and is_prv(link)) or link.device.parameters or link.device.diameter:
            return link
        diameter = min(filter(None, map(widest_at, (link.start, link.end))), default=None)
        return replace(link, device=replace(link.device, diameter=diameter))

    return tuple(map(sized, links))


@remembered
def as_built(project: Project, design: Design) -> Network:
    """The network once the design is in the ground."""
    sizes = sorted_catalogue(project)
    places = size_places(project, design)
    relined = {
        k.id: replace(k, roughness=lining.roughness) for k, lining, _ in relined_pipes(project, design)
    }
    links = tuple(
        _laid(link, sizes[places[link.id]]) if link.id in places else relined.get(link.id, link)
        for link in project.network.links
        if link.id in places or link.role == LinkRole.EXISTING
    )
    return replace(with_customers_on_junctions(project.network), links=_with_valve_sizes(links))


@remembered
def as_it_stands(project: Project) -> Network:
    """The whole base graph in the ground. A link with no diameter of its own gets its largest size."""
    sizes, allowed = sorted_catalogue(project), allowed_sizes(project)
    links, unsized = [], []
    for link in project.network.links:
        if link.role == LinkRole.EXCLUDED:
            continue
        if link.device or (link.diameter and link.roughness is not None):
            links.append(link if link.role == LinkRole.EXISTING else replace(link, role=LinkRole.EXISTING))
        elif allowed.get(link.id):
            links.append(_laid(link, sizes[allowed[link.id][-1]]))
        else:
            unsized.append(link.id)
    if unsized:
        raise_faults([f"There is no diameter for {named('link', unsized)}, and no catalogue size to use."])
    return replace(with_customers_on_junctions(project.network), links=tuple(links))
