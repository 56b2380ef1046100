"""What is said of a design beside its assessment. For a town that is too slow for the window's thread."""

from collections import deque
from typing import NamedTuple

from wdsdesigner.model.derived.hanging import Hanging, hanging
from wdsdesigner.model.project import Project, has_same_inputs
from wdsdesigner.model.results import Assessment
from wdsdesigner.reports.provisos import provisos
from wdsdesigner.reports.wording import customers_served


class Digest(NamedTuple):
    provisos: list[str]  # of a feasible design
    customers_served: str
    hanging: Hanging


_REMEMBERED = deque[tuple[Project, Assessment, Digest]](maxlen=6)


def digest(project: Project, design: Assessment) -> Digest:
    """Remembered, so that the thread which assesses a design can have it ready for the window."""
    for known_project, known, found in tuple(_REMEMBERED):
        if known is design and has_same_inputs(known_project, project):
            return found
    found = Digest(
        provisos(project, design) if design.feasible else [],
        customers_served(project, design),
        hanging(project, design.design),
    )
    _REMEMBERED.append((project, design, found))
    return found
