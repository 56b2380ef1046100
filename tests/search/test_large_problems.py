"""Many breaks and fires, and trees too large to anneal exactly."""

import pickle
from dataclasses import replace

import numpy as np
from builders import fire, simulated, street_grid

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.hydraulics.verdict import assessment
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.network import set_links
from wdsdesigner.model.edits.project import set_limits
from wdsdesigner.search.default import trees
from wdsdesigner.search.default.continuous import Sizing
from wdsdesigner.search.space import design_space

BREAKS = wds.BreakRule(demand_share=0.7)


def sized(project, threads=1):
    with Judge(project, threads) as judge:
        solver = judge.solver
        job = Sizing(solver, design_space(solver), solver.loads, np.random.default_rng(1)).job(60)
        while True:
            try:
                next(job)
            except StopIteration as end:
                return judge.assess(solver.decode(end.value))


def test_surviving_any_break_costs_little_more_than_loops_and_holds_in_epanet(tmp_path):
    project = street_grid(10, layout="looped", breaks=BREAKS)
    looped = wds.optimize(street_grid(10, layout="looped"), evaluations=20_000).best
    best = wds.optimize(project, evaluations=120).best
    assert best.feasible
    assert best.cost < 1.3 * looped.cost
    for link in list(best.design.diameters)[::8]:
        wds.export(project, tmp_path / "out.inp", best.design, case=f"Break of {link}")
        assert min(simulated(tmp_path / "out.inp", tmp_path)[0].values()) > 19.999


def test_continuous_sizing_does_not_depend_on_threads():
    project = street_grid(12, layout="looped", breaks=BREAKS)
    assert sized(project, 1).design == sized(project, 3).design


def test_continuous_sizing_honours_velocities_groups_ranges_and_roles():
    project = set_limits(street_grid(7, breaks=BREAKS), max_velocity=0.8)
    links = list(project.network.links)
    links[10:13] = [replace(link, group="g") for link in links[10:13]]
    links[20] = replace(links[20], role=wds.LinkRole.REQUIRED, min_diameter=0.2)
    links[30] = replace(links[30], role=wds.LinkRole.EXISTING, diameter=0.06, roughness=90.0)
    found = sized(set_links(project, links))
    assert found.feasible
    assert found.design.diameters[links[20].id] == 0.2
    assert len(found.design.diameters) < len(links) - 10


def test_annealing_the_trunks_first_gives_a_cheaper_tree(monkeypatch):
    project = street_grid(24)
    with_trunks = wds.optimize(project, evaluations=40_000).best
    monkeypatch.setattr(trees.TreeSearch, "suits_trunks", lambda _: False)
    assert with_trunks.feasible
    assert with_trunks.cost < wds.optimize(project, evaluations=100_000).best.cost


def test_the_states_of_many_fires_are_not_kept_and_are_there_all_the_same(monkeypatch):
    hydrants = [f"j{x}_{y}" for x in range(4) for y in range(4)]
    project = street_grid(4, load_cases=(wds.LoadCase(), fire(hydrants)))
    chosen = wds.Design(diameters={link.id: 0.2 for link in project.network.links})
    whole = wds.assess(project, chosen)
    monkeypatch.setattr(assessment, "MOST_VALUES_KEPT", 100)
    lean = wds.assess(project, chosen)
    assert len(pickle.dumps(lean.states.kept)) < len(pickle.dumps(whole.states)) / 3
    assert list(lean.states) == list(whole.states)
    assert lean == whole == pickle.loads(pickle.dumps(lean))
    assert lean.states.get("Fire at nowhere") is None


def test_a_tree_is_priced_as_well_where_a_junction_asks_for_no_head():
    def cost(solver):
        tree = trees.TreeSearch(solver, design_space(solver), np.random.default_rng(1))
        tree.plant(0.0, 0.0)
        return tree.cost()

    with CompiledSolver(street_grid(6)) as solver:
        limited = cost(solver)
        solver.loads.nodes["least_head"][:, 30:36] = -np.inf
        assert 0 < cost(solver) <= limited
