import threading

import numpy as np
import pyogrio
import pytest
from gis_layers import CORNER, CROSS, HAMLET, VILLAGE, layer
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from window_user import LEFT, Button, Key, Modifier

from wdsdesigner.formats.gis import importing
from wdsdesigner.model.network import base_demand


def choose(user, dialog, step, path):
    user.file = path
    user.press(step.choose)
    user.until(dialog.is_settled)


def said(dialog):
    return "\n".join(dialog.remarks.item(row).text() for row in range(dialog.remarks.count()))


def pick(box, text):
    box.setFocus()
    QTest.keyClicks(box, text)
    assert box.currentText().startswith(text)


def retype(user, box, text):
    box.setFocus()
    box.selectAll()
    user.type(text)


def click(view, *points):
    for point in points:
        QTest.mouseClick(view, LEFT, pos=point)


def import_with(user, act):
    user.in_dialog(act)
    user.key(Key.Key_I, Modifier.ControlModifier)
    user.back_from_dialog()
    user.settle()


def test_the_village_is_imported_in_one_undo_step_designed_and_exported(user, tmp_path):
    def fill_in(dialog):
        assert not dialog.ok.isEnabled()
        choose(user, dialog, dialog.routes, VILLAGE / "streets.geojson")
        pick(dialog.routes.filter, "kind")
        values = dialog.routes.values
        (steps,) = values.findItems("steps", Qt.MatchFlag.MatchStartsWith)
        user.until(values.isVisible)
        QTest.mouseClick(values.viewport(), LEFT, pos=values.visualItemRect(steps).topLeft() + QPoint(9, 8))
        pick(dialog.routes.cost, "cost_factor")
        for step, name in ((dialog.demands, "houses.geojson"), (dialog.elevations, "terrain.asc")):
            user.press(dialog.next)
            choose(user, dialog, step, VILLAGE / name)
        user.press(dialog.next)
        click(dialog.map, dialog.map.pixel_of("J1").toPoint())
        user.until(dialog.is_settled)
        (source,) = dialog.sources.rows
        assert (source.name.text(), source.ground.text()) == ("R1", "Ground 471.1 m")
        assert "Source R1 has no head yet" in said(dialog)
        user.type("520")
        user.press(dialog.next)
        choose(user, dialog, dialog.backdrop, VILLAGE / "plan.tif")
        assert "keeps 10 of 11 features" in said(dialog)
        assert dialog.map.drawing.network.links
        assert not user.window.document.is_open
        user.press(dialog.ok)

    import_with(user, fill_in)
    imported, sample = user.project, importing.read_routes(VILLAGE / "streets.geojson")
    assert {link.cost_factor for link in user.network.links} == {0.8, 1, 1.4}
    assert sum(k.length for k in user.network.links) < sum(k.length for k in sample.network.links)
    assert all(400 < junction.elevation < 480 for junction in user.network.junctions)
    people = pyogrio.raw.read(VILLAGE / "houses.geojson")[3][0].sum()
    assert sum(each.demand for each in user.network.customers) == pytest.approx(people * 0.150 * 2.5 / 86400)
    assert user.project.backdrop
    assert user.project.requirements.max_pressure_holds_at_rest
    user.key(Key.Key_Z, Modifier.ControlModifier)
    assert (user.network.links, user.network.crs, user.project.backdrop) == ((), "", None)
    user.key(Key.Key_Y, Modifier.ControlModifier)
    assert user.project == imported
    assert [(source.id, source.head) for source in user.network.sources] == [("R1", 520)]
    user.paste(user.tabs.catalogue, "diameter_mm\tcost_per_m\troughness\n80\t72\t130")
    user.run(2000)
    assert user.results.selected.feasible
    user.file = tmp_path / "design"
    user.window.commands["export_gis"].trigger()
    count = pyogrio.read_info(tmp_path / "design.gpkg", "links")["features"]
    assert count == len(user.results.selected.design.diameters)


def test_a_bad_layer_is_explained_and_a_missing_system_is_asked_about(user, tmp_path):
    layer(tmp_path / "a.shp", CROSS, "EPSG:4326")
    (tmp_path / "a.prj").unlink()
    layer(tmp_path / "mixed.gpkg", [*CROSS, "POINT (1 1)"])

    def fill_in(dialog):
        choose(user, dialog, dialog.routes, tmp_path / "mixed.gpkg")
        assert ("mixed geometry" in said(dialog), dialog.ok.isEnabled()) == (True, False)
        choose(user, dialog, dialog.routes, tmp_path / "a.shp")
        assert ("names no coordinate system" in said(dialog), dialog.ok.isEnabled()) == (True, False)
        retype(user, dialog.routes.system.lineEdit(), "4326")
        user.until(dialog.is_settled)
        assert "4 links of 400 m in all" in said(dialog)
        user.press(dialog.next)
        pick(dialog.demands.method, "Total")
        retype(user, dialog.demands.total, "8")
        assert not dialog.ok.isEnabled()  # the preview is of other inputs
        user.until(dialog.is_settled)
        user.press(dialog.ok)

    import_with(user, fill_in)
    assert sum(map(base_demand, user.network.junctions)) == pytest.approx(0.008)


def test_an_extract_that_is_too_large_is_cut_to_an_area_drawn_on_its_sketch(user, monkeypatch):
    monkeypatch.setattr("wdsdesigner.formats.gis.steps.routes.MOST_ELEMENTS", 4)

    def fill_in(dialog):
        choose(user, dialog, dialog.routes, HAMLET)
        assert ("the most is 4" in said(dialog), dialog.ok.isEnabled()) == (True, False)
        assert (dialog.demands.path, dialog.routes.filter.chosen()) == (HAMLET, "highway")
        user.press(dialog.routes.area.draw)
        corners = dialog.map.viewport.to_pixels(
            CORNER + np.array([(-10, -50), (150, -50), (150, 50), (-10, 50)])
        )
        points = [QPoint(*corner) for corner in corners.round().astype(int).tolist()]
        click(dialog.map, *points[:2])
        dialog.routes.strays.click()  # the next preview must not end the drawing
        user.until(dialog.is_settled)
        click(dialog.map, *points[2:], points[0])
        user.until(dialog.is_settled)
        assert not dialog.routes.area.draw.isChecked()
        user.press(dialog.ok)

    import_with(user, fill_in)
    assert sum(link.length for link in user.network.links) == pytest.approx(150, abs=2)
    assert len(user.network.customers) == 2


def test_cancel_stops_the_work_and_changes_nothing(user, monkeypatch):
    began, ended = threading.Event(), threading.Event()

    def endless(*arguments):
        began.set()
        try:
            while not ended.wait(0.01):
                arguments[-1].advance(0.5)
        finally:
            ended.set()

    def start_and_cancel(dialog):
        user.file = VILLAGE / "streets.geojson"
        user.press(dialog.routes.choose)
        user.until(lambda: began.is_set() and dialog.bar.isVisible() and dialog.bar.value() == 55)
        user.press(dialog.cancel)

    monkeypatch.setattr(importing, "add_routes", endless)
    user.start_new()
    before = user.project
    import_with(user, start_and_cancel)
    assert ended.wait(5)
    assert (user.project, user.window.document.history.canUndo(), user.messages) == (before, False, [])


def test_export_asks_before_replacing_a_file_that_the_user_did_not_name(user, tmp_path):
    user.open("hillvillage")
    (tmp_path / "a_nodes.shp").write_text("mine")
    user.file, user.answers = tmp_path / "a.shp", [Button.Cancel]
    user.window.commands["export_gis"].trigger()
    assert user.messages == ["Replace a_nodes.shp?"]
    assert [path.name for path in tmp_path.iterdir()] == ["a_nodes.shp"]
