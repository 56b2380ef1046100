"""The hill village from its layers to a verified design and back to GIS, and the command line."""

import json
import runpy
from dataclasses import replace

import networkx
import numpy as np
import pyogrio
import pytest
import shapely
import wntr
from builders import changed, epanet_heads
from gis_layers import VILLAGE, Outcome, raster, sloping_cells, streets
from pyproj import CRS, Geod, Transformer

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.formats.gis.plan import LayerChoice, Routes, SpreadDemand, Terrain
from wdsdesigner.model.derived.customers import loaded_junctions
from wdsdesigner.model.derived.size_names import new_pipe_names
from wdsdesigner.model.edits.network import add_links, add_source, set_nodes, split_link
from wdsdesigner.model.network import lacks_elevation, lacks_head
from wdsdesigner.model.templates import template_catalogue
from wdsdesigner.reports.gis_export import export_layers

GEOD = Geod(ellps="WGS84")


def read(path, **options):
    about, _, shapes, columns = pyogrio.raw.read(path, **options)
    rows = [dict(zip(about["fields"], row, strict=True)) for row in zip(*columns, strict=True)]
    return about["crs"], list(zip(shapely.from_wkb(shapes), rows, strict=True))


def street_length():
    return sum(GEOD.geometry_length(shape) for shape, _ in read(VILLAGE / "streets.geojson")[1])


@pytest.fixture(scope="module")
def maker():
    return runpy.run_path(str(VILLAGE / "make.py"))


@pytest.fixture(scope="module")
def village(maker):
    return maker["village"]()


@pytest.fixture(scope="module")
def best(village):
    return wds.optimize(village, evaluations=5000).best


def test_the_village_goes_from_its_layers_to_a_verified_design(maker, village, best, tmp_path):
    network = village.network
    people = sum(row["people"] for _, row in read(VILLAGE / "houses.geojson")[1])
    assert sum(each.demand for each in network.customers) == pytest.approx(people * 0.150 * 4 / 86400)
    assert sum(link.length for link in network.links) == pytest.approx(street_length(), rel=1e-4)
    x, y = (np.array([j.position for j in network.junctions]) - (maker["EAST"], maker["NORTH"])).T
    assert [j.elevation for j in network.junctions] == pytest.approx(maker["ground"](x, y), abs=0.1)
    assert best.feasible
    wds.export(village, tmp_path / "design.inp", best.design)
    heads = epanet_heads(tmp_path / "design.inp", tmp_path)
    assert min(heads[j.id] - j.elevation for j in loaded_junctions(network) if j.demands) >= 19.999
    sample = wds.load("hill village").network
    assert [k.length for k in sample.links] == pytest.approx([k.length for k in network.links], abs=0.02)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp"])
def test_a_design_goes_back_in_the_layers_own_system(village, best, tmp_path, suffix):
    path = tmp_path / f"design{suffix}"
    export_layers(village, path, best)
    if suffix == ".shp":
        (crs, links), (_, nodes) = read(path), read(tmp_path / "design_nodes.shp")
    elif suffix == ".gpkg":
        (crs, links), (_, nodes) = read(path, layer="links"), read(path, layer="nodes")
    else:
        (crs, links), (_, nodes) = read(path, where="kind = 'pipe'"), read(path, where="kind <> 'pipe'")
    assert crs == "EPSG:4326"
    assert {row["id"]: row["diam_mm"] / 1000 for _, row in links} == pytest.approx(best.design.diameters)
    assert sum(row["cost"] for _, row in links) == pytest.approx(best.cost, abs=1)
    drawn = shapely.union_all([shape for shape, _ in read(VILLAGE / "streets.geojson")[1]]).buffer(1e-6)
    for shape, row in links:
        assert drawn.contains(shape)
        assert row["length_m"] == pytest.approx(GEOD.geometry_length(shape), abs=0.02)
    wds.export(village, tmp_path / "design.inp", best.design)
    heads = epanet_heads(tmp_path / "design.inp", tmp_path)
    for _, node in (each for each in nodes if each[1]["kind"] == "junction"):
        assert node["press_m"] == pytest.approx(heads[node["id"]] - node["elev_m"], abs=0.002)
        inflow = sum(
            k["flow_lps"] * ((k["to_node"] == node["id"]) - (k["from_node"] == node["id"])) for _, k in links
        )
        assert (inflow, node["design"]) == (pytest.approx(node["demand_lps"], abs=1e-4), "feasible")


def test_a_drawing_has_a_layer_for_each_size_and_text_stays_text(village, best, tmp_path):
    name = "Château^J%%d"
    sources = [replace(village.network.sources[0], id=name)]
    project = set_nodes(village, "sources", sources)
    project = replace(project, network=replace(project.network, source_crs="EPSG:3857"))
    wds.export(project, tmp_path / "a.dxf", best.design)
    _, entities = read(tmp_path / "a.dxf")
    pipes = [row["Layer"] for shape, row in entities if shape.geom_type == "LineString"]
    sizes = [f"NEW {size}".replace(" ", "_") for size in new_pipe_names(village, best.design).values()]
    assert sorted(pipes) == sorted(sizes)
    (tank,) = (shape for shape, row in entities if row["Layer"] == "RESERVOIRS")
    expected = Transformer.from_crs(32633, 3857, always_xy=True).transform(*sources[0].position)
    assert (tank.x, tank.y) == pytest.approx(expected, abs=0.001)
    assert any(str(row["Text"]).startswith("Château^J%") for _, row in entities)
    assert "id=Château^ J%%%%%%d" in (tmp_path / "a.dxf").read_text("cp1252")
    again = Outcome(routes=Routes(layer=LayerChoice(path=tmp_path / "a.dxf", system="3857", lenient=True)))
    built = sum(link.length for link in village.network.links if link.id in best.design.diameters)
    assert sum(link.length for link in again.network.links) == pytest.approx(built, rel=1e-4)


def test_exports_state_their_units_their_verdict_and_their_system(village, best, tmp_path):
    local = CRS("+proj=tmerc +lon_0=14 +datum=WGS84").to_wkt()
    project = replace(village, units=wds.Units(flow_unit=wds.FlowUnit.GPM))
    project = replace(project, network=replace(project.network, source_crs=local))
    (notice,) = wds.export(changed(project, "Tank", head=470.0), tmp_path / "a.geojson", best.design)
    crs, ((_, link), *_) = read(tmp_path / "a.geojson")
    assert (crs, "WGS 84" in notice, link["design"]) == ("EPSG:4326", True, "NOT FEASIBLE")
    assert link["length_ft"] == pytest.approx(village.network.links[0].length / 0.3048, abs=0.001)
    wds.export(project, tmp_path / "a.shp")
    assert len(read(tmp_path / "a.shp")[1]) == len(village.network.links)
    assert "no coordinate system" in wds.export(wds.load("network1"), tmp_path / "a.shp")[0]
    assert read(tmp_path / "a.shp")[0] is None  # the earlier .prj is gone


def test_an_export_is_of_the_fire_that_governs(village, best, tmp_path):
    fire = wds.LoadCase(name="Fire", hydrants=("J1", "J3"), fire_flow=0.002)
    project = replace(village, requirements=replace(village.requirements, load_cases=(wds.LoadCase(), fire)))
    wds.export(project, tmp_path / "a.gpkg", best.design)
    _, main_pipe = read(tmp_path / "a.gpkg", layer="links", where="id = 'P1'")[1][0]
    nodes = read(tmp_path / "a.gpkg", layer="nodes", where="kind = 'junction'")[1]
    usual = 1000 * sum(customer.demand for customer in village.network.customers)
    governing = wds.assess(project, best.design).critical_case
    assert (main_pipe["load_case"], governing[:7]) == (governing, "Fire at")
    drawn = sum(row["demand_lps"] for _, row in nodes)
    assert (abs(main_pipe["flow_lps"]), drawn) == pytest.approx((usual + 2,) * 2, abs=1e-3)


def test_a_real_model_in_degrees_is_extended(data, tmp_path):
    before = wds.load(data / "real-inp" / "vn_tx2_latlon.inp")
    node = before.network.junctions[0]
    start = (node.position[0] / before.network.x_scale, node.position[1])
    end = (start[0] + 0.00003, start[1] + 0.00002)
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "LineString", "coordinates": [start, end]}))
    routes = Routes(layer=LayerChoice(path=tmp_path / "a.geojson"), tolerance=0.05)
    project = Outcome(before, routes=routes).project
    *old, new = project.network.links
    assert (tuple(old), node.id in (new.start, new.end)) == (before.network.links, True)
    assert new.length == pytest.approx(GEOD.inv(*start, *end)[2], abs=0.01)
    wds.export(project, tmp_path / "a.gpkg")
    shape, _ = read(tmp_path / "a.gpkg", layer="links")[1][-1]
    assert sorted(shape.coords) == [pytest.approx(point, abs=1e-7) for point in (start, end)]


def test_no_design_is_feasible_while_a_junction_lacks_its_elevation(tmp_path):
    terrain = Terrain(layer=raster(tmp_path / "a.tif", sloping_cells(columns=20)))
    outcome = Outcome(routes=streets(tmp_path), demands=SpreadDemand(total=0.002), elevations=terrain)
    outside, project = outcome.at(200, 100), outcome.project
    project = replace(project, catalogue=template_catalogue("Ductile iron", project.network.head_loss))
    project = add_source(project, (499_900.0, 6_600_100.0))
    project = add_links(project, [("R1", outcome.at(0, 100).id)])
    assert lacks_head(project.network.sources[0])
    project = set_nodes(project, "sources", [replace(project.network.sources[0], head=166.0)])
    wds.export(replace(project, units=wds.Units(flow_unit=wds.FlowUnit.GPM)), tmp_path / "base.inp")
    reopened = replace(wds.load(tmp_path / "base.inp"), catalogue=project.catalogue)
    for each in (project, reopened):
        with pytest.raises(wds.InputError, match=f"no elevation for junction {outside.id}"):
            wds.optimize(each, evaluations=100)
    link = next(k for k in project.network.links if outside.id in (k.start, k.end))
    assert lacks_elevation(split_link(project, link.id, (500_190, 6_600_100)).network.junctions[-1])
    assert wds.optimize(changed(project, outside.id, elevation=120.0), evaluations=200).best.feasible


def test_convert_makes_a_base_graph_of_streets(tmp_path, capsys):
    assert main(["convert", str(VILLAGE / "streets.geojson"), str(tmp_path / "base.inp")]) == 0
    assert "every elevation is written as 0" in capsys.readouterr().err
    model = wntr.network.WaterNetworkModel(str(tmp_path / "base.inp"))
    graph = model.to_graph().to_undirected()
    assert model.options.hydraulic.inpfile_units == "LPS"
    assert sum(pipe.length for _, pipe in model.pipes()) == pytest.approx(street_length(), rel=1e-4)
    assert networkx.is_connected(graph)
    degrees = [degree for _, degree in graph.degree]
    assert (degrees.count(1), degrees.count(2)) == (7, 0)


def test_convert_writes_nothing_from_a_bad_layer(tmp_path, capsys):
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": []}))
    assert main(["convert", str(tmp_path / "a.geojson"), str(tmp_path / "base.inp")]) == 2
    assert ("is empty" in capsys.readouterr().err, (tmp_path / "base.inp").exists()) == (True, False)


def test_optimize_writes_layers(tmp_path, capsys):
    line = ["optimize", "hillvillage", "--evaluations=3000", "--json", f"--out={tmp_path / 'a.gpkg'}"]
    assert main(line) == 0
    built = {link: size for link, size in json.loads(capsys.readouterr().out)["diameter_mm"].items() if size}
    assert {row["id"]: row["diam_mm"] for _, row in read(tmp_path / "a.gpkg", layer="links")[1]} == built
