"""The window's commands for GIS layers."""

from pathlib import Path

from PySide6.QtWidgets import QMainWindow

from wdsdesigner.formats.gis import LAYER_KINDS
from wdsdesigner.formats.gis.parts import parts_of
from wdsdesigner.gui.map.view import MapView
from wdsdesigner.gui.messages import confirmed, reporting
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.state.document import with_window_defaults
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.errors import listed
from wdsdesigner.model.templates import empty_project
from wdsdesigner.reports.gis_export import export_layers, files_written

_KINDS = ";;".join(f"{kind} (*{suffix})" for suffix, kind in LAYER_KINDS.items())


class GisCommands:
    def __init__(self, window: QMainWindow, results: Results, files: FileCommands, view: MapView) -> None:
        self._window, self._results, self._files, self._map = window, results, files, view

    def import_layers(self, routes: Path | None = None) -> None:
        """Into the open project, or else into a new one."""
        from wdsdesigner.formats.gis.importing import with_import  # the GIS libraries are slow to load
        from wdsdesigner.gui.gis.dialog import GisImportDialog

        document = self._results.document
        project = document.project if document.is_open else with_window_defaults(empty_project())
        dialog = GisImportDialog(self._window, project, self._results.background, self._files.ask_to_read)
        if routes:
            dialog.routes.use_file(routes)
        if dialog.exec() and dialog.imported:
            if not document.is_open:
                document.open(project, None)
            document.apply("Import GIS layers", with_import, dialog.imported)
            self._map.fit()
        dialog.deleteLater()

    def export(self) -> None:
        """The selected design, or the base graph if there is none."""
        # Taken now, since a run goes on while the dialogs are open.
        project, chosen = self._results.document.project, self._results.selected
        name = f"{project.name} {project.requirements.layout if chosen else 'base graph'}"
        if chosen and not chosen.feasible:
            if not self._files.may_export(chosen):
                return
            name += " not feasible"
        if path := self._ask_to_write("Export the design" if chosen else "Export the base graph", name):
            with reporting(self._window, "The layers could not be exported."):
                self._files.tell_exported(path, export_layers(project, path, chosen))

    def _ask_to_write(self, title: str, stem: str) -> Path | None:
        path = self._files.ask_to_write(title, stem, _KINDS, *LAYER_KINDS)
        if path is None:
            return None
        agreed = parts_of(path) if path.exists() else []
        unasked = [each.name for each in files_written(path) if each.exists() and each not in agreed]
        return path if not unasked or confirmed(self._window, f"Replace {listed(unasked)}?") else None
