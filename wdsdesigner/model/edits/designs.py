"""Edits of designs: a run's front, changes by hand, and keeping."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count

from wdsdesigner.model.catalogue import PipeSize, borne, diameter_key, product_line
from wdsdesigner.model.derived.lineage import descended, sealed
from wdsdesigner.model.derived.old_pipes import SAME_SIZE, is_old_pipe, lining_for
from wdsdesigner.model.derived.schemes import parts_of, scheme_of, without_idle_works
from wdsdesigner.model.derived.sizing import (
    KEPT_PLACE,
    RELINED_PLACE,
    CataloguePlaces,
    allowed_sizes,
    may_be_left_out,
    old_places,
    sizes_in,
    sorted_catalogue,
)
from wdsdesigner.model.derived.supply import layout_name
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.works import fitted_works
from wdsdesigner.model.errors import InputError, named
from wdsdesigner.model.network import Link
from wdsdesigner.model.prices import Lining
from wdsdesigner.model.project import Project


def set_front(project: Project, front: Iterable[Design]) -> Project:
    """The run's best design comes last."""
    return replace(project, front=tuple(front), front_is_stale=False)


def _nearest_places(catalogue: CataloguePlaces, design: Design) -> dict[str, int]:
    """A bore that is gone gives way to the next larger."""
    keys = [diameter_key(size.diameter) for size in catalogue.sizes]
    built = {link: diameter for link, diameter in design.diameters.items() if diameter}
    larger = {link: bisect_left(keys, diameter_key(diameter)) for link, diameter in built.items()}
    return larger | catalogue.places(design)


def _fitted_places(project: Project, catalogue: CataloguePlaces, design: Design) -> dict[str, int]:
    allowed, nearest = allowed_sizes(project), _nearest_places(catalogue, design)
    old, chosen, shared = old_places(project, design), [], dict[str, int]()
    for link in project.network.links:
        open_to_it = allowed.get(link.id)
        if open_to_it and (link.id in nearest or not (link.id in old or may_be_left_out(project, link))):
            place = min(max(nearest.get(link.id, 0), open_to_it.start), open_to_it[-1])
        elif link.id in old:
            place = old[link.id]
        else:
            continue
        chosen.append((link, place))
        if link.group:
            shared[link.group] = max(place, shared.get(link.group, place))
    return {link.id: shared.get(link.group or "", place) for link, place in chosen}


def fitted(project: Project, design: Design) -> Design:
    """The nearest design that the project now allows."""
    catalogue, works = CataloguePlaces(project), fitted_works(project, design.works)
    places = _fitted_places(scheme_of(project, works), catalogue, design)
    return without_idle_works(project, replace(catalogue.design(places, design.name), works=works))


def differences(before: Design, after: Design) -> tuple[list[str], list[str], list[str]]:
    """The links added, dropped, and changed in size or class. A lining counts as a size of its own."""
    old, new = ({**each.diameters, **dict.fromkeys(each.relined, 0.0)} for each in (before, after))

    def is_changed(link: str) -> bool:
        specifications = {
            each.specifications[link] for each in (before, after) if link in each.specifications
        }
        return diameter_key(old[link]) != diameter_key(new[link]) or len(specifications) > 1

    resized = [link for link in new if link in old and is_changed(link)]
    return [link for link in new if link not in old], [link for link in old if link not in new], resized


def is_refitted(stored: Design, judged: Design) -> bool:
    return any(differences(stored, judged)) or stored.works != judged.works


def with_run_of(stored: Design, judged: Design) -> Design:
    """`judged` is `stored`, fitted to the project."""
    return descended(judged, stored, is_refitted(stored, judged))


def _place_for(
    scheme: Project, link: Link, size: PipeSize | Lining | None, open_to_it: Mapping[PipeSize, int] | None
) -> int | None:
    """None for a link that is left out."""
    is_old = is_old_pipe(scheme, link)
    if open_to_it is None and not is_old:
        raise InputError(f"Link {link.id} is {link.role}, so a design does not size it.")
    if size is None:
        if not (is_old or may_be_left_out(scheme, link)):
            raise InputError(f"Link {link.id} must be built: it is required, or the layout is fixed.")
        return KEPT_PLACE if is_old else None
    if isinstance(size, Lining):
        if size != lining_for(scheme, link):
            raise InputError(f"That lining is not offered for link {link.id}.")
        return RELINED_PLACE
    if open_to_it is None:
        raise InputError(f"Link {link.id} may be relined, but not replaced.")
    if size not in open_to_it:
        raise InputError(f"That size is outside the range of link {link.id}.")
    return open_to_it[size]


def try_sizes(project: Project, base: Design, sizes: Mapping[str, PipeSize | Lining | None]) -> Project:
    """Make `base` with these rows the what-if design. None leaves a link out, or keeps an old pipe."""
    base = fitted(project, base)
    scheme = scheme_of(project, base.works)
    catalogue, allowed = CataloguePlaces(scheme), allowed_sizes(scheme)
    links = {link.id: link for link in scheme.network.links}
    if unbuilt := [name for name in sizes if name not in links]:
        raise InputError(f"This design does not build the tank at the end of {named('link', unbuilt)}.")
    sizes = {part: size for name, size in sizes.items() for part in parts_of(scheme, name)}
    rows = {span: {catalogue.sizes[place]: place for place in span} for span in set(allowed.values())}
    places, shared = _fitted_places(scheme, catalogue, base), {}
    for name, size in sizes.items():
        link = links[name]
        place = _place_for(scheme, link, size, rows[allowed[name]] if name in allowed else None)
        if place is None:
            places.pop(name, None)
            continue
        places[name] = place
        if link.group:
            shared[link.group] = places[name]
    places = {name: shared.get(links[name].group or "", place) for name, place in places.items()}
    tried = replace(catalogue.design(places), works=base.works)
    return replace(project, what_if=without_idle_works(project, tried))


def _next_size(sizes: Sequence[PipeSize], now: PipeSize | None, is_up: bool) -> PipeSize | None:
    """The nearest other bore: of the same material and class if there is one, and else of one as strong."""
    if now is None:
        return sizes[0] if is_up else None
    onward = sizes[sizes.index(now) :] if is_up else sizes[sizes.index(now) :: -1]
    onward = [size for size in onward if diameter_key(size.diameter) != diameter_key(now.diameter)]
    alike = (size for size in onward if size.pressure_class and product_line(size) == product_line(now))
    as_strong = (size for size in onward if borne(size) >= borne(now))
    return next(chain(alike, as_strong, onward), now if is_up else None)


def _next_for_old(
    link: Link, lining: Lining | None, sizes: Sequence[PipeSize], now: PipeSize | Lining | None, is_up: bool
) -> PipeSize | Lining | None:
    """Kept, relined, and then replaced, from about its own bore up."""
    as_wide = [size for size in sizes if size.diameter >= (1 - SAME_SIZE) * (link.diameter or 0.0)]
    replacements = as_wide or sizes[-1:]
    if isinstance(now, PipeSize):
        size = _next_size(sizes, now, is_up)
        return size if is_up or size in replacements else lining
    return next(filter(None, (None if now else lining, *replacements)), now) if is_up else None


def step_sizes(project: Project, base: Design, links: Iterable[str], steps: int) -> Project:
    """Take links a size up or down. Below its smallest size a link is left out, if it may be."""
    catalogue, allowed = sorted_catalogue(project), allowed_sizes(project)
    wanted, design, sizes = set(links), fitted(project, base), dict[str, PipeSize | Lining | None]()
    now = sizes_in(project, design)
    for link in (link for link in project.network.links if link.id in wanted):
        open_to_it, size = [catalogue[place] for place in allowed.get(link.id, ())], now.get(link.id)
        if is_old_pipe(project, link):
            lining = lining_for(project, link)
            sizes[link.id] = lining if link.id in design.relined else size
            for _ in range(abs(steps)):
                sizes[link.id] = _next_for_old(link, lining, open_to_it, sizes[link.id], steps > 0)
        elif open_to_it:
            for _ in range(abs(steps)):
                least = None if may_be_left_out(project, link) else size
                size = _next_size(open_to_it, size, steps > 0) or least
            sizes[link.id] = size
    return try_sizes(project, base, sizes) if sizes else project


def keep_design(project: Project, design: Design) -> Project:
    """Keep a design under the first free name such as 'Looped 2'."""
    taken = {kept.name for kept in project.kept}
    names = (f"{layout_name(project).capitalize()} {number}" for number in count(1))
    name = next(name for name in names if name not in taken)
    return replace(project, kept=(*project.kept, sealed(replace(design, name=name))))


def discard_design(project: Project, index: int) -> Project:
    return replace(project, kept=project.kept[:index] + project.kept[index + 1 :])


def rename_design(project: Project, index: int, name: str) -> Project:
    if not name or any(kept.name == name for place, kept in enumerate(project.kept) if place != index):
        raise InputError("Each kept design needs a name of its own.")
    renamed = replace(project.kept[index], name=name)
    return replace(project, kept=(*project.kept[:index], renamed, *project.kept[index + 1 :]))
