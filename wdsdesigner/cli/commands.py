"""What each command does. Results go to standard output, and all else to standard error."""

import json
import os
import shlex
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from wdsdesigner import __version__, api
from wdsdesigner.cli import handing_over
from wdsdesigner.cli.arguments import TABLES
from wdsdesigner.cli.problem import loaded, problem, tell
from wdsdesigner.formats.gis import LAYER_KINDS, LAYER_SUFFIXES
from wdsdesigner.formats.opening import INP_SUFFIX, PROJECT_SUFFIX
from wdsdesigner.formats.tables.exporting import CSV_SUFFIX, XLSX_SUFFIX, write_tables
from wdsdesigner.formats.tables.kinds import KINDS
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.derived.scenarios import case_named
from wdsdesigner.model.design import Design
from wdsdesigner.model.errors import InputError, listed, raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Result
from wdsdesigner.model.settings import Crossover, TradeOff
from wdsdesigner.model.units import Measures, parse_clock
from wdsdesigner.reports import exports, gis_export, printouts, wording
from wdsdesigner.reports.explanation import explain, explanation_json, explanation_text
from wdsdesigner.reports.handover.designs import handover_of_result, handover_of_saved, kept_designs

if TYPE_CHECKING:
    from wdsdesigner.search.run import RunSnapshot

NOT_FOUND = 1
_EXPORTS = (INP_SUFFIX, *LAYER_KINDS)


def _input_paths(arguments: Namespace) -> set[Path]:
    return {Path(path).resolve() for name in ("input", *TABLES) if (path := vars(arguments).get(name))}


def _check_outputs(arguments: Namespace) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after the search."""
    taken = _input_paths(arguments)
    for path in filter(None, map(vars(arguments).get, ("out", "front", "report", "workbook"))):
        if path.resolve() in taken:
            raise InputError(f"{path}: this command already uses that file. Choose another name.")
        taken.add(path.resolve())
        if (
            path.is_dir()
            or not path.parent.is_dir()
            or not os.access(path if path.exists() else path.parent, os.W_OK)
        ):
            raise InputError(
                f"{path}: cannot be written: it is a folder, or its folder is missing or read-only."
            )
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


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """The first Ctrl+C ends the search and keeps its result; a second ends the program."""
    asked = threading.Event()

    def interrupt(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, usual)


def _compile_with_notice() -> None:
    from wdsdesigner.search import warm_up

    if not warm_up.is_compiled():
        print(warm_up.COMPILING, file=sys.stderr)
    warm_up.warm_up()


def _search(project: Project, threads: int | None, start: Design | None) -> Result:
    from wdsdesigner.reports.advice import with_advice
    from wdsdesigner.search.run_to_end import run_to_end

    _compile_with_notice()
    money = Measures(project.units).money
    layout = "{percentage:3.0f}% {bar} {desc}"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None) as bar, _interruption() as asked:

        def watch(snapshot: "RunSnapshot") -> None:
            best = f"cheapest {money(snapshot.best.cost)}" if snapshot.best.feasible else "none feasible yet"
            text = f"{snapshot.evaluations:,} evaluations, {best}"
            progress = snapshot.progress or 0.0
            if bar.disable and int(progress * 5) > int(bar.n * 5):
                print(f"{progress:4.0%} {text}", file=sys.stderr)
            bar.n = progress
            if not bar.disable:
                bar.set_description_str(text)

        return with_advice(project, run_to_end(project, threads, start, watch, asked.is_set), asked.is_set)


def optimize(arguments: Namespace) -> int:
    project = problem(arguments)
    _check_outputs(arguments)
    from wdsdesigner.search.run_to_end import with_settings

    project = with_settings(
        project,
        method=arguments.method,
        seconds=arguments.time,
        evaluations=arguments.evaluations,
        seed=arguments.seed,
        runs=arguments.runs,
        trade_off=arguments.trade_off and TradeOff(arguments.trade_off),
        crossover=arguments.crossover and Crossover(arguments.crossover),
    )
    if arguments.case is not None:
        case_named(project, arguments.case)
    if arguments.explain not in (None, "", *(junction.id for junction in project.network.junctions)):
        raise InputError(f'--explain: "{arguments.explain}" is not a junction.')
    obstacles = find_obstacles(project)
    tell((obstacle.message for obstacle in obstacles), "No design can work")
    result = _search(project, arguments.threads, _kept_design(project, arguments.start))
    if not obstacles:
        tell(result.obstacles, "Why")
    if result.duplicates:
        tell([f"To offer them, add --duplicate {shlex.quote(','.join(result.duplicates))}"], "Why")
    if wording.blames_the_existing(project, (miss.place for miss in result.best.shortfalls)):
        tell(["The existing network misses a limit. If it does so today, see --no-worse-than-today."])
    why = None if arguments.explain is None else explain(project, result.best, arguments.explain)
    try:  # the result is printed even if a file cannot be written
        if arguments.out and result.best.feasible:
            tell(api.export(project, arguments.out, result.best.design, case=arguments.case))
        elif arguments.out:
            tell([f"{arguments.out} was not written, since no feasible design was found."])
        if arguments.front:
            exports.export_front(project, arguments.front, result.front)
        if handing_over.is_asked(arguments):
            command = handing_over.problem_command(arguments)
            handing_over.write(handover_of_result(project, result, command, __version__), arguments)
    finally:
        if arguments.json:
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
    return 0 if result.best.feasible else NOT_FOUND


def report(arguments: Namespace) -> int:
    if not handing_over.is_asked(arguments):
        raise InputError("Say what to write: --report FILE.pdf, --workbook FILE.xlsx or --figures FOLDER.")
    project = api.load(arguments.input)
    designs = kept_designs(project, arguments.design)
    _check_outputs(arguments)
    _compile_with_notice()
    handover = handover_of_saved(project, designs, __version__)
    handing_over.write(handover, arguments)
    tell(filter(None, [handover.warning()]))
    return NOT_FOUND if handover.warning() else 0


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
    elif arguments.output.resolve() in _input_paths(arguments):
        raise InputError(f"{arguments.output}: this would replace the input. Choose another name.")
    elif is_table:
        tell(write_tables(project, arguments.output, KINDS.get(arguments.table)))
    elif suffix == INP_SUFFIX and Path(arguments.input).suffix.lower() in LAYER_SUFFIXES:
        tell(gis_export.export_routes(project, arguments.output))
    else:
        tell(api.export(project, arguments.output, case=arguments.case))
    return 0
