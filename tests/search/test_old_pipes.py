import itertools
from dataclasses import replace

import numpy as np
import pytest
from builders import catalogue, changed, extended, faults, rated, simulated, street_grid, town

import wdsdesigner as wds
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.designs import differences, fitted, step_sizes, try_sizes
from wdsdesigner.model.edits.network import set_links
from wdsdesigner.model.edits.project import set_limits, set_requirements
from wdsdesigner.model.prices import Lining, Prices
from wdsdesigner.model.results import Fault
from wdsdesigner.search.space import design_space, ladders, repair_designs

OLD = {"role": wds.LinkRole.EXISTING, "may_reline": True, "may_replace": True}
SIZES = (0.1, 0.15, 0.2)
TREATMENTS = ("kept", "relined", *SIZES)


def village(lining=30.0, prices=(40.0, 60.0, 90.0), duplicate_factor=1.0, min_pressure=30.0):
    """An old main with a route beside it, and an old tail."""
    project = town("S-a a-b S-a-dup", {"a": 20, "b": 5}, min_pressure=min_pressure, head=70.0)
    project = changed(project, "S-a", **OLD, diameter=0.152, roughness=60.0, length=1000.0, cost_factor=1.2)
    project = changed(project, "a-b", **OLD, diameter=0.1, roughness=70.0)
    project = changed(project, "S-a-dup", length=1000.0, cost_factor=duplicate_factor)
    sizes = (wds.PipeSize(diameter=d, cost=c, roughness=140.0) for d, c in zip(SIZES, prices, strict=True))
    linings = tuple(Lining(diameter=d, cost=lining, roughness=120.0) for d in SIZES[:2])
    return replace(project, catalogue=tuple(sizes), prices=Prices(linings=linings))


def treated(main, tail="kept", duplicate=None):
    done = {"S-a": main, "a-b": tail, "S-a-dup": duplicate}
    return wds.Design(
        diameters={link: size for link, size in done.items() if size in SIZES},
        relined=tuple(link for link, what in done.items() if what == "relined"),
    )


def exported_heads(project, design, folder, case=None):
    wds.export(project, folder / "out.inp", design, case=case)
    return simulated(folder / "out.inp", folder)[0]


def best(project, evaluations=1500, **settings):
    return wds.optimize(project, evaluations=evaluations, seed=1, threads=1, **settings).best


@pytest.fixture(scope="module")
def lowest_pressures(tmp_path_factory):
    folder, project = tmp_path_factory.mktemp("village"), village()
    return {
        choice: exported_heads(project, treated(*choice), folder)["b"]
        for choice in itertools.product(TREATMENTS, TREATMENTS, (None, *SIZES))
    }


@pytest.mark.parametrize(
    ("lining", "prices", "duplicate_factor", "min_pressure", "winner"),
    [
        (30.0, (40.0, 60.0, 90.0), 1.0, 3.0, ("kept", "kept", None)),
        (30.0, (40.0, 60.0, 90.0), 1.0, 10.0, ("kept", "relined", None)),
        (30.0, (40.0, 60.0, 90.0), 1.0, 40.0, ("relined", "kept", None)),
        (70.0, (40.0, 60.0, 90.0), 3.0, 40.0, (0.15, "kept", None)),
        (70.0, (40.0, 60.0, 90.0), 1.0, 40.0, ("kept", "kept", 0.1)),
        (30.0, (40.0, 60.0, 90.0), 3.0, 63.0, (0.2, "relined", None)),
    ],
)
def test_the_search_finds_what_enumeration_in_epanet_does(
    lowest_pressures, lining, prices, duplicate_factor, min_pressure, winner
):
    per_metre = {None: 0.0, "kept": 0.0, "relined": lining, **dict(zip(SIZES, prices, strict=True))}
    costs = {
        choice: np.dot([per_metre[each] for each in choice], (1200, 500, 1000 * duplicate_factor))
        for choice, pressure in lowest_pressures.items()
        if pressure >= min_pressure
    }
    assert min(costs, key=costs.get) == winner
    found = best(village(lining, prices, duplicate_factor, min_pressure))
    assert found.feasible
    assert (found.design, found.cost) == (treated(*winner), pytest.approx(costs[winner]))


def test_the_solver_agrees_with_the_export_for_every_treatment(lowest_pressures):
    with Judge(village()) as judge:
        for choice, pressure in lowest_pressures.items():
            design = treated(*choice)
            assert judge.solver.decode(judge.solver.encode(design)) == design
            assert judge.solver.state(design).heads["b"] == pytest.approx(pressure, abs=0.002)


def test_useless_options_are_off_the_ladder_and_those_not_offered_out_of_reach():
    project = changed(village(lining=65.0), "a-b", may_reline=False, min_diameter=0.15)
    with Judge(project) as judge:
        solver, space = judge.solver, design_space(judge.solver)
        # The main's 100 mm carries less than it does now. Its lining is dearer, but wider, than 150 mm.
        assert [sorted(set(row)) for row in ladders(space).tolist()] == [[1, 2, 4, 5], [1, 4, 5], [3, 4, 5]]
        repaired = repair_designs(space, np.array([[option] * 3 for option in range(7)]))
        assert repaired[:, 1].tolist() == [1, 1, 1, 1, 4, 5, 5]
        for options, score in zip(repaired, solver.score(repaired), strict=True):
            assert judge.assess(solver.decode(options)).cost == pytest.approx(score["cost"])


def test_only_a_replacement_has_a_rating_a_least_velocity_and_upkeep():
    project = rated(village(min_pressure=40.0), (30.0, 30.0, None))
    project = replace(project, catalogue=tuple(replace(s, yearly_upkeep=1.0) for s in project.catalogue))
    project = set_requirements(project, whole_life=wds.WholeLife(years=10, discount_rate=0.0))
    project = set_limits(project, min_velocity=0.7)
    assert wds.assess(project, treated("relined")).feasible
    found = wds.assess(project, treated(0.15, 0.2))
    assert faults(found) == {(Fault.OVER_RATING, "S-a"), (Fault.LOW_VELOCITY, "a-b")}
    assert (found.costs.construction, found.costs.upkeep) == (1200 * 60 + 500 * 90, 15_000)
    with Judge(project) as judge:
        scores = judge.solver.score(
            np.array([judge.solver.encode(d) for d in (treated("relined"), found.design)])
        )
    assert scores["infeasibility"] == pytest.approx([0, found.infeasibility])


def test_where_only_new_pipes_break_a_replacement_does_and_a_relined_pipe_does_not():
    project = set_requirements(village(70.0, duplicate_factor=3.0), breaks=wds.BreakRule(new_pipes_only=True))
    assert faults(wds.assess(project, treated(0.15))) == {(Fault.UNSUPPLIED, node) for node in "ab"}
    assert best(project).design == treated("relined")


def test_a_group_is_treated_alike():
    project = changed(
        changed(village(min_pressure=40.0, duplicate_factor=3.0), "S-a", group="g"), "a-b", group="g"
    )
    assert best(project).design == treated("relined", "relined")
    with pytest.raises(wds.InputError, match="mixes sizes in group g"):
        wds.assess(project, treated("relined"))
    with pytest.raises(wds.InputError, match='Group "g" needs new links alone'):
        wds.assess(changed(project, "S-a-dup", group="g"), treated("kept"))


def test_relining_alone_needs_no_new_link_and_no_catalogue():
    project = village(min_pressure=40.0)
    links = [replace(link, may_replace=False) for link in project.network.links[:2]]
    project = replace(set_links(project, links), catalogue=())
    assert best(project).design == treated("relined")
    with pytest.raises(wds.InputError, match="keeps every old pipe"):
        best(project, method="paper")
    with pytest.raises(wds.InputError, match="No link is open to design"):
        best(replace(project, prices=Prices()))


def test_the_papers_method_keeps_the_old_pipes():
    assert best(village(min_pressure=40.0), 400, method="paper").design == treated("kept", "kept", 0.1)


def test_an_imported_model_with_a_pump_is_exported_as_it_was_solved(tmp_path):
    project = extended()
    pipes = [k for k in project.network.links if k.role == "existing" and not (k.device or k.check_valve)][:2]
    for pipe in pipes:
        project = changed(project, pipe.id, may_reline=pipe is pipes[0], may_replace=True)
    lining = Lining(diameter=pipes[0].diameter, cost=5.0, roughness=150.0)
    project = replace(project, prices=Prices(linings=(lining,)))
    found = best(project, 600)
    assert found.cost == best(extended(), 600).cost
    design = replace(
        found.design, relined=(pipes[0].id,), diameters={**found.design.diameters, pipes[1].id: 0.1}
    )
    heads = exported_heads(project, design, tmp_path)
    written = {link.id: link for link in wds.load(tmp_path / "out.inp").network.links}
    assert (written[pipes[0].id].roughness, written[pipes[1].id].diameter) == (150.0, pytest.approx(0.1))
    for by_epanet in (False, True):
        with pytest.MonkeyPatch.context() as patch:
            if by_epanet:
                patch.setattr("wdsdesigner.hydraulics.solver.devices.is_known", lambda _: False)
            with Judge(project) as judge:
                assert judge.solver.uses_epanet == by_epanet
                assert judge.solver.state(design).heads == pytest.approx(heads, abs=0.01)


def test_a_town_of_old_pipes_is_mended_in_a_few_places():
    project = street_grid(8, min_pressure=45.0)
    links = [replace(link, **OLD, diameter=0.1, roughness=70.0) for link in project.network.links]
    linings = (Lining(diameter=0.1, cost=20.0, roughness=120.0),)
    project = replace(set_links(project, links), prices=Prices(linings=linings), catalogue=catalogue())
    found = best(project, 1500)
    assert found.feasible
    assert 0 < len(found.design.diameters) + len(found.design.relined) < len(links) / 5


def test_an_engineer_steps_an_old_pipe_through_kept_relined_and_replaced():
    project, design, seen = village(), wds.Design(), []
    for step in (1, 1, 1, 1, -1, -1, -1, -1):
        design = step_sizes(project, design, ["S-a"], step).what_if
        seen.append(design)
    assert seen == list(map(treated, ("relined", 0.15, 0.2, 0.2, 0.15, "relined", "kept", "kept")))
    assert try_sizes(project, treated(0.2, "relined"), {"S-a": None}).what_if == treated("kept", "relined")
    assert differences(treated("relined", 0.1), treated(0.2, "kept", 0.1)) == (["S-a-dup"], ["a-b"], ["S-a"])


def test_what_is_no_longer_offered_is_refused_and_fitted_to_a_kept_pipe():
    project = changed(changed(village(), "S-a", may_reline=False), "a-b", may_replace=False)
    assert fitted(project, treated("relined", 0.1)) == treated("kept")
    with pytest.raises(wds.InputError, match=r"(?s)builds link a-b.*relines link S-a"):
        wds.assess(project, treated("relined", 0.1))
    with pytest.raises(wds.InputError, match="a-b may be relined, but not replaced"):
        try_sizes(project, wds.Design(), {"a-b": project.catalogue[0]})


def test_an_old_main_is_relined_while_a_valve_is_placed():
    project = changed(village(min_pressure=40.0, duplicate_factor=3.0), "b", elevation=-60.0)
    project = set_requirements(project, max_static_pressure=100.0)
    found = best(replace(project, prices=replace(project.prices, prv=1000.0)), 40_000)
    assert found.feasible
    assert (found.design.relined, len(found.design.works.valves), found.cost) == (("S-a",), 1, 37_000)
