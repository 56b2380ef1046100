import pytest
from builders import design, extended, simulated

import wdsdesigner as wds
from wdsdesigner.model.edits.project import set_requirements


@pytest.mark.parametrize(("hour", "pumping", "valve_head"), [(1, True, 30), (2, True, 25), (4, False, 25)])
def test_clock_controls_and_rules_have_acted_by_the_design_time(tmp_path, hour, pumping, valve_head):
    project, chosen = extended(10.0, hour * 3600), design("B-x B-y", 100)
    found = wds.assess(project, chosen)
    state = found.states["Design demand"]
    assert (found.feasible, state.flows["Lift"] > 0, state.heads["Low"]) == (
        True,
        pumping,
        pytest.approx(valve_head),
    )
    assert found.supply_paths["A"] == (2 if pumping else 1)
    wds.export(project, tmp_path / "case.inp", chosen, case="Design demand")
    supplied = {node: head for node, head in state.heads.items() if head is not None}
    (theirs,) = simulated(tmp_path / "case.inp", tmp_path).values()
    assert {node: theirs[node] for node in supplied} == pytest.approx(supplied, abs=0.002)


def test_a_load_case_holds_a_controlled_pump_closed():
    project = set_requirements(
        extended(10.0), load_cases=(wds.LoadCase(), wds.LoadCase(name="Cut", closed_links=("Lift",)))
    )
    found = wds.assess(project, design("B-x B-y", 100))
    assert found.feasible
    assert found.epanet_difference < 1e-3
    assert [state.flows["Lift"] > 0 for state in found.states.values()] == [True, False]
