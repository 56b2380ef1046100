import pytest
from builders import changed, design, loss, town

import wdsdesigner as wds
from wdsdesigner.model.derived.pipes import greatest_losses
from wdsdesigner.model.derived.profile import Profiles


def test_the_profile_follows_the_main_flow_and_the_losses_are_ranked():
    project = changed(town("S-a a-c S-b b-c c-d", {"d": 0}), "c", elevation=7.0)
    chosen = wds.Design(diameters={"S-a": 0.08, "a-c": 0.08, "S-b": 0.15, "b-c": 0.1, "c-d": 0.1})
    state = wds.assess(project, chosen).states["Design demand"]
    stations = Profiles(project, wds.LoadCase(), state).to("d")
    assert [(s.node, s.distance, s.ground, s.required) for s in stations] == [
        ("S", 0, None, None), ("b", 500, 0, 20), ("c", 1000, 7, 27), ("d", 1500, 0, 0),
    ]  # fmt: skip
    assert [s.head for s in stations] == [state.heads[node] for node in "Sbcd"]
    worst = greatest_losses(project, chosen, state)[0]
    assert (worst.link, worst.head) == ("S-a", pytest.approx(loss(1000 * state.flows["S-a"], 80), abs=0.01))


def profiles_of(project, routes):
    return Profiles(project, wds.LoadCase(), wds.assess(project, design(routes)).states["Design demand"])


def nodes(stations):
    return "".join(station.node for station in stations)


def link(project, name):
    return next(each for each in project.network.links if each.id == name)


def test_a_source_and_a_pipe_lead_to_the_tightest_place_that_they_feed():
    routes = "S-a a-b c-a c-d T-e"
    project = town(routes)
    for junction, ground in (("b", 10.0), ("d", 5.0), ("e", 30.0)):
        project = changed(project, junction, elevation=ground)
    profiles = profiles_of(project, routes)
    assert [nodes(profiles.out_of(source)) for source in "ST"] == ["Sab", "Te"]
    assert nodes(profiles.through(link(project, "c-a"))) == "Sacd"
    assert profiles.tightest({"S", "a", "d"}) == "d"


def test_the_lesser_of_two_sources_has_a_way_of_its_own():
    routes = "S-a T-b b-a a-c"
    profiles = profiles_of(changed(town(routes, {"b": 0}), "c", elevation=9.0), routes)
    assert [nodes(way) for way in (profiles.to("c"), profiles.out_of("T"))] == ["Sac", "Tbac"]


def test_a_source_that_takes_water_is_reached_from_the_one_that_gives_it():
    routes = "S-a a-T"
    profiles = profiles_of(changed(town(routes, {"a": 0}), "T", head=50.0), routes)
    ways = (profiles.out_of("S"), profiles.out_of("T"), profiles.into("T"), profiles.into("S"))
    assert [nodes(way) for way in ways] == ["SaT", "", "SaT", ""]


def test_what_has_no_water_is_referred_to_the_nearest_that_has():
    project = town("S-a a-b b-c T-d", {"d": 0})
    profiles = profiles_of(project, "S-a T-d")
    assert (profiles.through(link(project, "b-c")), profiles.nearest_supplied("c")) == ([], "a")
    assert (profiles.out_of("T"), nodes(profiles.from_idle("T"))) == ([], "Td")
