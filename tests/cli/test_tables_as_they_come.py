"""Price lists and schemes from the command line, to the names in what is handed on."""

import json

import openpyxl
import pytest
from builders import epanet_heads, written
from paths import FILES
from table_files import workbook

import wdsdesigner as wds
from wdsdesigner.model.derived.size_names import size_names
from wdsdesigner.model.pipe_standards import BAR

TABLES = FILES / "tables"
MAIN = (
    "[JUNCTIONS]\nA {} {}\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 3000 100 140 ;old note\n[OPTIONS]\nUnits LPS\n"
)
PLACES = "[COORDINATES]\nR 0 0\nA 3000 0\n"


def converted(run, name, options=""):
    status, _, told = run(f"convert network1 out.wdsd {options} --catalogue", TABLES / name)
    assert status == 0, told
    names = size_names(wds.load("out.wdsd"))
    return [
        (name, round(size.diameter * 1000, 1), round(size.cost, 2), round((size.pressure_rating or 0) / BAR))
        for size, name in names.items()
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("od-wall.csv", [("OD 63", 51.4, 5, 0), ("OD 90", 73.6, 10, 0)]),
        ("per-stick.csv", [("63 mm", 63, 5, 0), ("90 mm", 90, 10, 0)]),
        ("stick-column.csv", [("63 mm", 63, 5, 0), ("90 mm", 90, 10, 0)]),
        ("pn-ignored.csv", [("OD 63 PN 16", 51.4, 5, 16), ("OD 90 PN 16", 73.6, 10, 16)]),
        (
            "two-classes.csv",
            [("100 mm DI C25", 100, 40, 25), ("100 mm DI C40", 100, 48, 40), ("DI C25 150", 150, 60, 25)],
        ),
    ],
)
def test_a_list_that_says_enough_is_read(run, name, expected):
    assert converted(run, name) == expected


@pytest.mark.parametrize(
    ("name", "option", "second"),
    [
        ("inch-fractions.csv", "--diameter-is inside", ('1 1/2"', 38.1, 8.2, 0)),
        ("no-roughness.csv", "--roughness 140", ("90 mm", 90, 10, 0)),
        ("no-roughness.csv", "--material steel", ("90 mm", 90, 10, 0)),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(run, name, option, second):
    status, _, told = run("convert network1 out.wdsd --catalogue", TABLES / name)
    assert (status, option.split()[0] in told) == (2, True)
    assert converted(run, name, option)[1] == second


def test_an_outside_diameter_is_not_the_bore_and_names_the_pipe_everywhere(run, tmp_path):
    written(tmp_path, "main.inp", MAIN.format(0, 8) + PLACES)
    line = "optimize main.inp --min-pressure 20m --evaluations 200 --catalogue"
    prices = TABLES / "size-is-outside.csv"
    _, out, _ = run(line, prices, "--json", "--out", "d.inp", "--workbook", "d.xlsx")
    result, name = json.loads(out), "PE OD125 SDR 11"
    assert (result["diameter_mm"], result["size"]) == ({"P": 102.2}, {"P": name})
    assert epanet_heads(tmp_path / "d.inp", tmp_path)["A"] > 20
    assert f";old note; New pipe: {name}\n" in (tmp_path / "d.inp").read_text()
    book = openpyxl.load_workbook("d.xlsx")
    for sheet in ("Quantities", "Pipes", "Front"):
        assert any(name in row for row in book[sheet].values)
    for file in ("d.geojson", "d.dxf", "again.inp"):
        assert name in run(line.replace("main.inp", "d.inp"), prices, "--out", file)[1]
        assert (tmp_path / file).read_text().count(name) >= 1
    assert (tmp_path / "again.inp").read_text().count("New pipe") == 1


@pytest.mark.parametrize(("ground", "name"), [(0, "110 mm PN 10"), (-80, "110 mm PN 16")])
def test_of_classes_across_the_columns_the_cheapest_that_holds_is_chosen(run, tmp_path, ground, name):
    written(tmp_path, "main.inp", MAIN.format(ground, 1))
    line = "optimize main.inp --min-pressure 20m --evaluations 200 --json --catalogue"
    result = json.loads(run(line, TABLES / "classes-across.xlsx")[1])
    assert (result["feasible"], result["size"]) == (True, {"P": name})
    assert "though plastic pipe has such diameters outside: 110 mm, 160 mm" in result["provisos"][0]


def test_a_class_of_unknown_strength_is_said_beside_the_verdict(run, tmp_path):
    written(tmp_path, "main.inp", MAIN.format(0, 1))
    written(tmp_path, "p.csv", "DN,Material,Class,Price/m\n100,DI,K9,30\n100,DI,C40,35")
    told = run("optimize main.inp --min-pressure 20m --evaluations 200 --catalogue p.csv")[1]
    assert "taken to bear any pressure: DN 100 K9" in told


NODES = [
    ["Node", "Elevation (m)", "Demand (L/s)", "Source head (m)"],
    ["ESR", 45, None, 60],
    [1, 20, 1],
    [2, 18, 2],
]
PIPES = [["Pipe", "From", "To", "Length (m)"], ["a", "ESR", 1, 300], ["b", 1, 2, 200]]


@pytest.mark.parametrize("start", ["a source alone", "a table", "a type column", "a workbook"])
def test_a_scheme_starts_from_tables(run, tmp_path, start):
    links = ["--links", TABLES / "scheme-pipes.csv"]
    typed = "ID,Type,Elevation (m),Demand (L/s)\nESR,Reservoir,60,\n1,Junction,20,1\n2,Junction,18,2"
    inputs = {
        "a source alone": [TABLES / "scheme-source.inp", "--junctions", TABLES / "scheme-nodes.csv", *links],
        "a table": [written(tmp_path, "n.xlsx", workbook(A=NODES)), *links],
        "a type column": [written(tmp_path, "n.csv", typed), *links],
        "a workbook": [written(tmp_path, "all.xlsx", workbook(Nodes=NODES, Pipes=PIPES))],
    }[start]
    line = "optimize --min-pressure 20m --evaluations 200 --json --out d.inp --catalogue"
    status, out, told = run(line, TABLES / "od-wall.csv", *inputs)
    assert (status, json.loads(out)["cost"]) == (0, 2500), told
    heads = epanet_heads(tmp_path / "d.inp", tmp_path)
    assert (heads["ESR"], heads["2"] > 38) == (pytest.approx(60), True)


def test_the_heads_in_a_table_of_results_make_no_sources(run, tmp_path):
    written(tmp_path, "n.csv", "Node,Elevation,Demand,Head\nx,1,0,50\ny,2,1,49")
    assert run("convert n.csv out.wdsd")[0] == 0
    assert not wds.load("out.wdsd").network.sources


def test_candidates_may_be_a_list(run):
    assert run("convert network1 out.wdsd --candidates 1-2,2-[4,9] --candidates 2-5")[0] == 0
    links = wds.load("out.wdsd").network.links
    assert [link.id for link in links if link.role == wds.LinkRole.CANDIDATE] == ["1-2", "2-4", "2-5"]
