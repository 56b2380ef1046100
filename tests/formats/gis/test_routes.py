import json
import subprocess
import sys
from dataclasses import replace

import networkx
import numpy as np
import pytest
import shapely
from gis_layers import CORNER, CROSS, TRUE, UTM, Outcome, layer, lines, streets
from pyproj import Geod

import wdsdesigner as wds
from wdsdesigner.formats.gis.importing import Importer, read_routes
from wdsdesigner.formats.gis.log import Cancelled
from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, Routes
from wdsdesigner.model.checks.faults import network_faults
from wdsdesigner.model.derived.drawing import remeasured
from wdsdesigner.model.templates import empty_project


def geojson(path, *courses):
    shapes = [{"type": "LineString", "coordinates": course} for course in courses]
    features = [{"type": "Feature", "properties": None, "geometry": shape} for shape in shapes]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("a.geojson", "EPSG:4326"),
        ("a.geojson", UTM),
        ("a.shp", "EPSG:3857"),  # twice too long at this latitude
        ("a.gpkg", "EPSG:3035"),  # of equal area, so its scale depends on the direction
        ("a.gpkg", "EPSG:4807"),  # in grads from Paris
        ("a!b;c.shp", "+proj=tmerc +lon_0=12 +ellps=WGS84 +units=us-ft"),
    ],
)
def test_lengths_are_true_metres_in_any_system(tmp_path, name, crs):
    layer(tmp_path / f"plain{name[name.index('.') :]}", lines("0 0, 3000 0, 3000 4000"), crs)
    for part in list(tmp_path.iterdir()):
        part.rename((tmp_path / name).with_suffix(part.suffix))
    network = read_routes(tmp_path / name).network
    assert [link.length for link in network.links] == [pytest.approx(7000 * TRUE, rel=1e-4)]
    assert remeasured(network) == network  # or the first edit would change the lengths


@pytest.mark.parametrize(
    "course",
    [
        [(36.8, -1.28), (36.81, -1.27), (36.83, -1.275)],
        [(15.6, 78.2), (15.7, 78.21), (15.75, 78.2)],
        [(179.99, -16.8), (-179.99, -16.79)],  # across the date line
        [(10.0, 45.0), (12.0, 45.5), (14.5, 45.0)],  # too wide for any plane to be true
    ],
)
def test_lengths_agree_with_the_geodesic(tmp_path, course):
    (link,) = read_routes(geojson(tmp_path / "a.geojson", course)).network.links
    assert link.length == pytest.approx(Geod(ellps="WGS84").line_length(*zip(*course, strict=True)), rel=1e-4)


def test_a_file_without_a_system_is_planar_with_a_notice_or_as_the_user_says(tmp_path):
    for path in (layer(tmp_path / "a.shp", CROSS, None).path, layer(tmp_path / "a.dxf", CROSS, None).path):
        project = read_routes(path)
        assert [link.length for link in project.network.links] == [100] * 4
        assert "taken as planar, in m" in " ".join(project.notices)
    for system, length in (("ft", 30.48), ("32633", 100.04)):
        outcome = Outcome(routes=Routes(layer=LayerChoice(path=path, system=system)))
        assert (outcome.network.links[0].length, outcome.warnings) == (length, [])
    assert read_routes(geojson(tmp_path / "a.geojson", [(0, 0), (60, 80)])).network.links[0].length == 100


@pytest.mark.parametrize(
    ("courses", "lengths"),
    [
        (("0 100, 200 100", "100 0, 100 200"), [100] * 4),
        (("0 0, 200 0", "100 0.6, 100 100"), [100] * 3),  # it stops short
        (("0 0, 200 0", "100 -0.6, 100 100"), [100] * 3),  # it overshoots
        (("0 0, 200 0", "100 -3, 100 100"), [3, 100, 100, 100]),
        (("0 0, 200 0", "100 0.8, 100 100", "100 -0.8, 100 -100"), [100] * 4),
        (("0 0, 100 0", "100.5 0, 200 0", "200 50, 200 0"), [250]),  # a chain, with a gap
        (("0 0, 200 0", "200 0, 0 0", "50 0, 150 0"), [200]),  # drawn thrice
        (("0 0, 200 0", "0 0.4, 200 0.4"), [200]),
        (("0 0, 75 0, 75 75, 0 75, 0 0",), [100] * 3),  # a ring
        (("0 0, 50 0, 0 0.3",), [50]),  # out and back
    ],
)
def test_lines_become_links(tmp_path, courses, lengths):
    outcome = Outcome(routes=streets(tmp_path, lines(*courses)))
    assert outcome.lengths == lengths
    assert not list(network_faults(outcome.network))
    assert networkx.is_connected(networkx.Graph((link.start, link.end) for link in outcome.network.links))


def test_a_line_of_strokes_shorter_than_the_tolerance_survives(tmp_path):
    strokes = lines(*(f"{x / 2} 0, {x / 2 + 0.5} 0" for x in range(200)))
    assert Outcome(routes=streets(tmp_path, strokes)).lengths == [pytest.approx(100, abs=2)]


@pytest.mark.parametrize("seed", range(4))
def test_a_tangle_keeps_its_length_and_its_parts(tmp_path, seed):
    dice = np.random.default_rng(seed)
    tangle = shapely.linestrings(dice.uniform(0, 900, (60, 1, 2)) + dice.normal(0, 50, (60, 4, 2)).cumsum(1))
    outcome = Outcome(routes=streets(tmp_path, shapely.to_wkt(tangle), tolerance=0.5))
    tree = shapely.STRtree(tangle)
    pairs = [tree.query(tangle, "intersects"), tree.query(shapely.boundary(tangle), "dwithin", 0.5)]
    touching = networkx.Graph(np.hstack(pairs).T.tolist())
    made = networkx.MultiGraph((link.start, link.end) for link in outcome.network.links)
    assert networkx.number_connected_components(made) == networkx.number_connected_components(touching)
    assert sum(outcome.lengths) == pytest.approx(shapely.length(tangle).sum(), rel=0.01)
    assert not list(network_faults(outcome.network))


def test_strays_dead_ends_and_long_links(tmp_path):
    routes = streets(tmp_path, lines("0 0, 90 0, 90 90, 0 90, 0 0", "90 0, 150 0", "153 0, 200 0"))
    outcome = Outcome(routes=routes)
    (stray,) = (link.id for link in outcome.network.links if link.length < 50)
    assert [list(warning.links) for warning in outcome.warnings if warning.links] == [[stray]]
    assert {outcome.at(150, 0).id, outcome.at(153, 0).id} == set(outcome.warnings[1].nodes)
    assert Outcome(routes=replace(routes, keep_strays=False)).lengths == [60, 120, 120, 120]
    assert Outcome(routes=replace(routes, keep_dead_ends=False)).lengths == [120, 120, 120]
    assert Outcome(routes=replace(routes, longest_link=50)).lengths == [30, 30, *[45] * 8, 47]


def test_a_filter_and_a_cost_factor(tmp_path):
    shapes = [*lines("0 0, 100 0", "100 0, 130 0", "130 0, 200 0", "50 -50, 50 50"), "POINT (5 5)"]
    kinds, factors = ["street", "bridge", "street", "river", "well"], ["1", "2,5", "", "1", "1"]
    choice = layer(tmp_path / "a.gpkg", shapes, kind=kinds, factor=factors)
    choice = replace(choice, filter_field="kind", filter_values=frozenset({"street", "bridge"}))
    links = Outcome(routes=Routes(layer=choice, cost_field="factor")).network.links
    assert sorted((round(link.length), link.cost_factor) for link in links) == [(30, 2.5), (70, 1), (100, 1)]
    with pytest.raises(wds.InputError, match='feature 1: kind "street" is not a number'):
        Outcome(routes=Routes(layer=choice, cost_field="kind"))


def existing_model(corner=CORNER):
    """A main, and a link of no length between two nodes in one place, as a pump has."""
    spots = {"J1": (0, 0), "J7": (100, 0), "out": (100, 0)}
    junctions = tuple(wds.Junction(id=n, elevation=9, position=tuple(corner + p)) for n, p in spots.items())
    links = (
        wds.Link(id="P1", start="J1", end="J7", length=104, role=wds.LinkRole.EXISTING, diameter=0.1),
        wds.Link(id="pump", start="J7", end="out", length=0, role=wds.LinkRole.EXISTING),
    )
    return wds.Project(network=wds.Network(junctions=junctions, links=links))


def test_routes_extend_a_model_and_leave_it_as_it_was(tmp_path):
    before = existing_model()
    shapes = lines("0.5 0.5, 0 80", "100.4 -50, 100.4 50", "50 3, 50 40")
    routes = Routes(layer=layer(tmp_path / "a.gpkg", shapes))
    outcome = Outcome(before, routes=routes)
    assert outcome.network.links[:2] == before.network.links
    assert outcome.network.junctions[:3] == before.network.junctions
    new = networkx.Graph((link.start, link.end) for link in outcome.network.links[2:])
    assert (new.degree("J1"), new.degree("J7"), "out" in new) == (1, 2, False)
    assert [link.id for link in outcome.network.links[2:]] == ["P2", "P3", "P4", "P5"]
    assert "Routes join node J7, but another node is as near" in outcome.said
    assert any(list(warning.nodes) == [outcome.at(50, 3).id] for warning in outcome.warnings)
    assert Outcome(outcome.project, routes=routes).network == outcome.network  # a second time adds nothing


def test_a_model_must_lie_where_the_layer_does(tmp_path):
    routes = Routes(layer=layer(tmp_path / "a.geojson", lines("0 0, 0 80"), "EPSG:4326"))
    with pytest.raises(wds.InputError, match="the network has no coordinate system"):
        Outcome(existing_model(), routes=routes)
    assert Outcome(existing_model(), routes=routes, network_system=UTM).network.links[2].length == 80.03
    with pytest.raises(wds.InputError, match="km from the network"):
        Outcome(existing_model(np.zeros(2)), routes=streets(tmp_path))


def test_routes_extend_a_model_drawn_in_degrees(tmp_path):
    source = wds.Source(id="R", head=50, position=(15 * 0.5, 60.0))
    project = wds.Project(network=wds.Network(sources=(source,), x_scale=0.5, map_scale=111_000))
    path = geojson(tmp_path / "a.geojson", [(15.000005, 60), (15.01, 60)])
    network = Outcome(project, routes=Routes(layer=LayerChoice(path=path))).network
    assert "R" in (network.links[0].start, network.links[0].end)
    assert network.junctions[0].position == pytest.approx((15.01 * 0.5, 60))
    assert network.links[0].length == pytest.approx(Geod(ellps="WGS84").inv(15, 60, 15.01, 60)[2], rel=1e-4)


def without(choice, suffix):
    choice.path.with_suffix(suffix).unlink()
    return choice.path


def text(path, content):
    path.write_text(content)
    return path


def cut_short(path, count):
    path.write_bytes(path.read_bytes()[:-count])
    return path


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda at: without(layer(at / "a.shp", CROSS), ".shx"), "a.shx is missing"),
        (lambda at: without(layer(at / "a.shp", CROSS), ".dbf"), "a.dbf is missing"),
        (lambda at: without(layer(at / "a.shp", CROSS, "EPSG:4326"), ".prj"), "look like degrees"),
        (lambda at: cut_short(layer(at / "a.shp", CROSS).path, 20), "feature 2|damaged"),
        (lambda at: cut_short(layer(at / "a.gpkg", CROSS).path, 60_000), "damaged"),
        (lambda at: layer(at / "a.gpkg", []).path, "a.gpkg is empty"),
        (lambda at: geojson(at / "a.geojson"), "a.geojson is empty"),
        (lambda at: layer(at / "a.gpkg", [*CROSS, "POINT (1 1)"]).path, "feature 3: .*mixed geometry"),
        (lambda at: layer(at / "a.shp", ["POINT (1 1)"]).path, "has 1 point, but lines are needed"),
        (lambda at: layer(at / "a.gpkg", [*CROSS, *lines("1 1, 1 1")]).path, "feature 3: .*invalid"),
        (lambda at: geojson(at / "a.geojson", [(0, 0), (9, 9)], [(1, 1)]), "feature 2: .*invalid"),
        (lambda at: geojson(at / "a.geojson", [(0, 0), (9, 1e300)]), "out of range"),
        (lambda at: text(at / "a.geojson", '{\n"type": '), "line 2: this is not valid JSON"),
        (lambda at: text(at / "a.geojson", "[1]"), "not GeoJSON"),
        (lambda at: text(at / "a.gpkg", "<OGRVRTDataSource/>"), "not a GeoPackage"),
        (lambda at: at / "a.dxf", "cannot be read"),
        (lambda at: [layer(at / "a.gpkg", CROSS, name=n) for n in "bc"][-1].path, "has the layers b, c"),
    ],
)
def test_a_bad_layer_is_refused_with_the_cause(tmp_path, make, message):
    with pytest.raises(wds.InputError, match=message):
        read_routes(make(tmp_path))


def test_unusable_features_are_left_out_only_if_the_user_says(tmp_path):
    choice = layer(tmp_path / "a.gpkg", [*CROSS, "POINT (1 1)", None])
    outcome = Outcome(routes=Routes(layer=replace(choice, lenient=True)))
    assert outcome.lengths == [100] * 4
    assert ["feature 4" in outcome.warnings[0].message, "feature 3" in outcome.warnings[1].message] == [
        True
    ] * 2


def test_an_import_can_be_cancelled_at_any_report_and_tried_again(tmp_path):
    plan, shares = ImportPlan(routes=streets(tmp_path)), []
    whole = Importer(empty_project()).run(plan, lambda _, share: shares.append(share))
    assert (shares == sorted(shares), shares[-1]) == (True, 1)
    for last in shares:

        def report(_, share, last=last):
            if share >= last:
                raise Cancelled

        importer = Importer(empty_project())
        with pytest.raises(Cancelled):
            importer.run(plan, report)
        again = importer.run(plan)
        assert (again.network, again.remarks) == (whole.network, whole.remarks)


def test_the_libraries_load_only_when_used_and_then_stay_offline(monkeypatch):
    monkeypatch.setenv("PROJ_NETWORK", "ON")
    script = """
import sys, wdsdesigner.cli.commands, wdsdesigner.gui.shell.main_window, wdsdesigner.gui.gis.commands
print({"pyogrio", "shapely", "pyproj", "rasterio"} & sys.modules.keys())
import concurrent.futures, pyproj.network, wdsdesigner.formats.gis.coordinate_systems
print(concurrent.futures.ThreadPoolExecutor().submit(pyproj.network.is_network_enabled).result())
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["set()", "False"]


def test_more_links_than_a_project_holds_are_refused_before_the_slow_steps(tmp_path, monkeypatch):
    monkeypatch.setattr("wdsdesigner.formats.gis.steps.routes.MOST_ELEMENTS", 6)
    first = Outcome(routes=streets(tmp_path))
    apart = Routes(layer=layer(tmp_path / "a.gpkg", ["LINESTRING (900 0, 990 0)"]))
    with pytest.raises(wds.InputError, match="7 nodes or more; the most is 6"):
        Outcome(first.project, routes=apart)
    with pytest.raises(wds.InputError, match=r"9,004 links.*Allow longer links"):
        Outcome(routes=Routes(layer=apart.layer, longest_link=0.01))
    strokes = [f"LINESTRING ({x} 0, {x + 10} 0)" for x in range(0, 200, 10)]
    assert Outcome(routes=Routes(layer=layer(tmp_path / "b.gpkg", strokes))).lengths == [200]
    monkeypatch.delattr("wdsdesigner.formats.gis.steps.noding.snapped")
    with pytest.raises(wds.InputError, match=r"7 links or more; the most is 6\. Clip"):
        Outcome(routes=Routes(layer=layer(tmp_path / "c.gpkg", [*CROSS, "LINESTRING (50 0, 50 200)"])))
