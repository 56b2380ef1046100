"""Pumps, valves and emitters in the kernels, against EPANET 2.3 on the export."""

import numpy as np
import pytest
from builders import design, inp_project, simulated
from random_models import RandomModel

import wdsdesigner as wds
from wdsdesigner.hydraulics.solver.compiled import CompiledSolver
from wdsdesigner.model.edits.project import set_requirements
from wdsdesigner.model.units import Measures
from wdsdesigner.search.space import design_space, repair_designs

TOWN = (
    "[JUNCTIONS]|A 10 0|B 10 2|C 5 6|D 5 3|[RESERVOIRS]|R 80|"
    "[PIPES]|N1 R A 300 150 130|N2 B C 400 100 130|N3 C D 400 100 130|N4 B D 900 100 130|"
)
CASES = {
    "a pump of one point": "[PUMPS]|U A B HEAD c|[CURVES]|c 12 30",
    "a pump of three points, slowed": "[PUMPS]|U A B HEAD c SPEED 0.8|[CURVES]|c 0 40|c 12 30|c 20 12",
    "a pump of four points": "[PUMPS]|U A B HEAD c SPEED 1.1|[CURVES]|c 2 40|c 8 36|c 12 30|c 20 12",
    "a weak pump beside a strong": "[PUMPS]|U A B HEAD c|W A B HEAD d|[CURVES]|c 12 30|d 12 9",
    "a pump of constant power": "[PUMPS]|U A B POWER 0.2|[OPTIONS]|Units GPM",
    "a PRV that throttles": "[VALVES]|V A B 100 PRV 35 2",
    "a PRV that stands open": "[VALVES]|V A B 80 PRV 95 8",
    "a PRV held open": "[VALVES]|V A B 80 PRV 35 8|[STATUS]|V Open",
    "a PRV with a bypass": "[PIPES]|P A D 2000 50 130|[VALVES]|V A B 100 PRV 35 0",
    "a PRV that its bypass shuts": "[PIPES]|P A D 100 150 130|[VALVES]|V A B 100 PRV 35 0",
    "two PRVs": "[JUNCTIONS]|E 10 0|[PIPES]|P R E 100 99 130|[VALVES]|V A B 100 PRV 35 0|W E D 100 PRV 39 0",
    "a PRV in kPa, reset by a control": (
        "[VALVES]|V A B 100 PRV 350 0|[OPTIONS]|Pressure KPA|[CONTROLS]|LINK V 450 AT TIME 0"
    ),
    "an FCV": "[PIPES]|P R D 2000 80 130|[VALVES]|V A B 100 FCV 5 3",
    "a TCV": "[VALVES]|V A B 80 TCV 40 0",
    "check valves each way": "[PIPES]|P A B 50 99 130 0 CV|Q D A 50 99 130 0 CV",
    "emitters": "[PIPES]|P A B 50 99 130|[EMITTERS]|C 0.4|D 0.2",
    "leaks of a heavy liquid in feet": (
        "[PIPES]|P A B 50 1 130|[EMITTERS]|C 0.04|"
        "[OPTIONS]|Units GPM|Specific Gravity 1.2|Emitter Exponent 1.2"
    ),
}


def largest_difference(project, solver, chosen, folder):
    wds.export(project, folder / "out.inp", chosen)
    theirs, metres = simulated(folder / "out.inp", folder, 1)[0], Measures(project.units).length.in_si
    ours = solver.state(chosen).heads
    return max(abs(ours[node] - head * metres) for node, head in theirs.items())


@pytest.mark.parametrize("name", CASES)
def test_the_kernels_solve_it_as_epanet_does(name, tmp_path):
    project = inp_project(tmp_path, f"{TOWN}{CASES[name]}|[OPTIONS]|Accuracy 0.00001", steady_only=True)
    with CompiledSolver(project) as solver:
        assert not solver.uses_epanet
        for routes, size in (("N1 N2 N3", 100), ("N1 N2 N3 N4", 80)):
            assert largest_difference(project, solver, design(routes, size), tmp_path) < 0.002


@pytest.mark.parametrize(
    "rare",
    [
        "[VALVES]|V A B 100 PSV 20 0",
        "[VALVES]|V A B 100 PBV 5 0",
        "[PUMPS]|U A B HEAD c|[CURVES]|c 12 30|[CONTROLS]|LINK U OPEN IF NODE D BELOW 20",
        "[JUNCTIONS]|W 0 -2|[PIPES]|P A B 50 99 130|Q W D 50 99 130 0 CV",
    ],
)
def test_what_the_kernels_do_not_know_or_get_wrong_is_left_to_epanet(rare, tmp_path):
    project = inp_project(tmp_path, TOWN + rare, steady_only=True)
    with CompiledSolver(project) as solver:
        assert solver.uses_epanet
        assert largest_difference(project, solver, design("N1 N2 N3", 100), tmp_path) < 0.01


def test_random_designs_of_random_models_converge_to_epanets_heads(tmp_path, monkeypatch):
    compared = 0
    for seed in (*range(40), 49, 138, 224, 240, 254, 313):  # whole steps go round in circles in the last ones
        project = set_requirements(RandomModel(seed).project(tmp_path / "in.inp"), steady_only=True)
        with CompiledSolver(project) as ours, monkeypatch.context() as patch:
            patch.setattr(CompiledSolver, "_agrees_with_epanet", lambda _: False)
            drawn = np.random.default_rng(seed).integers(0, 8, (30, len(ours.all_built)))
            with CompiledSolver(project) as epanet:
                for options in () if ours.uses_epanet else repair_designs(design_space(ours), drawn):
                    (own,), (theirs,) = ours.solutions(options), epanet.solutions(options)
                    assert own.converged, seed
                    # Under hundreds of metres, what leaks through EPANET's closed pipes tells.
                    if theirs.converged and np.nanmin(theirs.heads) > 0:
                        assert own.heads == pytest.approx(theirs.heads, abs=0.01, nan_ok=True), seed
                        compared += epanet.uses_epanet
    assert compared > 500


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ("[PIPES]|P A B 900 50 130|[PUMPS]|U A B HEAD c|[CURVES]|c 1 1", "pump-beyond-curve"),
        ("[PIPES]|P A B 900 50 130|[VALVES]|V A B 100 FCV 30 0", "valve-falls-short"),
    ],
)
def test_the_kernels_know_the_states_that_epanet_warns_of(parts, fault, tmp_path):
    project, chosen = inp_project(tmp_path, TOWN + parts, steady_only=True), design("N1 N2 N3", 200)
    assert fault in {miss.fault for miss in wds.assess(project, chosen).tolerated}
    with CompiledSolver(project) as solver:
        options = solver.encode(chosen)[None]
        allowed = solver.score(options)["other"][0]
        solver.loads.flow_limits["barred"][0, -1], solver.loads.cases["has_barred_states"] = 0b11100001, True
        assert (solver.uses_epanet, solver.score(options)["other"][0]) == (False, allowed + 1)


def test_a_pump_between_two_sources_that_reach_no_junction_supplies_nobody(tmp_path):
    rows = (
        "[JUNCTIONS]|A 0 1|B 0 1|[RESERVOIRS]|R 10|S 30|[PIPES]|N A B 100 100 130|"
        "[PUMPS]|U R S HEAD c|[CURVES]|c 12 30|[EMITTERS]|B 0.2"
    )
    with CompiledSolver(inp_project(tmp_path, rows)) as solver:
        assert solver.state(design("N")).heads == {"A": None, "B": None, "R": 10, "S": 30}
