"""The window's commands for the report, the workbook and the figures. The writers load on first use."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from wdsdesigner import __version__
from wdsdesigner.formats.tables.exporting import XLSX_SUFFIX
from wdsdesigner.gui.messages import confirmed, reporting, waiting
from wdsdesigner.gui.report.choice_dialog import ChoiceDialog
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.slow_steps import Made, SlowSteps
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.design import same_pipes
from wdsdesigner.model.errors import counted, listed
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.units import Measures
from wdsdesigner.reports.handover.designs import (
    BY_HAND,
    OF_EARLIER_INPUTS,
    PDF_SUFFIX,
    PICKED,
    Handover,
    named_best,
    with_name,
)


def _selected(results: Results) -> Assessment | None:
    """The selected design under a name: that of a kept one, if it is the same."""
    if (chosen := results.selected_with_its_run()) is None:
        return None
    same = [kept for kept in results.kept if same_pipes(kept.design, chosen.design)]
    if same:
        return next((kept for kept in same if kept.design.name == chosen.design.name), same[-1])
    if results.follows_best:
        return with_name(chosen, OF_EARLIER_INPUTS) if results.shows_earlier_front else named_best(chosen)
    return with_name(chosen, BY_HAND if results.shows_what_if else PICKED)


def _write_workbook(handover: Handover, path: Path) -> None:
    from wdsdesigner.reports.handover.workbook import write_workbook

    write_workbook(handover, path)


class ReportCommands:
    def __init__(self, window: QMainWindow, results: Results, files: FileCommands, steps: SlowSteps) -> None:
        self._window, self._results, self._files = window, results, files
        self._steps = steps
        self.handlers: dict[str, Callable[[], object]] = {
            "export_report": self._report,
            "export_workbook": self._workbook,
            "export_figures": self._figures,
        }

    def _choose(self, title: str) -> Handover | None:
        """All is taken now, since a run goes on while the dialogs are open."""
        results, selected = self._results, _selected(self._results)
        is_kept = any(kept is selected for kept in results.kept)
        designs = [selected] if selected and not is_kept else []
        offer = Handover(
            project=results.document.project,
            version=__version__,
            designs=(*designs, *results.kept),
            front=results.snapshot,
            front_is_stale=results.shows_earlier_front,
        )
        if len(offer.designs) < 2:
            return offer if offer.designs else None
        dialog = ChoiceDialog(self._window, title, offer.designs, selected, Measures(offer.project.units))
        chosen = dialog.chosen() if dialog.exec() else []
        dialog.deleteLater()
        return replace(offer, designs=tuple(chosen)) if chosen else None

    def ask(self, what: str, kinds: str, suffix: str) -> tuple[Handover, Path] | None:
        if (handover := self._choose(f"Export the {what}")) is None:
            return None
        stem = f"{handover.title[:60]} {what}"
        if handover.warning():
            stem += " not feasible"
        path = self._files.ask_to_write(f"Export the {what}", stem, f"{kinds} (*{suffix})", suffix)
        return (handover, path) if path else None

    def _report(self) -> None:
        from wdsdesigner.gui.report.pdf import write_report

        if asked := self.ask("report", "PDF files", PDF_SUFFIX):
            with reporting(self._window, "The report could not be exported."), waiting():
                write_report(*asked)
                self._files.tell_exported(asked[1])

    def export_aside(
        self, what: str, path: Path, job: Callable[[], Made], finish: Callable[[Made], None]
    ) -> None:
        """`job` runs off the window's thread, since for a large model it takes seconds."""
        self._steps.take(f"Writing {path.name}…", f"The {what} could not be exported.", job, finish)

    def _workbook(self) -> None:
        if asked := self.ask("workbook", "Workbooks", XLSX_SUFFIX):
            handover, path = asked
            job = partial(_write_workbook, handover, path)
            self.export_aside("workbook", path, job, lambda _: self._files.tell_exported(path))

    def _figures(self) -> None:
        from wdsdesigner.gui.report.figures import figure_files, write_figures

        handover = self._choose("Export the figures")
        folder = handover and self._files.ask_for_folder("Choose a folder for the figures")
        if not (handover and folder):
            return
        with waiting():
            files = figure_files(handover)
        if taken := [name for name in files if (folder / name).exists()]:
            question = "The folder has figures of these names. Replace them?"
            if not confirmed(self._window, question, listed(taken)):
                return
        with reporting(self._window, "The figures could not be exported."):
            write_figures(files, folder)
            self._files.tell(f"Exported {counted(len(files), 'file')} to {folder.name}")
