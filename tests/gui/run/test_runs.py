import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from builders import epanet_heads
from PySide6.QtTest import QTest
from window_user import LEFT, Key, Modifier, choose

from wdsdesigner.gui.state.run_control import Activity
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_units
from wdsdesigner.model.progress import announce
from wdsdesigner.model.units import FlowUnit
from wdsdesigner.search import course


def start_endless_run(user):
    user.open("network2")
    user.window.run_bar.duration.setFocus()
    user.key(Key.Key_End)
    assert user.project.settings.seconds is None
    user.press(user.window.run_bar.buttons["run"])
    user.until(lambda: user.results.snapshot and user.results.snapshot.evaluations > 1000)


def test_the_main_job(user, tmp_path):
    bar, plot, fronts = user.window.run_bar, user.space.plot, set()
    user.results.front_changed.connect(
        lambda: user.results.snapshot and fronts.add(user.results.snapshot.front.scores.tobytes())
    )
    user.press(user.window.welcome.cards["Network 2"])
    user.press(bar.layouts["looped"])
    user.press(bar.buttons["run"])
    user.until(lambda: len(fronts) > 3 and user.results.selected.cost < 2_000_000)
    user.press(bar.buttons["stop"])
    user.settle()
    best, front = user.results.selected, user.results.snapshot.front
    assert (user.panel.title.text(), user.panel.verdict.text()) == ("Cheapest feasible design", "✓ Feasible")
    assert "the loops add" in user.panel.branched.text()

    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.pixel_of(0))
    user.settle()
    assert user.results.selected.cost == front.scores["cost"][0]
    assert "without supply" in user.panel.detail.text()
    QTest.mouseClick(plot.viewport(), LEFT, pos=plot.pixel_of(len(front.scores) - 1))
    user.settle()
    assert user.results.selected.design == best.design
    assert {
        k.id for k, width in zip(user.network.links, user.map.map_style.widths, strict=True) if width
    } == set(best.design.diameters)
    ring = (
        user.map.grab().toImage().pixelColor(user.pixel(best.critical_node) + type(user.pixel("1"))(0, -14))
    )
    assert ring.red() > 180 > 130 > ring.green() > ring.blue()

    user.file = tmp_path / "design"
    user.press(user.panel.export_button)
    assert epanet_heads(tmp_path / "design.inp", tmp_path) == pytest.approx(
        best.states["Design demand"].heads, abs=0.001
    )
    assert not user.messages


def test_pause_stop_and_continue(user):
    start_endless_run(user)
    buttons = user.window.run_bar.buttons
    user.press(buttons["pause"])
    counts = []
    for _ in range(20):  # a step that is under way still reports
        counts.append(paused_at := user.results.snapshot.evaluations)
        if counts[-3:] == [paused_at] * 3:
            break
        QTest.qWait(400)
    assert (counts[-3:], buttons["pause"].text()) == ([paused_at] * 3, "Resume")
    user.press(buttons["pause"])
    user.until(lambda: user.results.snapshot.evaluations > paused_at)
    user.press(buttons["stop"])
    user.settle()
    stopped = user.results.snapshot
    assert len(user.project.front) == len(stopped.front.scores) > 1
    user.press(buttons["continue"])
    user.until(lambda: user.results.snapshot.evaluations > stopped.evaluations)
    assert user.results.selected.cost <= stopped.best.cost


def test_a_picked_design_stays_picked_while_the_run_goes_on(user):
    start_endless_run(user)
    QTest.mouseClick(user.space.plot.viewport(), LEFT, pos=user.space.plot.pixel_of(0))
    seen = user.results.snapshot.evaluations
    user.until(lambda: user.results.snapshot.evaluations > seen and user.results.solving.is_idle())
    assert user.results.selected.cost == 0
    user.press(user.panel.follow_button)
    assert user.results.selected is user.results.snapshot.best


def test_opening_another_file_during_a_run_leaves_nothing_of_it(user):
    start_endless_run(user)
    user.open("network1")
    QTest.qWait(300)
    assert (user.project.name, user.project.front, user.results.snapshot, user.results.selected) == (
        "Network 1",
        (),
        None,
        None,
    )


@pytest.mark.parametrize("paused", [False, True])
def test_closing_during_a_run(user, paused):
    start_endless_run(user)
    if paused:
        user.key(Key.Key_F6)
    assert user.window.close()
    assert user.results.run.activity == Activity.IDLE


def test_an_edit_ends_a_run_and_marks_its_front_stale(user):
    start_endless_run(user)
    user.until(lambda: user.results.selected.cost < 1_700_000)
    user.enter(user.tabs.junctions, 0, "Demand", "400")
    user.settle()
    assert user.space.guidance.text.text().startswith("The inputs have changed")
    assert not user.results.selected.feasible
    user.key(Key.Key_Z, Modifier.ControlModifier)
    user.settle()
    assert not user.space.guidance.isVisible()
    assert user.results.selected.feasible


def test_repeated_runs_of_the_papers_method_under_advanced(user):
    user.open("network1")

    def fill(dialog):
        dialog.method.setCurrentIndex(1)
        dialog.evaluations.setValue(3000)
        dialog.runs.setValue(3)
        dialog.accept()

    user.in_dialog(fill)
    user.window.commands["advanced"].trigger()
    user.press(user.window.run_bar.buttons["run"])
    user.settle()
    figures = user.tabs.runs.source.sheet.rows[0]
    assert user.tabs.runs.isVisible()
    assert (user.results.snapshot.evaluations, figures["Feasible"]) == (9000, "3 of 3 runs")
    assert figures["Best"] == user.panel.cost.text()


def test_compiling_is_announced_and_the_window_can_close_meanwhile(tmp_path):
    script = """
from PySide6.QtWidgets import QApplication
from wdsdesigner.gui.shell.main_window import MainWindow
app = QApplication([])
window = MainWindow()
window.show()
window.files.open("network1")
window.results.solving.compiling.connect(window.close)
app.exec()
print(window.workspace.guidance.text.text())
"""
    environment = {**os.environ, "WDSDESIGNER_CACHE": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True, timeout=60)
    assert output.startswith("Compiling the solver")
    assert not list(Path(tmp_path).rglob("complete"))


def test_changing_the_units_during_a_run_keeps_its_front(user):
    start_endless_run(user)
    user.window.document.apply("Change units", set_units, flow_unit=FlowUnit.GPM, currency="€")
    user.settle()
    assert (user.panel.cost.text()[0], user.results.selected.feasible, user.results.is_stale) == (
        "€",
        True,
        False,
    )


def test_an_error_in_a_run_is_told_and_its_design_can_be_exported(user, tmp_path, monkeypatch):
    def no_room(*_):
        raise OSError(28, "No space left on device")

    start_endless_run(user)
    monkeypatch.setattr("wdsdesigner.search.default.population.DefaultSearch.step", no_room)
    user.until(lambda: user.messages)
    user.settle()
    assert "No space left on device." in user.messages[0]
    assert user.results.selected.feasible
    assert user.results.selected.design in user.project.front
    user.file = tmp_path / "a.inp"
    user.window.commands["export"].trigger()
    assert user.file.exists()


def test_a_cost_that_is_still_falling_says_so_and_a_run_can_go_on_until_it_settles(user, monkeypatch):
    monkeypatch.setattr(course, "_WORK_TO_SETTLE", 1e6)
    user.open("network2")
    user.run(50)
    assert user.panel.falling.isVisible()
    choose(user, user.window.run_bar.duration, "until it settles")
    assert user.window.run_bar.duration.currentText() == "until it settles"
    user.press(user.window.run_bar.buttons["continue"])
    user.settle()
    assert (user.results.selected.cost < 1_700_000, user.panel.falling.isVisible()) == (True, False)


def test_a_slow_check_shows_its_progress_and_stop_ends_it(user, monkeypatch):
    def endless(*_, **__):
        while True:
            announce("Checking break 812 of 3,904")
            time.sleep(0.01)

    user.open("network2")
    monkeypatch.setattr(Judge, "assess", endless)
    user.press(user.window.run_bar.buttons["run"])
    user.until(lambda: "Checking break 812 of 3,904" in user.window.statusBar().text.text())
    user.press(user.window.run_bar.buttons["stop"])
    user.settle()
    assert (user.results.run.activity, user.panel.title.text()) == (Activity.IDLE, "No design yet")
