"""How quickly the window starts, pans, zooms, edits and stops, on street grids, one with 50,000 houses,
and how long it stalls while it imports a large table.

python benchmarks/window_fluency.py    needs a display, such as xvfb-run -s "-screen 0 1600x1000x24"
"""

import itertools
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from problems import DATA, print_heading, print_row
from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import wdsdesigner as wds
from wdsdesigner.formats.tables.cells.delimited import csv_bytes
from wdsdesigner.formats.tables.cells.xlsx import workbook_bytes
from wdsdesigner.gui.shell.application import share_the_interpreter
from wdsdesigner.gui.shell.main_window import MainWindow
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.gui.tables.import_dialog import TableImportDialog
from wdsdesigner.model.derived.drawing import course, places, point_at
from wdsdesigner.model.edits.customers import leave_out
from wdsdesigner.model.edits.network import add_links, delete, draw_link, move_nodes
from wdsdesigner.model.edits.project import set_settings
from wdsdesigner.model.network import Customer
from wdsdesigner.model.templates import empty_project, template_catalogue

_TABLE_ROWS = 50_000
# The program's own start, ended at the first paint of the welcome screen.
_START = """
import os
from wdsdesigner.cli import main
from wdsdesigner.gui.shell.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main([])
"""


def _street_grid(links: int) -> wds.Project:
    side, dice = round(math.sqrt(links / 2)) + 1, random.Random(1)
    corners = list(itertools.product(range(side), repeat=2))
    junctions = tuple(
        wds.Junction(
            id=f"J{x}_{y}",
            position=(100 * x + dice.uniform(-25, 25), 100 * y + dice.uniform(-25, 25)),
            demands=(wds.Demand(flow=0.3 / len(corners)),),
        )
        for x, y in corners
    )
    middle = side // 2
    source = wds.Source(id="R", head=80.0, position=(100.0 * middle + 50, 100.0 * middle + 50))
    pairs = [
        (f"J{x}_{y}", f"J{a}_{b}")
        for x, y in corners
        for a, b in ((x + 1, y), (x, y + 1))
        if max(a, b) < side
    ]
    project = replace(
        empty_project(),
        network=wds.Network(junctions=junctions, sources=(source,)),
        catalogue=template_catalogue("Ductile iron", wds.HeadLoss.HAZEN_WILLIAMS),
    )
    return add_links(project, [*pairs, ("R", f"J{middle}_{middle}")])


def _with_houses(project: wds.Project, count: int) -> wds.Project:
    """They stand along the streets, and draw the water in the junctions' place."""
    network, dice, customers = project.network, random.Random(1), []
    at = places(network)
    for number in range(count):
        x, y = point_at(course(dice.choice(network.links), at), dice.uniform(0.01, 0.99))
        position = (x + dice.uniform(-20, 20), y + dice.uniform(-20, 20))
        customers.append(Customer(id=f"C{number}", position=position, elevation=0.0, demand=0.3 / count))
    junctions = tuple(replace(junction, demands=()) for junction in network.junctions)
    return replace(project, network=replace(network, junctions=junctions, customers=tuple(customers)))


def _stalls(done: Callable[[], bool]) -> list[float]:
    """Run the event loop until `done`, and return the gaps between the ticks of a fast timer."""
    loop, timer, ticks = (
        QEventLoop(),
        QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer),
        [time.perf_counter()],
    )

    def tick() -> None:
        ticks.append(time.perf_counter())
        if done():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return [later - earlier for earlier, later in itertools.pairwise(ticks)]


def _stalls_for(seconds: float) -> list[float]:
    deadline = time.perf_counter() + seconds
    return _stalls(lambda: time.perf_counter() > deadline)


def _until_shown(action: Callable[[], object], widget: QWidget) -> float:
    began = time.perf_counter()
    action()
    widget.repaint()  # now: Qt would skip frames that come faster than the screen's
    QApplication.processEvents()
    return time.perf_counter() - began


def _frames(window: MainWindow) -> Iterator[tuple[str, str]]:
    view = window.workspace.map
    gestures = {
        "Pan": lambda frame: view.pan(QPointF(4 * math.cos(frame / 10), 4 * math.sin(frame / 10))),
        "Zoom": lambda frame: view.zoom(1.05 if frame < 60 else 1 / 1.05),
    }
    for name, gesture in gestures.items():
        view.fit()
        seconds = [
            _until_shown(lambda frame=frame, gesture=gesture: gesture(frame), view) for frame in range(120)
        ]
        yield f"{name}, frames a second", f"{len(seconds) / sum(seconds):.0f}"
    view.fit()
    yield (
        "Full repaint, ms",
        f"{1000 * statistics.median(_until_shown(view.redraw, view) for _ in range(9)):.0f}",
    )


def _pointing(window: MainWindow) -> Iterator[tuple[str, str]]:
    view = window.workspace.map
    view.zoom(8)
    spots = [view.rect().center() + QPoint(7 * step, 5 * step) for step in range(20)]
    gestures = {
        "Hover": lambda at: QApplication.sendEvent(view, QHelpEvent(QEvent.Type.ToolTip, at, at)),
        "Click": lambda at: QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=at),
    }
    for name, gesture in gestures.items():
        seconds = [_until_shown(partial(gesture, at), view) for at in spots]
        yield f"{name}, median and worst, ms", _median_and_worst(seconds)
    view.fit()
    yield "Select all, ms", f"{1000 * _until_shown(window.commands['select_all'].trigger, view):.0f}"
    view.selection.set()


def _median_and_worst(seconds: list[float]) -> str:
    return f"{1000 * statistics.median(seconds):.0f}, {1000 * max(seconds):.0f}"


def _edits(window: MainWindow) -> Iterator[tuple[str, str]]:
    apply, table = window.document.apply, window.workspace.tabs.junctions.table
    edits: list[Callable[[int], object]] = [
        lambda n: apply("Move", move_nodes, {f"J{n}_3"}, (9.0, 9.0)),
        lambda n: apply("Draw", draw_link, f"J{n}_5", f"J{n + 1}_6"),
        lambda n: apply("Delete", delete, {f"J{2 * n}_9"}, ()),
        lambda n: table.type_in([table.source.index(n, 1)], "2"),
        lambda _: window.document.history.undo(),
    ]
    if window.document.project.network.customers:
        edits.append(lambda n: apply("Leave out", leave_out, {f"C{n}"}))
    window.workspace.tabs.setCurrentWidget(window.workspace.tabs.junctions)
    seconds, gaps = [], _stalls(window.results.is_settled)
    for number, edit in enumerate(edits):
        seconds.append(_until_shown(lambda number=number, edit=edit: edit(number), window))
        gaps += _stalls_for(2) + _stalls(window.results.is_settled)  # the autosave comes within 2 s
    yield "Edit, median and worst, ms", _median_and_worst(seconds)
    yield "Longest stall while checking, solving and autosaving, ms", f"{1000 * max(gaps):.0f}"


def _measure(window: MainWindow, project: wds.Project) -> dict[str, str]:
    results, run = window.results, window.results.run
    window.document.open(set_settings(project, seconds=None), None)
    _stalls(results.is_settled)
    window.commands["run"].trigger()
    gaps = _stalls(lambda: results.snapshot is not None) + _stalls_for(10)
    window.commands["stop"].trigger()
    stopping = _stalls(lambda: run.activity == Activity.IDLE)
    figures = {
        "Longest stall during a run, ms": f"{1000 * max(gaps + stopping):.0f}",
        "Stop, until the run has ended, ms": f"{1000 * sum(stopping):.0f}",
        **dict(_frames(window)),
        **dict(_pointing(window)),
    }
    return figures | (dict(_edits(window)) if len(project.network.links) > 1000 else {})


def _large_tables(folder: Path) -> list[Path]:
    dice = random.Random(1)
    rows: list[list[str | float]] = [["ID", "Elevation (m)", "Demand (L/s)", "X (m)", "Y (m)"]]
    rows += [
        [f"J{n}", round(dice.uniform(78, 92), 2), 0.01, 50.0 * (n % 250), 50.0 * (n // 250)]
        for n in range(_TABLE_ROWS)
    ]
    (folder / "junctions.csv").write_bytes(csv_bytes(rows))
    (folder / "junctions.xlsx").write_bytes(workbook_bytes({"Junctions": rows}))
    return [folder / "junctions.csv", folder / "junctions.xlsx"]


def _import_stalls(window: MainWindow, path: Path) -> Iterator[tuple[str, str]]:
    def dialog() -> TableImportDialog:
        return window.findChild(TableImportDialog)

    def is_read() -> bool:
        return bool(dialog()) and dialog().import_button.isEnabled()

    def is_imported() -> bool:
        return bool(window.document.project.network.junctions) and window.results.is_settled()

    window.document.open(empty_project(), None)
    window.files.ask_to_read = lambda *_: path
    _stalls(window.results.is_settled)
    for name, action, done in (
        ("Reading", window.commands["junctions"].trigger, is_read),
        ("Reading with another decimal mark", lambda: dialog().decimal.activated.emit(0), is_read),
        ("Importing and showing", lambda: dialog().accept(), is_imported),
    ):
        QTimer.singleShot(0, action)
        gaps = _stalls_for(0.02) + _stalls(done)
        yield f"{name}: longest stall, and time in all, ms", f"{1000 * max(gaps):.0f}, {1000 * sum(gaps):.0f}"


def _print_imports(window: MainWindow) -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = _large_tables(Path(folder))
        columns = [dict(_import_stalls(window, path)) for path in paths]
    print_heading(f"A table of {_TABLE_ROWS:,} junctions", *(path.suffix[1:].upper() for path in paths))
    for name in columns[0]:
        print_row(name, *(column[name] for column in columns))


def _title(network: wds.Network) -> str:
    houses = f", {len(network.customers):,} houses" if network.customers else ""
    return f"{len(network.links):,} links{houses}"


def main() -> None:
    os.environ["WDSDESIGNER_STATE"] = tempfile.mkdtemp()
    starts = []
    for _ in range(3):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", _START], check=True)
        starts.append(time.perf_counter() - began)
    share_the_interpreter()
    _app, window = QApplication([]), MainWindow()
    window.show()
    projects = [
        wds.load("network2"),
        _street_grid(5000),
        _street_grid(20_000),
        _with_houses(_street_grid(10_000), 50_000),
    ]
    columns = [_measure(window, project) for project in projects]
    print_heading("Measure", *(_title(project.network) for project in projects))
    for name in columns[-1]:
        print_row(name, *(column.get(name, "") for column in columns))
    print(f"\nFrom starting Python to the first paint: {statistics.median(starts):.1f} s")
    if (large := DATA / "real-inp" / "us_nj1_16k.inp").exists():
        seconds = _until_shown(lambda: window.document.open(wds.load(large), None), window)
        links = len(window.document.project.network.links)
        print(f"Reading and showing an INP of {links:,} links: {seconds:.1f} s")
    print()
    _print_imports(window)
    window.document.open(empty_project(), None)
    window.close()


if __name__ == "__main__":
    main()
