"""Tables of junctions and links into a project, all four tables out again, and both on the command line."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from builders import changed, random_project, town
from paths import FILES
from table_files import imported

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.formats.tables.exporting import write_tables
from wdsdesigner.formats.tables.kinds import KINDS
from wdsdesigner.model.prices import Lining, Prices, PumpModel, TankSize

VILLAGE = FILES / "village.inp"
TOWN = changed(
    changed(town("S-a a-b"), "a", position=(0.0, 0.0), max_pressure=70.0), "a-b", vertices=((1, 2), (3, 4))
)


def with_network(project, **parts):
    return replace(project, network=replace(project.network, **parts))


def test_a_table_changes_only_what_it_names(tmp_path):
    project, _ = imported(tmp_path, "junctions", "Junction,Elevation (ft)\na,100", TOWN)
    assert project == changed(TOWN, "a", elevation=30.48)
    project, _ = imported(tmp_path, "limits", "Node,Min pressure (m)\na,25", TOWN)
    assert project == changed(TOWN, "a", min_pressure=25.0)
    project, _ = imported(tmp_path, "links", "Pipe,Role,From,To\na-b,Required,b,a", TOWN)
    assert project == changed(TOWN, "a-b", role="required", start="b", end="a", vertices=((3, 4), (1, 2)))


def test_an_empty_cell_clears_a_limit_but_leaves_a_demand(tmp_path):
    project, notices = imported(tmp_path, "junctions", "id,demand_lps,max_pressure_m\na,,", TOWN)
    assert project == changed(TOWN, "a", max_pressure=None)
    assert "left the demand of junction a as it was" in notices


def test_demand_categories_keep_their_shares(tmp_path):
    mixed = changed(TOWN, "a", demands=(wds.Demand(flow=0.001, category="homes"), wds.Demand(flow=0.003)))
    project, _ = imported(tmp_path, "junctions", "id,Demand (m³/h)\na,28.8", mixed)
    assert [d.flow for d in project.network.junctions[0].demands] == pytest.approx([0.002, 0.006])


def test_a_new_link_is_measured_on_a_map_in_degrees(tmp_path):
    project, _ = imported(
        tmp_path, "junctions", "id,z,Latitude,Longitude\na,1,60,10\nb,1,60,10.01", wds.Project()
    )
    project, _ = imported(tmp_path, "junctions", "id,z,x,y\nc,1,10,60.01", project)
    project, notices = imported(tmp_path, "links", "id,from,to\n1,a,b\n2,a,c", project)
    assert [link.length for link in project.network.links] == pytest.approx([556, 1112], abs=1)
    assert project.network.junctions[2].position[0] == pytest.approx(10 * math.cos(math.radians(60)))
    assert "measured on the map" in notices


@pytest.mark.parametrize(
    ("kind", "text", "notice"),
    [
        ("links", "id,from,to\na-b,S,b", "moved to other nodes: link a-b"),
        ("links", "id,from,to,length_m,diameter_mm\np,S,b,5,100", "no role is given for link p"),
        ("junctions", "id,z\nA,5", '"A" beside "a"'),
        ("junctions", "id,z,x,y\nc,5,500000,4000000", "over 100 km"),
    ],
)
def test_a_likely_mistake_is_told(tmp_path, kind, text, notice):
    assert notice in imported(tmp_path, kind, text, TOWN)[1]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("junctions", "id,demand\nc,1", "row 2: junction c is new, so it needs an elevation"),
        ("junctions", "id,z\nS,1", "row 2: S is a source"),
        ("junctions", "id,z\nc,1\nc,2", "row 3: junction c is also in row 2"),
        ("junctions", "id,z\nc d,1", "row 2: the ID .* holds a space"),
        ("junctions", "id,x,y\na,1,", "row 2: a place needs both"),
        ("junctions", "id,lon,lat\na,1,2", "are in degrees, and the map's are not"),
        ("junctions", "id,pattern\na,day", "row 2: pattern .* not a pattern"),
        ("junctions", "id,supply_paths\na,1.5", "row 2: supply paths .* not 1 or 2"),
        ("links", "id,from,to,length\np,a,c,5", 'row 2: "c" is not a node'),
        ("links", "id,from,to,length\np,a,b,0", "row 2: length .* not above zero"),
        ("links", "id,from,to\np,a,b", "row 2: link p needs a length"),
        ("links", "id,length\np,5", "row 2: link p is new"),
        ("links", "id,role\na-b,existing", "row 2: .* needs a diameter and a roughness"),
        ("links", "id,status\na-b,CV", "row 2: status .* not one of open, closed"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused(tmp_path, kind, text, message):
    with pytest.raises(wds.InputError, match=message):
        imported(tmp_path, kind, text, TOWN)


def test_a_pump_stays_out_of_tables_and_unharmed(tmp_path):
    pumped = wds.load(FILES / "pumped.inp")
    assert "links Lift, Drop" in write_tables(pumped, tmp_path / "a.csv", KINDS["links"])[0]
    assert imported(tmp_path, "links", (tmp_path / "a.csv").read_bytes(), pumped)[0] == pumped
    with pytest.raises(wds.InputError, match="Lift is not a pipe"):
        imported(tmp_path, "links", "id,length\nLift,5", pumped)


def leaves(value):
    if isinstance(value, tuple):
        return [leaf for each in value for leaf in leaves(each)]
    return leaves(tuple(vars(value).values())) if hasattr(value, "__dataclass_fields__") else [value]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("flow_unit", wds.FlowUnit)
def test_exported_tables_read_back(tmp_path, flow_unit, suffix):
    seed = list(wds.FlowUnit).index(flow_unit)
    project = random_project(seed, 6, 3, list(wds.HeadLoss)[seed % 3])
    size = replace(
        project.catalogue[0],
        stick_length=50.0,
        label="Ø 80",
        pressure_rating=100.0,
        yearly_upkeep=1.234,
        example_price=True,
    )
    project = replace(project, units=wds.Units(flow_unit=flow_unit), catalogue=(size, *project.catalogue[1:]))
    project = changed(project, "j0", position=(4.125, -7.0), min_pressure=12.345, supply_paths=2)
    project = changed(project, "p0", role="existing", diameter=0.1, roughness=size.roughness, closed=True)
    project = changed(project, "p1", min_diameter=0.1, max_diameter=0.2, group="007", cost_factor=1.125)
    prices = Prices(
        tanks=(TankSize(volume=12.5, cost=9000.5), TankSize(volume=100 / 3, cost=0.0)),
        pumps=(
            PumpModel(name="007", curve=((0.0, 61.7), (0.004, 50.0), (0.007, 31.0)), cost=1200.0),
            PumpModel(name="SP 17-6", curve=((0.0047, 49.0),), cost=2300.0, efficiency=0.57),
        ),
        linings=(Lining(diameter=0.152, cost=47.57, roughness=size.roughness),),
    )
    project = with_network(replace(project, prices=prices), x_scale=0.6)
    rebuilt = with_network(replace(project, catalogue=(), prices=Prices()), junctions=(), links=())
    for name, kind in KINDS.items():
        path = tmp_path / f"out{suffix}"
        write_tables(project, path, kind if suffix == ".csv" else None)
        assert imported(tmp_path, name, path.read_bytes(), project)[0] == project
        rebuilt, notices = imported(tmp_path, name, path.read_bytes(), rebuilt)
        assert "no unit" not in notices
    near = [pytest.approx(v, rel=1e-12) if type(v) in (int, float) else v for v in leaves(project)]
    assert leaves(rebuilt) == near


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=1", "a;=1+1", '="007"', "#N/A"])
def test_text_never_becomes_a_formula_and_reads_back(tmp_path, text):
    project = replace(TOWN, catalogue=(replace(TOWN.catalogue[0], label=text),))
    for name in ("a.csv", "a.xlsx"):
        write_tables(project, tmp_path / name, KINDS["catalogue"])
        assert imported(tmp_path, "catalogue", (tmp_path / name).read_bytes(), TOWN)[0] == project
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["D2"].data_type == "s"
    for separator in ",;":
        rows = csv.reader((tmp_path / "a.csv").read_text().splitlines(), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]


def test_the_command_line_adds_a_district_and_writes_tables(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("j.csv").write_bytes("Node;Elevation (m);Demand (l/s)\nŁ1;30,5;1,5\n".encode("cp1250"))
    Path("k.csv").write_bytes(
        "ID;From;To;Length (m);Role\nN1;A;Ł1;250;\nN2;B;Ł1;90;required".encode("cp1250")
    )
    options = ["--junctions", "j.csv", "--links", "k.csv", "--encoding", "cp1250", "--candidates", "N*"]
    assert main(["convert", str(VILLAGE), "a.wdsd", *options]) == 0
    network = wds.load("a.wdsd").network
    assert (network.junctions[-1].id, network.junctions[-1].elevation) == ("Ł1", 30.5)
    assert [link.role for link in network.links[-3:]] == ["existing", "candidate", "required"]
    assert "k.csv: 2 links added" in capsys.readouterr().err
    assert (
        main(["convert", "a.wdsd", "a.xlsx"]) == main(["convert", "a.wdsd", "a.csv", "--table", "links"]) == 0
    )
    assert main(["convert", "a.wdsd", "b.wdsd", "--junctions", "a.xlsx", "--links", "a.csv"]) == 0
    assert wds.load("b.wdsd").network == network
    for arguments, message in (
        (["b.csv"], "--table"),
        (["b.inp", "--table", "links"], "must end in .csv"),
        (["a.xlsx", "--limits", "a.xlsx"], "would replace the input"),
    ):
        assert main(["convert", "a.wdsd", *arguments]) == 2
        assert message in capsys.readouterr().err


def test_an_unknown_encoding_is_bad_input(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", "network1", "--encoding", "klingon"])
    assert '"klingon" is not an encoding' in capsys.readouterr().err
