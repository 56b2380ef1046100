"""Links laid in two sizes, against a programme written from the textbook and EPANET 2.3 on the export."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from builders import catalogue, changed, design, fire, inp_project, loss, random_project, rated, town
from epanet_judge import objections
from scipy.optimize import linprog

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.schemes import SchemeJudge
from wdsdesigner.model.derived.schemes import laid_out
from wdsdesigner.model.design import Valve, Works
from wdsdesigner.model.edits.network import set_links
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.prices import Prices
from wdsdesigner.search.two_sizes import in_two_sizes


def split(project, start, folder=None):
    """The verdicts before and after. With a folder, EPANET judges the export too."""
    project = set_requirements(project, split_pipes=True)
    with SchemeJudge(project) as judge:
        found = judge.assess(start, ask_others=False)
        best = in_two_sizes(judge, found)
    assert found.feasible and best.feasible
    if folder:
        wds.export(project, folder / "out.inp", best.design)
        assert objections(folder / "out.inp", project.requirements.limits.min_pressure) == []
    return found, best


def pipes(project, chosen):
    """Each pipe's millimetres and length."""
    scheme, plain = laid_out(set_requirements(project, split_pipes=True), chosen)
    laid = (link for link in scheme.network.links if link.id in plain.diameters)
    return {k.id: (round(1000 * plain.diameters[k.id]), round(k.length, 6)) for k in laid}


def random_tree(seed):
    dice, names = random.Random(seed), [f"j{number}" for number in range(12)]
    pairs = [(dice.choice(["S", *names[:at]][-3:]), name) for at, name in enumerate(names)]
    routes = " ".join("-".join(dice.sample(pair, 2)) for pair in pairs)
    cases = (wds.LoadCase(), fire(dice.sample(names, 3), 15))
    project = town(routes, {name: dice.uniform(0.5, 4) for name in names}, load_cases=cases)
    for name in names:
        project = changed(project, name, elevation=dice.uniform(0, 25))
    links = [replace(link, length=dice.uniform(200, 900)) for link in project.network.links]
    return set_limits(set_links(project, links), max_velocity=[None, 1.5][seed % 2]), design(routes, 300)


def textbook_optimum(project):
    """The length of each size in each link, with a row for every junction in every case."""
    network, sizes, burning = project.network, project.catalogue, project.requirements.load_cases[1]
    graph = nx.Graph((k.start, k.end, {"number": number}) for number, k in enumerate(network.links))
    ways = {
        j.id: [graph.edges[edge]["number"] for edge in nx.utils.pairwise(nx.shortest_path(graph, "S", j.id))]
        for j in network.junctions
    }
    millimetres, rows, allowances = np.array([1000 * size.diameter for size in sizes]), [], []
    most = np.full((len(network.links), len(sizes)), np.inf)
    for hydrant in (None, *burning.hydrants):
        litres = np.zeros((len(network.links), 1))
        for j in network.junctions:
            litres[ways[j.id]] += 1000 * (j.demands[0].flow + burning.fire_flow * (j.id == hydrant))
        most[
            4000 * litres / np.pi / millimetres**2 > (project.requirements.limits.max_velocity or np.inf)
        ] = 0
        for j in network.junctions:
            rows.append(np.zeros(most.shape))
            rows[-1][ways[j.id]] = loss(litres, millimetres, 1.0)[ways[j.id]]
            allowances.append(60 - j.elevation - (10 if hydrant else 20))
    return linprog(
        np.tile([size.cost for size in sizes], len(network.links)),
        np.reshape(rows, (len(rows), -1)),
        allowances,
        np.kron(np.eye(len(network.links)), np.ones(len(sizes))),
        [link.length for link in network.links],
        [(0, each) for each in most.ravel()],
    ).fun


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_gets_its_optimum_and_a_proof(seed, tmp_path):
    project, start = random_tree(seed)
    _, best = split(project, start, tmp_path)
    least = textbook_optimum(project)
    assert best.least_possible_cost == pytest.approx(least, rel=5e-5)
    assert best.least_possible_cost <= best.cost < least * 1.001
    laid, flows = pipes(project, best.design), best.states["Design demand"].flows
    for link, shares in best.design.works.cuts.items():
        (first, one), (second, other) = laid[link], laid[f"{link}.2"]
        assert (len(shares), first > second, min(one, other) >= 10) == (1, flows[link] > 0, True)


@pytest.mark.parametrize("seed", range(6))
def test_a_looped_network_gets_cheaper_and_holds_in_epanet(seed, tmp_path):
    limits = wds.Limits(min_pressure=40.0, max_velocity=[None, 2.0][seed % 4 == 1])
    cases = (wds.LoadCase(), fire(["j3", "j7"], 10, 30.0))[: 1 + seed // 3]
    project = random_project(seed, 12, 4, list(wds.HeadLoss)[seed % 3], limits=limits, load_cases=cases)
    project = replace(
        set_requirements(project, layout=wds.Layout.FIXED),
        catalogue=catalogue((25, 50, 80, 100, 150, 200, 300), project.network.head_loss),
    )
    found, best = split(project, wds.optimize(project, evaluations=3000).best.design, tmp_path)
    assert (best.cost < found.cost, best.least_possible_cost) == (True, None)


def one_main(**requirements):
    """It has 40 m to lose, for which 100 mm is a little too small."""
    return changed(town("S-a", {"a": 15}, **requirements), "S-a", length=1500.0)


WIDE_PART = (loss(15, 100, 1500) - 40) / (loss(15, 100, 1) - loss(15, 150, 1))


@pytest.mark.parametrize(
    ("sticks", "length"), [((None, None), 592), ((6, 6), 594), ((None, 100), 600), ((5.8, 100), 591.6)]
)
def test_one_part_is_in_whole_sticks_or_else_metres(sticks, length):
    sizes = zip(catalogue((150, 100)), sticks, strict=True)
    project = replace(one_main(), catalogue=tuple(replace(size, stick_length=each) for size, each in sizes))
    assert 591 < WIDE_PART < 592
    laid = pipes(project, split(project, design("S-a", 150))[1].design)
    assert laid == {"S-a": (150, length), "S-a.2": (100, round(1500 - length, 6))}


def test_a_link_is_not_cut_a_second_time():
    project = one_main()
    start = wds.Design(diameters={"S-a": 0.2, "S-a.2": 0.1}, works=Works(cuts={"S-a": (0.5,)}))
    assert split(project, start)[1].design.works.cuts == {"S-a": (0.5,)}


@pytest.mark.parametrize(
    "project",
    [
        changed(one_main(), "S-a", group="Main"),
        one_main(size_change_price=30_000.0),
        set_limits(one_main(), max_velocity=1.5),
        set_limits(one_main(), max_gradient=0.03),
        rated(one_main(), [50.0, 50.0, None, None, None]),
    ],
)
def test_no_narrow_part_is_laid_against_a_rule(project):
    found, best = split(project, design("S-a", 150))
    assert (best.design, best.least_possible_cost in (None, found.cost)) == (found.design, True)


def test_a_change_of_size_is_made_where_it_pays_for_its_reducer():
    _, best = split(one_main(size_change_price=20_000.0), design("S-a", 150))
    assert best.cost == pytest.approx(592 * 71 + 908 * 43 + 20_000)


def test_sizes_never_grow():
    dear = changed(town("S-a a-b", {"a": 0, "b": 18}), "S-a", cost_factor=3.0)
    free, ruled = (
        pipes(dear, split(set_requirements(dear, sizes_never_grow=rule), design("S-a a-b", 150))[1].design)
        for rule in (False, True)
    )
    assert free["a-b"][0] > free["S-a"][0]
    assert [size for size, _ in ruled.values()] == [150, 100, 80]


@pytest.mark.parametrize("setting", [30.0, 55.0])
def test_a_prv_caps_the_head_and_keeps_its_place(setting, tmp_path):
    project = replace(changed(one_main(), "S", ground=0.0), prices=Prices(prv=100.0))
    valve = Valve(link="S-a", share=0.5, is_forward=True, setting=setting)
    works = Works(valves=(valve,), cuts={"S-a": (0.5,)})
    _, best = split(project, wds.Design(diameters={"S-a": 0.2, "S-a.2": 0.2}, works=works), tmp_path)
    # The wider pipe may lie on either side, but for what the stretch after the valve needs by itself.
    after = (loss(15, 100, 750) - (setting - 20)) / (loss(15, 100, 1) - loss(15, 150, 1))
    least = 1500 * 43 + 100 + 28 * max(WIDE_PART, after)
    assert (best.design.works.valves, 0.5 in best.design.works.cuts["S-a"]) == ((valve,), True)
    assert least * 0.9999 < best.least_possible_cost <= least * 1.00005 < best.cost * 1.0001 < least * 1.002


def test_a_summit_and_the_houses_on_the_way_are_kept_safe():
    project = changed(changed(one_main(), "S", position=(0, 0), ground=0.0), "a", position=(1500, 0))
    ridge = changed(project, "S-a", ground=((0.0, 0.0), (0.8, 38.0), (1.0, 0.0)))
    houses = tuple(
        wds.Customer(id=f"h{x}", position=(x, 5), elevation=12.0, demand=1e-4) for x in (400, 1300)
    )
    street = replace(project, network=replace(project.network, customers=houses))
    plain = split(project, design("S-a", 150))[1]
    for each in (ridge, street):
        found, best = split(each, design("S-a", 150))
        assert plain.cost < best.cost < found.cost
        assert best.least_possible_cost is None


def test_the_peak_of_a_period_is_kept_and_the_rising_main_left_whole(tmp_path):
    project = inp_project(
        tmp_path,
        "[JUNCTIONS]|S 0|A 0 6 Day|[RESERVOIRS]|W 0|[TANKS]|T 45 3 0 5 9 0|[PUMPS]|U W S HEAD c|"
        "[CURVES]|c 16 60|[PATTERNS]|Day 0.4 1.8 1.2 0.6|[TIMES]|Pattern Timestep 6|"
        "[PIPES]|N1 S T 500 200 130|N2 T A 1500 200 130|"
        "[CONTROLS]|LINK U OPEN IF NODE T BELOW 2.5|LINK U CLOSED IF NODE T ABOVE 4.8",
        load_cases=(wds.LoadCase(),),
    )
    _, best = split(project, wds.Design(diameters={"N1": 0.1, "N2": 0.2}), tmp_path)
    assert (list(best.design.works.cuts), best.design.diameters["N1"]) == (["N2"], 0.1)
    assert (best.min_surplus < 0.1, best.least_possible_cost) == (True, None)


@pytest.mark.parametrize(
    "rare_part", ["[VALVES]|V C D 100 PBV 2 0", "[PIPES]|P C D 10 100 130|[EMITTERS]|D 0.3"]
)
def test_a_model_with_rare_parts_is_split_but_gets_no_proof(tmp_path, rare_part):
    project = inp_project(
        tmp_path,
        "[JUNCTIONS]|A 0 5|B 5 5|C 3 4|D 0 1|[RESERVOIRS]|R 60|"
        f"[PIPES]|N1 R A 900 100 130|N2 A B 900 100 130|N3 B C 700 100 130|{rare_part}",
    )
    _, best = split(project, wds.Design(diameters={"N1": 0.2, "N2": 0.2, "N3": 0.1}), tmp_path)
    assert (best.min_surplus < 0.1, best.least_possible_cost) == (True, None)
