"""The report, the drawings, the workbook and the figures, from the command line."""

import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from wdsdesigner.cli.arguments import INPUT_FILES
from wdsdesigner.cli.drawing_options import DRAWING_OPTIONS
from wdsdesigner.cli.failures import Failures
from wdsdesigner.cli.messages import tell
from wdsdesigner.formats.tables.exporting import XLSX_SUFFIX
from wdsdesigner.model.errors import EngineError, InputError
from wdsdesigner.reports.handover.designs import PDF_SUFFIX, Handover

# These do not pose the problem. The report states the seed and the budget itself.
_NOT_REPEATED = {
    *("--out", "--front", "--json", "--explain", "--case", "--report", "--workbook", "--figures"),
    *("--threads", "--time", "--evaluations", "--seed", "--drawings", *DRAWING_OPTIONS),
}


def is_asked(arguments: Namespace) -> bool:
    return bool(arguments.report or arguments.drawings or arguments.workbook or arguments.figures)


def check(arguments: Namespace) -> None:
    """Refuse now what would otherwise fail after the search."""
    files = (
        (arguments.report, PDF_SUFFIX),
        (arguments.drawings, PDF_SUFFIX),
        (arguments.workbook, XLSX_SUFFIX),
    )
    for path, suffix in files:
        if path and path.suffix.lower() != suffix:
            raise InputError(f"{path}: the name must end in {suffix}.")
    if folder := arguments.figures:
        nearest = folder if folder.exists() else folder.parent
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            raise InputError(
                f"{folder}: cannot be written: it is a file, or read-only, or its folder is missing."
            )
    if arguments.report or arguments.drawings or arguments.figures:
        _check_drawing()


def _check_drawing() -> None:
    """A server may lack Qt's libraries, or any font."""
    try:
        from wdsdesigner.gui.report.page import start_qt
    except ImportError as error:
        from wdsdesigner.gui.shell.system_libraries import missing_packages

        packages = " ".join(missing_packages())
        remedy = f"\nOn Debian or Ubuntu, run: sudo apt-get install {packages}" if packages else ""
        raise EngineError(f"Qt, which draws the figures, did not load: {error}{remedy}") from error
    start_qt()


def _stated(arguments: Namespace) -> Iterator[str]:
    """The options that were typed, rebuilt from their values, with files by name alone."""
    typed = dict.fromkeys(word.partition("=")[0] for word in arguments.words if word.startswith("--"))
    files = [Path(path) for name in INPUT_FILES if (path := getattr(arguments, name))]
    names_differ = len({path.name for path in files}) == len(set(files))
    source = Path(arguments.input).name if names_differ else arguments.input
    yield f"./{source}" if source.startswith("-") else source
    for option in typed:
        given = None if option in _NOT_REPEATED else getattr(arguments, option[2:].replace("-", "_"), None)
        for value in given if isinstance(given, list) else [] if given is None else [given]:
            text = value.name if isinstance(value, Path) and names_differ else str(value)
            yield from (
                [option] if value is True else [f"{option}={text}"] if text[:1] == "-" else [option, text]
            )


def problem_command(arguments: Namespace) -> list[str]:
    """The command that poses the same problem in a folder that holds the input files."""
    return ["wdsdesigner", "optimize", *_stated(arguments)]


def write(handover: Handover, arguments: Namespace, failures: Failures) -> None:
    if arguments.workbook:
        with failures.writing(arguments.workbook):
            from wdsdesigner.reports.handover.workbook import write_workbook

            write_workbook(handover, arguments.workbook)
    if arguments.report:
        with failures.writing(arguments.report):
            from wdsdesigner.gui.report.pdf import write_report

            write_report(handover, arguments.report)
    if arguments.drawings:
        with failures.writing(arguments.drawings):
            from wdsdesigner.gui.drawings.pdf import write_drawings

            tell(write_drawings(handover, arguments.drawings))
    if arguments.figures:
        with failures.borne("The figures were not written."):
            from wdsdesigner.gui.report.figures import figure_files, write_figures

            write_figures(figure_files(handover), arguments.figures)
