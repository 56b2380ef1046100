import itertools
from dataclasses import replace

import pytest
from builders import changed, town
from epanet_judge import steady_pressures
from small_schemes import at_levels

import wdsdesigner as wds
from wdsdesigner.model.checks.obstacles import find_obstacles
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.errors import Topic
from wdsdesigner.model.prices import Prices

MOST = 70.0


def hillside(rows=6, columns=3, fall=18.0, role=wds.LinkRole.CANDIDATE, **asked):
    """A grid of streets down an even slope, with two routes from a source above its top row."""
    corners = list(itertools.product(range(rows), range(columns)))
    junctions = tuple(
        wds.Junction(
            id=f"j{row}{column}",
            elevation=160.0 - fall * row,
            demands=(wds.Demand(flow=0.001),),
            position=(200.0 * column, -200.0 * row),
        )
        for row, column in corners
    )
    pairs = [("S", "j00"), ("S", f"j0{columns - 1}")]
    pairs += [
        (f"j{r}{c}", f"j{r + a}{c + b}")
        for r, c in corners
        for a, b in ((0, 1), (1, 0))
        if (r + a, c + b) in corners
    ]
    size = {"diameter": 0.1, "roughness": 130.0} if role == wds.LinkRole.EXISTING else {}
    network = wds.Network(
        junctions=junctions,
        sources=(wds.Source(id="S", head=190.0, ground=175.0, position=(200.0, 150.0)),),
        links=tuple(
            wds.Link(id=f"{a}-{b}", start=a, end=b, length=200.0, role=role, **size) for a, b in pairs
        ),
    )
    return wds.Project(
        network=network,
        catalogue=tuple(
            wds.PipeSize(diameter=d, cost=c, roughness=140.0)
            for d, c in ((0.06, 30.0), (0.1, 45.0), (0.15, 70.0))
        ),
        requirements=wds.Requirements(
            limits=wds.Limits(min_pressure=20.0), max_static_pressure=MOST, **asked
        ),
        prices=Prices(prv=8000.0),
    )


def judged(project, folder, evaluations=40_000, least=20.0):
    """The best design, once EPANET has found its export within both limits."""
    best = wds.optimize(project, evaluations=evaluations).best
    assert best.feasible
    wds.export(project, folder / "out.inp", best.design)
    in_use, at_rest = (steady_pressures(folder / "out.inp", share) for share in (1.0, 0.001))
    assert min(in_use[j.id] for j in project.network.junctions if j.demands) >= least - 0.001
    assert max(at_rest.values()) <= project.requirements.max_static_pressure + 0.001
    return best


@pytest.mark.parametrize("unit", [wds.FlowUnit.LPS, wds.FlowUnit.GPM])
def test_a_hillside_gets_as_few_valves_as_its_height_allows(tmp_path, unit):
    best = judged(replace(hillside(), units=wds.Units(flow_unit=unit)), tmp_path)
    assert len(best.design.works.valves) == 1
    assert best.cost == 8000 + sum(
        {0.06: 6000, 0.1: 9000, 0.15: 14_000}[d] for d in best.design.diameters.values()
    )


def test_a_looped_zone_has_two_feeds_and_no_leak(tmp_path):
    best = judged(hillside(layout=wds.Layout.LOOPED), tmp_path)
    assert len(best.design.works.valves) == 2
    assert all(best.supply_paths[f"j5{column}"] == 2 for column in range(3))


def test_pipes_that_must_be_laid_stop_short_of_the_zone_above(tmp_path):
    works = judged(hillside(role=wds.LinkRole.REQUIRED), tmp_path).design.works
    assert (len(works.valves), len(works.dead_ends)) == (1, 2)


def test_an_existing_network_gets_a_valve_in_each_way_down(tmp_path):
    assert judged(hillside(role=wds.LinkRole.EXISTING), tmp_path).cost == 3 * 8000


def long_main(prices):
    """It falls 200 m, with no junction on the way."""
    project = hillside(rows=1, columns=2)
    links = (wds.Link(id="main", start="S", end="j00", length=3000.0), project.network.links[-1])
    project = changed(
        replace(project, network=replace(project.network, links=links)), "S", head=360.0, ground=358.0
    )
    return replace(project, prices=prices)


@pytest.mark.parametrize(
    "prices", [Prices(prv=3000.0), Prices(break_tank=2000.0), Prices(prv=9000.0, break_tank=2000.0)]
)
def test_a_long_main_is_broken_along_its_way(tmp_path, prices):
    valves = judged(long_main(prices), tmp_path).design.works.valves
    assert len(valves) in (2, 3)
    assert {valve.is_tank for valve in valves} == {prices.break_tank is not None}


def test_valves_hold_in_a_fire_too(tmp_path):
    fire = wds.LoadCase(
        name="Fire", hydrants=("j52", "j20"), fire_flow=0.01, limits=wds.Limits(min_pressure=10.0)
    )
    project = hillside(load_cases=(wds.LoadCase(), fire))
    best = judged(project, tmp_path)
    wds.export(project, tmp_path / "fire.inp", best.design, case="Fire at j52")
    assert steady_pressures(tmp_path / "fire.inp")["j52"] >= 9.999


def test_without_a_price_for_valves_the_run_is_known_to_be_hopeless():
    (problem,) = find_obstacles(replace(hillside(), prices=Prices()))
    assert problem.topic == Topic.ZONES
    assert "up to 120 m at junctions j50" in problem.message
    assert not find_obstacles(hillside())
    assert not find_obstacles(replace(hillside(fall=8.0), prices=Prices()))


def test_a_rating_that_no_route_can_keep_is_known_too():
    project = set_requirements(replace(hillside(), prices=Prices()), max_static_pressure=None)

    def rated(metres):
        return replace(
            project, catalogue=tuple(replace(size, pressure_rating=metres) for size in project.catalogue)
        )

    assert "No pipe on offer is rated" in find_obstacles(rated(110.0))[0].message
    assert not find_obstacles(rated(120.0))


RING = ("S-a", "S-b", "a-b", "a-c", "b-d", "c-d")


def ring(**asked):
    project = town(
        " ".join(RING), dict.fromkeys("abcd", 1), "looped", head=100.0, max_static_pressure=90.0, **asked
    )
    return replace(at_levels(project, a=60.0, b=60.0, c=40.0, d=15.0), prices=Prices(prv=500.0))


def test_a_junction_joins_the_zone_below_for_its_second_path(tmp_path):
    assert len(judged(at_levels(ring(), d=5.0), tmp_path).design.works.valves) == 2


@pytest.mark.parametrize("breaks", [None, wds.BreakRule()])
@pytest.mark.parametrize(
    "works",
    [
        Works(valves=(Valve(link="c-d", share=0.0, is_forward=True, setting=30.0),)),
        Works(dead_ends={"c-d": "d"}),
    ],
)
def test_a_path_that_the_works_block_is_not_excused_as_impossible(works, breaks):
    project, pipes = ring(where_possible=True, breaks=breaks), dict.fromkeys(RING, 0.1)
    assert wds.assess(project, wds.Design(diameters=pipes)).feasible
    assert not wds.assess(project, wds.Design(diameters=pipes, works=works)).feasible


def test_a_summit_that_a_higher_source_would_clear_excuses_no_loop():
    project = changed(at_levels(ring(where_possible=True), d=30.0), "c-d", ground=((0.5, 104.0),))
    pipes = wds.Design(diameters=dict.fromkeys(RING[:-1], 0.1))
    assert wds.assess(project, pipes).feasible
    assert not wds.assess(changed(project, "S", max_rise=10.0), pipes).feasible


@pytest.mark.parametrize("static", [None, 90.0])
def test_a_break_pressure_tank_that_another_feed_would_flood_is_refused(tmp_path, static):
    ring = town("S-a S-b a-b", {"a": 1, "b": 1}, head=100.0, max_static_pressure=static)
    project = replace(at_levels(ring, a=60.0, b=30.0), prices=Prices(break_tank=300.0))
    works = Works(valves=(Valve(link="a-b", share=0.0, is_forward=True, is_tank=True),))
    flooded = wds.Design(diameters=dict.fromkeys(("S-a", "S-b", "a-b"), 0.08), works=works)
    wds.export(project, tmp_path / "out.inp", flooded)
    assert steady_pressures(tmp_path / "out.inp")["BPT1.out"] > 30
    assert {miss.place for miss in wds.assess(project, flooded).shortfalls} == {"BPT1.out"}
    branched = set_requirements(project, layout=wds.Layout.BRANCHED)
    assert wds.assess(branched, replace(flooded, diameters={"S-a": 0.08, "a-b": 0.08})).feasible


def test_a_search_may_start_from_a_design_with_a_dead_end_and_no_valve():
    project = replace(town("S-a S-b a-b", {"a": 1, "b": 1}, layout="fixed"), prices=Prices(prv=300.0))
    start = wds.Design(
        diameters=dict.fromkeys(("S-a", "S-b", "a-b"), 0.08), works=Works(dead_ends={"a-b": "b"})
    )
    assert wds.optimize(project, evaluations=500, threads=1, start=start).best.feasible
