"""All the checks at once."""

from dataclasses import dataclass, field

from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.missing import missing_for_design
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.checks.warnings import find_warnings
from wdsdesigner.model.errors import Problem
from wdsdesigner.model.project import Project


@dataclass(frozen=True)
class Findings:
    faults: list[Problem] = field(default_factory=list)  # no run can start
    obstacles: list[Problem] = field(default_factory=list)  # no run can succeed
    warnings: list[Problem] = field(default_factory=list)


def examine(project: Project) -> Findings:
    if faults := project_faults(project):
        return Findings(faults, [], find_warnings(project))
    return Findings(missing_for_design(project), find_obstacles(project), find_warnings(project))
