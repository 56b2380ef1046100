"""Networks with pumps and valves, which the kernels hand to EPANET."""

import json
import tempfile

import pytest
from builders import changed, every_design, extended, simulated, town
from paths import PUMPED

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.hydraulics.verdict.assessment import Judge
from wdsdesigner.model.edits.network import offer_duplicates
from wdsdesigner.model.edits.project import set_requirements


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("layout", ["branched", "looped"])
def test_the_search_finds_the_cheapest_extension_and_epanet_23_agrees(tmp_path, layout, method):
    project = set_requirements(extended(), layout=wds.Layout(layout), today_tolerance=0.5)
    with Judge(project) as judge:
        solver = judge.solver
        scores = solver.score(every_design(solver))
    best = wds.optimize(project, method=method, evaluations=30_000 if method == "default" else 3000).best
    assert (best.feasible, best.cost) == (
        True,
        pytest.approx(scores["cost"][scores["infeasibility"] == 0].min()),
    )
    wds.export(project, tmp_path / "out.inp", best.design)
    assert simulated(tmp_path / "out.inp", tmp_path)[0] == pytest.approx(
        best.states["Design demand"].heads, abs=0.002
    )


def test_a_duplicate_is_built_where_it_is_the_only_remedy():
    project = town("S-a a-b", {"b": 12})
    for name in ("S-a", "a-b"):
        project = changed(
            project,
            name,
            role=wds.LinkRole.EXISTING,
            diameter=0.3 if name == "S-a" else 0.06,
            roughness=100.0,
        )
    offered = offer_duplicates(project, {"S-a", "a-b"})
    assert list(wds.optimize(offered, evaluations=2000).best.design.diameters) == ["a-b-dup"]
    with pytest.raises(wds.InputError, match="still lacks a duplicate"):
        offer_duplicates(offered, {"S-a"})


def test_a_district_from_tables_in_a_foreign_folder_with_no_working_directory(tmp_path, monkeypatch, capsys):
    folder = tmp_path / "Проект 水"
    (folder / "gone").mkdir(parents=True)
    files = {
        "junctions": "node_id,elevation_m,demand_lps\nx,24,3\n",
        "links": "link_id,from,to,length_m\nN1,B,x,300\nN2,C,x,400\n",
        "catalogue": "diameter_mm,cost_per_m,roughness\n50,20,130\n80,30,130\n",
    }
    options = []
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
        options += [f"--{name}", str(folder / f"{name}.csv")]
    (folder / "сеть.inp").write_bytes(PUMPED.read_bytes())
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(folder / "gone")
    (folder / "gone").rmdir()  # nobody can write here, whatever their rights
    options += [
        "--candidates",
        "N*",
        "--min-pressure",
        "28m",
        "--evaluations",
        "2000",
        "--json",
        "--at",
        "0:00",
        "--steady-only",
    ]
    command = ["optimize", str(folder / "сеть.inp"), *options, "--out", str(folder / "новая.inp")]
    assert main([*command, "--min-pressure", "30.5m"]) == 1
    assert "see --no-worse-than-today" in capsys.readouterr().err
    assert (
        main([*command, "--min-pressure", "30.5m", "--no-worse-than-today", "--today-tolerance", "1m"]) == 0
    )
    assert "no worse than today, within 1.0 m" in json.loads(capsys.readouterr().out)["provisos"][0]
    assert "RULE Tariff" in (folder / "новая.inp").read_text("utf-8")


def test_the_pumped_sample_gets_a_verified_design():
    best = wds.optimize(wds.load("Pumped town"), evaluations=30_000).best
    assert best.feasible
    assert best.critical_case.startswith("Fire at")
