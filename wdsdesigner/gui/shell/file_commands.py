"""Opening, saving, importing and exporting. A failure leaves the open project as it was."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMainWindow

from wdsdesigner.formats.opening import INP_SUFFIX, PROJECT_SUFFIX, open_project
from wdsdesigner.formats.project_file import write_project
from wdsdesigner.gui.inputs.inp_dialog import InpDialog
from wdsdesigner.gui.messages import Button, ask, confirmed, reporting
from wdsdesigner.gui.state.autosave import Autosave, abandoned_copy
from wdsdesigner.gui.state.document import with_window_defaults
from wdsdesigner.gui.state.preferences import Preferences
from wdsdesigner.gui.state.results import Results
from wdsdesigner.model.checks.faults import drawing_faults
from wdsdesigner.model.derived.supply import layout_name
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.errors import raise_faults
from wdsdesigner.model.project import Project
from wdsdesigner.model.results import Assessment
from wdsdesigner.model.templates import empty_project
from wdsdesigner.reports import wording
from wdsdesigner.reports.exports import export_inp

_PROJECTS = f"WDS Designer projects (*{PROJECT_SUFFIX})"
_EPANET = f"EPANET files (*{INP_SUFFIX})"
_OPENABLE = f"Projects and EPANET files (*{PROJECT_SUFFIX} *{INP_SUFFIX} *{INP_SUFFIX.upper()})"
_MESSAGE_TIME = 6000


def _drawable(source: str | Path, encoding: str | None = None) -> Project:
    """Faults that can be mended in the window are let in, for the Problems tab to list."""
    project = open_project(source, encoding)
    raise_faults([f"{Path(source).name}: {fault}" for fault in drawing_faults(project)])
    return replace(project, network=with_every_place(project.network))


class FileCommands:
    def __init__(self, window: QMainWindow, results: Results, preferences: Preferences) -> None:
        self._window, self._results, self._document = window, results, results.document
        self._preferences = preferences
        self._folder = next((path.parent for path in preferences.recent_files()), Path.cwd())
        self.autosave = Autosave(results)
        self.autosave.failed.connect(self.tell)

    def new(self) -> None:
        if self.may_discard():
            self._document.open(with_window_defaults(empty_project()), None)

    def choose_and_open(self) -> None:
        if path := self.ask_to_read("Open", _OPENABLE):
            self.open(path)

    def open(self, source: str | Path) -> None:
        """Open a file, or a sample by its name."""
        with reporting(self._window, "The file could not be opened."):
            project, path = _drawable(source), Path(source).absolute()
            if path.suffix.lower() == INP_SUFFIX:
                dialog = InpDialog(self._window, path.name, project, partial(_drawable, source))
                accepted, project = dialog.exec(), with_window_defaults(dialog.project)
                dialog.deleteLater()
                if not accepted:
                    return
            if not self.may_discard():
                return
            if path == self._document.path:  # the prompt may just have saved to it
                project = _drawable(source)
            if path.suffix:
                self._folder = path.parent
                self._preferences.note_recent(path)
            self._document.open(project, path if path.suffix.lower() == PROJECT_SUFFIX else None)

    def offer_recovery(self) -> bool:
        """Ask about work that was unsaved when the program last died. Returns whether it is now open."""
        while copy := abandoned_copy():
            name = origin.name if (origin := copy.origin()) else "a project that was never saved"
            when = datetime.fromtimestamp(copy.project.stat().st_mtime)
            detail = (
                f"It has a copy of {name} from {when:%Y-%m-%d %H:%M}. Cancel keeps the copy for next time."
            )
            buttons = Button.Open | Button.Discard | Button.Cancel
            answer = ask(self._window, "WDS Designer ended with unsaved work. Open it?", detail, buttons)
            if answer == Button.Discard:
                copy.remove()
                continue
            if answer == Button.Open:
                with reporting(
                    self._window, f"The copy could not be opened. It stays in {copy.project.parent}."
                ):
                    self._document.open(_drawable(copy.project), origin, recovered=True)
                    self.autosave.adopt(copy)
                    return True
            copy.lock.unlock()
            break
        return False

    def may_discard(self) -> bool:
        """Offer to save unsaved work. Returns False if the user would rather stay."""
        self._results.store_front()
        if not self._document.has_unsaved_work():
            return True
        question = f"Save the changes to {self._document.project.name or 'this project'}?"
        answer = ask(self._window, question, buttons=Button.Save | Button.Discard | Button.Cancel)
        return self.save() if answer == Button.Save else answer == Button.Discard

    def save(self, choose: bool = False) -> bool:
        document, path = self._document, self._document.path
        if choose or path is None:
            path = self.ask_to_write("Save the project", document.project.name, _PROJECTS, PROJECT_SUFFIX)
        if path is None:
            return False
        with reporting(self._window, "The project could not be saved. It is still open; try another place."):
            self._results.store_front()
            name = path.stem if document.project.name == empty_project().name else document.project.name
            write_project(replace(self._results.project_to_save(), name=name), path)
            document.apply("Name the project", replace, name=name)
            self._preferences.note_recent(path)
            document.mark_saved(path)
            self.tell(f"Saved {path.name}")
            return True
        return False

    def export(self, case: str | None = None) -> None:
        # Taken now, since a run goes on while the dialogs are open.
        project, chosen = self._document.project, self._results.selected
        if chosen is None:
            return
        name = f"{project.name} {case or layout_name(project)}"
        title = ""
        if not chosen.feasible:
            if not self.may_export(chosen):
                return
            name, title = f"{name} not feasible", "NOT FEASIBLE"
        if path := self.ask_to_write("Export for EPANET", name, _EPANET, INP_SUFFIX):
            with reporting(self._window, "The design could not be exported."):
                self.tell_exported(path, export_inp(project, path, chosen.design, case, title))

    def may_export(self, infeasible: Assessment) -> bool:
        question = "This design is not feasible. Export it all the same?"
        return confirmed(self._window, question, "\n".join(wording.lacks(infeasible)))

    def tell_exported(self, path: Path, notices: Sequence[str] = ()) -> None:
        if notices:
            ask(self._window, f"Exported {path.name}.", "\n".join(notices))
        self.tell(f"Exported {path.name}")

    def tell(self, message: str) -> None:
        self._window.statusBar().showMessage(message, _MESSAGE_TIME)

    def ask_to_read(self, title: str, kinds: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder), kinds)
        if name:
            self._folder = Path(name).parent
        return Path(name) if name else None

    def ask_for_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self._window, title, str(self._folder))
        return Path(name) if name else None

    def ask_to_write(self, title: str, stem: str, kinds: str, *suffixes: str) -> Path | None:
        """A name with none of the suffixes gets that of the kind chosen, or else the first."""
        proposal = self._folder / (re.sub(r'[\\/:*?"<>|]', "_", stem or "Untitled") + suffixes[0])
        name, kind = QFileDialog.getSaveFileName(self._window, title, str(proposal), kinds)
        if not name:
            return None
        path = Path(name)
        self._folder = path.parent
        if path.suffix.lower() not in suffixes:
            suffix = next((each for each in suffixes if each in kind), suffixes[0])
            path = path.with_name(path.name + suffix)
            # The dialog has not seen this name, so has not asked about it.
            if path.exists() and not confirmed(self._window, f"{path.name} already exists. Replace it?"):
                return None
        return path
