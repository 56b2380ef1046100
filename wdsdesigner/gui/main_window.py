"""The window: it puts the parts together and says which commands are open."""

import traceback
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QSize
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QMessageBox, QStackedWidget, QVBoxLayout, QWidget

from wdsdesigner import __version__
from wdsdesigner.gui.actions import build_menus
from wdsdesigner.gui.advanced_dialog import AdvancedDialog
from wdsdesigner.gui.banner import Banner
from wdsdesigner.gui.dialogs import ask
from wdsdesigner.gui.document import Document
from wdsdesigner.gui.file_commands import FileCommands
from wdsdesigner.gui.run_bar import RunBar, RunStatus
from wdsdesigner.gui.study import Activity, Study
from wdsdesigner.gui.welcome import Welcome
from wdsdesigner.gui.workspace import Workspace
from wdsdesigner.model.edits import keep_design
from wdsdesigner.model.errors import EngineError, InputError

_SIZE = QSize(1440, 900)
_ABOUT = (
    f"<h3>WDS Designer {__version__}</h3>"
    "<p>Least-cost layout and pipe sizes for water distribution systems, after Saleh and Tanyimboh (2013).</p>"
    "<p>Designs are verified with EPANET 2.2.</p>"
)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.study = Study(self.document)
        self.files = FileCommands(self, self.study)
        self.commands, samples = build_menus(self)
        self.welcome = Welcome(self.commands["open"])
        self.workspace = Workspace(self.study, self.commands)
        self.run_bar = RunBar(self.study, self.commands)
        self.banner = Banner()
        self._compiling = ""
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(QWidget())
        column = QVBoxLayout(self.centralWidget(), spacing=0)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.banner)
        column.addWidget(self._pages, 1)
        self.addToolBar(self.run_bar)
        self.setStatusBar(RunStatus(self.study))
        for name, card in self.welcome.cards.items():
            samples.addAction(name, card.click)
        self._connect()
        self._refresh()
        self.resize(_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 30)))
        self.study.background.submit("prepare", lambda: None, lambda _: None)

    def _connect(self) -> None:
        study, files, history, the_map = self.study, self.files, self.document.history, self.workspace.map
        handlers: dict[str, Callable[[], object]] = {
            "open": files.choose_and_open,
            "save": self._after_typing(files.save),
            "save_as": self._after_typing(lambda: files.save(choose=True)),
            "export": self._after_typing(files.export),
            "quit": self.close,
            "undo": history.undo,
            "redo": history.redo,
            "catalogue": files.import_catalogue,
            "limits": files.import_limits,
            "candidates": files.choose_candidates,
            "run": self._after_typing(self._run),
            "pause": study.toggle_pause,
            "stop": study.stop,
            "continue": self._after_typing(study.carry_on),
            "advanced": self._advanced,
            "follow": study.follow_best,
            "keep": self._keep,
            "fit": the_map.fit,
            "zoom_in": lambda: the_map.zoom(1.4),
            "zoom_out": lambda: the_map.zoom(1 / 1.4),
            "about": lambda: QMessageBox.about(self, "About WDS Designer", _ABOUT),
        }
        for name, action in self.commands.items():
            action.triggered.connect(lambda *_, handle=handlers[name]: handle())
        self.welcome.sample_chosen.connect(files.open)
        self.document.opened.connect(self.workspace.start_afresh)
        study.failed.connect(self._show_failure)
        study.background.compiling.connect(self._note_compiling)
        for signal in (
            self.document.changed,
            history.indexChanged,
            study.activity_changed,
            study.selection_changed,
            study.problems_changed,
        ):
            signal.connect(self._refresh)

    def _after_typing(self, command: Callable[[], object]) -> Callable[[], None]:
        """Tool buttons and shortcuts take no focus, so a limit being typed would be passed over."""

        def guarded() -> None:
            if self.workspace.tabs.requirements.commit_typing():
                command()
            else:
                self._show_requirements()

        return guarded

    def _run(self) -> None:
        if self.study.faults:
            ask(self, "The project is not ready to run.", "\n".join(self.study.faults[:8]))
        self.study.start()

    def _advanced(self) -> None:
        dialog = AdvancedDialog(self.document.project.settings, self)
        if dialog.exec():
            self.document.record(settings=dialog.settings())
        dialog.deleteLater()

    def _keep(self) -> None:
        if self.study.selected:
            self.document.apply("Keep design", keep_design, self.study.selected.design)
            self.workspace.tabs.setCurrentWidget(self.workspace.tabs.kept)

    def _show_requirements(self) -> None:
        tabs = self.workspace.tabs
        tabs.setCurrentWidget(tabs.requirements)
        tabs.requirements.fields["min_pressure"].setFocus()

    def _note_compiling(self, message: str) -> None:
        self._compiling = message
        self._refresh()

    def _refresh(self) -> None:
        document, study = self.document, self.study
        idle, going = study.activity == Activity.IDLE, study.activity in (Activity.RUNNING, Activity.PAUSED)
        open_now = {
            "undo": document.history.canUndo(),
            "redo": document.history.canRedo(),
            "run": idle,
            "advanced": idle,
            "pause": going,
            "stop": going or study.activity == Activity.STARTING,
            "continue": study.can_continue(),
            "follow": not study.follows_best,
            "keep": study.selected is not None,
            "export": study.selected is not None,
        }
        for name, action in self.commands.items():
            action.setEnabled(
                name in ("open", "quit", "about") or (document.is_open and open_now.get(name, True))
            )
        self.commands["undo"].setText(f"&Undo {document.history.undoText().lower()}")
        self.commands["redo"].setText(f"&Redo {document.history.redoText().lower()}")
        self._pages.setCurrentWidget(self.workspace if document.is_open else self.welcome)
        self.run_bar.setVisible(document.is_open)
        name = document.path.name if document.path else document.project.name
        self.setWindowTitle(f"{name}[*] – WDS Designer" if document.is_open else "WDS Designer[*]")
        self.setWindowModified(document.has_unsaved_work())
        self._refresh_banner()

    def _refresh_banner(self) -> None:
        study, tabs = self.study, self.workspace.tabs
        if study.faults and not self.document.project.catalogue:
            text = "To design this network, import a catalogue: a CSV file with diameter_mm, cost_per_m and roughness."
            self.banner.say(text, "Import catalogue…", self.files.import_catalogue)
        elif study.faults:
            self.banner.say(study.faults[0], "Requirements", self._show_requirements)
        elif self._compiling:
            self.banner.say(self._compiling)
        elif study.obstacles:
            text = f"No design can work. {study.obstacles[0].message}"
            self.banner.say(text, "Problems", lambda: tabs.setCurrentWidget(tabs.problems))
        elif study.is_stale and study.activity == Activity.IDLE:
            self.banner.say(
                "The inputs have changed. The earlier designs are shown as they fare now; run again for new ones."
            )
        else:
            self.banner.say("")

    def _show_failure(self, error: Exception) -> None:
        if isinstance(error, InputError | EngineError):
            ask(self, "That could not be done.", str(error))
        else:
            self.show_unexpected(type(error), error, error.__traceback__)

    def show_unexpected(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        traceback.print_exception(kind, error, trace)
        details = "".join(traceback.format_exception(kind, error, trace))
        ask(
            self,
            "Something went wrong. Your project is still open and can be saved.",
            str(error),
            more=details,
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.files.may_discard():
            self.study.close()
        else:
            event.ignore()
