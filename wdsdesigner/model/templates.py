"""Starting points: an empty project, and catalogues of common materials with example prices."""

from typing import NamedTuple

from wdsdesigner.model.catalogue import PipeSize
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, Requirements
from wdsdesigner.model.units import HeadLoss

_PLASTIC = {HeadLoss.HAZEN_WILLIAMS: 140.0, HeadLoss.DARCY_WEISBACH: 3e-5, HeadLoss.CHEZY_MANNING: 0.01}
_LINED_IRON = {HeadLoss.HAZEN_WILLIAMS: 130.0, HeadLoss.DARCY_WEISBACH: 1e-4, HeadLoss.CHEZY_MANNING: 0.012}


class _Template(NamedTuple):
    prefix: str
    roughness: dict[HeadLoss, float]
    sizes: tuple[tuple[int, float, float], ...]  # nominal size and bore in mm, and an invented price a metre


TEMPLATES = {
    "PE 100, SDR 11": _Template(
        "OD",
        _PLASTIC,
        (
            (63, 51.4, 30), (90, 73.6, 38), (110, 90.0, 46), (160, 130.8, 70), (200, 163.6, 96),
            (250, 204.6, 135), (315, 257.8, 198), (400, 327.4, 300), (500, 409.2, 450),
        ),
    ),
    "PVC-U, SDR 21": _Template(
        "OD",
        _PLASTIC,
        (
            (63, 57.0, 28), (90, 81.4, 34), (110, 99.4, 41), (160, 144.6, 61), (200, 180.8, 82),
            (250, 226.2, 114), (315, 285.0, 164), (400, 361.8, 245),
        ),
    ),
    "Ductile iron": _Template(
        "DN",
        _LINED_IRON,
        (
            (80, 80, 72), (100, 100, 80), (150, 150, 106), (200, 200, 137), (250, 250, 172),
            (300, 300, 212), (400, 400, 305), (500, 500, 412), (600, 600, 535),
        ),
    ),
}  # fmt: skip


def template_catalogue(name: str, formula: HeadLoss) -> tuple[PipeSize, ...]:
    prefix, roughness, sizes = TEMPLATES[name]
    return tuple(
        PipeSize(
            diameter=round(bore / 1000, 6),
            cost=float(price),
            roughness=roughness[formula],
            label=f"{prefix} {nominal}",
            material=name,
            example_price=True,
        )
        for nominal, bore, price in sizes
    )


def usual_roughness(project: Project) -> float:
    """For a new row that names none."""
    return project.catalogue[-1].roughness if project.catalogue else _LINED_IRON[project.network.head_loss]


def empty_project() -> Project:
    return Project(name="Untitled", requirements=Requirements(limits=Limits(min_pressure=20.0)))
