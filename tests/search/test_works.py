from dataclasses import replace

import pytest
from builders import changed, town
from epanet_judge import WEEK, objections, simulate
from small_schemes import SCHEMES, at_levels, borehole, tower

import wdsdesigner as wds
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.design import Works
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.network import Device, DeviceKind, Switching
from wdsdesigner.model.results import Fault
from wdsdesigner.reports.provisos import provisos


def best(project, evaluations, **settings):
    return wds.optimize(project, evaluations=evaluations, seed=1, **settings).best


@pytest.mark.parametrize("name", SCHEMES)
def test_the_search_finds_what_enumeration_in_epanet_does(name, tmp_path):
    project, enumerate_all, is_as_expected = SCHEMES[name]
    found = best(project, 60_000)
    assert found.feasible
    assert found.cost == pytest.approx(enumerate_all(project, tmp_path))
    assert is_as_expected(found.design)


def test_the_sample_holds_for_a_week_in_epanet(tmp_path):
    project = wds.load("boreholevillage")
    found = best(project, 60_000)
    works = found.design.works
    assert found.feasible and works.valves and works.pumps and works.volumes
    wds.export(project, tmp_path / "village.inp", found.design)
    assert objections(tmp_path / "village.inp", 15.0, customers=["Top", "Weir"]) == []


def test_a_run_that_ended_by_time_is_repeated_by_its_evaluations():
    first = wds.optimize(tower(500.0), seconds=0.3, threads=2)
    assert (
        wds.optimize(tower(500.0), evaluations=first.evaluations, threads=1).best.design == first.best.design
    )


def test_a_source_that_may_rise_is_no_obstacle_within_its_range():
    low = changed(tower(500.0), "S", head=18.0)
    assert not find_obstacles(low)
    assert "at most 19.00 m" in find_obstacles(changed(low, "S", max_rise=1.0))[0].message


def test_a_tank_that_is_raised_above_its_supply_does_not_become_a_source():
    project = changed(
        borehole(7000.0), "B-w", device=None, switched=False, role=wds.LinkRole.REQUIRED, length=10.0
    )
    tank = replace(project.network.sources[1].tank, is_storage=False, volume_from_prices=False)
    project = changed(changed(project, "B", head=45.0), "T", tank=tank, cost=None, max_rise=30.0)
    sizes = dict.fromkeys(("B-w", "w-T", "T-v"), 0.15)
    assert wds.assess(project, wds.Design(diameters=sizes)).feasible
    raised = wds.assess(project, wds.Design(diameters=sizes, works=Works(rises={"T": 20.0})))
    assert Fault.UNFILLED_TANK in {miss.fault for miss in raised.shortfalls}


def test_a_pump_is_picked_where_no_pipe_is_open_to_design():
    project = borehole(7000.0)
    for name in ("w-T", "T-v"):
        project = changed(project, name, role=wds.LinkRole.EXISTING, diameter=0.1, roughness=140.0)
    found = best(replace(project, catalogue=()), 30)
    assert (found.feasible, found.cost) == (True, 19_000.0)


def test_the_papers_method_takes_the_works_as_they_come():
    found = best(tower(500.0), 2000, method="paper")
    assert found.feasible and found.design.works == Works()


@pytest.mark.parametrize(
    ("works", "message"),
    [
        (Works(pumps={"B-w": "Small"}), "volume from the prices for tank T"),
        (Works(volumes={"T": 30.0}, pumps={"B-w": "Huge"}), "model from the prices for pump B-w"),
        (Works(volumes={"T": 30.0}, pumps={"B-w": "Small"}, rises={"T": 1.0}), "raises source T"),
        (Works(volumes={"T": 30.0}, pumps={"B-w": "Small"}, cuts={"w-T": (1.5,)}), "cuts link w-T"),
    ],
)
def test_works_that_are_not_on_offer_are_refused(works, message):
    with pytest.raises(wds.InputError, match=message):
        wds.assess(borehole(7000.0), wds.Design(diameters={"w-T": 0.1, "T-v": 0.1}, works=works))


def test_the_run_lays_its_best_design_in_two_sizes():
    whole = changed(tower(500.0), "S", max_rise=0.0, head=30.0)
    result = wds.optimize(set_requirements(whole, split_pipes=True), evaluations=2000)
    assert result.best.feasible and result.best.design.works.cuts
    assert result.best.least_possible_cost <= result.best.cost < best(whole, 2000).cost
    assert result.front[-1].design == result.best.design


def slowly_filled(cost):
    """The pump feeds the village on its way to a large tank, and first stops in the second week."""
    project = at_levels(town("B-w w-v v-T", {"w": 0, "v": 4}, head=0.0), w=2.0, v=10.0)
    switching = Switching(tank="T", on_below=1.0, off_above=3.8)
    pump = Device(kind=DeviceKind.PUMP, cost=cost, curve=((0.0045, 40.0),), switching=switching)
    project = changed(project, "B-w", role=wds.LinkRole.EXISTING, device=pump, length=0.0, switched=True)
    tank = wds.Tank(elevation=31.0, min_level=0.0, max_level=4.0, diameter=25.0, is_storage=True)
    return changed(project, "T", head=33.0, tank=tank, cost=cost)


@pytest.mark.parametrize("cost", [None, 1000.0])
def test_a_tank_that_is_still_rising_is_followed_until_its_pump_stops(tmp_path, cost):
    project, design = slowly_filled(cost), wds.Design(diameters={"w-v": 0.1, "v-T": 0.08})
    wds.export(project, tmp_path / "out.inp", design)
    assert not objections(tmp_path / "out.inp", 20.0)
    least, time = simulate(tmp_path / "out.inp", at_least=4 * WEEK).lowest["v"]
    assert least < 19 and time > WEEK
    assert not wds.assess(project, design).feasible


def test_a_new_pump_that_runs_on_against_a_full_tank_is_named():
    switched, design = slowly_filled(1000.0), wds.Design(diameters={"w-v": 0.15, "v-T": 0.15})
    pump = replace(switched.network.links[0].device, switching=None)
    running = changed(switched, "B-w", device=pump, switched=False)
    said = [provisos(project, wds.assess(project, design)) for project in (switched, running)]
    assert ["Nothing stops pump B-w when tank T is full" in " ".join(each) for each in said] == [False, True]
