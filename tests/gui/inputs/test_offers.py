"""Asking for valves, storage and the other prices in the window."""

from dataclasses import astuple

import pytest
from builders import changed, town, written
from PySide6.QtWidgets import QApplication, QPushButton
from window_user import fill

import wdsdesigner as wds
from wdsdesigner.formats.tables.kinds import CATALOGUE, PUMP_PRICES
from wdsdesigner.model.checks import findings
from wdsdesigner.model.edits.offers import offer_relining
from wdsdesigner.model.errors import Problem, Topic


@pytest.fixture
def opened(user, tmp_path):
    project = changed(town("S-a a-b"), "S-a", role=wds.LinkRole.EXISTING, diameter=0.15, roughness=80.0)
    wds.save(project, tmp_path / "town.wdsd")
    user.open(tmp_path / "town.wdsd")
    return user


def titles(user, page):
    user.go_to(page)
    return [column.title for column in page.table.source.sheet.columns]


def lists(page):
    rows = range(page.lists.count() if page.lists.isVisible() else 0)
    return [page.lists.item(row).text() for row in rows if not page.lists.isRowHidden(row)]


def test_the_new_requirements_are_folded_away_until_wanted(opened):
    user, panel = opened, opened.tabs.requirements
    assert "Stick" not in titles(user, user.tabs.catalogue)
    assert not lists(user.tabs.catalogue)
    assert "At the hydrant" not in titles(user, user.tabs.cases)
    user.go_to(panel)
    assert not panel.fields["prv_price"].isVisible()
    user.press(panel.unfold)
    for name, text in (("prv_price", "0"), ("reserve_hours", "6 h"), ("fire_volume", "1,200.5 m3")):
        fill(user, panel.fields[name], text)
    panel.two_sizes.click()
    prices, asked = user.project.prices, user.project.requirements
    assert (prices.prv, prices.break_tank, panel.fields["prv_price"].text()) == (0, None, "0")
    assert (asked.reserve_hours, asked.fire_volume, asked.split_pipes) == (6, 1200.5, True)
    fill(user, panel.fields["prv_price"], " ")
    assert user.project.prices.prv is None
    user.enter(user.tabs.catalogue, 0, "Stick", "6")
    assert user.project.catalogue[0].stick_length == 6
    user.enter(user.tabs.cases, 0, "Hydrants", "b")
    user.enter(user.tabs.cases, 0, "At the hydrant", "14")
    assert user.project.requirements.load_cases[0].hydrant_pressure == 14


def test_a_missing_price_leads_to_its_table(opened):
    user, page = opened, opened.tabs.catalogue
    user.window.document.apply("Offer", offer_relining, ["S-a"])
    user.settle()
    user.press(user.space.guidance.button)
    assert lists(page) == ["Pipes", "Linings"]
    assert "need a row for 150.0 mm" in page.note.text()
    page.turn_to(CATALOGUE)
    user.go_to(user.tabs.problems)
    user.press(user.tabs.problems.itemWidget(user.tabs.problems.item(0)).findChild(QPushButton))
    user.press(page.buttons["Add row"])
    user.enter(page, 0, "Price", "45")
    user.settle()
    assert astuple(user.project.prices.linings[0]) == (0.15, 45, 130)
    assert user.cell(page, 0, "For pipes") == "S-a"
    assert not user.results.findings.faults


def test_price_tables_are_typed_pasted_and_dropped(opened, tmp_path):
    user, page = opened, opened.tabs.catalogue
    user.window.commands["price_tables"].trigger()
    assert lists(page) == ["Pipes", "Tanks", "Pumps", "Linings"]
    user.paste(page, "50\t22500\n25\t14000")
    assert list(map(astuple, user.project.prices.tanks)) == [(50, 22500), (25, 14000)]
    user.enter(page, 1, "Volume", "50")
    assert "Another row has this volume" in page.table.reason.text()
    page.turn_to(PUMP_PRICES)
    user.paste(page, "Model\tFlow (m3/h)\tHead (m)\tPrice\nSmall\t18\t40\t900")
    assert user.cell(page, 0, "Duty flow") == "5.00"
    user.enter(page, 0, "Curve (L/s @ m)", "0@60 10@45")
    assert user.project.prices.pumps[0].curve == ((0, 60), (0.01, 45))
    user.window.commands["undo"].trigger()
    assert user.cell(page, 0, "Duty lift") == "40.00"
    page.turn_to(CATALOGUE)
    user.drop(written(tmp_path, "p.csv", "Name,Flow (L/s),Head (m),Price\nLarge,9,50,2000"))
    user.until(QApplication.activeModalWidget)
    QApplication.activeModalWidget().accept()
    assert user.cell(page, 0, "Model") == "Large"


def test_too_much_pressure_offers_valves(opened, monkeypatch):
    user, problems = opened, opened.tabs.problems
    obstacle = Problem("Pipes alone cannot keep the pressure under 50 m.", topic=Topic.ZONES)
    monkeypatch.setattr(findings, "find_obstacles", lambda project: [] if project.prices.prv else [obstacle])
    user.go_to(user.tabs.requirements)
    fill(user, user.tabs.requirements.fields["max_static_pressure"], "50")
    assert user.space.guidance.button.text() == "Let the search place valves…"
    user.go_to(problems)

    def answer(dialog):
        user.type("-5\n")
        assert "negative" in dialog.error.text()
        dialog.fields["prv"].selectAll()
        user.type("12000\n")

    user.in_dialog(answer)
    user.press(problems.itemWidget(problems.item(0)).findChild(QPushButton))
    user.back_from_dialog()
    user.settle()
    assert (user.project.prices.prv, user.project.prices.break_tank) == (12000, None)
    assert not user.results.findings.obstacles
    assert user.tabs.requirements.unfold.isChecked()
