"""The window's commands for the drawings and the title block."""

from collections.abc import Callable

from PySide6.QtWidgets import QMainWindow

from wdsdesigner.gui.drawings.dialog import DrawingsDialog
from wdsdesigner.gui.messages import reporting, waiting
from wdsdesigner.gui.report.commands import ReportCommands
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.selection import Selection
from wdsdesigner.model.edits.drawings import add_section, picked_path
from wdsdesigner.reports.handover.designs import PDF_SUFFIX


class DrawingCommands:
    def __init__(
        self,
        window: QMainWindow,
        document: Document,
        selection: Selection,
        files: FileCommands,
        reports: ReportCommands,
    ) -> None:
        self._window, self._document, self._selection = window, document, selection
        self._files, self._reports = files, reports
        self.handlers: dict[str, Callable[[], object]] = {
            "export_drawings": self._export,
            "title_block": self._edit,
            "add_section": self._add_section,
        }

    def _edit(self, verb: str = "") -> bool:
        dialog = DrawingsDialog(self._document.project, self._window, verb)
        if is_accepted := bool(dialog.exec()):
            self._document.apply("Change title block and drawings", dialog.applied_to)
        dialog.deleteLater()
        return is_accepted

    def _add_section(self) -> None:
        nodes, links, customers = self._selection.parts
        with reporting(self._window, "No long section was added."):
            path = picked_path(self._document.project.network, nodes or customers, links)
            self._document.apply("Add long section", add_section, path)
            self._files.tell(f"The drawings will have a long section to {path[-1]}.")

    def _export(self) -> None:
        from wdsdesigner.gui.drawings.pdf import DrawingSet

        if not (asked := self._edit("Export…") and self._reports.ask("drawings", "PDF files", PDF_SUFFIX)):
            return
        handover, path = asked

        def paint(drawings: DrawingSet) -> None:
            with waiting():
                drawings.write(path)
            self._files.tell_exported(path, drawings.notices)

        self._reports.export_aside("drawings", path, lambda: DrawingSet(handover), paint)
