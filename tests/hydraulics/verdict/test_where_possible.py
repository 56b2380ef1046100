import json
import random
from dataclasses import replace

import networkx
import pytest
from builders import changed, design, random_design, random_project, rated, town
from paths import FILES, VERDICT_CASES
from streets import drawn

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.derived.hanging import hanging
from wdsdesigner.model.results import Fault
from wdsdesigner.reports.provisos import provisos

ONE_FEED = f"optimize {FILES}/streets/one-feed.inp --catalogue {VERDICT_CASES}/village-prices.csv"
ONE_FEED += " --min-pressure 15m --evaluations 2000 --json"


def cutting(project, links, junction, with_nodes):
    """The links, and junctions, whose loss alone cuts one off. None if it has no supply at all."""
    sources = [source.id for source in project.network.sources]

    def is_fed(lost):
        graph = networkx.DiGraph(("all", source) for source in sources)
        for k in (k for k in links if lost not in (k.id, k.start, k.end)):
            graph.add_edges_from([(k.start, k.end), (k.end, k.start)][: 1 if k.check_valve else 2])
        return junction in networkx.descendants(graph, "all")

    others = [j.id for j in project.network.junctions if j.id != junction and with_nodes]
    return {name for name in [*(k.id for k in links), *others] if not is_fed(name)} if is_fed("") else None


@pytest.mark.parametrize("seed", range(24))
def test_nothing_may_cut_a_junction_off_unless_it_does_in_the_base_graph(seed):
    shares, dice = seed % 3 == 0, random.Random(seed)
    project = random_project(
        seed, 9, 5, layout=wds.Layout.LOOPED, where_possible=True, share_junctions=shares
    )
    links = tuple(
        replace(k, check_valve=seed % 2 == 1 and dice.random() < 0.15) for k in project.network.links
    )
    project = replace(project, network=replace(project.network, links=links))
    built = random_design(seed, project, 0.9).diameters | {k.id: 0.1 for k in links if k.check_valve}
    with Judge(project) as judge:
        paths = judge.solver.supply_paths(judge.solver.encode(wds.Design(diameters=built)))
    for junction, count in zip(project.network.junctions, paths, strict=True):
        own = cutting(project, [k for k in links if k.id in built], junction.id, not shares)
        assert count == (0 if own is None else 1 + (own == cutting(project, links, junction.id, not shares)))


@pytest.mark.parametrize("options", ["--layout looped", "--survive-break 70%"])
def test_one_feed_gets_the_feed_the_ring_and_the_spur(capsys, options):
    assert main(f"{ONE_FEED} {options}".split()) == 1
    assert "only where possible" in capsys.readouterr().err
    assert main(f"{ONE_FEED} {options} --where-possible".split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert all(found["diameter_mm"].values())
    assert found["single_feeds"] == ["FEED", "CE"]
    gate = "; junction A" if "looped" in options else ""  # a break is of a pipe
    assert f"no way round pipes FEED, CE{gate}." in found["provisos"][0]


def test_a_ring_behind_a_single_feed_must_still_carry_a_break():
    project = town("S-a a-b b-c c-a", breaks=wds.BreakRule(), where_possible=True, min_pressure=45)
    thin = wds.Design(diameters={"S-a": 0.3, "a-b": 0.1, "b-c": 0.08, "c-a": 0.08})
    assert {miss.case for miss in wds.assess(project, thin).shortfalls} == {"Break of a-b"}
    assert wds.optimize(project, evaluations=2000).best.feasible


def test_a_junction_that_joins_two_loops_is_named():
    project = town("S-a S-b a-b b-c b-d c-d", layout="looped", where_possible=True)
    best = wds.optimize(project, evaluations=2000).best
    assert best.feasible
    assert hanging(project, best.design) == ((), ("b",), ("c", "d"), ())
    assert best.supply_paths == {"a": 2, "b": 2, "c": 1, "d": 1}


@pytest.mark.parametrize(("ground", "ratings"), [(70.0, None), (-50.0, 100.0)])
def test_a_route_that_no_pipe_could_take_is_no_second_path(ground, ratings):
    project = rated(town("S-a a-b b-c c-a", layout="looped", where_possible=True), [ratings] * 5)
    assert (Fault.SINGLE_PATH, "b") in {
        (m.fault, m.place) for m in wds.assess(project, design("S-a a-b c-a")).shortfalls
    }
    project = changed(project, "b-c", ground=((0.5, ground),))
    best = wds.optimize(project, evaluations=2000).best
    assert (best.feasible, set(best.design.diameters)) == (True, {"S-a", "a-b", "c-a"})
    assert any(line.endswith("any pipe: link b-c") for line in provisos(project, best))


def test_a_house_in_a_looped_street_is_fed_from_both_ends():
    nodes = {"S": (-100, 0), "a": (0, 0), "b": (400, 0), "c": (200, 150)}
    project = drawn(
        nodes, "S-a a-b a-c c-b", [(60, -15)], stops=True, layout=wds.Layout.LOOPED, where_possible=True
    )
    best = wds.optimize(project, evaluations=1000).best
    assert (best.feasible, len(best.design.diameters)) == (True, len(project.network.links))
    assert hanging(project, best.design).customers == ("C1",)
