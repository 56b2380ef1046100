"""The window: it puts the parts together and says which commands are open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QStackedWidget

from wdsdesigner.formats.gis import LAYER_SUFFIXES
from wdsdesigner.formats.opening import INP_SUFFIX, PROJECT_SUFFIX
from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES
from wdsdesigner.gui.drawings.commands import DrawingCommands
from wdsdesigner.gui.fitting import resize_within_screen
from wdsdesigner.gui.gis.commands import GisCommands
from wdsdesigner.gui.inputs.requirement_commands import RequirementCommands
from wdsdesigner.gui.map.commands import MapCommands
from wdsdesigner.gui.messages import ask
from wdsdesigner.gui.report.commands import ReportCommands
from wdsdesigner.gui.run.advanced_dialog import AdvancedDialog
from wdsdesigner.gui.run.run_bar import RunBar
from wdsdesigner.gui.run.status_bar import RunStatus
from wdsdesigner.gui.shell.about import show_about
from wdsdesigner.gui.shell.actions import THEMES, Actions
from wdsdesigner.gui.shell.error_log import ErrorReporter
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.shell.manual import show_manual
from wdsdesigner.gui.shell.mirrors import fill_on_opening, list_choices
from wdsdesigner.gui.shell.navigation import Navigation
from wdsdesigner.gui.shell.theme import apply_theme
from wdsdesigner.gui.shell.welcome import Welcome
from wdsdesigner.gui.shell.workspace import Workspace
from wdsdesigner.gui.slow_steps import SlowSteps
from wdsdesigner.gui.state.document import Document
from wdsdesigner.gui.state.preferences import Preferences
from wdsdesigner.gui.state.results import Results
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.tables.commands import TableCommands
from wdsdesigner.model.checks.missing import design_faults
from wdsdesigner.model.edits.project import set_settings

_SIZE = QSize(1440, 900)


def _dropped_file(event: QDropEvent) -> Path | None:
    paths = [Path(url.toLocalFile()) for url in event.mimeData().urls()]
    paths.sort(key=lambda path: path.suffix.lower() in TABLE_SUFFIXES)  # a network before its tables
    known = (PROJECT_SUFFIX, INP_SUFFIX, *LAYER_SUFFIXES, *TABLE_SUFFIXES)
    return next((path for path in paths if path.suffix.lower() in known), None)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._preferences = Preferences()
        apply_theme(self._preferences.theme())
        self.document = Document(self)
        self.results = Results(self.document)
        self.errors = ErrorReporter(self)
        self.files = FileCommands(self, self.results, self._preferences)
        self.commands = Actions(self)
        self.welcome = Welcome(self.commands, self._preferences.recent_files())
        self.workspace = Workspace(self.results, self.commands)
        self.map_commands = MapCommands(self.results, self.workspace, self.commands, self.files)
        steps = SlowSteps(self, self.results.add_worker())
        self.document.opened.connect(steps.cancel)
        self.tables = TableCommands(self, self.document, self.files, self.workspace, steps)
        RequirementCommands(self.document, self.workspace, self.commands)
        Navigation(self.document, self.workspace, self.commands)
        self.gis = GisCommands(self, self.results, self.files, self.workspace.map)
        self.reports = ReportCommands(self, self.results, self.files, steps)
        self.drawings = DrawingCommands(
            self, self.document, self.workspace.selection, self.files, self.reports
        )
        self.run_bar = RunBar(self.results, self.commands)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.addToolBar(self.run_bar)
        self.setStatusBar(RunStatus(self.results))
        self.setAcceptDrops(True)
        self._fill_menus()
        self._connect()
        self._refresh()
        self._restore_layout()
        # After the first paint, which the solver's imports would otherwise hold up.
        QTimer.singleShot(50, self, lambda: self.results.solving.submit("prepare", lambda: None))

    def _fill_menus(self) -> None:
        for name, card in self.welcome.cards.items():
            self.commands.menus["samples"].addAction(name, card.click)
        fill_on_opening(self.commands.menus["recent"], self._list_recent)
        fill_on_opening(self.commands.menus["durations"], partial(list_choices, self.run_bar.duration))
        themes = QActionGroup(self)
        for theme in THEMES:
            themes.addAction(self.commands[theme.name]).setCheckable(True)
            self.commands[theme.name].setChecked(theme.name == self._preferences.theme())
            self.commands.handle({theme.name: partial(self._set_theme, theme.name)})

    def _connect(self) -> None:
        results, files, history = self.results, self.files, self.document.history
        after_typing: dict[str, Callable[[], object]] = {
            "new": files.new,
            "open": files.choose_and_open,
            "save": files.save,
            "save_as": lambda: files.save(choose=True),
            "export": files.export,
            "export_case": lambda: (
                files.export(case_view.case.name)
                if (case_view := self.workspace.view_state.case_view)
                else None
            ),
            "import_gis": self.gis.import_layers,
            "export_gis": self.gis.export,
            "run": self._run,
            "continue": results.run.carry_on,
            **self.tables.handlers,
            **self.reports.handlers,
            **self.drawings.handlers,
        }
        self.commands.handle({name: partial(self._after_typing, do) for name, do in after_typing.items()})
        self.commands.handle(
            {
                "quit": self.close,
                "undo": history.undo,
                "redo": history.redo,
                "pause": results.run.toggle_pause,
                "stop": results.run.stop,
                "advanced": self._advanced,
                "follow": lambda: results.select(None),
                "keep": self._keep,
                "manual": lambda: show_manual(self),
                "about": lambda: show_about(self),
            }
        )
        self.welcome.chosen.connect(files.open)
        for failed in (results.run.failed, *(worker.failed for worker in results.workers)):
            failed.connect(self.errors.report)
        for signal in (
            self.document.changed,
            history.indexChanged,
            results.run.activity_changed,
            results.selection_changed,
            results.kept_changed,
        ):
            signal.connect(self._refresh)

    def _after_typing(self, command: Callable[[], object]) -> None:
        """Tool buttons and shortcuts take no focus, so a value being typed would be passed over."""
        if self.workspace.tabs.commit_typing():
            command()

    def _run(self) -> None:
        if faults := design_faults(self.document.project):
            ask(self, "The project is not ready to run.", "\n".join(fault.message for fault in faults[:8]))
        else:
            self.map_commands.use("select")
            self.results.start()

    def _advanced(self) -> None:
        dialog = AdvancedDialog(self.document.project.settings, self)
        if dialog.exec():
            self.document.apply("Change run settings", set_settings, **vars(dialog.settings()))
        dialog.deleteLater()

    def _keep(self) -> None:
        if self.results.selected:
            self.results.keep()
            self.workspace.tabs.setCurrentWidget(self.workspace.tabs.kept)

    def _list_recent(self, menu: QMenu) -> None:
        for path in self._preferences.recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self.files.open, path))

    def _set_theme(self, name: str) -> None:
        self._preferences.setValue("theme", name)
        apply_theme(name)
        self.commands.restyle()
        self.workspace.restyle()

    def _refresh(self) -> None:
        document, results, activity = self.document, self.results, self.results.run.activity
        idle = document.is_open and activity == Activity.IDLE
        going = activity in (Activity.RUNNING, Activity.PAUSED)
        self.commands.enable(
            dict.fromkeys(("save", "save_as", "title_block", *self.tables.handlers), document.is_open)
        )
        self.commands.enable(
            {
                "undo": idle and document.history.canUndo(),
                "redo": idle and document.history.canRedo(),
                "run": idle,
                "advanced": idle,
                "pause": going,
                "stop": going or activity == Activity.STARTING,
                "continue": results.run.can_continue(),
                "follow": not results.follows_best,
                "keep": results.selected,
                "export": results.selected,
                **dict.fromkeys(
                    ("export_drawings", *self.reports.handlers), results.selected or results.kept
                ),
                "export_case": results.selected,
                "export_gis": document.project.network.links,
            }
        )
        self.commands["undo"].setText(f"&Undo {document.history.undoText().lower()}")
        self.commands["redo"].setText(f"&Redo {document.history.redoText().lower()}")
        self._pages.setCurrentWidget(self.workspace if document.is_open else self.welcome)
        self.run_bar.setVisible(document.is_open)
        name = document.path.name if document.path else document.project.name
        self.setWindowTitle(f"{name}[*] – WDS Designer" if document.is_open else "WDS Designer[*]")
        self.setWindowModified(document.has_unsaved_work())

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(self._preferences.stored_bytes("window")):
            resize_within_screen(self, _SIZE)
        for name, splitter in self.workspace.splitters.items():
            splitter.restoreState(self._preferences.stored_bytes(name))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(_dropped_file(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event):  # later, so that a dialog does not hold up the file manager
            QTimer.singleShot(0, self, partial(self._take_dropped, path))

    def _take_dropped(self, path: Path) -> None:
        if path.suffix.lower() in LAYER_SUFFIXES:
            self.gis.import_layers(path)
        elif path.suffix.lower() in TABLE_SUFFIXES:
            self.tables.take_dropped(path)
        else:
            self.files.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.workspace.tabs.commit_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        self._shut_down()
        self.files.autosave.close()

    def abandon(self) -> None:
        """End with nobody there to ask. Unsaved work stays in the autosaved copy."""
        try:
            self.files.autosave.leave_copy()
        finally:
            self._shut_down()

    def _shut_down(self) -> None:
        self.results.close()
        self._preferences.setValue("window", self.saveGeometry())
        for name in ("enlarge_map", "enlarge_tabs"):  # or the next start would find a splitter at its end
            self.commands[name].setChecked(False)
        for name, splitter in self.workspace.splitters.items():
            self._preferences.setValue(name, splitter.saveState())
        self._preferences.sync()
