"""The public functions. Each imports what it needs when called, so that importing the package is quick."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment, Result, SteadyState

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge


def load(source: str | PathLike[str], *, encoding: str | None = None) -> Project:
    """Open a project file, an INP file, or a sample by name. See `Project.notices` for what was assumed.

    `encoding` is the code page of an INP file that is not Unicode.
    """
    from wdsdesigner.formats.opening import open_project

    return open_project(Path(source), encoding)


def save(project: Project, path: str | PathLike[str]) -> None:
    """Write a project file. If writing fails, the old file stays as it was."""
    from wdsdesigner.formats.project_file import write_project
    from wdsdesigner.model.derived.lineage import with_true_staleness

    write_project(with_true_staleness(project), Path(path))


def export(
    project: Project, path: str | PathLike[str], design: Design | None = None, *, case: str | None = None
) -> tuple[str, ...]:
    """Write a design, or else the whole base graph, for EPANET or, by the name, for GIS. Returns notices.

    With `case`, an EPANET file holds the one steady state of that load case, fire or break.
    """
    from wdsdesigner.formats.gis import LAYER_KINDS
    from wdsdesigner.reports.exports import export_inp
    from wdsdesigner.reports.gis_export import export_layers

    if Path(path).suffix.lower() in LAYER_KINDS:
        if case is not None:
            raise InputError("Layers hold the governing load case. Only an EPANET file can hold another.")
        return export_layers(project, Path(path), assess(project, design) if design else None)
    return export_inp(project, Path(path), design, case)


def analyze(project: Project, *, at: int = 0) -> SteadyState:
    """Solve the network as it stands, `at` so many seconds into its patterns."""
    from wdsdesigner.hydraulics.analysis import state_at

    return state_at(project, at)


def assess(project: Project, design: Design) -> Assessment:
    """Cost, pressures and verdict of one design, which is feasible only if EPANET agrees."""
    from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge

    raise_faults(design_faults(project))
    with SchemeJudge(project) as judge:
        return judge.assess(design)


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
    trade_off: str | None = None,
    until_settled: bool | None = None,
) -> Result:
    """Search for the cheapest feasible design. Whatever is not given is as in `project.settings`."""
    from wdsdesigner.reports.advice import with_advice
    from wdsdesigner.search.run_to_end import UnfinishedRun, run_to_end, with_settings

    if threads is not None and threads < 1:
        raise InputError("The number of threads must be above zero.")
    project = with_settings(
        project,
        method=method,
        seconds=seconds,
        evaluations=evaluations,
        seed=seed,
        runs=runs,
        trade_off=trade_off,
        until_settled=until_settled,
    )

    def advise(judge: "SchemeJudge", result: Result) -> Result:
        try:
            return with_advice(judge, result)
        except Exception as error:
            raise UnfinishedRun(error, result) from error

    return run_to_end(project, threads, start, advise=advise)
