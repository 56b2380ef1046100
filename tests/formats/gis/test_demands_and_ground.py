"""Demands, elevations and the backdrop."""

import base64
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import rasterio
from gis_layers import CORNER, CROSS, Outcome, layer, raster, slope, sloping_cells, streets
from pyproj import Transformer
from PySide6.QtGui import QImage

import wdsdesigner as wds
from wdsdesigner.formats.gis.importing import read_routes
from wdsdesigner.formats.gis.log import Severity
from wdsdesigner.formats.gis.plan import LayerChoice, LevelGround, PointDemands, SpreadDemand, Terrain
from wdsdesigner.model.network import base_demand, lacks_elevation
from wdsdesigner.model.units import Unit

CORNERS = [(0, 100), (200, 100), (100, 100), (100, 0), (100, 200)]
TO_DEGREES = Transformer.from_crs(32633, 4326, always_xy=True).transform


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    return streets(tmp_path_factory.mktemp("streets"))


def litres(outcome):
    return [1000 * base_demand(outcome.at(*corner)) for corner in CORNERS]


def drawn(outcome):
    return [1000 * customer.demand for customer in outcome.network.customers]


def heights(outcome):
    return [None if lacks_elevation(j := outcome.at(*corner)) else j.elevation for corner in CORNERS]


def table(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return LayerChoice(path=path)


def test_people_in_buildings_become_customers_and_far_ones_are_flagged(tmp_path, routes):
    shapes = ["POLYGON ((5 105, 15 105, 15 115, 5 105))", "MULTIPOINT (190 90, 110 110)", "POINT (100 500)"]
    houses = layer(tmp_path / "a.geojson", shapes, "EPSG:4326", people=[6, 10, 1])
    demands = PointDemands(layer=houses, people_field="people", litres_a_day=86.4, peak_factor=2)
    outcome = Outcome(routes=routes, demands=demands)
    assert drawn(outcome) == pytest.approx([0.012, 0.01, 0.01, 0.002])
    assert not any(junction.demands for junction in outcome.network.junctions)
    assert "4 customers, with 0.03400 L/s in all (17 people × 86.4 L a day × 2)" in outcome.said
    (far,) = outcome.warnings
    assert "to 300 m away from any route: customer C4 (C4 is feature 3 of a.geojson)" in far.message
    alike = Outcome(routes=routes, demands=replace(demands, people_field="", people=5))
    assert drawn(alike) == pytest.approx([0.01] * 4)


def test_outlines_from_cad_and_invalid_ones(tmp_path, routes):
    outline = layer(tmp_path / "a.dxf", ["LINESTRING (5 105, 15 105, 15 115, 5 105)"], None)
    assert drawn(Outcome(routes=routes, demands=PointDemands(layer=outline)))[0] == pytest.approx(
        1500 / 86400
    )
    twisted = layer(tmp_path / "a.gpkg", ["POLYGON ((0 90, 9 99, 9 90, 0 99, 0 90))"])
    with pytest.raises(wds.InputError, match="self-intersection"):
        Outcome(routes=routes, demands=PointDemands(layer=twisted))
    assert drawn(Outcome(routes=routes, demands=PointDemands(layer=replace(twisted, lenient=True))))[0] > 0


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,x,y,flow\na,500001,6600100,3.6\nb,500199,6600100,1.8\nTotal,1000200,13200200,5.4", "utf-8"),
        ("Zähler\n\nflow;Northing (m);Easting (m)\r\n3,6;6600100;500001,0\r\n1,8;6 600 100;500199", "cp1252"),
        ("Lat\tLon\tflow\n59.5392\t15.00001\t3.6\n59.5392\t15.0035\t1.8\n", "utf-16"),
    ],
)
def test_flows_from_a_table(tmp_path, routes, text, encoding):
    meters = table(tmp_path / "a.csv", text, encoding)
    demands = PointDemands(layer=meters, flow_field="flow", flow_unit=Unit("m³/h", 1 / 3600))
    assert drawn(Outcome(routes=routes, demands=demands)) == pytest.approx([1, 0.5])


def test_flows_from_a_workbook_are_its_values_not_what_it_shows(tmp_path, routes):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Meters")
    for cells in (["X", "Y", "flow"], [500001, 6600100, 1.234], [500199, 6600100, "0,5"]):
        sheet.append(cells)
    sheet["C2"].number_format = "0"
    book.save(tmp_path / "a.xlsx")
    demands = PointDemands(layer=LayerChoice(path=tmp_path / "a.xlsx"), flow_field="flow")
    assert drawn(Outcome(routes=routes, demands=demands)) == pytest.approx([1.234, 0.5])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("500001,6600100,", 'row 2: "flow" is empty'),
        ("500001,6600100,-1", "negative"),
        ("500001,6600100,1O", 'row 2: flow "1O" is not a number'),
        ("500001,6600100,1,5", "more cells than headers"),
        (",6600100,1", "x or y is empty"),
        ("1,100,1", "km from the routes"),
        ("", "is empty"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, routes, rows, message):
    demands = PointDemands(layer=table(tmp_path / "a.csv", f"x,y,flow\n{rows}"), flow_field="flow")
    with pytest.raises(wds.InputError, match=message):
        Outcome(routes=routes, demands=demands)


def test_a_total_is_spread_by_length_and_added_or_put_in_place(routes):
    first = Outcome(routes=routes, demands=SpreadDemand(total=0.008))
    assert litres(first) == pytest.approx([1, 1, 4, 1, 1])
    added = Outcome(first.project, demands=SpreadDemand(total=0.016))
    assert (litres(added), "24.000 L/s in all" in added.said) == (pytest.approx([3, 3, 12, 3, 3]), True)
    replaced = Outcome(first.project, demands=SpreadDemand(total=0.016), replace_demands=True)
    assert litres(replaced) == pytest.approx([2, 2, 8, 2, 2])


def in_degrees(path):
    (west, north), step = TO_DEGREES(*(CORNER + np.array([-50, 250]))), 1e-4
    middles = np.meshgrid(west + step * (np.arange(60) + 0.5), north - step * (np.arange(30) + 0.5))
    x, y = TO_DEGREES(*middles, direction="INVERSE")
    place = rasterio.Affine(step, 0, west, 0, -step, north)
    return raster(path, slope(x - CORNER[0], y - CORNER[1]), crs="EPSG:4326", transform=place)


def packed(path):
    choice = raster(path, ((sloping_cells() / 0.3048 - 300) * 100).round().astype("int16"))
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets, file.units = [0.01], [300], ["foot"]
    return choice


SPOTS = [(-20, -20), (230, -10), (220, 240), (-30, 210), (90, 130)]


@pytest.mark.parametrize(
    "make",
    [
        lambda at: Terrain(layer=raster(at / "a.tif", sloping_cells())),
        lambda at: Terrain(layer=raster(at / "a.asc", sloping_cells())),
        lambda at: Terrain(layer=raster(at / "a.tif", sloping_cells() / 0.3048), unit="ft"),
        lambda at: Terrain(layer=in_degrees(at / "a.tif")),
        lambda at: Terrain(layer=packed(at / "a.tif")),
        lambda at: Terrain(layer=layer(at / "a.shp", [f"POINT Z ({x} {y} {slope(x, y)})" for x, y in SPOTS])),
        lambda at: Terrain(
            layer=layer(
                at / "a.geojson",
                [f"POINT ({x} {y})" for x, y in [*SPOTS, (101, 101), (99, 1)]],
                "EPSG:4326",
                level=[*(slope(*spot) for spot in SPOTS), -9999, 0],
            ),
            field="level",
        ),
        lambda at: Terrain(
            layer=layer(
                at / "a.gpkg",
                [f"LINESTRING ({x + 30} -100, {x - 90} 300)" for x in range(0, 350, 50)],
                contour=[slope(x, 0) for x in range(0, 350, 50)],
            ),
            field="contour",
        ),
    ],
)
def test_every_kind_of_terrain_gives_the_slope(tmp_path, routes, make):
    outcome = Outcome(routes=routes, elevations=make(tmp_path))
    assert heights(outcome) == pytest.approx([slope(*corner) for corner in CORNERS], abs=0.005)


def test_lines_with_heights_give_their_own(tmp_path):
    path = layer(tmp_path / "a.geojson", ["LINESTRING Z (0 0 31, 0 100 35)"], "EPSG:4326").path
    assert [junction.elevation for junction in read_routes(path).network.junctions] == [35, 31]


@pytest.mark.parametrize(("void", "declared"), [(0.0, 0.0), (-32768.0, None), (np.nan, None)])
def test_junctions_off_the_grid_or_in_a_void_are_flagged(tmp_path, routes, void, declared):
    cells = sloping_cells(columns=20)
    cells[12:18, 12:18] = void
    outcome = Outcome(
        routes=routes, elevations=Terrain(layer=raster(tmp_path / "a.tif", cells, nodata=declared))
    )
    assert heights(outcome) == [103, None, None, 110, 116]
    (flag,) = (remark for remark in outcome.imported.remarks if remark.severity == Severity.BLOCKER)
    assert set(flag.nodes) == {outcome.at(200, 100).id, outcome.at(100, 100).id}
    filled = Outcome(outcome.project, elevations=LevelGround(elevation=7))
    assert heights(filled) == [103, 7, 7, 110, 116]
    assert "below the elevations that the project's junctions keep" in filled.said


def test_spot_heights_are_not_extrapolated(tmp_path, routes):
    spots = [f"POINT Z ({x} {y} 50)" for x, y in [(-10, -90), (150, -10), (150, 210), (-10, 100)]]
    terrain = Terrain(layer=layer(tmp_path / "a.gpkg", spots))
    assert heights(Outcome(routes=routes, elevations=terrain)) == [50, None, 50, 50, None]
    assert heights(Outcome(routes=routes, elevations=replace(terrain, reach=60))) == [
        50,
        None,
        None,
        50,
        None,
    ]


def test_a_hilltop_inside_the_last_contour_is_flagged(tmp_path, routes):
    rings = [f"LINESTRING ({a} {a}, {b} {a}, {b} {b}, {a} {b}, {a} {a})" for a, b in ((-20, 220), (60, 140))]
    outcome = Outcome(
        routes=routes,
        elevations=Terrain(layer=layer(tmp_path / "a.gpkg", rings, z=[10, 20]), field="z", unit="m"),
    )
    assert [list(warning.nodes) for warning in outcome.warnings] == [[outcome.at(100, 100).id]]


GRID = "ncols 2\nnrows 2\nxllcorner 499950\nyllcorner 6599950\ncellsize 150\n"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda at: table(at / "a.asc", GRID + "1 n/a\n3 4"), 'line 6: "n/a" is not a number'),
        (lambda at: table(at / "a.asc", GRID + "1 2\n3"), "promises 4 cells, but it has 3"),
        (lambda at: table(at / "a.asc", "1 2\n3 4"), "not an ASCII grid"),
        (lambda at: table(at / "a.tif", GRID), "damaged"),
        (lambda at: raster(at / "a.tif", sloping_cells(), left=9000), "covers none of the junctions"),
        (lambda at: raster(at / "a.tif", np.full((3, 30, 30), 90, "uint8")), "a picture in colours"),
        (lambda at: layer(at / "a.dxf", CROSS, None), "no heights"),
    ],
)
def test_bad_terrain_is_refused(tmp_path, routes, make, message):
    with pytest.raises(wds.InputError, match=message):
        Outcome(routes=routes, elevations=Terrain(layer=make(tmp_path)))


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
def test_a_turned_image_in_another_system_lands_in_its_place(tmp_path, routes, name):
    place = rasterio.Affine(4e-5, 4e-6, 14.995, 8e-6, -2e-5, 59.541)
    row, column = map(int, rasterio.transform.rowcol(place, *TO_DEGREES(*(CORNER + np.array([200, 100])))))
    picture = np.zeros((3, 300, 300), "uint8")
    picture[0, row - 2 : row + 3, column - 2 : column + 3] = 255
    backdrop = Outcome(
        routes=routes, backdrop=raster(tmp_path / name, picture, crs="EPSG:4326", transform=place)
    )
    backdrop = backdrop.project.backdrop
    image = QImage.fromData(base64.b64decode(backdrop.image)).convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.reshape(image.constBits(), (image.height(), image.width(), 4))
    down, across = (np.argwhere(pixels[..., 0] > 127).mean(axis=0) + 0.5) * backdrop.pixel_size
    assert (backdrop.left + across, backdrop.top - down) - CORNER == pytest.approx((200, 100), abs=2)
    assert pixels[0, 0, 3] == 0  # the corners that turning leaves bare


def test_an_image_needs_its_world_file_and_must_show_the_network(tmp_path, routes):
    choice = raster(tmp_path / "a.png", np.zeros((3, 30, 30), "uint8"), crs=None, worldfile="YES")
    (tmp_path / "a.png.aux.xml").unlink(missing_ok=True)
    backdrop = Outcome(routes=routes, backdrop=choice).project.backdrop
    assert (backdrop.left, backdrop.top, backdrop.pixel_size) == pytest.approx((499_950, 6_600_250, 10))
    (tmp_path / "a.wld").unlink()
    with pytest.raises(wds.InputError, match=r"world file a\.pgw is missing"):
        Outcome(routes=routes, backdrop=choice)
    with pytest.raises(wds.InputError, match="does not show the place"):
        Outcome(routes=routes, backdrop=raster(tmp_path / "b.tif", sloping_cells(), left=9000))


@pytest.mark.parametrize("name", ["a.tif", "a.asc"])
@pytest.mark.parametrize(
    ("filler", "unit"), [(-9999, "m"), (-99, "m"), (0, "m"), (255, "m"), (-999, "ft"), (9999, "ft")]
)
def test_an_undeclared_filler_is_no_ground(tmp_path, routes, name, filler, unit):
    cells = sloping_cells() / (0.3048 if unit == "ft" else 1)
    cells[12:18, 12:18] = filler
    outcome = Outcome(routes=routes, elevations=Terrain(layer=raster(tmp_path / name, cells), unit=unit))
    assert heights(outcome) == [103, 123, None, 110, 116]
    assert f"cells of {filler} are taken for no data" in outcome.warnings[0].message


@pytest.mark.parametrize("level", [0, -99, 255])
def test_ground_that_runs_into_the_value_of_a_filler_keeps_it(tmp_path, routes, level):
    cells = np.maximum(sloping_cells() - 114, 0) + level
    outcome = Outcome(routes=routes, elevations=Terrain(layer=raster(tmp_path / "a.tif", cells), unit="m"))
    assert (heights(outcome), outcome.warnings) == ([level, level + 9, level, level, level + 2], [])


def saying(path, cells, unit, **options):
    choice = raster(path, cells, **options)
    with rasterio.open(path, "r+") as file:
        file.units = [unit]
    return Terrain(layer=choice)


@pytest.mark.parametrize(
    ("unit", "metres"), [("ftUS", 0.3048), ("US survey foot", 0.3048), ("cm", 0.01), ("", 1)]
)
def test_a_unit_of_height_that_is_unusual_or_unstated_is_flagged(tmp_path, routes, unit, metres):
    outcome = Outcome(routes=routes, elevations=saying(tmp_path / "a.tif", sloping_cells() / metres, unit))
    assert heights(outcome) == [103, 123, 113, 110, 116]
    assert ["its heights are in" in warning.message for warning in outcome.warnings] == [True]


@pytest.mark.parametrize("unit", ["", "metre"])
def test_feet_that_pass_for_metres_are_caught_by_the_project_or_by_the_slopes(tmp_path, routes, unit):
    known = Outcome(routes=routes, elevations=Terrain(layer=raster(tmp_path / "a.tif", sloping_cells())))
    feet = saying(tmp_path / "b.tif", sloping_cells() / 0.3048, unit)
    with pytest.raises(wds.InputError, match="only if they are in feet"):
        Outcome(known.project, elevations=feet, replace_elevations=True)
    chosen = Outcome(known.project, elevations=replace(feet, unit="ft"), replace_elevations=True)
    assert (heights(chosen), len(chosen.warnings)) == (heights(known), len(unit[:1]))
    steep = saying(tmp_path / "c.tif", 2 * sloping_cells() / 0.3048, unit)
    assert "half of the links climb 43%" in Outcome(routes=routes, elevations=steep).said


def test_a_grid_that_names_two_units_or_has_no_ground_is_refused(tmp_path, routes):
    torn = saying(tmp_path / "a.tif", sloping_cells(), "metre", crs="EPSG:32633+6360")
    with pytest.raises(wds.InputError, match="both that its heights are in ft and in m"):
        Outcome(routes=routes, elevations=torn)
    with pytest.raises(wds.InputError, match="has only 9500 under the junctions"):
        Outcome(
            routes=routes, elevations=Terrain(layer=raster(tmp_path / "b.tif", np.full((30, 30), 9500.0)))
        )
