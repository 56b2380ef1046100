"""What is said of a design beside its assessment. For a town that is too slow for the window's thread."""

from collections import deque
from typing import NamedTuple

from wdsdesigner.model.derived.hanging import Hanging, hanging
from wdsdesigner.model.derived.schemes import as_judged
from wdsdesigner.model.derived.zones import Zone, pressure_zones
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.provisos import provisos
from wdsdesigner.reports.wording import customers_served
from wdsdesigner.reports.works import works_summary


class Digest(NamedTuple):
    provisos: list[str]  # of a feasible design
    customers_served: str
    hanging: Hanging
    zones: list[Zone]
    works: list[str]


_REMEMBERED = deque[tuple[Project, Assessment, Digest]](maxlen=6)


def digest(project: Project, design: Assessment) -> Digest:
    """Remembered, so that the thread which assesses a design can have it ready for the window."""
    for known_project, known, found in tuple(_REMEMBERED):
        same_method = known_project.settings.method == project.settings.method
        if known is design and same_method and has_same_inputs(known_project, project):
            return found
    scheme, judged = as_judged(project, design)
    found = Digest(
        provisos(scheme, judged) if design.feasible else [],
        customers_served(scheme, judged),
        hanging(scheme, judged.design),
        pressure_zones(scheme.network, judged),
        works_summary(scheme, judged.design),
    )
    _REMEMBERED.append((project, design, found))
    return found
