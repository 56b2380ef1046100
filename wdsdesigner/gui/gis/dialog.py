"""The guided import: five steps beside a preview, which is worked out off the window's thread."""

import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QWidget,
)

from wdsdesigner.formats.gis.contents import Contents, contents_of
from wdsdesigner.formats.gis.importing import Imported, Importer
from wdsdesigner.formats.gis.log import Cancelled, Remark, Severity
from wdsdesigner.formats.gis.plan import ImportPlan
from wdsdesigner.formats.gis.steps.routes import TooManyRoutes
from wdsdesigner.gui.gis.fields import Form, SystemChoice
from wdsdesigner.gui.gis.picker import AskToRead
from wdsdesigner.gui.gis.preview import PreviewMap
from wdsdesigner.gui.gis.sources import SourcesStep
from wdsdesigner.gui.gis.steps import BackdropStep, DemandsStep, ElevationsStep, RoutesStep, Step
from wdsdesigner.gui.shell.theme import colours, icon
from wdsdesigner.gui.state.background import Background
from wdsdesigner.gui.widgets import Panel, column, configured, label, row
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.errors import InputError, counted
from wdsdesigner.model.project import Project

_SIZE = QSize(1200, 760)
_DEBOUNCE = 250  # milliseconds without a change, before the preview is redone
_PREVIEW = "import preview"
_INVITATION = "Choose a file in any step. Nothing changes until you press Import."


class _Job:
    """What a job and the dialog share. The dialog polls it, so the job may outlive the dialog."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self.progress = ("", 0.0)

    def report(self, doing: str, share: float) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.progress = (doing, share)


def _page(step: QWidget) -> QScrollArea:
    page = configured(QScrollArea(), widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    page.setWidget(Panel(column(step, 1, margins=(14, 12, 14, 12))))
    return page


class GisImportDialog(QDialog):
    def __init__(self, parent: QWidget, project: Project, worker: Background, ask_to_read: AskToRead) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import GIS layers")
        self.imported: Imported | None = None  # always for the inputs as they stand
        self._importer, self._worker = Importer(project), worker
        self._shared: Path | None = None
        self._jobs: dict[str, _Job] = {}
        self._remarks: Sequence[Remark] = ()
        self.routes = RoutesStep(project, ask_to_read)
        self.demands = DemandsStep(project, ask_to_read)
        self.elevations = ElevationsStep(project, ask_to_read)
        self.sources = SourcesStep(project)
        self.backdrop = BackdropStep(ask_to_read)
        self._steps = (self.routes, self.demands, self.elevations, self.backdrop)
        self.tabs, self.map = QTabWidget(), PreviewMap(project)
        self.remarks = configured(QListWidget(), wordWrap=True, accessibleName="Findings")
        self.network_system = SystemChoice("The same as the layers", planar=False)
        self._network = Form()
        self._network.add("The network is in", self.network_system, "Or type a code such as EPSG:32633.")
        self._doing = label(role="muted")
        self.bar = configured(QProgressBar(), textVisible=False)
        self._caution = label(role="warning")  # since the list may hide some below its edge
        self.back, self.next, self.cancel, self.ok = (
            configured(QPushButton(text), autoDefault=False) for text in ("Back", "Next", "Cancel", "Import")
        )
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE)
        self._clock = QTimer(self, interval=100)
        self._arrange(bool(places(project.network)) and not project.network.crs)
        self._connect()
        self._follow_inputs()
        self._follow_tab()

    def _arrange(self, asks_for_system: bool) -> None:
        steps: tuple[Step | SourcesStep, ...] = (
            self.routes,
            self.demands,
            self.elevations,
            self.sources,
            self.backdrop,
        )
        for number, step in enumerate(steps, 1):
            self.tabs.addTab(_page(step), f"{number}  {step.title}")
        self.tabs.setFixedWidth(max(self.tabs.tabBar().sizeHint().width(), 27 * self.fontMetrics().height()))
        self.remarks.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.remarks.setIconSize(QSize(16, 22))  # not spacing, with which Qt cuts off lines that nearly fit
        self.bar.setFixedWidth(160)
        self.ok.setProperty("role", "primary")
        left = column((self.tabs, 1), self._network, spacing=8)
        right = configured(QSplitter(Qt.Orientation.Vertical), childrenCollapsible=False, handleWidth=1)
        right.addWidget(self.map)
        right.addWidget(self.remarks)
        right.setSizes([6800, 3200])
        buttons = row(self.back, self.next, self.bar, (self._doing, 1), self._caution, self.cancel, self.ok)
        self.setLayout(column((row(left, (right, 1)), 1), buttons, spacing=10, margins=(10, 10, 10, 10)))
        self._network.setVisible(asks_for_system)
        self.resize(_SIZE.boundedTo(self.screen().availableSize() - QSize(40, 70)))

    def _connect(self) -> None:
        for step in self._steps:
            step.changed.connect(self._follow_inputs)
            step.contents_wanted.connect(partial(self._read, step))
        self.sources.changed.connect(self._follow_inputs)
        self.routes.contents_shown.connect(self._share_routes)
        self.routes.area.draw.toggled.connect(self._follow_tool)
        self.map.placed.connect(self.sources.add)
        self.map.outlined.connect(self.routes.area.use)
        self.map.tool_finished.connect(self._end_tool)
        self._network.changed.connect(self._follow_inputs)
        self._debounce.timeout.connect(self._preview)
        self._clock.timeout.connect(self._show_progress)
        self._worker.failed.connect(self._fail)
        self.tabs.currentChanged.connect(self._follow_tab)
        self.back.clicked.connect(lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() - 1))
        self.next.clicked.connect(lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))
        self.cancel.clicked.connect(self.reject)
        self.ok.clicked.connect(self.accept)
        self.remarks.currentRowChanged.connect(self._locate)
        self.remarks.itemClicked.connect(lambda: self._locate(self.remarks.currentRow()))

    def is_settled(self) -> bool:
        return not (self._jobs or self._debounce.isActive())

    def _follow_tab(self) -> None:
        self.back.setEnabled(self.tabs.currentIndex() > 0)
        self.next.setEnabled(self.tabs.currentIndex() < self.tabs.count() - 1)
        self.routes.area.draw.setChecked(False)
        self._follow_tool()

    def _follow_tool(self) -> None:
        if self.routes.area.draw.isChecked():
            self.map.use_for_outlining()
        elif self.tabs.currentWidget().isAncestorOf(self.sources):
            self.map.use_for_placing()
        else:
            self.map.use_for_panning()

    def _end_tool(self) -> None:
        self.routes.area.draw.setChecked(False)

    def _share_routes(self) -> None:
        """The file of the routes fills the other steps that it can, unless the user has filled them."""
        found = self.routes.contents
        for step, suits in (
            (self.demands, found and found.has_buildings),
            (self.elevations, found and found.has_heights),
        ):
            if step.path in (None, self._shared) and (suits or step.path):
                step.use_file(self.routes.path if suits else None)
                step.lenient.setChecked(bool(suits))  # the routes' own step tells of faults in the file
        self._shared = self.routes.path

    def _drop(self, kind: str) -> None:
        self._worker.cancel(kind)
        if job := self._jobs.pop(kind, None):
            job.cancelled.set()

    def _start(self, kind: str) -> _Job:
        job = self._jobs[kind] = _Job()
        self._clock.start()
        self._show_progress()
        return job

    def _show_progress(self) -> None:
        doing, share = next((job.progress for job in self._jobs.values()), ("", 0.0))
        self._doing.setText(doing and f"{doing}…")
        self.bar.setValue(round(100 * share))
        self.bar.setVisible(bool(self._jobs))
        if not self._jobs:
            self._clock.stop()

    def _read(self, step: Step, path: Path | None, layer: str) -> None:
        kind = f"import {step.purpose}"
        self._drop(kind)
        if path:
            read = partial(contents_of, self._importer, step.purpose, path, layer, self._start(kind).report)
            self._worker.submit(kind, read, partial(self._take_contents, kind, step))

    def _take_contents(self, kind: str, step: Step, contents: Contents) -> None:
        self._drop(kind)
        step.show_contents(contents)

    def _follow_inputs(self) -> None:
        self._drop(_PREVIEW)
        self.imported = None
        self.ok.setEnabled(False)
        for step in self._steps:
            step.arrange()
        self._debounce.start()

    def _plan(self) -> ImportPlan | None:
        parts = (self.routes.plan(), self.demands.plan(), self.elevations.plan(), self.backdrop.plan())
        if not any(parts) and not self.sources.plan():
            return None
        return ImportPlan(
            area=self.routes.area.chosen,
            routes=parts[0],
            sources=self.sources.plan(),
            demands=parts[1],
            elevations=parts[2],
            backdrop=parts[3],
            replace_demands=self.demands.replacing.isChecked(),
            replace_elevations=self.elevations.replacing.isChecked(),
            network_system=self.network_system.chosen(),
        )

    def _preview(self) -> None:
        if any(step.is_reading() for step in self._steps):
            return
        try:
            plan = self._plan()
        except InputError as error:
            self._show(error)
            return
        if plan is None:
            self._show(None)
            return
        importer, job = self._importer, self._start(_PREVIEW)

        def attempt() -> Imported | InputError:
            try:
                return importer.run(plan, job.report)
            except InputError as error:
                return error

        self._worker.submit(_PREVIEW, attempt, self._show)

    def _fail(self, error: Exception) -> None:
        for kind in list(self._jobs):
            self._drop(kind)
        self._show(error)

    def _show(self, outcome: Imported | Exception | None) -> None:
        self._drop(_PREVIEW)
        self._show_progress()
        self.imported = outcome if isinstance(outcome, Imported) else None
        self.ok.setEnabled(self.imported is not None)
        self.sources.show_import(self.imported)
        if isinstance(outcome, Exception):  # the map stays, as a help in mending the fault
            if isinstance(outcome, TooManyRoutes) and outcome.sketch:
                self.map.show_sketch(outcome.sketch)
            self._list([Remark(Severity.BLOCKER, str(outcome))])
        else:
            self.map.show_import(outcome)
            self._list(outcome.remarks if outcome else [Remark(Severity.NOTE, _INVITATION)])
        self.routes.area.draw.setEnabled(bool(self.map.drawing.network.links))

    def _list(self, remarks: Sequence[Remark]) -> None:
        theme = colours()
        symbols = {
            Severity.RESULT: icon("check", theme.good),
            Severity.BLOCKER: icon("alert-circle", theme.bad),
            Severity.WARNING: icon("alert-outline", theme.warning),
            Severity.NOTE: icon("information-outline", theme.muted),
        }
        self._remarks = ()
        self.remarks.clear()
        self._remarks = remarks
        warnings = sum(remark.severity in (Severity.BLOCKER, Severity.WARNING) for remark in remarks)
        self._caution.setText(
            f"{counted(warnings, 'warning')} to check" if warnings and self.imported else ""
        )
        for remark in remarks:
            QListWidgetItem(symbols[remark.severity], remark.message, self.remarks)

    def _locate(self, index: int) -> None:
        if 0 <= index < len(self._remarks):
            self.map.reveal(self._remarks[index])

    def done(self, result: int) -> None:
        self._debounce.stop()
        for kind in list(self._jobs):
            self._drop(kind)
        super().done(result)
