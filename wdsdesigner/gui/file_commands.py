"""Opening, saving, importing and exporting. A failure leaves the open project as it was."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QInputDialog, QMainWindow

from wdsdesigner.formats.design_tables import read_catalogue, read_limits
from wdsdesigner.formats.opening import INP_SUFFIX, PROJECT_SUFFIX, open_project
from wdsdesigner.formats.project_file import write_project
from wdsdesigner.gui.dialogs import Button, ask
from wdsdesigner.gui.study import Study
from wdsdesigner.model import edits
from wdsdesigner.model.checks import network_faults
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.reports import wording
from wdsdesigner.reports.exports import export_inp

_PROJECTS = f"WDS Designer projects (*{PROJECT_SUFFIX})"
_EPANET = f"EPANET files (*{INP_SUFFIX})"
_OPENABLE = f"Projects and EPANET files (*{PROJECT_SUFFIX} *{INP_SUFFIX} *{INP_SUFFIX.upper()})"
_TABLES = "Tables (*.csv *.txt *.tsv);;All files (*)"
_MESSAGE_TIME = 6000


class FileCommands:
    def __init__(self, window: QMainWindow, study: Study) -> None:
        self._window, self._study, self._document = window, study, study.document
        self._folder = Path.cwd()

    def choose_and_open(self) -> None:
        if path := self._ask_to_read("Open", _OPENABLE):
            self.open(path)

    def open(self, source: str | Path) -> None:
        """Open a file, or a sample by its name."""
        with self._reporting("The file could not be opened."):
            project, path = open_project(source), Path(source).absolute()
            raise_faults([f"{path.name}: {fault}" for fault in network_faults(project.network)])
            if self.may_discard():
                own_file = path if path.suffix.lower() == PROJECT_SUFFIX else None
                if path.suffix:
                    self._folder = path.parent
                # Read again, in case the prompt has just saved to this very file.
                self._document.open(
                    open_project(source) if own_file == self._document.path and own_file else project,
                    own_file,
                )

    def may_discard(self) -> bool:
        """Offer to save unsaved work. Returns False if the user would rather stay."""
        self._study.store_front()
        if not self._document.has_unsaved_work():
            return True
        question = f"Save the changes to {self._document.project.name or 'this project'}?"
        answer = ask(self._window, question, buttons=Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def save(self, choose: bool = False) -> bool:
        path = self._document.path
        if choose or path is None:
            path = self._ask_to_write(
                "Save the project", self._document.project.name, _PROJECTS, PROJECT_SUFFIX
            )
        if path is None:
            return False
        with self._reporting("The project could not be saved."):
            self._study.store_front()
            write_project(self._document.project, path)
            self._document.mark_saved(path)
            self._window.statusBar().showMessage(f"Saved {path.name}", _MESSAGE_TIME)
            return True
        return False

    def export(self) -> None:
        # Taken now, since a run goes on while the dialogs are open.
        project, chosen = self._document.project, self._study.selected
        if chosen is None:
            return
        name = f"{project.name} {project.requirements.layout}"
        if not chosen.feasible:
            question = "This design is not feasible. Export it all the same?"
            if (
                ask(self._window, question, "\n".join(wording.lacks(chosen)), Button.Yes | Button.Cancel)
                != Button.Yes
            ):
                return
            name, project = f"{name} not feasible", replace(project, name=f"NOT FEASIBLE: {project.name}")
        if path := self._ask_to_write("Export for EPANET", name, _EPANET, INP_SUFFIX):
            with self._reporting("The design could not be exported."):
                if notices := export_inp(project, path, chosen.design):
                    ask(self._window, f"Exported {path.name}.", "\n".join(notices))
                self._window.statusBar().showMessage(f"Exported {path.name}", _MESSAGE_TIME)

    def import_catalogue(self) -> None:
        self._import("Import catalogue", read_catalogue, edits.set_catalogue)

    def import_limits(self) -> None:
        self._import("Import junction limits", read_limits, edits.set_junction_limits)

    def choose_candidates(self) -> None:
        prompt = "IDs of the links to design, with * for any text and ? for one character.\nAll others are existing pipes."
        pattern, accepted = QInputDialog.getText(self._window, "Choose candidate links", prompt, text="*")
        if accepted:
            with self._reporting("No link was changed."):
                self._document.apply("Choose candidate links", edits.choose_candidates, pattern.strip())

    def _import(
        self,
        title: str,
        read: Callable[[Path, Project], tuple[Any, list[str]]],
        edit: Callable[[Project, Any], Project],
    ) -> None:
        if path := self._ask_to_read(title, _TABLES):
            with self._reporting("The table could not be read."):
                content, notices = read(path, self._document.project)
                self._document.apply(
                    title, lambda p: replace(edit(p, content), notices=(*p.notices, *notices))
                )
                self._window.statusBar().showMessage(
                    " ".join([f"Imported {path.name}.", *notices]), _MESSAGE_TIME
                )

    @contextmanager
    def _reporting(self, failure: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            ask(self._window, failure, str(error))

    def _ask_to_read(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder), kinds)
        if name:
            self._folder = Path(name).parent
        return Path(name) if name else None

    def _ask_to_write(self, title: str, stem: str, kinds: str, suffix: str) -> Path | None:
        proposal = self._folder / (re.sub(r'[\\/:*?"<>|]', "_", stem or "Untitled") + suffix)
        name, _ = QFileDialog.getSaveFileName(self._window, title, str(proposal), kinds)
        if not name:
            return None
        path = Path(name)
        self._folder = path.parent
        if path.suffix.lower() != suffix:  # the dialog has not seen this name, so has not asked about it
            path = path.with_name(path.name + suffix)
            question = f"{path.name} already exists. Replace it?"
            if (
                path.exists()
                and ask(self._window, question, buttons=Button.Yes | Button.Cancel) != Button.Yes
            ):
                return None
        return path
