from contextlib import nullcontext
from dataclasses import replace
from statistics import fmean

import pytest
from builders import changed, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.baselines import existing_alone
from wdsdesigner.hydraulics.verdict.second_opinions import FormerModel
from wdsdesigner.model.checks.faults import project_faults
from wdsdesigner.model.edits import devices
from wdsdesigner.model.edits.network import change_links, delete, make_source
from wdsdesigner.model.edits.patterns import USUAL_PATTERNS
from wdsdesigner.model.errors import EngineError
from wdsdesigner.model.network import LinkRole, Switching


def slope():
    """The second pipe is drawn towards the source."""
    project = town("S-a b-a b-c", {"a": 0, "b": 0}, head=120.0)
    for number, name in enumerate("Sabc"):
        level = {} if name == "S" else {"elevation": 90.0 - 30 * number}
        project = changed(project, name, position=(500.0 * number, 0.0), **level)
    return project


def pipes(project):
    return wds.Design(diameters={link.id: 0.15 for link in project.network.links if not link.device})


def with_device(project, name, **changes):
    return change_links(project, {name}, lambda link: replace(link, device=replace(link.device, **changes)))


def test_a_prv_faces_away_from_the_source_and_serves_what_lies_beyond():
    project = devices.drop_valve(slope(), "b-a", (600.0, 3.0))
    heads = wds.analyze(project).heads
    assert project.network.junctions[-1].elevation == pytest.approx(54)
    assert heads["PRV1.out"] == pytest.approx(54 + 23, abs=1e-3)
    assert sum(link.length for link in project.network.links) == pytest.approx(1500)
    assert devices.delete_leaving_pipes(project, (), {"PRV1"}).network == slope().network


def test_halves_that_differ_stay_apart_but_joined():
    project = changed(devices.drop_valve(slope(), "b-c", (1200.0, 0.0), is_tank=True), "P1", cost_factor=2.0)
    links = devices.delete_leaving_pipes(project, (), {"BPT1"}).network.links
    assert [(link.start, link.end) for link in links[2:]] == [("b", "BPT1.in"), ("BPT1.in", "c")]


def test_a_check_valve_turns_its_pipe_if_need_be():
    link = devices.add_check_valve(changed(slope(), "b-a", ground=((0.2, 40.0),)), "b-a").network.links[1]
    assert (link.start, link.end, link.ground, link.check_valve) == ("a", "b", ((0.8, 40.0),), True)


def test_a_pump_stands_at_a_borehole_and_elsewhere_where_it_is_dropped():
    assert (
        devices.drop_pump(changed(slope(), "S", head=-20.0, ground=50.0), "S-a", (250.0, 0.0))
        .network.links[-1]
        .start
        == "S"
    )
    assert (
        devices.drop_pump(changed(slope(), "S", ground=115.0), "S-a", (250.0, 0.0)).network.links[-1].start
        == "PU1.in"
    )


def test_a_pump_is_switched_by_its_tank_whichever_is_drawn_first():
    low = changed(slope(), "S", head=10.0)
    pump_first = devices.make_tank(devices.drop_pump(low, "S-a", (20.0, 0.0)), "a")
    assert pump_first == devices.drop_pump(devices.make_tank(low, "a"), "S-a", (20.0, 0.0))
    pump, tank = pump_first.network.links[-1], pump_first.network.sources[-1]
    assert pump.device.switching == Switching(tank="a", on_below=2.0, off_above=3.8)
    assert (tank.ground, tank.tank.elevation, pump.device.curve) == (60, 60, ((pytest.approx(0.0075), 60),))
    assert wds.assess(pump_first, pipes(pump_first)).feasible
    assert not any(
        link.switched or (link.device and link.device.switching)
        for link in delete(pump_first, {"a"}, ()).network.links
    )


def test_today_an_old_pipe_is_whole_where_a_new_valve_will_go():
    old = change_links(
        slope(), {"S-a", "b-a", "b-c"}, lambda k: replace(k, role=LinkRole.EXISTING, diameter=0.1)
    )
    today = existing_alone(devices.drop_valve(old, "b-a", (600.0, 0.0))).project
    assert wds.analyze(today).heads["c"] == pytest.approx(wds.analyze(old).heads["c"], abs=1e-3)


def test_a_source_keeps_its_ground():
    assert make_source(slope(), "a").network.sources[-1].ground == 60


def test_usual_patterns_have_a_mean_of_one():
    assert [(len(f), fmean(f)) for f in USUAL_PATTERNS.values()] == [(24, pytest.approx(1))] * 4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"curve": ((0.0, 50.0), (0.01, 50.0))}, "a lift that falls"),
        ({"curve": ((0.0, 50.0),)}, "above zero"),
        ({"curve": ((0.0, 50.0), (0.01, 49.999), (0.011, 1.0))}, "a fourth point"),
        ({"curve": ()}, "a duty point or a curve"),
        ({"cost": -1.0}, "a price of zero or more"),
        ({"efficiency": 75.0}, "1 to 100%"),
        ({"switching": Switching(tank="S", off_above=1.0)}, 'which "S" is not'),
        ({"switching": Switching(tank="a", on_below=3.0, off_above=2.0)}, "a lower level"),
        ({"switching": Switching(hours=((79200, 7200), (3600, 9000)))}, "a pause between"),
    ],
)
def test_nonsense_in_a_pump_is_named(changes, words):
    project = devices.drop_pump(devices.make_tank(slope(), "a"), "S-a", (20.0, 0.0))
    (fault,) = project_faults(with_device(project, "PU1", **changes))
    assert words in fault.message


@pytest.mark.parametrize(
    "kinds", ["PRV PRV", "PRV PSV", "PSV PRV", "PSV PSV", "FCV PSV", "PSV FCV", "PRV FCV", "FCV PRV"]
)
@pytest.mark.parametrize("ends", ["ab bc", "ab cb", "ba bc", "Sa bc"])
def test_valves_are_refused_just_where_epanet_22_refuses_them(kinds, ends, tmp_path):
    valves = list(zip("VW", ends.split(), kinds.split(), strict=True))
    rows = "".join(f"{name} {start} {end} 100 {kind} 1 0\n" for name, (start, end), kind in valves)
    path = tmp_path / "valves.inp"
    path.write_text(
        "[JUNCTIONS]\na 0 1\nb 0 1\nc 0 1\n[RESERVOIRS]\nS 50\n"
        f"[PIPES]\n1 S a 9 9 99\n2 S b 9 9 99\n3 S c 9 9 99\n[VALVES]\n{rows}"
    )
    project = with_device(wds.load(path), "W", parameters="", setting=1.0)
    with pytest.raises(EngineError) if project_faults(project) else nullcontext():
        FormerModel(project, project.network, path.read_text()).close()
