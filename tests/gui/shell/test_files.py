import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from builders import changed, town
from paths import FILES
from PySide6.QtWidgets import QApplication
from window_user import Button, Key, Modifier

import wdsdesigner as wds
from wdsdesigner.gui.shell.theme import DARK, LIGHT, colours


def autosaved():
    return list(Path(os.environ["WDSDESIGNER_STATE"]).glob("autosave/*.wdsd"))


def test_a_saved_project_comes_back_with_its_front_and_kept_designs(user, tmp_path):
    user.open("network1")
    user.run()
    user.press(user.panel.keep_button)
    saved, costs, user.file = user.project, user.results.snapshot.front.scores["cost"], tmp_path / "a.wdsd"
    user.key(Key.Key_S, Modifier.ControlModifier)
    user.leave()
    user.arrive()
    user.window.commands.menus["recent"].aboutToShow.emit()
    user.window.commands.menus["recent"].actions()[0].trigger()
    user.settle()
    assert user.project == saved
    assert user.results.snapshot.front.scores["cost"] == pytest.approx(costs)
    assert (user.panel.cost.text(), user.cell(user.tabs.kept, 0, "Verdict")) == ("$38,600", "Feasible")


def test_unsaved_changes_prompt_and_cancel_stays(user, tmp_path):
    user.open("network1")
    user.enter(user.tabs.junctions, 0, "Elevation", "3")
    user.answers = [Button.Cancel]
    assert not user.window.close()
    user.answers, user.file = [Button.Save], tmp_path / "a.wdsd"
    user.open("network2")
    assert wds.load(user.file).network.junctions[0].elevation == 3
    assert (user.project.name, len(user.messages)) == ("Network 2", 2)


def test_work_is_recovered_after_a_real_kill(user, tmp_path):
    script = """
import sys
from PySide6.QtWidgets import QApplication
from wdsdesigner.gui.shell.main_window import MainWindow
from wdsdesigner.model.edits.network import add_junction
app = QApplication([])
window = MainWindow()
window.show()
window.files.open(sys.argv[1])
window.document.apply("Add junction", add_junction, (5.0, 5.0))
app.exec()
"""
    path = tmp_path / "town.wdsd"
    wds.save(wds.load("network1"), path)
    with subprocess.Popen([sys.executable, "-c", script, path]) as other:
        try:
            user.until(autosaved)
            assert not user.window.files.offer_recovery()  # its program is still alive
        finally:
            other.kill()
    user.answers = [Button.Open]
    assert user.window.files.offer_recovery()
    assert "town.wdsd" in user.messages[0]
    assert (user.network.junctions[-1].id, user.window.isWindowModified()) == ("J1", True)
    assert len(wds.load(path).network.junctions) == 8
    user.key(Key.Key_S, Modifier.ControlModifier)
    assert len(wds.load(path).network.junctions) == 9
    user.until(lambda: not autosaved())


@pytest.mark.parametrize(
    ("content", "reason"),
    [("{ not json", "damaged"), ('{"format": "wdsdesigner-project", "version": 7}', "newer")],
)
def test_a_file_that_cannot_be_opened_leaves_the_project_open(user, tmp_path, content, reason):
    user.open("network1")
    (tmp_path / "bad.wdsd").write_text(content)
    user.open(tmp_path / "bad.wdsd")
    assert reason in user.messages[0]
    assert user.project.name == "Network 1"


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ("os.fsync", OSError(28, "No space left")),
        ("pathlib.Path.replace", PermissionError(13, "Permission denied")),
    ],
)
def test_a_failed_save_says_why_and_keeps_both_versions(user, tmp_path, monkeypatch, call, error):
    path = tmp_path / "a.wdsd"
    wds.save(wds.load("network1"), path)
    user.open(path)
    user.enter(user.tabs.junctions, 0, "Elevation", "3")

    def fail(*_):
        raise error

    monkeypatch.setattr(call, fail)
    user.key(Key.Key_S, Modifier.ControlModifier)
    assert error.strerror in user.messages[0]
    assert (wds.load(path), user.window.isWindowModified()) == (wds.load("network1"), True)


def test_an_unexpected_error_is_logged_and_the_work_can_be_saved(user, tmp_path):
    user.open("network1")
    user.results.solving.submit("broken", lambda: 1 / 0, print)
    user.until(lambda: user.messages)
    assert "can be saved" in user.messages[0]
    assert "ZeroDivisionError" in Path(os.environ["WDSDESIGNER_STATE"], "errors.log").read_text()
    user.file = tmp_path / "a.wdsd"
    assert user.window.files.save()


def test_a_dropped_inp_is_guided_to_a_design(user, tmp_path):
    user.in_dialog(lambda dialog: user.type("\n"))
    user.drop(FILES / "village.inp")
    user.until(lambda: user.project.name == "village")
    user.file = tmp_path / "prices.csv"
    user.file.write_text("Diameter (in),Cost ($/ft),Roughness\n4,20,0.5\n6,30,0.5\n")
    user.window.commands["catalogue"].trigger()
    user.press(QApplication.activeModalWidget().import_button)
    user.window.activateWindow()
    user.back_from_dialog()
    user.settle()
    assert "no minimum pressure" in user.space.guidance.text.text()
    user.press(user.space.guidance.button)
    user.type("40\n")
    user.run(3000)
    assert user.results.selected.feasible


def test_duplicate_ids_and_zero_lengths_in_a_file_are_listed_and_can_be_mended(user, tmp_path):
    project = changed(town("S-a a-b"), "a-b", length=0.0)
    twin = replace(project.network, junctions=(*project.network.junctions, wds.Junction(id="a")))
    wds.save(replace(project, network=twin), tmp_path / "faulty.wdsd")
    user.open(tmp_path / "faulty.wdsd")
    listed = [user.tabs.problems.item(row).text() for row in range(2)]
    assert listed == ['The node ID "a" is used 2 times.', "Link a-b needs a length above zero."]
    user.tabs.junctions.table.setCurrentIndex(user.index(user.tabs.junctions, 2, "Junction"))
    user.tabs.junctions.table.setFocus()
    user.type("c\n")
    user.enter(user.tabs.links, 1, "Length", "80")
    user.run(2000)
    assert set(user.results.selected.design.diameters) == {"S-a", "a-b"}


def test_the_layout_and_the_theme_are_remembered(user):
    user.open("network1")
    user.window.commands["dark"].trigger()
    user.space.setSizes([300, 300])
    sizes = user.space.sizes()
    user.leave()
    user.arrive()
    user.open("network1")
    assert (user.space.sizes(), colours()) == (sizes, DARK)
    assert user.map.grab().toImage().pixelColor(2, 2).name() == DARK.surface
    user.window.commands["light"].trigger()
    assert user.map.grab().toImage().pixelColor(2, 2).name() == LIGHT.surface


def test_sigterm_keeps_the_latest_edit_for_the_next_start_even_with_a_dialog_open(user):
    script = """
import signal, sys
from wdsdesigner.cli import main
from wdsdesigner.gui.shell.file_commands import FileCommands
from wdsdesigner.gui.state.background import Background
from wdsdesigner.model.edits.network import add_junction
def work(files):
    files.open("network1")
    files._document.apply("Add junction", add_junction, (5.0, 5.0))
    signal.raise_signal(signal.SIGTERM)
    files.new()
FileCommands.offer_recovery = work
Background.submit = lambda *_: None  # no solver to wait for, and no timely autosave
sys.exit(main([]))
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60, check=False).returncode == 130
    user.answers = [Button.Open]
    assert user.window.files.offer_recovery()
    assert user.network.junctions[-1].id == "J1"
