"""The run behind a design, as the design is kept, edited with its network, and fitted to other inputs."""

from dataclasses import fields, replace

from wdsdesigner.model.derived.fingerprints import design_fingerprint, inputs_fingerprint
from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project
from wdsdesigner.model.settings import SearchRecord


def run_behind(design: Design) -> SearchRecord | None:
    """None too for a kept design that was since altered from Python, or in the file."""
    record = design.found_by
    return None if record and record.seal and record.seal != design_fingerprint(design) else record


def sealed(design: Design) -> Design:
    record = run_behind(design)
    return replace(design, found_by=record and replace(record, seal=design_fingerprint(design)))


def descended(design: Design, ancestor: Design, is_adapted: bool) -> Design:
    """`design`, with the run of the one that it was made from to suit other inputs."""
    if (record := run_behind(ancestor)) is None:
        return replace(design, found_by=None)
    seal = record.seal and design_fingerprint(design)
    return replace(design, found_by=replace(record, is_adapted=record.is_adapted or is_adapted, seal=seal))


def count_of_choices(design: Design) -> int:
    works = sum(len(getattr(design.works, each.name)) for each in fields(design.works))
    return len(design.diameters) + len(design.relined) + works


def with_true_staleness(project: Project) -> Project:
    """Only the window marks a front stale as it edits. Python and the command line change inputs too."""
    record = project.front[-1].found_by if project.front and not project.front_is_stale else None
    is_stale = record and record.inputs != inputs_fingerprint(project)
    return replace(project, front_is_stale=True) if is_stale else project
