"""Customers, the ground along routes, areas, sources and tees."""

from dataclasses import replace

import numpy as np
import pytest
import wntr
from builders import epanet_heads
from gis_layers import (
    CORNER,
    CROSS,
    TRUE,
    VILLAGE,
    Outcome,
    layer,
    lines,
    raster,
    slope,
    sloping_cells,
    streets,
)
from scipy.interpolate import RegularGridInterpolator

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.formats.gis.importing import with_import
from wdsdesigner.formats.gis.plan import LevelGround, NewSource, Place, PointDemands, Terrain
from wdsdesigner.model.derived.ground import is_surveyed, level_at
from wdsdesigner.model.edits.project import take_as_existing
from wdsdesigner.model.network import lacks_elevation


def houses(folder, *places, name="houses.gpkg", crs="EPSG:32633"):
    return PointDemands(layer=layer(folder / name, [f"POINT ({place})" for place in places], crs))


def terrain(folder, cells=None):
    return Terrain(layer=raster(folder / "a.tif", sloping_cells() if cells is None else cells), unit="m")


def source(x, y, head=150.0):
    return NewSource(place=Place(point=tuple((CORNER + np.array([x, y])).tolist())), head=head)


def test_customers_and_their_stops_get_the_terrain_at_once_or_later(tmp_path):
    plan = {"routes": streets(tmp_path), "demands": houses(tmp_path, "150 120", "90 30")}
    bare = Outcome(**plan)
    assert all(map(lacks_elevation, bare.network.customers))
    assert "No elevation is given for 7 junctions and 2 customers" in bare.said
    for outcome in (
        Outcome(**plan, elevations=terrain(tmp_path)),
        Outcome(bare.project, elevations=terrain(tmp_path)),
    ):
        found = [(each.id, each.elevation) for each in outcome.network.customers]
        assert found == [("C1", pytest.approx(slope(150, 120))), ("C2", pytest.approx(slope(90, 30)))]
        levels = [slope(*(stop.position - CORNER)) for stop in outcome.stops(5)]
        assert (len(levels), [stop.elevation for stop in outcome.stops(5)]) == (
            2,
            pytest.approx(levels, abs=1e-3),
        )
        assert [len(link.ground) for link in outcome.network.links] == [2] * 6
    level = Outcome(**plan, elevations=LevelGround(elevation=7)).network
    assert ({each.elevation for each in level.customers}, all(map(is_surveyed, level.links))) == ({7}, True)


def test_the_same_houses_are_not_added_twice(tmp_path):
    demands = houses(tmp_path, "150 120", "90 30")
    first = Outcome(routes=streets(tmp_path), demands=demands, elevations=terrain(tmp_path))
    again = Outcome(first.project, routes=streets(tmp_path), demands=demands)
    assert (again.network, "already has 2 customers" in again.said) == (first.network, True)
    doubled = Outcome(first.project, demands=replace(demands, people=8), replace_demands=True).network
    assert doubled.customers == tuple(replace(c, demand=2 * c.demand) for c in first.network.customers)
    more = Outcome(first.project, demands=houses(tmp_path, "90 30", "20 90", name="b.gpkg")).network
    assert [(each.id, lacks_elevation(each)) for each in more.customers[1:]] == [("C2", False), ("C3", True)]


def test_the_ground_keeps_a_summit_that_lies_between_samples(tmp_path):
    x, y = -45 + 10.0 * np.arange(30), 245 - 10.0 * np.arange(30)
    cells = 100 + 20 * np.exp(-(((x - 85) / 25) ** 2)) - 9 * np.exp(-(((x - 165) / 20) ** 2)) + 0 * y[:, None]
    (link,) = Outcome(
        routes=streets(tmp_path, lines("1 100, 199 100")), elevations=terrain(tmp_path, cells)
    ).network.links
    shares = np.linspace(0, 1, 397)
    true = RegularGridInterpolator((y, x), cells)((100, 1 + 198 * shares))
    levels = [level for _, level in link.ground]
    assert (max(levels), min(levels)) == pytest.approx((true.max(), true.min()), abs=0.1)
    assert [level_at(link.ground, share) for share in shares] == pytest.approx(true, abs=1)
    assert len(levels) < 30


def test_a_route_with_heights_is_followed_exactly(tmp_path, capsys):
    ridge = layer(tmp_path / "a.geojson", ["LINESTRING Z (0 0 120, 203 0 135, 400 0 90)"]).path
    (link,) = wds.load(ridge).network.links
    assert (link.vertices, link.ground) == ((), ((0, 120), (0.5075, 135), (1, 90)))
    buildings = houses(tmp_path, "400 20").layer.path
    assert main(["convert", str(ridge), str(tmp_path / "a.wdsd"), "--buildings", str(buildings)]) == 0
    assert wds.load(tmp_path / "a.wdsd").network.customers[0].elevation == 90
    assert "the nearest line's stands in" in capsys.readouterr().err


def test_an_area_in_another_system_cuts_the_routes_and_the_houses(tmp_path):
    shapes = [*CROSS, "LINESTRING (150 150, 300 300)", "POINT (900 900)"]  # a touch, and a fault beyond
    area = layer(
        tmp_path / "area.geojson", ["POLYGON ((40 50, 150 50, 150 149.99, 40 149.99, 40 50))"], "EPSG:4326"
    )
    demands = houses(tmp_path, "40.3 100", "20 100", "170 100", crs="EPSG:3857")
    outcome = Outcome(area=area, routes=streets(tmp_path, shapes), demands=demands)
    assert (outcome.lengths, len(outcome.network.customers)) == ([50, 50, 50, 60], 1)
    assert "houses.gpkg, outside area.geojson: 2 features left out" in outcome.said
    apart = layer(tmp_path / "b.gpkg", ["POLYGON ((0 300, 9 300, 9 309, 0 300))"])
    with pytest.raises(wds.InputError, match=r"Nothing of streets\.gpkg lies in b\.gpkg"):
        Outcome(area=apart, routes=streets(tmp_path))


def test_sources_split_a_route_or_take_a_junction(tmp_path):
    plan = {"routes": streets(tmp_path), "elevations": terrain(tmp_path)}
    outcome = Outcome(**plan, sources=(source(30, 108), source(100, 200.4, 110)))
    assert outcome.network.sources[1].ground == pytest.approx(116, abs=0.5)
    found = [(each.id, each.head, *(each.position - CORNER).round(2)) for each in outcome.network.sources]
    assert found == [("R1", 150, 30, 100), ("R2", 110, 100, 200)]
    assert (outcome.lengths, len(outcome.network.junctions)) == ([30, 70, 100, 100, 100], 4)
    assert "over ground at 106.0 m, moved 8 m onto its route" in outcome.said
    assert [warning.message[:46] for warning in outcome.warnings] == [
        "The head of source R2 is 6 m below the ground "
    ]
    for sources, message in (
        ((source(100, 9000),), "8.8 km from the nearest route"),
        ((source(0, 100),) * 2, "R1 already"),
    ):
        with pytest.raises(wds.InputError, match=message):
            Outcome(**plan, sources=sources)


MODEL = """[JUNCTIONS]
A 10 2
B 30 3
C 20 1
[RESERVOIRS]
R 80
[TANKS]
T 60 5 0 9 10 0
[PIPES]
feed R A 120 150 120 0
main A B 250 100 110 4
fill B T 100 80 120 0
[VALVES]
valve B C 100 PRV 20 0
[COORDINATES]
R 499900 6600000
A 500000 6600000
B 500200 6600000
T 500300 6600000
C 500200 6599900
[OPTIONS]
UNITS LPS
"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.inp").write_text(MODEL)
    return take_as_existing(wds.load(tmp_path / "model.inp"))


def test_routes_tee_into_pipes_and_the_model_runs_as_before(tmp_path, model):
    shapes = lines("50 0.6, 50 80", "150 -0.5, 150 80", "250 0, 250 50", "-50 0, -50 50", "200 -50, 260 -50")
    outcome = Outcome(model, routes=streets(tmp_path, shapes), elevations=LevelGround(elevation=44))
    assert [outcome.at(x, 0).elevation for x in (50, 150, 250, -50)] == pytest.approx([15, 25, 45, 44])
    assert "4 tees, into links feed, main, fill" in outcome.said
    assert not any(link.ground for link in outcome.network.links if link.role == wds.LinkRole.EXISTING)
    wds.export(outcome.project, tmp_path / "after.inp", wds.Design())
    before, after = (epanet_heads(tmp_path / name, tmp_path) for name in ("model.inp", "after.inp"))
    assert {name: after[name] for name in before} == pytest.approx(before, abs=1e-3)
    assert wntr.network.WaterNetworkModel(str(tmp_path / "after.inp")).num_pipes == 7


@pytest.mark.parametrize(
    ("courses", "tees"),
    [
        (("0 0, 0 50, 100 50, 100 -50",), []),  # it is joined at A, and merely crosses
        (("100 50, 100 -50",), [100]),  # it would be joined to nothing
        ([f"{x} 0.4, {x + 20} 0.4" for x in range(0, 200, 20)], []),  # it runs along
        (("0 0.4, 200 0.4", "60 0.4, 60 90"), [60]),
        (("60 0.6, 60 90", "60.6 -0.6, 60.6 -90"), [60]),
        (("0.9 0.9, 0.9 90",), []),  # A is near enough
    ],
)
def test_an_extension_gets_its_tie_ins_and_no_more(tmp_path, model, courses, tees):
    outcome = Outcome(model, routes=streets(tmp_path, lines(*courses)))
    old = {end for k in outcome.network.links if k.role == wds.LinkRole.EXISTING for end in (k.start, k.end)}
    found = [round(j.position[0] - CORNER[0]) for j in outcome.network.junctions[3:] if j.id in old]
    assert (found, "Not joined" in outcome.said, "No route meets" in outcome.said) == (tees, False, False)


def test_a_design_that_a_run_stores_meanwhile_follows_the_splits(tmp_path):
    before = Outcome(routes=streets(tmp_path, lines("0 0, 200 0"))).project
    outcome = Outcome(
        before, routes=streets(tmp_path, lines("50 0, 50 70")), demands=houses(tmp_path, "120 -9")
    )
    project = with_import(replace(before, front=(wds.Design(diameters={"P1": 0.1}),)), outcome.imported)
    built = [link.length / TRUE for link in project.network.links if link.id in project.front[0].diameters]
    assert (len(built), sum(built), project.what_if) == (3, pytest.approx(200, abs=0.02), None)


def test_convert_writes_a_town_that_epanet_solves(tmp_path, capsys):
    town = layer(tmp_path / "a.geojson", [*CROSS, *lines("150 150, 190 150")], "EPSG:4326").path
    buildings = layer(tmp_path / "b.gpkg", ["POINT (150 90)", "POINT (90 30)"], people=[3, 5]).path
    line = ["convert", town, tmp_path / "a.inp", "--buildings", buildings, "--source", "15,59.5392,500ft"]
    assert main(list(map(str, [*line, "--terrain", terrain(tmp_path).layer.path, "--peak-factor", "2"]))) == 0
    told = capsys.readouterr().err
    assert ("no source reaches them" in told, "There is no" in told, "There are no" in told) == (
        True,
        False,
        False,
    )
    written = wntr.network.WaterNetworkModel(str(tmp_path / "a.inp"))
    assert sum(node.base_demand for _, node in written.junctions()) == pytest.approx(
        8 * 0.3 / 86400, rel=1e-3
    )
    assert list(epanet_heads(tmp_path / "a.inp", tmp_path).values()) == pytest.approx(
        [152.4] * written.num_nodes, abs=0.01
    )


def test_a_source_may_lie_west_of_greenwich(tmp_path):
    (tmp_path / "a.geojson").write_text(
        '{"type": "LineString", "coordinates": [[-3.7, 40.4], [-3.69, 40.4]]}'
    )
    line = ["convert", str(tmp_path / "a.geojson"), str(tmp_path / "a.wdsd")]
    assert main([*line, "--source", "-3.7,40.4,700", "--source=-3.695,40.4,690m"]) == 0
    assert [each.head for each in wds.load(tmp_path / "a.wdsd").network.sources] == [700, 690]


def test_the_command_line_extends_a_model(tmp_path, model):
    routes, buildings = streets(tmp_path, lines("50 0, 50 200")), houses(tmp_path, "60 90", "120 9", "60 80")
    options = ["--routes", routes.layer.path, "--buildings", buildings.layer.path, "--leave-out", "C3"]
    options += ["--layout", "looped", "--where-possible", "--sizes-never-grow", "--size-change-price", "50"]
    assert main(list(map(str, ["convert", tmp_path / "model.inp", tmp_path / "a.wdsd", *options]))) == 0
    project = wds.load(tmp_path / "a.wdsd")
    asked, roles = project.requirements, [link.role for link in project.network.links]
    assert (roles.count(wds.LinkRole.EXISTING), wds.LinkRole.CANDIDATE in roles) == (5, True)
    assert [customer.left_out for customer in project.network.customers] == [False, False, True]
    assert (asked.where_possible, asked.sizes_never_grow, asked.size_change_price) == (True, True, 50)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--source 1,2", "not X,Y,HEAD"),
        ("--source 13,9,42,0,480", "not X,Y,HEAD"),
        ("--source 42,13.9,480", "longitude, then latitude"),
        ("--source 412760,4650960,480", "off the map"),
        ("--source 480,412760,4650960", "cannot be the head"),
        ("--where-possible", "needs --layout looped"),
        ("--people 3", "need --buildings"),
        ("--leave-out C1", "no customers"),
        ("--area OUT", "would replace the input"),
    ],
)
def test_options_that_make_no_sense_are_refused(tmp_path, capsys, options, message):
    out = str(tmp_path / "a.geojson")
    words = [out if word == "OUT" else word for word in options.split()]
    assert main(["convert", str(VILLAGE / "streets.geojson"), out, *words]) == 2
    assert message in capsys.readouterr().err
