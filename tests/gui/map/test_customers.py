"""Customers on the map, in the tables and among the problems."""

from dataclasses import replace

import numpy as np
import pytest
from builders import changed, design
from PySide6.QtWidgets import QPushButton
from streets import drawn
from window_user import Key, Modifier, choose, fill, legend

import wdsdesigner as wds
from wdsdesigner.gui.state import customers
from wdsdesigner.model.edits.designs import keep_design
from wdsdesigner.model.edits.network import move_nodes
from wdsdesigner.model.results import Fault

NODES = {"S": (0, 0), "a": (200, 0), "b": (500, 0), "c": (350, 200), "d": (700, 0)}
ROUTES = "S-a a-b a-c b-c b-d"
HOUSES = [(300, -30), (420, -30), (690, -40), (350, 240)]


def village(**options):
    return drawn(NODES, ROUTES, HOUSES, **options)


def raised(project, **elevations):
    own = [replace(c, elevation=elevations.get(c.id, c.elevation)) for c in project.network.customers]
    return replace(project, network=replace(project.network, customers=tuple(own)))


def show(user, project):
    user.window.document.open(project, None)
    user.settle()
    user.map.zoom(0.7)


def left_out(user):
    return [customer.id for customer in user.network.customers if customer.left_out]


def test_the_critical_customer_is_counted_coloured_ringed_and_profiled(user):
    show(user, raised(village(), C2=15.0))
    user.run(500)
    assert user.panel.customers.text() == "4 of 4 served"
    assert user.map.map_style.critical_text.startswith("Critical customer C2, 4.")
    choose(user, user.space.chooser.colouring, "Pressure")
    assert user.map.map_style.shading.at_customers == pytest.approx([40, 25, 40, 40], abs=1)
    user.press(user.panel.critical)
    assert (user.space.selection.customers, user.tabs.currentWidget()) == ({"C2"}, user.tabs.customers)
    cells = [user.cell(user.tabs.customers, 1, title) for title in ("Connects", "Connection", "Pressure")]
    assert cells[:2] == ["on a-b", "30.0"]
    read_out = user.tabs.describe(user.map._pointer(user.map.pixel_of("C2")))
    assert all(f"<b>{text}</b>" in read_out for text in ("C2", "15.00", "0.02", cells[2]))
    user.go_to(user.tabs.profile)
    last = user.tabs.profile.stations[-1]
    assert (last.node, last.distance, last.ground, last.required) == ("C2", pytest.approx(420), 15, 35)
    assert user.tabs.profile.plot.house.getData()[1].tolist() == [15, 35]


def test_customers_are_left_out_served_again_and_deleted_from_the_map(user):
    show(user, village())
    assert user.cell(user.tabs.junctions, 3, "For customers") == "0.019"  # 10 m from the end of 200
    user.choose_from_menu("C3", "Leave out")
    assert (left_out(user), "Left out" in legend(user)) == (["C3"], True)
    assert user.cell(user.tabs.junctions, 3, "For customers") == ""
    user.choose_from_menu("C3", "Serve")
    assert left_out(user) == []
    user.click("C1")
    user.click("C2", modifier=Modifier.ShiftModifier)
    user.map.setFocus()
    user.key(Key.Key_Delete)
    assert ([c.id for c in user.network.customers], bool(user.space.selection)) == (["C3", "C4"], False)
    user.window.commands["undo"].trigger()
    assert len(user.network.customers) == 4
    user.enter(user.tabs.customers, 0, "Left out", "y")
    user.enter(user.tabs.customers, 1, "Customer", "a")
    assert (left_out(user), user.tabs.customers.table.reason.text()) == (
        ["C1"],
        'The ID "a" is already in use.',
    )
    user.key(Key.Key_Escape)
    user.window.document.open(drawn(NODES, ROUTES), None)
    assert not user.tabs.isTabVisible(user.tabs.indexOf(user.tabs.customers))
    assert not user.window.commands["leave_out"].isVisible()


def test_a_large_towns_connections_come_with_the_checks(user, monkeypatch):
    monkeypatch.setattr(customers, "_CONNECTED_AT_ONCE", 0)
    show(user, village())
    user.go_to(user.tabs.customers)
    user.window.document.apply("Move", move_nodes, {"a", "b"}, (0.0, 20.0))
    assert user.cell(user.tabs.customers, 0, "Connection") == ""
    user.settle()
    assert user.cell(user.tabs.customers, 0, "Connection") == "50.0"


def test_one_click_leaves_out_those_who_stand_too_high_before_the_run(user):
    show(user, raised(village(), C3=30.0))
    assert "Cannot be served" in legend(user)
    assert user.space.guidance.leave_out.text() == "Leave out 1 customer"
    problems = user.tabs.problems
    user.go_to(problems)
    problems.itemClicked.emit(problems.item(0))
    assert user.space.selection.customers == {"C3"}
    user.press(problems.itemWidget(problems.item(0)).findChild(QPushButton))
    user.settle()
    assert (left_out(user), user.results.findings.obstacles) == (["C3"], [])
    user.window.commands["undo"].trigger()
    assert left_out(user) == []


def test_one_click_leaves_out_those_whom_the_nearest_miss_leaves_short(user):
    project = raised(village(flow=0.0002), C3=19.9)
    show(user, replace(project, catalogue=project.catalogue[:2]))
    user.run(500)
    assert user.map.map_style.faults[Fault.CUSTOMER_LOW_PRESSURE].tolist() == [False, False, True, False]
    assert user.tabs.problems.itemWidget(user.tabs.problems.item(0)).findChild(QPushButton)
    user.press(user.space.guidance.leave_out)
    user.run(500)
    assert (left_out(user), user.results.selected.feasible) == (["C3"], True)


def test_a_summit_above_the_source_is_marked_before_the_run(user):
    show(user, village(terrain=lambda points: np.maximum(50 - abs(points[:, 0] - 100), 0)))
    assert user.map.map_style.summits.tolist() == [pytest.approx([100, 0])]
    assert "Summit too high" in legend(user)


def test_looped_gives_loops_where_it_can_and_marks_the_rest(user):
    show(user, village())
    box = user.tabs.requirements.where_possible
    user.go_to(user.tabs.requirements)
    assert not box.isVisible()
    user.press(user.window.run_bar.layouts["looped"])
    user.run(500)
    assert (user.results.selected.feasible, user.window.document.has_unsaved_work()) == (True, False)
    assert np.array(ROUTES.split())[user.map.map_style.hanging_links].tolist() == ["S-a", "b-d"]
    assert {"Single feed", "Only way into a loop"} <= set(legend(user))
    box.click()
    user.settle()
    assert "Only one supply path" in user.space.guidance.text.text()
    user.press(user.window.run_bar.layouts["branched"])
    user.tabs.requirements.breaks.click()
    assert (user.project.requirements.where_possible, box.isVisible()) == (True, True)


def test_changes_of_size_are_priced_and_may_be_kept_from_growing(user):
    laid = wds.Design(diameters=design("S-a", 50).diameters | design("a-b a-c b-d", 80).diameters)
    show(user, keep_design(changed(village(), "b-c", role=wds.LinkRole.EXCLUDED), laid))
    panel, before = user.tabs.requirements, user.results.kept[0]
    user.go_to(panel)
    user.press(panel.unfold)
    fill(user, panel.fields["size_change_price"], "-5")
    assert "negative" in panel.error.text()
    fill(user, panel.fields["size_change_price"], "1500")
    assert (before.feasible, user.results.kept[0].cost) == (True, pytest.approx(before.cost + 1500))
    panel.never_grow.click()
    user.settle()
    assert not user.results.kept[0].feasible
