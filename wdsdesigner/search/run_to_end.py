"""A run from start to end, for callers without a window."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.checks.faults import settings_faults
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.design import Design
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.errors import EngineError, InputError, raise_faults
from wdsdesigner.model.progress import Interrupted, watched_by
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Result
from wdsdesigner.model.settings import Method, RunSettings, TradeOff
from wdsdesigner.search.run import Run, RunSnapshot
from wdsdesigner.search.warm_up import warm_up
from wdsdesigner.search.watch import Watch

# Where no design can be feasible, the search only has to find a near miss to show.
_HOPELESS = {"seconds": 1.0, "evaluations": 5000}


class UnfinishedRun(EngineError):
    """An error ended the search. The `result` is what it had verified until then."""

    def __init__(self, cause: Exception, result: Result) -> None:
        super().__init__(cause, result)
        self.cause, self.result = cause, result

    def __str__(self) -> str:
        return f"The search ended early: {self.cause}"


def with_settings(project: Project, **given: Any) -> Project:
    """The project with the settings that are not None. A budget of any kind replaces all of its own."""
    changes = {name: value for name, value in given.items() if value is not None}
    for name, kind in (("method", Method), ("trade_off", TradeOff)):
        if name in changes:
            if changes[name] not in list(kind):
                raise InputError(
                    f'"{changes[name]}" is not a {name.replace("_", "-")}. Use {" or ".join(kind)}.'
                )
            changes[name] = kind(changes[name])
    settings = project.settings
    if changes.keys() & {"seconds", "evaluations"} or changes.get("until_settled"):
        settings = replace(settings, seconds=None, evaluations=None, until_settled=False)
    settings = replace(settings, **changes)
    if settings.seconds is None and settings.evaluations is None and not settings.until_settled:
        settings = replace(settings, seconds=RunSettings().seconds)  # "until stopped" needs a Stop button
    project = replace(project, settings=settings)
    raise_faults([*design_faults(project), *settings_faults(project.settings)])
    return project


def run_to_end(
    project: Project,
    threads: int | None = None,
    start: Design | None = None,
    show: Callable[[RunSnapshot], None] = lambda _: None,
    watch: Watch | None = None,
    advise: Callable[[SchemeJudge, Result], Result] = lambda _, result: result,
) -> Result:
    """Raises `Interrupted` if it is stopped before any design has been checked."""
    obstacles, watch = tuple(obstacle.message for obstacle in find_obstacles(project)), watch or Watch()
    if obstacles:
        asked = {name: getattr(project.settings, name) for name in _HOPELESS}
        budget = {name: min(value, _HOPELESS[name]) for name, value in asked.items() if value}
        # Always with the cap on evaluations, or the count that a timed run reports would not repeat it.
        project = set_settings(project, runs=1, **{"evaluations": _HOPELESS["evaluations"], **budget})
    warm_up()
    with watched_by(watch), Run(project, threads, start) as run:
        snapshot = None
        try:
            for snapshot in run.snapshots(watch):
                show(snapshot)
            if snapshot is None:
                raise Interrupted
            result = run.result(snapshot, obstacles)
        except Exception as error:
            if snapshot is None:
                raise
            raise UnfinishedRun(error, run.salvaged_result(snapshot, obstacles)) from error
        with suppress(Interrupted):
            result = result if watch.is_stopped() else advise(run.judge, result)
        return result
