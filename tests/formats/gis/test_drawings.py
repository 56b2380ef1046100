"""DXF drawings: what in them is a route, and what is a symbol or a sheet."""

import pyogrio
import pytest
import shapely
from gis_layers import Outcome
from paths import FILES

import wdsdesigner as wds
from wdsdesigner.formats.gis.plan import LayerChoice, PointDemands, Routes


def line(x, y, end_x, end_y, layer="0"):
    return f"0 LINE 8 {layer} 10 {x} 20 {y} 11 {end_x} 21 {end_y}"


def insert(name, x, y, more=""):
    return f"0 INSERT 8 BASE 2 {name} 10 {x} 20 {y} {more}"


def drawing(path, entities, **blocks):
    """Of release 12, which names no classes unless they are given. Each block's base point is (0, 10)."""
    defined = (f"0 BLOCK 2 {name} 10 0 20 10 {' '.join(body)} 0 ENDBLK" for name, body in blocks.items())
    text = f"0 SECTION 2 BLOCKS {' '.join(defined)} 0 ENDSEC 0 SECTION 2 ENTITIES {' '.join(entities)}"
    path.write_text("\n".join(f"0 SECTION 2 HEADER 0 ENDSEC {text} 0 ENDSEC 0 EOF".split()) + "\n")
    return path


TEE = [line(0, 0, 500, 0, "ROADS"), line(300, 0, 300, 500)]
VALVE = [line(-2, 8, 2, 12), line(-2, 12, 2, 8)]


def lengths(project):
    return sorted(round(link.length) for link in project.network.links)


@pytest.mark.parametrize(
    ("name", "notice"), [("paper-space", "in paper space: 1 object"), ("streets-in-block", "block BASEMAP")]
)
def test_the_streets_are_found_and_a_notice_says_how(name, notice):
    project = wds.load(FILES / f"{name}.dxf")
    assert lengths(project) == [200, 300, 500]
    assert notice in " ".join(project.notices)


@pytest.mark.parametrize("classes", ["", "100 AcDbEntity 100 AcDbCircle"])
def test_circles_points_texts_and_small_blocks_are_no_routes_but_arcs_are(tmp_path, classes):
    symbols = [f"0 CIRCLE {classes} 10 300 20 0 40 {radius}" for radius in (3, 80)]
    symbols += ["0 POINT 10 5 20 5", "0 TEXT 10 9 20 9 40 1 1 Main", insert("VALVE", 100, 0)]
    arc = f"0 ARC {classes} 10 500 20 100 40 100 50 270 51 360"
    project = wds.load(drawing(tmp_path / "a.dxf", [*TEE, arc, *symbols], VALVE=VALVE))
    assert lengths(project) == [300, 357, 500]
    assert 'not routes: 2 circles, 1 point, 1 "VALVE" block.' in " ".join(project.notices)
    with pytest.raises(wds.InputError, match="has 2 circles, but lines are needed"):
        wds.load(drawing(tmp_path / "a.dxf", symbols[:2]))


@pytest.mark.parametrize("placing", ["41 2 42 3 50 30", "41 -1 50 90", "50 20 210 0 220 0 230 -1"])
def test_blocks_within_blocks_land_where_gdal_draws_them(tmp_path, placing):
    blocks = {"STREETS": TEE, "MAP": [insert("STREETS", 70, 80, "50 45")]}
    path = drawing(tmp_path / "a.dxf", [insert("MAP", 5000, 7000, placing)], **blocks)
    ends = shapely.get_coordinates(shapely.from_wkb(pyogrio.raw.read(path)[2]))
    found = sorted(junction.position for junction in wds.load(path).network.junctions)
    assert found == [pytest.approx(end, abs=0.01) for end in sorted(map(tuple, ends.tolist()))]


def test_within_a_block_layers_can_be_chosen_and_symbols_are_places(tmp_path):
    houses = [insert("HOUSE", x, 5).replace("BASE", "HOUSES") for x in (10, 20, 490)]
    path = drawing(tmp_path / "a.dxf", [insert("MAP", 0, 10)], HOUSE=VALVE, MAP=[*TEE, *houses])

    def only(layer):
        return LayerChoice(path=path, system="m", filter_field="Layer", filter_values=frozenset([layer]))

    outcome = Outcome(routes=Routes(layer=only("ROADS")), demands=PointDemands(layer=only("HOUSES")))
    flows = [customer.demand * 86_400 for customer in outcome.network.customers]
    assert flows == pytest.approx([1.5] * 3)
    inheriting = Outcome(routes=Routes(layer=only("BASE")))
    assert [junction.position for junction in inheriting.network.junctions] == [(300, 500), (300, 0)]


def test_a_block_that_holds_itself_is_refused(tmp_path):
    with pytest.raises(wds.InputError, match="hold themselves"):
        wds.load(drawing(tmp_path / "a.dxf", [insert("MAP", 0, 0)], MAP=[*TEE, insert("MAP", 1, 1)]))


def test_a_block_that_is_put_nowhere_is_left_out(tmp_path):
    path = drawing(tmp_path / "a.dxf", [*TEE, insert("VALVE", "nan", "nan")], VALVE=VALVE)
    assert len(Outcome(routes=Routes(layer=LayerChoice(path=path, lenient=True))).network.links) == 3
