"""A design with works, in the window."""

from dataclasses import replace

import pytest
from hillside import DESIGN, WORKS, hillside
from window_user import choose, legend

import wdsdesigner as wds
from wdsdesigner.gui.map.geometry import Geometry
from wdsdesigner.gui.report.figures import figure_files
from wdsdesigner.gui.state.case_view import Colouring
from wdsdesigner.model.design import Valve
from wdsdesigner.reports.handover.designs import Handover


@pytest.fixture
def showing(user, tmp_path):
    """The full design, and another kept whose valve is set so high that the cut below is over the limit."""
    valves = (replace(WORKS.valves[0], setting=92.0), WORKS.valves[1])
    high = replace(DESIGN, name="High", works=replace(WORKS, valves=valves))
    wds.save(replace(hillside(), kept=(DESIGN, high)), tmp_path / "hillside.wdsd")
    user.open(tmp_path / "hillside.wdsd")
    user.results.select(DESIGN)
    user.settle()
    return user


def test_the_map_the_panel_and_the_tables_show_the_works(showing):
    user, tabs = showing, showing.tabs
    assert {"PRV", "Break-pressure tank", "Change of size", "Dead end", "Site not built"} <= set(legend(user))
    assert user.map.drawing.network is user.network
    assert "PRV1 in P2 at b, set to 35.0 m" in user.panel.works.text()
    row = [link.id for link in user.network.links].index("P2")
    cells = [user.cell(tabs.links, row, title) for title in ("Size", "Cost", "Head loss")]
    assert cells == ["150 mm + 100 mm", f"{240 * 71 + 360 * 43 + 12_000:,}", "3.87"]
    choose(user, user.space.chooser.colouring, Colouring.ZONE)
    assert "Zone 3: PRV1, head 95 m" in legend(user)
    user.click("d")
    user.go_to(tabs.profile)
    assert [label.toPlainText() for label in tabs.profile.plot.steps] == ["PRV1 −52.3 m", "BPT1 −47.1 m"]
    user.go_to(tabs.period)
    choose(user, user.space.chooser.colouring, Colouring.BREAK)
    user.map.repaint()
    assert user.map.map_style.shading.high == pytest.approx(0.009)


def test_a_fault_at_a_junction_that_the_design_adds_is_shown_at_its_link(showing):
    user = showing
    user.results.compare_with(user.results.kept[0])
    user.results.select(user.project.kept[1])
    user.settle()
    user.map.repaint()
    assert user.panel.comparison.text().endswith("Now: PRV1 in P2 at b, set to 92.0 m")
    row = [link.id for link in user.network.links].index("P4")
    assert user.cell(user.tabs.links, row, "Fault").startswith("Above the maximum pressure at rest")
    user.panel._locate("P4.J1", None, None)
    assert user.space.selection.parts == (set(), {"P4"}, set())


def test_zones_are_not_offered_where_there_is_one(user):
    user.open("network1")
    user.run(500)
    assert user.space.chooser.colouring.findText(Colouring.ZONE) == -1
    assert not user.panel.works.isVisible()


def test_a_parallel_pipe_stays_apart_when_it_is_cut():
    project = hillside()
    twin = replace(project.network.links[-1], id="twin")
    project = replace(project, network=replace(project.network, links=(*project.network.links, twin)))
    valve = Valve(link="twin", share=0.5, is_forward=True)
    works = replace(WORKS, cuts={"twin": (0.5,)}, valves=(valve,))
    drawn = Geometry(project.network)
    cut = drawn.with_works(project, works).place_of("twin.J1")
    assert drawn.nearest_link(cut, 0.001) == drawn.link_index["twin"]


def test_the_report_has_a_map_of_the_zones(qapp):
    project = hillside()
    files = figure_files(Handover(project=project, version="1", designs=(wds.assess(project, DESIGN),)))
    assert "Zone 4: BPT1" in files["zones.svg"].decode()
