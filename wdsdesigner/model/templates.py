"""Starting points: an empty project, usual values, and catalogues of common pipes with example prices."""

from typing import NamedTuple

from wdsdesigner.model.catalogue import PipeSize, bore_within
from wdsdesigner.model.pipe_standards import BAR, INCH_OUTSIDES, LINED, PLASTIC, PSI, wall_by_ratio
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import USUAL_TODAY_TOLERANCE, Limits, Requirements
from wdsdesigner.model.units import FOOT, INCH, MILLIMETRE, HeadLoss, Units, is_us


class UsualValues(NamedTuple):
    """What the window starts with, round in the project's units."""

    min_pressure: float
    today_tolerance: float
    size_step: float


def usual_values(units: Units) -> UsualValues:
    if is_us(units):
        return UsualValues(35 * PSI, 0.5 * PSI, 2 * INCH)
    return UsualValues(20.0, USUAL_TODAY_TOLERANCE, 0.05)


class _Class(NamedTuple):
    name: str
    rating: float
    ratio: float | None  # the SDR; without one, the nominal size is the bore
    prices: tuple[float, ...]  # invented, for a metre or a foot of each size


class Template(NamedTuple):
    material: str
    roughness: dict[HeadLoss, float]
    sizes: tuple[int, ...]
    classes: tuple[_Class, ...]
    inch_series: str = ""  # empty for sizes in mm


TEMPLATES = {
    "PE 100": Template(
        "PE 100", PLASTIC, (63, 90, 110, 160, 200, 250, 315, 400, 500),
        (
            _Class("PN 10", 10 * BAR, 17, (28, 34, 40, 58, 77, 106, 152, 226, 334)),
            _Class("PN 16", 16 * BAR, 11, (30, 38, 46, 70, 96, 135, 198, 300, 450)),
            _Class("PN 25", 25 * BAR, 7.4, (32, 43, 53, 86, 120, 173, 258, 397, 601)),
        ),
    ),
    "PVC-U": Template(
        "PVC-U", PLASTIC, (63, 90, 110, 160, 200, 250, 315, 400),
        (
            _Class("PN 10", 10 * BAR, 21, (28, 34, 41, 61, 82, 114, 164, 245)),
            _Class("PN 16", 16 * BAR, 13.6, (30, 39, 48, 76, 105, 150, 221, 337)),
        ),
    ),
    "Ductile iron": Template(
        "Ductile iron", LINED, (80, 100, 150, 200, 250, 300, 400, 500, 600),
        (
            _Class("C40", 40 * BAR, None, (72, 80, 106, 137, 172, 212, 305, 412, 535)),
            _Class("C64", 64 * BAR, None, (76, 85, 115, 152, 195, 245, 362, 500, 660)),
        ),
    ),
    "PVC, AWWA C900": Template(
        "PVC", PLASTIC, (4, 6, 8, 10, 12, 16, 20, 24),
        (
            _Class("DR 25", 165 * PSI, 25, (28, 36, 47, 61, 77, 117, 165, 223)),
            _Class("DR 18", 235 * PSI, 18, (30, 40, 54, 72, 92, 143, 205, 280)),
            _Class("DR 14", 305 * PSI, 14, (32, 44, 61, 83, 107, 170, 246, 339)),
        ),
        "dips",
    ),
    "HDPE 4710, IPS": Template(
        "PE 4710", PLASTIC, (2, 3, 4, 6, 8, 10, 12, 16, 20, 24),
        (
            _Class("DR 17", 125 * PSI, 17, (20, 23, 27, 37, 49, 65, 83, 119, 174, 240)),
            _Class("DR 11", 200 * PSI, 11, (21, 25, 30, 44, 61, 84, 110, 161, 240, 335)),
            _Class("DR 9", 250 * PSI, 9, (22, 26, 32, 48, 68, 95, 125, 185, 277, 389)),
        ),
        "ips",
    ),
    "Ductile iron, AWWA C151": Template(
        "Ductile iron", LINED, (4, 6, 8, 10, 12, 16, 20, 24),
        (
            _Class("Class 250", 250 * PSI, None, (0, 0, 0, 0, 0, 165, 220, 285)),
            _Class("Class 350", 350 * PSI, None, (52, 60, 76, 95, 117, 180, 245, 320)),
        ),
        "dips",
    ),
}  # fmt: skip


def template_names(units: Units) -> list[str]:
    return [name for name, template in TEMPLATES.items() if bool(template.inch_series) == is_us(units)]


def _size(template: Template, kind: _Class, size: int, price: float, formula: HeadLoss) -> PipeSize:
    if series := template.inch_series:
        name, bore, outside, cost = f'{size}"', size * INCH, INCH_OUTSIDES[series][size] * INCH, price / FOOT
    else:
        name, cost = "" if kind.ratio else f"DN {size}", float(price)
        bore = outside = MILLIMETRE.to_si(size)
    return PipeSize(
        diameter=bore_within(outside, wall_by_ratio(outside, kind.ratio)) if kind.ratio else round(bore, 9),
        cost=cost,
        roughness=template.roughness[formula],
        material=template.material,
        pressure_rating=kind.rating,
        example_price=True,
        nominal_size=name,
        outside_diameter=round(outside, 9) if kind.ratio else None,
        pressure_class=kind.name,
    )


def template_catalogue(name: str, formula: HeadLoss) -> tuple[PipeSize, ...]:
    """Class by class. A size without a price is not made in that class."""
    template = TEMPLATES[name]
    return tuple(
        _size(template, kind, size, price, formula)
        for kind in template.classes
        for size, price in zip(template.sizes, kind.prices, strict=True)
        if price
    )


def usual_roughness(project: Project) -> float:
    """For a new row that names none."""
    return project.catalogue[-1].roughness if project.catalogue else LINED[project.network.head_loss]


def empty_project() -> Project:
    limits = Limits(min_pressure=usual_values(Units()).min_pressure)
    return Project(name="Untitled", requirements=Requirements(limits=limits))
