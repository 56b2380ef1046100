import csv
import json
import subprocess
import sys

import pytest
import wntr
from builders import epanet_heads

import wdsdesigner as wds


def test_optimize_writes_a_design_a_front_and_json(run, tmp_path):
    status, out, err = run(
        "optimize network2 --layout looped --evaluations 30000 --seed 3 --json --out d.inp --front f.csv"
    )
    result = json.loads(out)
    assert (status, result["feasible"], result["evaluations"], result["seed"]) == (0, True, 30000, 3)
    assert "100%" in err
    heads, project = epanet_heads("d.inp", tmp_path), wds.load("network2")
    surplus = {
        junction.id: heads[junction.id] - junction.min_pressure for junction in project.network.junctions
    }
    assert min(surplus, key=surplus.get) == result["critical_node"]
    assert 0 <= result["min_surplus_m"] == pytest.approx(min(surplus.values()), abs=0.001)
    prices = {round(size.diameter * 1000): size.cost for size in project.catalogue} | {0: 0}
    assert result["cost"] == pytest.approx(
        sum(k.length * prices[result["diameter_mm"][k.id]] for k in project.network.links)
    )
    *_, last = rows = list(csv.DictReader((tmp_path / "f.csv").read_text().splitlines()))
    assert list(last)[:4] == ["cost", "infeasibility", "network_resilience", "pipe:1-2"]
    assert {key[5:]: float(value) for key, value in last.items() if key[:5] == "pipe:"} == result[
        "diameter_mm"
    ]
    assert [row["infeasibility"] == "0" for row in rows].count(True) == 1


def test_no_feasible_design_exits_1_and_writes_no_inp(run, tmp_path):
    status, out, err = run("optimize network1 --max-velocity 0.01m/s --evaluations 2000 --out d.inp")
    assert status == 1
    assert "nearest miss" in out
    assert "above the maximum velocity" in out
    assert "d.inp was not written" in err
    assert not (tmp_path / "d.inp").exists()


def test_repeated_runs_print_the_statistics(run):
    _, out, _ = run("optimize network1 --method paper --runs 3 --evaluations 3000 --json")
    result = json.loads(out)
    assert [record["seed"] for record in result["runs"]] == [1, 2, 3]
    assert result["statistics"]["best"] == result["cost"]
    assert "Best found" in run("optimize network1 --method paper --runs 2 --evaluations 3000")[1]


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_trade_off_keeps_dearer_designs_of_more_resilience(run, tmp_path, method):
    run(
        f"optimize network1 --method {method} --trade-off network-resilience --evaluations 20000",
        "--front=f.csv",
    )
    rows = [
        row
        for row in csv.DictReader((tmp_path / "f.csv").read_text().splitlines())
        if row["infeasibility"] == "0"
    ]
    resilience = [float(row["network_resilience"]) for row in rows]
    assert len(rows) > 5
    assert resilience == sorted(resilience)


def test_convert_and_analyze(run, tmp_path):
    assert (
        run("convert network1 a.wdsd --min-pressure 3bar --layout looped")[0]
        == run("convert a.wdsd a.inp")[0]
        == 0
    )
    assert wds.load("a.wdsd").requirements.limits.min_pressure == pytest.approx(30.6, abs=0.01)
    state = json.loads(run("analyze a.inp --json")[1])
    assert state["head_m"] == pytest.approx(epanet_heads("a.inp", tmp_path), abs=0.001)
    assert state["flow_lps"]["7-9"] + state["flow_lps"]["8-9"] == pytest.approx(-120)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize nowhere.inp", "nowhere.inp: cannot be read"),
        ("optimize network9", "network1, network2"),
        ("optimize network1 --min-pressure 30kg", '--min-pressure: "30kg" is not a pressure'),
        ("optimize network1 --max-pressure 10", "minimum pressure is above the maximum"),
        ("optimize network1 --candidates x*", '--candidates: No ID matches "x*"'),
        ("optimize network1 --time nan", "time must be above zero"),
        ("optimize network1 --out no/folder.inp", "cannot be written"),
        ("optimize network1 --start Best", "no kept design"),
        ("analyze network1 --at noon", "not a time"),
        ("convert network1 a.txt", "must end in"),
    ],
)
def test_bad_input_exits_2_with_the_cause(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err


def test_new_york_keeps_its_tunnels_and_units(run, data, tmp_path):
    stem = data / "benchmarks" / "NYT"
    options = ("--catalogue", f"{stem}.costs.csv", "--limits", f"{stem}.nodes.csv", f"{stem}.inp")
    _, out, _ = run("optimize --candidates 1?? --evaluations 150000 --json --out d.inp", *options)
    assert json.loads(out)["cost"] == pytest.approx(38_643_523, abs=1)
    assert epanet_heads("d.inp", tmp_path)["17"] == pytest.approx(272.8, abs=0.1)


def test_importing_the_package_loads_nothing_slow():
    check = "import sys, wdsdesigner.cli; print({'numba', 'numpy', 'wntr', 'PySide6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


def test_a_design_for_modena_holds_in_wntr_on_the_original_file(run, data, tmp_path):
    stem = data / "benchmarks" / "MOD"
    options = ("--catalogue", f"{stem}.costs.csv", "--limits", f"{stem}.nodes.csv", f"{stem}.inp")
    result = json.loads(
        run("optimize --layout fixed --max-velocity 2m/s --evaluations 250000 --json", *options)[1]
    )
    (tmp_path / "original.inp").write_bytes(stem.with_suffix(".inp").read_bytes().rstrip(b"\0"))
    model = wntr.network.WaterNetworkModel("original.inp")
    model.options.hydraulic.accuracy = 1e-5
    for name, pipe in model.pipes():
        pipe.diameter = result["diameter_mm"][name] / 1000
    solved = wntr.sim.EpanetSimulator(model).run_sim()
    for row in csv.DictReader(stem.with_suffix(".nodes.csv").read_text().splitlines()):
        pressure = solved.node["pressure"][row["node_id"]].iloc[0]
        assert float(row["min_pressure_m"]) - 0.001 <= pressure <= float(row["max_pressure_m"]) + 0.001
    assert solved.link["velocity"].iloc[0].max() <= 2.001
    prices = dict(row[:2] for row in csv.reader(stem.with_suffix(".costs.csv").read_text().splitlines()))
    cost = sum(pipe.length * float(prices[f"{pipe.diameter * 1000:g}"]) for _, pipe in model.pipes())
    assert result["cost"] == pytest.approx(cost)
    assert cost < 2_539_438
