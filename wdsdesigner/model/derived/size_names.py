"""The names by which people order pipes."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache, partial

from wdsdesigner.model.catalogue import PipeSize, wall_of
from wdsdesigner.model.derived.sizing import sizes_in, sorted_catalogue
from wdsdesigner.model.design import Design
from wdsdesigner.model.network import LinkRole
from wdsdesigner.model.pipe_standards import PLASTIC_OUTSIDES, without_grades
from wdsdesigner.model.project import Project
from wdsdesigner.model.units import INCH, MILLIMETRE, Measures, Units

_LONGEST_LABEL = 28  # a longer one is a description, and has no room on a map
_SIZE_TO_BORE = (0.6, 1.8)


def bore_name(diameter: float, measures: Measures) -> str:
    return f"{measures.diameter.from_si(diameter):.5g} {measures.diameter.symbol}"


def _states_size(size: PipeSize) -> bool:
    text, (least, most) = without_grades(size.label), _SIZE_TO_BORE
    numbers = [float(digits.replace(",", ".")) for digits in re.findall(r"[0-9]+(?:[.,][0-9]+)?", text)]
    ratios = (number * unit / size.diameter for number in numbers for unit in (MILLIMETRE.in_si, INCH))
    return any(least <= ratio <= most for ratio in ratios) or bool(re.search(r"\d/\d|[¼½¾]", text))


def _size_alone(size: PipeSize, measures: Measures) -> str:
    is_plastic = MILLIMETRE.from_si(size.outside_diameter or 0.0) in PLASTIC_OUTSIDES
    if size.nominal_size and not is_plastic:
        return size.nominal_size
    if size.outside_diameter:
        outside = bore_name(size.outside_diameter, Measures(Units()) if is_plastic else measures)
        return f"OD {outside.removesuffix(' mm')}"
    return bore_name(size.diameter, measures)


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _with(name: str, more: str) -> str:
    return name if _plain(more) in _plain(name) else f"{name} {more}"


def _usual_name(size: PipeSize, measures: Measures, with_material: bool) -> str:
    label = " ".join(size.label.split()) if len(size.label) <= _LONGEST_LABEL else ""
    name = label if label and _states_size(size) else f"{_size_alone(size, measures)} {label}".strip()
    return _with(_with(name, size.material if with_material else ""), size.pressure_class)


def size_names(project: Project) -> dict[PipeSize, str]:
    """For each row in order of size: its size and class, and as much more as tells it from the others."""
    sizes, measures = sorted_catalogue(project), Measures(project.units)
    has_materials = len({size.material for size in sizes} - {""}) > 1
    names = {size: _usual_name(size, measures, has_materials) for size in sizes}
    particulars: tuple[Callable[[PipeSize], str], ...] = (
        lambda size: measures.pressure.show(size.pressure_rating, 0) if size.pressure_rating else "",
        lambda size: f"wall {bore_name(wall, measures)}" if (wall := wall_of(size)) else "",
        lambda size: f"bore {bore_name(size.diameter, measures)}",
        lambda size: size.label,
        lambda size: size.nominal_size,
    )
    for particular in particulars:
        kinds = Counter(name for name, _ in {(name, particular(size)) for size, name in names.items()})
        names = {
            size: f"{name}, {particular(size)}" if kinds[name] > 1 and particular(size) else name
            for size, name in names.items()
        }
    return names


def new_pipe_names(project: Project, design: Design) -> dict[str, str]:
    """By link. One whose size has left the catalogue goes by its bore."""
    names, sizes, measures = size_names(project), sizes_in(project, design), Measures(project.units)
    return {
        link: names[sizes[link]] if link in sizes else bore_name(diameter, measures)
        for link, diameter in design.diameters.items()
        if diameter
    }


def pipe_names(project: Project, design: Design) -> dict[str, str]:
    """Of the existing pipes too, of which only the bore is known."""
    name_of = cache(partial(bore_name, measures=Measures(project.units)))
    existing = (link for link in project.network.links if link.role == LinkRole.EXISTING)
    new, old = new_pipe_names(project, design), {k.id: name_of(k.diameter) for k in existing if k.diameter}
    relined = {link: f"{old[link]} relined" for link in design.relined if link in old}
    return new | {link: name for link, name in old.items() if link not in new} | relined
