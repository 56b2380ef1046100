"""The pumps' energy is what the period uses, and the search follows it."""

import re
from dataclasses import replace

import pytest
from builders import catalogue, changed, every_design, inp_project
from epanet import toolkit as en
from epanet_judge import WEEK, nodes, objections, opened

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.search.review import Reviewer

LIFE = wds.WholeLife(years=20, discount_rate=0.0, energy_price=0.25, pump_efficiency=0.75)
# The tank starts high, so the pump is off in the first load case.
RISING_MAIN = (
    "[JUNCTIONS]|S 0|C 10|A 0 8 Day|[RESERVOIRS]|W 0|[TANKS]|T 45 {level} 0 5 {width} 0|[PUMPS]|U W S HEAD c|"
    "[CURVES]|c 20 70|[PATTERNS]|Day 0.4 1.8 1.2 0.6|[TIMES]|Pattern Timestep 6|[STATUS]|U Closed|"
    "[PIPES]|N1 S C 500 200 130|N2 C T 400 200 130|N3 T A 300 200 130|"
    "[CONTROLS]|LINK U OPEN IF NODE T BELOW 2.5|LINK U CLOSED IF NODE T ABOVE 4.8"
)
DESIGN = wds.Design(diameters={"N1": 0.15, "N2": 0.15, "N3": 0.1})


def rising_main(folder, level=4.0, width=9):
    project = inp_project(folder, RISING_MAIN.format(level=level, width=width), whole_life=LIFE)
    return replace(project, catalogue=catalogue((100, 150, 200, 300)))


def reported_energy(project, design, folder):
    """From EPANET's own report of a week, for as much water as the customers draw."""
    wds.export(project, folder / "out.inp", design)
    with opened(folder / "out.inp") as model:
        en.settimeparam(model, en.DURATION, WEEK)
        en.setreport(model, "ENERGY YES")
        en.solveH(model)
        en.saveH(model)
        tank = nodes(model, en.TANK)["T"]
        drained = en.getnodevalue(model, tank, en.INITVOLUME) - en.getnodevalue(model, tank, en.TANKVOLUME)
        en.report(model)
        en.copyreport(model, str(folder / "energy.txt"))
    row = re.search(r"\n +U +(\S+) +\S+ +\S+ +(\S+)", (folder / "energy.txt").read_text())
    kilowatt_hours, drawn = float(row[1]) / 100 * 168 * float(row[2]), 0.008 * WEEK
    return kilowatt_hours * drawn / (drawn - drained) * 365 / 7 * 0.25 * 20


def test_a_pump_that_is_off_in_the_first_case_costs_what_epanet_reports(tmp_path):
    project = rising_main(tmp_path)
    found = wds.assess(project, DESIGN)
    assert (found.feasible, next(iter(found.states.values())).flows["U"]) == (True, 0)
    assert found.costs.energy == pytest.approx(reported_energy(project, DESIGN, tmp_path), rel=0.002)
    fewer_hours = set_requirements(project, whole_life=replace(LIFE, pump_hours=100))
    assert wds.assess(fewer_hours, DESIGN).cost == found.cost


@pytest.mark.parametrize("steady_only", [False, True])
def test_a_pump_may_have_its_own_efficiency(tmp_path, steady_only):
    project = set_requirements(rising_main(tmp_path, level=2.0), steady_only=steady_only)
    pump = next(link.device for link in project.network.links if link.device)
    usual, poor = (
        wds.assess(changed(project, "U", device=replace(pump, efficiency=each)), DESIGN).costs.energy
        for each in (None, 0.5)
    )
    assert poor == pytest.approx(1.5 * usual) and usual > 0


def test_draining_a_tank_saves_nothing(tmp_path):
    full, low = (wds.assess(rising_main(tmp_path, level, 30), DESIGN).costs.energy for level in (4.7, 0.5))
    assert full == pytest.approx(low, rel=0.01)
    never_started = wds.assess(rising_main(tmp_path, 4.7, 200), DESIGN).costs.energy
    assert never_started == pytest.approx(9.81 * 0.008 * 49.7 / 0.75 * 8760 * 0.25 * 20, rel=0.01)


@pytest.mark.parametrize("trade_off", [None, "surplus"])
def test_the_search_finds_the_economic_diameter_of_a_rising_main(tmp_path, trade_off):
    project = rising_main(tmp_path)
    with Judge(project) as judge:
        designs = (judge.solver.decode(each) for each in every_design(judge.solver))
        chosen = [each for each in designs if len(each.diameters) == 3 and each.diameters["N3"] == 0.1]
        holding = [found for each in chosen if (found := judge.assess(each, ask_others=False)).feasible]
    least = min(holding, key=lambda found: found.cost)
    assert least.design.diameters == {"N1": 0.2, "N2": 0.2, "N3": 0.1}
    result = wds.optimize(project, evaluations=150_000 if trade_off else 60_000, trade_off=trade_off)
    assert (result.best.design, result.best.cost) == (least.design, least.cost)
    assert least.costs.energy == pytest.approx(reported_energy(project, least.design, tmp_path), rel=0.002)
    assert objections(tmp_path / "out.inp", 30, tmp_path / "in.inp") == []
    assert Reviewer(project).front([least.design], None).front.scores["cost"] == [least.cost]
