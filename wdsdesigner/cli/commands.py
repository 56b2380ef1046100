"""What each command does. Results go to standard output, and all else to standard error."""

import json
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from wdsdesigner import __version__, api
from wdsdesigner.cli import handing_over, layers
from wdsdesigner.cli.arguments import UNSERVABLE
from wdsdesigner.cli.drawing_options import with_drawing_options
from wdsdesigner.cli.failures import NOT_FOUND, Failures
from wdsdesigner.cli.messages import tell
from wdsdesigner.cli.outputs import check_outputs
from wdsdesigner.cli.problem import loaded, problem
from wdsdesigner.cli.progress import ProgressLine
from wdsdesigner.cli.signals import interruption
from wdsdesigner.formats.gis import LAYER_KINDS
from wdsdesigner.formats.opening import INP_SUFFIX, PROJECT_SUFFIX
from wdsdesigner.formats.tables.exporting import CSV_SUFFIX, XLSX_SUFFIX, write_tables
from wdsdesigner.formats.tables.kinds import KINDS
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.derived.customers import customers_to_serve
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, listed, raise_faults
from wdsdesigner.model.progress import Interrupted
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Result
from wdsdesigner.model.settings import Crossover, TradeOff
from wdsdesigner.model.units import parse_clock
from wdsdesigner.reports import exports, gis_export, printouts, wording
from wdsdesigner.reports.explanation import Explanation, explain, explanation_json, explanation_text
from wdsdesigner.reports.handover.designs import handover_of_result, handover_of_saved, kept_designs
from wdsdesigner.search.watch import Watch

if TYPE_CHECKING:
    from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge

_EXPORTS = (INP_SUFFIX, *LAYER_KINDS)


def _check_outputs(arguments: Namespace) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after the search."""
    check_outputs(arguments, map(vars(arguments).get, ("out", "front", "report", "drawings", "workbook")))
    handing_over.check(arguments)
    if vars(arguments).get("out") and arguments.out.suffix.lower() not in _EXPORTS:
        raise InputError(f"{arguments.out}: the name must end in one of {', '.join(_EXPORTS)}.")


def _kept_design(project: Project, name: str | None) -> Design | None:
    designs = {design.name: design for design in project.kept}
    if name is not None and name not in designs:
        raise InputError(
            f'--start: no kept design is named "{name}". Kept: {listed(list(designs)) or "none"}.'
        )
    return designs.get(name) if name is not None else None


def _compile_with_notice() -> None:
    from wdsdesigner.search import warm_up

    if not warm_up.is_compiled():
        print(warm_up.compiling_notice(), file=sys.stderr)
    warm_up.warm_up()


def _search(
    project: Project,
    threads: int | None,
    start: Design | None,
    interrupted: Callable[[], bool],
    failures: Failures,
) -> Result:
    from wdsdesigner.reports.advice import with_advice
    from wdsdesigner.search.run_to_end import UnfinishedRun, run_to_end

    def advise(judge: "SchemeJudge", result: Result) -> Result:
        with failures.borne("Why no design was found is not known."):
            return with_advice(judge, result)
        return result

    try:
        with ProgressLine(project) as line:
            return run_to_end(project, threads, start, line.show, Watch(interrupted, line.tell), advise)
    except UnfinishedRun as error:
        failures.add(error.cause, "The search ended early. Its result is the best that it had verified.")
        return error.result
    except Interrupted:
        tell(["It was stopped before any design had been checked."])
        raise KeyboardInterrupt from None


def _advise(project: Project, result: Result, obstacles_are_told: bool) -> None:
    if not obstacles_are_told:
        tell(result.obstacles, "Why")
    if result.duplicates:
        tell([f"To offer them, add --duplicate {shlex.quote(','.join(result.duplicates))}"], "Why")
    if wording.blames_the_existing(project, (miss.place for miss in result.best.shortfalls)):
        tell(["The existing network misses a limit. If it does so today, see --no-worse-than-today."])


def _write_files(project: Project, result: Result, arguments: Namespace, failures: Failures) -> None:
    if arguments.out:
        with failures.writing(arguments.out):
            if result.best.feasible:
                tell(api.export(project, arguments.out, result.best.design, case=arguments.case))
            else:
                tell([f"{arguments.out} was not written, since no feasible design was found."])
    if arguments.front:
        with failures.writing(arguments.front):
            exports.export_front(project, arguments.front, result.front)
    if handing_over.is_asked(arguments):
        with failures.borne("No report, drawings, workbook or figures were written."):
            command = handing_over.problem_command(arguments)
            handing_over.write(handover_of_result(project, result, command, __version__), arguments, failures)


def _print_result(project: Project, result: Result, why: Explanation | None, as_json: bool) -> None:
    if as_json:
        print(
            json.dumps(
                printouts.result_json(project, result) | (explanation_json(why) if why else {}), indent=2
            )
        )
    else:
        print(
            *([explanation_text(project, why)] if why else []),
            printouts.result_text(project, result),
            sep="\n\n",
        )


def optimize(arguments: Namespace) -> int:
    project = problem(arguments)
    _check_outputs(arguments)
    from wdsdesigner.search.run_to_end import with_settings

    project = with_settings(
        project,
        method=arguments.method,
        seconds=arguments.time,
        evaluations=arguments.evaluations,
        until_settled=arguments.until_settled or None,
        seed=arguments.seed,
        runs=arguments.runs,
        trade_off=arguments.trade_off and TradeOff(arguments.trade_off),
        crossover=arguments.crossover and Crossover(arguments.crossover),
    )
    if arguments.case is not None:
        case_named(project, arguments.case)
    places = [j.id for j in project.network.junctions] + [c.id for c in customers_to_serve(project.network)]
    if arguments.explain and arguments.explain not in places:
        raise InputError(f'--explain: "{arguments.explain}" is not a junction, nor a customer to serve.')
    obstacles = find_obstacles(project)
    tell((obstacle.message for obstacle in obstacles), "No design can work")
    if any(obstacle.customers for obstacle in obstacles):
        tell([f"To design without those customers, add --leave-out {UNSERVABLE}"])
    start, failures, why = _kept_design(project, arguments.start), Failures(), None
    _compile_with_notice()
    with interruption() as interrupted:  # the first signal ends the search, and spares the files
        result = _search(project, arguments.threads, start, interrupted, failures)
        try:
            with failures.borne("The result is not explained."):
                _advise(project, result, bool(obstacles))
                why = None if arguments.explain is None else explain(project, result.best, arguments.explain)
            _write_files(project, result, arguments, failures)
        finally:  # even after a second signal
            _print_result(project, result, why, arguments.json)
    return failures.status or (0 if result.best.feasible else NOT_FOUND)


def report(arguments: Namespace) -> int:
    if not handing_over.is_asked(arguments):
        raise InputError(
            "Say what to write: --report or --drawings FILE.pdf, --workbook FILE.xlsx or --figures FOLDER."
        )
    project = with_drawing_options(api.load(arguments.input), arguments)
    designs = kept_designs(project, arguments.design)
    _check_outputs(arguments)
    _compile_with_notice()
    handover = handover_of_saved(project, designs, __version__)
    failures = Failures()
    handing_over.write(handover, arguments, failures)
    tell(filter(None, [handover.warning()]))
    return failures.status or (NOT_FOUND if handover.warning() else 0)


def analyze(arguments: Namespace) -> int:
    at, project = parse_clock(arguments.at), loaded(arguments)
    raise_faults(project_faults(project))
    tell(exports.sizing_notices(project))
    _compile_with_notice()
    state = api.analyze(project, at=at)
    if not state.converged:
        print("The flows could not be solved. Look for pipes of absurd size or length.", file=sys.stderr)
        return NOT_FOUND
    as_json = arguments.json and json.dumps(printouts.state_json(state), indent=2)
    print(as_json or printouts.state_text(project, state))
    return 0


def convert(arguments: Namespace) -> int:
    check_outputs(arguments, [arguments.output])
    project = problem(arguments)
    suffix = arguments.output.suffix.lower()
    is_table = suffix in (CSV_SUFFIX, XLSX_SUFFIX)
    if arguments.table and not is_table:
        raise InputError(
            f"{arguments.output}: with --table, the name must end in {CSV_SUFFIX} or {XLSX_SUFFIX}."
        )
    if suffix == PROJECT_SUFFIX:
        api.save(project, arguments.output)
    elif suffix not in _EXPORTS and not is_table:
        suffixes = f"{PROJECT_SUFFIX}, {', '.join(_EXPORTS)}, {XLSX_SUFFIX} or {CSV_SUFFIX}"
        raise InputError(f"{arguments.output}: the name must end in {suffixes}.")
    elif is_table:
        tell(write_tables(project, arguments.output, KINDS.get(arguments.table)))
    elif suffix == INP_SUFFIX and layers.is_input(arguments):
        tell(gis_export.export_routes(project, arguments.output))
    else:
        tell(api.export(project, arguments.output, case=arguments.case))
    return 0
