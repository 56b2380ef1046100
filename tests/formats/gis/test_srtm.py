"""SRTM tiles, with GDAL's own reader of them as the oracle."""

import gzip
import zipfile

import numpy as np
import pytest
import rasterio
from gis_layers import Outcome, lines, streets
from pyproj import Transformer

import wdsdesigner as wds
from wdsdesigner.formats.gis.plan import LayerChoice, Terrain
from wdsdesigner.formats.gis.reading.any_layer import read_grid
from wdsdesigner.model.derived.ground import is_surveyed
from wdsdesigner.model.network import lacks_elevation


def slope(longitude, latitude):
    return 1200 * (longitude - 14) + 1200 * (60 - latitude)


def tile(west, side=1201):
    return (
        slope(*np.meshgrid(np.linspace(west, west + 1, side), np.linspace(60, 59, side)))
        .round()
        .astype(">i2")
    )


def imported(folder, name):
    """A street across 15° east."""
    return Outcome(
        routes=streets(folder, lines("-300 0, 300 0")),
        elevations=Terrain(layer=LayerChoice(path=folder / name)),
    )


@pytest.mark.parametrize(("name", "side"), [("S35W071.hgt", 1201), ("n00e000.hgt", 3601)])
def test_a_tile_lies_where_gdal_puts_it(tmp_path, name, side):
    dice = np.random.default_rng(1)
    dice.integers(1, 3000, (side, side), np.int16).astype(">i2").tofile(tmp_path / name)
    rows, columns = np.append(dice.integers(0, side, (2, 20)), [[0, side - 1], [side - 1, 0]], axis=1)
    with rasterio.open(tmp_path / name) as oracle:
        points, expected = np.column_stack(oracle.xy(rows, columns)), oracle.read(1)[rows, columns]
    assert read_grid(tmp_path / name).heights(points, np.isfinite).heights == pytest.approx(
        expected, abs=0.01
    )


def test_a_town_across_an_edge_uses_the_neighbour_however_it_is_packed(tmp_path):
    with zipfile.ZipFile(tmp_path / "N59E014.SRTMGL3.hgt.zip", "w") as archive:
        archive.writestr("N59E014.hgt", tile(14).tobytes())
    alone = imported(tmp_path, "N59E014.SRTMGL3.hgt.zip")
    assert (lacks_elevation(alone.at(300, 0)), is_surveyed(alone.network.links[0])) == (True, False)
    (tmp_path / "N59E015.hgt.gz").write_bytes(gzip.compress(tile(15).tobytes(), 1))
    both, to_degrees = imported(tmp_path, "N59E015.hgt.gz"), Transformer.from_crs(32633, 4326, always_xy=True)
    for junction in both.network.junctions:
        assert junction.elevation == pytest.approx(slope(*to_degrees.transform(*junction.position)), abs=0.01)
    assert (both.warnings, is_surveyed(both.network.links[0])) == ([], True)


def test_a_void_is_not_bridged(tmp_path):
    west = tile(14)
    west[:, -3:-1] = -32768
    west.tofile(tmp_path / "N59E014.hgt")
    tile(15).tofile(tmp_path / "N59E015.hgt")
    outcome = imported(tmp_path, "N59E014.hgt")
    (link,), (warning,) = outcome.network.links, outcome.warnings
    assert (is_surveyed(link), list(warning.links)) == (False, [link.id])
    assert min(level for _, level in link.ground) > 1700


@pytest.mark.parametrize(
    ("name", "size", "message"),
    [
        ("town.hgt", 2 * 1201**2, "does not say where it lies"),
        ("N59E015.hgt", 5000, "not a whole SRTM tile"),
        ("N59E015.hgt.zip", 5000, "damaged"),
        ("contours.zip", 10, "Unpack it first"),
    ],
)
def test_a_bad_tile_is_refused(tmp_path, name, size, message):
    (tmp_path / name).write_bytes(bytes(size))
    with pytest.raises(wds.InputError, match=message):
        imported(tmp_path, name)
