from dataclasses import replace

import pytest
from builders import design, extended, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.project import set_requirements


def test_whole_life_cost_by_hand():
    life = wds.WholeLife(years=20, discount_rate=0.06, energy_price=0.2, pump_efficiency=0.8, pump_hours=3000)
    project = set_requirements(extended(), whole_life=life)
    project = replace(
        project, catalogue=tuple(replace(size, yearly_upkeep=1.5) for size in project.catalogue)
    )
    found = wds.assess(project, design("A-x B-x C-y x-y B-y", 100))
    state, years = found.states["Design demand"], sum(1.06**-year for year in range(1, 21))
    kilowatts = 9.81 * state.flows["Lift"] * (state.heads["Out"] - state.heads["In"]) / 0.8
    assert (found.costs.upkeep, found.costs.energy) == pytest.approx(
        (2400 * 1.5 * years, kilowatts * 3000 * 0.2 * years)
    )
    assert found.cost == pytest.approx(2400 * 43 + found.costs.upkeep + found.costs.energy)
    with Judge(project) as judge:
        solver = judge.solver
        assert solver.score(solver.encode(found.design)[None])["cost"][0] == pytest.approx(found.cost)


def test_upkeep_can_make_a_dearer_size_the_cheaper():
    project = town("S-a")
    project = replace(
        project, catalogue=(replace(project.catalogue[0], yearly_upkeep=2.0), *project.catalogue[1:])
    )
    sizes = [
        wds.optimize(set_requirements(project, whole_life=life), evaluations=500).best.design.diameters["S-a"]
        for life in (None, wds.WholeLife())
    ]
    assert sizes == [0.08, 0.1]
