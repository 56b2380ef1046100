"""The public functions. Each imports what it needs when called, so that importing the package is quick."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from wdsdesigner.model.checks import design_faults, project_faults
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.project import Design, LoadCase, Project, Requirements
from wdsdesigner.model.results import Assessment, Result, SteadyState
from wdsdesigner.model.sizing import as_it_stands


def load(source: str | PathLike[str]) -> Project:
    """Open a project file, an INP file, or a sample by name. See `Project.notices` for what was assumed."""
    from wdsdesigner.formats.opening import open_project

    return open_project(Path(source))


def save(project: Project, path: str | PathLike[str]) -> None:
    """Write a project file. If writing fails, the old file stays as it was."""
    from wdsdesigner.formats.project_file import write_project

    write_project(project, Path(path))


def export(project: Project, path: str | PathLike[str], design: Design | None = None) -> tuple[str, ...]:
    """Write a design, or else the whole base graph, as an EPANET file. Returns notices."""
    from wdsdesigner.reports.exports import export_inp

    return export_inp(project, Path(path), design)


def analyze(project: Project, *, at: int = 0) -> SteadyState:
    """Solve the network as it stands, `at` so many seconds into its patterns."""
    from wdsdesigner.hydraulics.solver import CompiledSolver

    case = LoadCase(time=at)
    project = replace(project, requirements=Requirements(load_cases=(case,)))
    raise_faults(project_faults(project))
    with CompiledSolver(replace(project, network=as_it_stands(project))) as solver:
        return solver.states(Design())[case.name]


def assess(project: Project, design: Design) -> Assessment:
    """Cost, pressures and verdict of one design, which is feasible only if EPANET agrees."""
    from wdsdesigner.hydraulics import assessment
    from wdsdesigner.hydraulics.solver import CompiledSolver

    raise_faults(design_faults(project))
    with CompiledSolver(project) as solver:
        return assessment.assess(solver, design)


def optimize(
    project: Project,
    *,
    method: str | None = None,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    runs: int | None = None,
    threads: int | None = None,
    start: Design | None = None,
) -> Result:
    """Search for the cheapest feasible design. Whatever is not given is as in `project.settings`."""
    from wdsdesigner.search.batch import run_to_end, with_settings

    if threads is not None and threads < 1:
        raise InputError("The number of threads must be above zero.")
    project = with_settings(
        project, method=method, seconds=seconds, evaluations=evaluations, seed=seed, runs=runs
    )
    return run_to_end(project, threads, start)
