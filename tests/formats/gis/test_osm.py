"""OpenStreetMap extracts, in each form in which they are downloaded; and bridges in any layer."""

import json
from dataclasses import replace

import networkx
import numpy as np
import pyogrio
import pytest
from gis_layers import CORNER, HAMLET, TRUE, Outcome, layer, lines, raster
from pyproj import Transformer

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.formats.gis.plan import PointDemands, Routes, Terrain

TO_DEGREES = Transformer.from_crs(32633, 4326, always_xy=True).transform


def outline(x, y):
    return [(x - 4, y - 4), (x + 4, y - 4), (x + 4, y + 4), (x - 4, y + 4), (x - 4, y - 4)]


WAYS = [
    ({"highway": "residential", "name": 'The "High" Street'}, [(0, 0), (200, 0), (300, 0), (400, 0)]),
    ({"highway": "tertiary"}, [(200, 0), (200, 100), (300, 100), (300, 20)]),
    ({"highway": "tertiary", "bridge": "yes", "layer": "1"}, [(300, 20), (310, 10), (310, -20)]),
    ({"highway": "tertiary"}, [(310, -20), (310, -100)]),
    ({"highway": "track"}, [(400, 0), (400, 200)]),  # to the farm
    ({"highway": "service", "service": "driveway"}, [(200, 0), (200, -25)]),
    ({"highway": "motorway"}, [(0, -150), (400, -150)]),
    ({"highway": "footway"}, [(0, 0), (0, 90)]),
    ({"waterway": "river"}, [(100, -200), (100, 200)]),
    ({"barrier": "fence"}, [(50, -30), (50, 30)]),
    ({"landuse": "farmland"}, outline(380, 150)),
    ({"building": "house"}, outline(30, 15)),
    ({"building": "yes"}, outline(120, -15)),
    ({"building": "garage"}, outline(135, -15)),
    ({"building": "detached"}, outline(205, -30)),
    ({"building": "farm"}, outline(410, 200)),
]
POINTS = [({"building": "hut"}, (250, 110)), ({"building": "yes"}, (31, 15)), ({"highway": "stop"}, (5, 0))]
STREETS = 400 + 280 + (200**0.5 + 30) + 80 + 200
HOUSES = [(30, 15), (120, -15), (205, -30), (250, 110), (410, 200)]


def degrees(point):
    return [round(value, 7) for value in TO_DEGREES(*(CORNER + point))]


def xml(form="api"):
    ids = {point: number for number, point in enumerate(dict.fromkeys(p for _, ps in WAYS for p in ps), 1)}
    ids = {point: -number for point, number in ids.items()} if form == "josm" else ids

    def place(point):
        return 'lon="{}" lat="{}"'.format(*degrees(point))

    def tags(about):
        return "".join(f"<tag k='{key}' v='{value}'/>" for key, value in about.items())

    def corners(points):
        return "".join(f'<nd ref="{ids[p]}" {place(p) if form == "out geom" else ""}/>' for p in points)

    nodes = [f'<node id="{number}" {place(point)}/>' for point, number in ids.items() if form != "out geom"]
    nodes += [f'<node id="{n}" {place(at)}>{tags(about)}</node>' for n, (about, at) in enumerate(POINTS, 900)]
    ways = [
        f'<way id="{n}">{corners(points)}{tags(about)}</way>' for n, (about, points) in enumerate(WAYS, 1)
    ]
    if form == "josm":
        ways.append(f'<way id="99" action="delete">{corners(WAYS[8][1])}{tags(WAYS[0][0])}</way>')
    body = "\n".join(ways + nodes[::-1] if form == "out skel" else nodes + ways)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'


def as_xml(folder, form="api"):
    (folder / "a.osm").write_text(xml(form))
    return folder / "a.osm"


def as_geojson(folder, properties):
    shapes = [
        (
            about,
            {"type": "Polygon", "coordinates": [ring]}
            if ring[0] == ring[-1]
            else {"type": "LineString", "coordinates": ring},
        )
        for about, ring in ((about, list(map(degrees, points))) for about, points in WAYS)
    ]
    shapes += [(about, {"type": "Point", "coordinates": degrees(at)}) for about, at in POINTS]
    features = [
        {"type": "Feature", "properties": properties(number, about), "geometry": shape}
        for number, (about, shape) in enumerate(shapes, 1)
    ]
    (folder / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder / "a.geojson"


def as_geopackage(folder):
    """As ogr2ogr and QGIS convert an extract. The hut, which is a point, is in neither layer."""
    for name in ("multilinestrings", "lines", "multipolygons"):
        about, _, shapes, columns = pyogrio.raw.read(HAMLET, layer=name)
        kind = about["geometry_type"]
        pyogrio.raw.write(
            folder / "a.gpkg",
            shapes,
            columns,
            about["fields"],
            layer=name,
            geometry_type=kind,
            crs=about["crs"],
        )
    return folder / "a.gpkg"


def graph(network):
    return networkx.MultiGraph((link.start, link.end) for link in network.links)


def length(network):
    return sum(link.length for link in network.links) / TRUE


@pytest.mark.parametrize(
    "make",
    [
        as_xml,
        *(lambda at, form=form: as_xml(at, form) for form in ("josm", "out skel", "out geom")),
        lambda at: HAMLET,
        lambda at: as_geojson(at, lambda number, tags: {"@id": f"way/{number}", **tags}),
        lambda at: as_geojson(at, lambda number, tags: {"type": "way", "id": number, "tags": tags}),
        lambda at: as_geojson(at, lambda number, tags: tags),
        as_geopackage,
    ],
)
def test_an_extract_gives_streets_and_houses_at_once(tmp_path, monkeypatch, make):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    project = wds.load(make(tmp_path))
    network, said = project.network, " ".join(project.notices)
    assert length(network) == pytest.approx(STREETS, abs=0.2)
    assert networkx.is_tree(graph(network))  # the bridge closes no loop
    houses = [house for house in HOUSES if make is not as_geopackage or house != (250, 110)]
    found = sorted((customer.position - CORNER).round().tolist() for customer in network.customers)
    assert found == [list(house) for house in houses]
    assert all(f"{name} (1)" in said for name in ("motorway", "footway", "service", "garage"))
    assert not list((tmp_path / "here").iterdir())


def test_a_building_that_overpass_gives_as_a_relation_is_a_house(tmp_path):
    ring = "".join('<nd lon="{}" lat="{}"/>'.format(*degrees(point)) for point in outline(60, 20))
    tags = '<tag k="type" v="multipolygon"/><tag k="building" v="school"/>'
    relation = f'<relation id="7"><member type="way" ref="70" role="outer">{ring}</member>{tags}</relation>'
    (tmp_path / "a.osm").write_text(xml("out geom").replace("</osm>", f"{relation}</osm>"))
    found = [
        (each.position - CORNER).round().tolist() for each in wds.load(tmp_path / "a.osm").network.customers
    ]
    assert (len(found), [60, 20] in found) == (len(HOUSES) + 1, True)


def test_the_command_line_chooses_other_classes(tmp_path, capsys):
    def converted(*options):
        assert main(["convert", str(HAMLET), str(tmp_path / "a.wdsd"), *options]) == 0
        return wds.load(tmp_path / "a.wdsd").network

    network = converted("--roads", "usual,foot*", "--building-types", "*")
    assert (length(network), len(network.customers)) == (pytest.approx(STREETS + 90, abs=0.2), 6)
    assert length(converted("--roads", "residential,track")) == pytest.approx(600, abs=0.2)
    assert main(["convert", str(HAMLET), str(tmp_path / "a.wdsd"), "--roads", "river"]) == 2
    assert '--roads: No class matches "river"' in capsys.readouterr().err


def test_a_plain_layer_with_a_highway_attribute_keeps_all_its_lines(tmp_path):
    path = layer(tmp_path / "a.geojson", lines("0 0, 100 0", "0 0, 0 50"), highway=["motorway", "path"]).path
    assert length(wds.load(path).network) == pytest.approx(150, abs=0.1)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.osm", b"<OGRVRTDataSource/>", "not an OpenStreetMap XML file"),
        ("a.osm.pbf", xml().encode(), "not an OpenStreetMap PBF file"),
        ("a.osm", xml().encode()[:-300], "damaged"),
        ("a.osm", xml("out skel").encode()[:-300], "damaged"),
        ("a.osm.pbf", HAMLET.read_bytes()[:-60], "damaged"),
        ("a.osm", b'<osm version="0.6"></osm>', "no streets and no buildings"),
        ("a.osm", xml().replace("highway", "railway").encode(), "has no streets"),
    ],
    ids=range(7),
)
def test_a_bad_extract_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(wds.InputError, match=message):
        wds.load(tmp_path / name)


@pytest.mark.parametrize(
    ("others", "tags", "parts"),
    [
        (["100 -50, 100 50"], ["yes"], 2),
        (["100 -50, 100 50"], ["no"], 1),
        (["100 -50, 100 0.3", "100 0.3, 100 50"], ["viaduct", "yes"], 2),  # its two halves meet overhead
        (["100 0.5, 100 50"], ["yes"], 1),  # it lands on the street
        (["50 30, 150 30", "100 0, 100 29.5"], ["yes", ""], 2),  # a lane ends under it
        (["50 30, 100 30, 150 30", "100 0, 100 30"], ["yes", ""], 1),  # a ramp ends at one of its points
    ],
)
@pytest.mark.parametrize("key", ["bridge", "TUNNEL"])
def test_bridges_and_tunnels_join_only_at_their_ends(tmp_path, others, tags, parts, key):
    routes = Routes(layer=layer(tmp_path / "a.gpkg", lines("0 0, 200 0", *others), **{key: ["", *tags]}))
    first = Outcome(routes=routes)
    assert networkx.number_connected_components(graph(first.network)) == parts
    assert Outcome(first.project, routes=routes).network == first.network


def test_a_layer_attribute_separates_only_if_it_is_the_tag(tmp_path):
    for values, parts in ((["", "-1"], 2), (["roads", "lanes"], 1)):
        choice = layer(tmp_path / "a.geojson", lines("0 0, 200 0", "100 -50, 100 50"))
        document = json.loads(choice.path.read_text())
        for feature, value in zip(document["features"], values, strict=True):
            feature["properties"] = {"layer": value}
        choice.path.write_text(json.dumps(document))
        assert networkx.number_connected_components(graph(wds.load(choice.path).network)) == parts


def test_a_pipe_in_a_bridge_does_not_follow_the_valley(tmp_path):
    valley = np.tile(np.where(np.abs(-45 + 10 * np.arange(30) - 100) < 30, 70.0, 100.0), (30, 1))
    plan = {
        "demands": PointDemands(layer=layer(tmp_path / "b.gpkg", ["POINT (100 110)"])),
        "elevations": Terrain(layer=raster(tmp_path / "a.tif", valley), unit="m"),
    }
    choice = layer(tmp_path / "a.gpkg", lines("0 100, 50 100", "50 100, 150 100"), bridge=["", "yes"])
    bridged = Outcome(routes=Routes(layer=choice), **plan)
    assert {level for link in bridged.network.links for _, level in link.ground} == {100}
    assert ({j.elevation for j in bridged.stops(3)}, bridged.network.customers[0].elevation) == ({100}, 70)
    plain = replace(choice, path=layer(tmp_path / "c.gpkg", lines("0 100, 150 100")).path)
    assert {j.elevation for j in Outcome(routes=Routes(layer=plain), **plan).stops(2)} == {70}
