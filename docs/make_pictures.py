"""Takes the manual's pictures from the real program, by doing what the tutorial says.

python docs/make_pictures.py    needs a display of at least 1400 x 900
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QApplication

from wdsdesigner import __version__
from wdsdesigner.gui.drawings.pdf import DrawingSet
from wdsdesigner.gui.map.propose_dialog import ProposeDialog
from wdsdesigner.gui.shell.main_window import MainWindow
from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.model.edits.drawings import set_title_block
from wdsdesigner.model.edits.network import add_junction, add_source, set_nodes
from wdsdesigner.model.edits.project import set_catalogue, set_limits, set_settings
from wdsdesigner.model.requirements import Layout
from wdsdesigner.model.settings import TradeOff
from wdsdesigner.model.templates import TEMPLATES, template_catalogue
from wdsdesigner.reports.drawings.scales import PIXELS_PER_INCH
from wdsdesigner.reports.handover.designs import Handover, named_best

FOLDER = Path(__file__).parent / "pictures"
_VILLAGE = [(250, 40), (480, 190), (520, -130), (760, 60), (800, 330), (1010, -110), (1080, 190), (240, 310)]


def settle(window: MainWindow) -> None:
    quiet_since = time.monotonic()
    while time.monotonic() - quiet_since < 0.4:
        QApplication.processEvents()
        time.sleep(0.01)
        if not (window.results.is_settled() and window.results.run.activity == Activity.IDLE):
            quiet_since = time.monotonic()


def save(picture: QImage, name: str) -> None:
    if not picture.save(str(FOLDER / f"{name}.png"), quality=0):
        raise OSError(f"{name}.png could not be written.")


def take(window: MainWindow, name: str) -> None:
    settle(window)
    save(window.grab().toImage(), name)


def run(window: MainWindow) -> None:
    settle(window)
    window.commands["run"].trigger()
    settle(window)


def first_design(window: MainWindow) -> None:
    window.files.open("network2")
    window.run_bar.layouts[Layout.LOOPED].click()
    run(window)
    take(window, "looped")
    space = window.workspace
    space.view_state.choose(None, Colouring.BREAK)
    window.document.apply("Trade-off", set_settings, trade_off=TradeOff.NETWORK_RESILIENCE)
    run(window)
    front = window.results.snapshot
    feasible = front.front.designs[front.front.scores["infeasibility"] == 0]
    window.results.select(front.decode(feasible[space.plot.knee]))
    space.tabs.setCurrentWidget(space.tabs.requirements)
    take(window, "trade-off")


def extension(window: MainWindow) -> None:
    window.files.open("pumpedtown")
    run(window)
    window.workspace.tabs.setCurrentWidget(window.workspace.tabs.profile)
    take(window, "extension")
    space = window.workspace
    space.tabs.setCurrentWidget(space.tabs.period)
    space.selection.set(["C3"])
    space.view_state.choose(None, Colouring.PRESSURE, time=31 * 3600)
    take(window, "period")


def village(window: MainWindow) -> None:
    window.files.open("hillvillage")
    window.run_bar.layouts[Layout.LOOPED].click()
    run(window)
    window.workspace.map.zoom(1.3)
    window.workspace.tabs.setCurrentWidget(window.workspace.tabs.customers)
    take(window, "customers")
    drawings(window)
    changed_input(window)


def drawings(window: MainWindow) -> None:
    """Of the village's design: the plan with its source, and its first long section."""
    project = set_title_block(
        window.document.project, client="District water board", job="W-2041", revision="A"
    )
    design = named_best(window.results.selected)
    drawn = DrawingSet(Handover(project=project, version=__version__, designs=(design,)))
    for name, number in (("plan", 2), ("section", 6)):
        picture = QImage(drawn.page_size.sizePixels(PIXELS_PER_INCH), QImage.Format.Format_RGB32)
        picture.fill("white")
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            drawn.pages[number - 1](painter)
        save(picture, name)


def changed_input(window: MainWindow) -> None:
    window.document.apply("Limit", set_limits, min_pressure=21.0)
    window.workspace.tabs.setCurrentWidget(window.workspace.tabs.requirements)
    take(window, "changed-input")


def scheme(window: MainWindow) -> None:
    window.files.open("boreholevillage")
    run(window)
    window.workspace.view_state.choose(None, Colouring.ZONE)
    window.workspace.tabs.setCurrentWidget(window.workspace.tabs.profile)
    window.workspace.selection.set(["Weir"])
    take(window, "scheme")


def own_network(window: MainWindow) -> None:
    window.files.new()
    apply, tabs = window.document.apply, window.workspace.tabs
    apply("Source", add_source, (0.0, 0.0))
    apply("Head", set_nodes, "sources", [replace(window.document.project.network.sources[0], head=55.0)])
    for place in _VILLAGE:
        apply("Junction", add_junction, place)
    table = tabs.junctions.table
    for row in range(len(_VILLAGE)):
        table.type_in([table.source.index(row, 1)], str(8 + 2 * row))
        table.type_in([table.source.index(row, 2)], "3")
    window.workspace.map.fit()
    ProposeDialog(window.workspace.map).accept()
    apply(
        "Prices",
        set_catalogue,
        template_catalogue(next(iter(TEMPLATES)), window.document.project.network.head_loss),
    )
    take(window, "base-graph")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as state:
        os.environ["WDSDESIGNER_STATE"] = state
        _app, window = QApplication([]), MainWindow()
        window.commands["light"].trigger()
        window.resize(1366, 800)
        window.show()
        take(window, "welcome")
        for scene in (first_design, extension, village, scheme, own_network):
            scene(window)
            window.document.open(window.document.project, None)  # so that nothing asks to be saved
        window.close()


if __name__ == "__main__":
    main()
