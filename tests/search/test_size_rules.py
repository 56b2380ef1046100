import json
from dataclasses import replace

import networkx
import pytest
from builders import catalogue, changed, every_design, faults, random_project, town
from paths import FILES
from streets import hilly_town

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.derived.widths import size_changes
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.results import Fault
from wdsdesigner.model.templates import template_catalogue

NARROW = FILES / "streets" / "narrow-then-wide"


def steps(project, design):
    """Each pipe's diameter less that of the pipe before it, in a tree."""
    links = [link for link in project.network.links if link.id in design.diameters]
    graph = networkx.Graph((k.start, k.end, {"size": design.diameters[k.id]}) for k in links)
    assert networkx.is_tree(graph)
    before = dict(networkx.bfs_predecessors(graph, "S"))
    return [
        graph[up][node]["size"] - graph[before[up]][up]["size"] for node, up in before.items() if up != "S"
    ]


@pytest.mark.parametrize(
    ("option", "cost", "sizes"),
    [
        ("", 24_800, [80, 100]),
        ("--sizes-never-grow", 25_600, [100, 80]),
        ("--size-change-price 4000", 28_000, [100, 100]),
    ],
)
def test_narrow_then_wide(capsys, option, cost, sizes):
    line = (
        f"optimize {NARROW}.inp --catalogue {NARROW}.csv --min-pressure 20m --evaluations 500 --json {option}"
    )
    assert main(line.split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["cost"], list(found["diameter_mm"].values())) == (cost, sizes)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_cheapest_of_all_designs_under_the_rules(seed):
    rules = {"sizes_never_grow": seed % 2 == 0, "size_change_price": 6000.0 * (seed % 4 > 0)}
    project = replace(random_project(seed, 5, 1, **rules), catalogue=catalogue((100, 150, 250)))
    with Judge(project) as judge:
        scores = judge.solver.score(every_design(judge.solver))
    best = wds.optimize(project, evaluations=4000).best
    assert best.feasible
    assert best.cost == pytest.approx(scores["cost"][scores["infeasibility"] == 0].min())


def test_a_town_obeys_the_rule_and_pays_for_each_change():
    free = hilly_town(1, flow=0.00005)
    ruled = set_requirements(free, sizes_never_grow=True, size_change_price=500.0)
    cheapest, even = (wds.optimize(project, evaluations=15_000).best for project in (free, ruled))
    changes = [step for step in steps(ruled, even.design) if step]
    assert max(changes) < 0 < max(steps(free, cheapest.design))
    assert len(changes) == size_changes(ruled, even.design) < size_changes(free, cheapest.design)
    assert even.cost == pytest.approx(wds.assess(free, even.design).cost + 500 * len(changes))
    assert Fault.SIZE_GROWS in {fault for fault, _ in faults(wds.assess(ruled, cheapest.design))}


def test_an_extension_may_be_wider_than_the_old_pipe_that_feeds_it():
    project = town("S-a a-b b-c", sizes_never_grow=True, size_change_price=100.0)
    project = changed(project, "S-a", role=wds.LinkRole.EXISTING, diameter=0.15, roughness=130.0)
    built = wds.Design(diameters={"a-b": 0.2, "b-c": 0.2})
    assert wds.assess(project, built).feasible
    assert size_changes(project, built) == 0


def test_a_lighter_class_of_one_size_is_no_change_though_its_bore_is_larger():
    sizes = template_catalogue("PE 100", wds.HeadLoss.HAZEN_WILLIAMS)
    project = replace(town("S-a a-b", sizes_never_grow=True), catalogue=sizes)
    light, heavy, _ = (size.diameter for size in sizes if size.outside_diameter == 0.16)
    built = wds.Design(diameters={"S-a": heavy, "a-b": light})
    assert light > heavy
    assert wds.assess(project, built).feasible
    assert size_changes(project, built) == 0
