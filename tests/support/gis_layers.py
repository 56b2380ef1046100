"""Small GIS files for tests, written by GDAL from metres east and north of a corner in UTM zone 33."""

import warnings

import numpy as np
import rasterio
import shapely
from paths import ROOT
from pyogrio.raw import write
from pyproj import Transformer

from wdsdesigner.formats.gis.importing import Importer, with_import
from wdsdesigner.formats.gis.log import Severity
from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, Routes
from wdsdesigner.model.templates import empty_project

VILLAGE = ROOT / "sample_networks" / "hill_village"
HAMLET = ROOT / "tests" / "files" / "hamlet.osm.pbf"  # the XML of test_osm.py, as osmium writes it
UTM, CORNER = "EPSG:32633", np.array([500_000.0, 6_600_000.0])
TRUE = 1 / 0.9996  # metres on the ground in a metre of the grid, on the zone's central meridian
CROSS = ("LINESTRING (0 100, 200 100)", "LINESTRING (100 0, 100 200)")


def lines(*courses):
    return [f"LINESTRING ({course})" for course in courses]


def layer(path, shapes, crs=UTM, name=None, **fields):
    """From WKT. With `crs` None, the file has the grid's coordinates and names no system."""
    move = Transformer.from_crs(UTM, crs or UTM, always_xy=True).transform

    def placed(points):
        points[:, :2] = np.column_stack(move(*(points[:, :2] + CORNER).T.tolist()))
        return points

    made = shapely.from_wkt(np.array(shapes, object))
    made = shapely.transform(made, placed, include_z=bool(shapely.has_z(made).any()))
    columns = [
        np.array(values, object if isinstance(values[0], str) else float) for values in fields.values()
    ]
    with warnings.catch_warnings(action="ignore"):
        write(path, shapely.to_wkb(made), columns, list(fields), layer=name, geometry_type="Unknown", crs=crs)
    return LayerChoice(path=path, name=name or "")


def raster(path, bands, cell=10.0, left=-50.0, top=250.0, crs=UTM, transform=None, **options):
    bands = np.asarray(bands).reshape(-1, *np.shape(bands)[-2:])
    transform = transform or rasterio.Affine(cell, 0, CORNER[0] + left, 0, -cell, CORNER[1] + top)
    count, height, width = bands.shape
    with rasterio.open(path, "w", None, width, height, count, crs, transform, bands.dtype, **options) as file:
        file.write(bands)
    return LayerChoice(path=path)


def slope(x, y):
    return 100 + 0.1 * x + 0.03 * y


def sloping_cells(columns=30, rows=30):
    """For `raster` with its usual place and cell."""
    return slope(*np.meshgrid(-45 + 10.0 * np.arange(columns), 245 - 10.0 * np.arange(rows)))


class Outcome:
    def __init__(self, project=None, **plan):
        project = project or empty_project()
        self.imported = Importer(project).run(ImportPlan(**plan))
        self.project = with_import(project, self.imported)
        self.network = self.project.network
        self.said = "\n".join(remark.message for remark in self.imported.remarks)
        self.warnings = [remark for remark in self.imported.remarks if remark.severity == Severity.WARNING]
        self.lengths = sorted(round(link.length / TRUE, 1) for link in self.network.links)

    def at(self, x, y):
        (found,) = (j for j in self.network.junctions if np.allclose(j.position - CORNER, (x, y), atol=0.01))
        return found

    def stops(self, drawn):
        """The junctions that follow so many of the routes' own."""
        return self.network.junctions[drawn:]


def streets(folder, shapes=CROSS, **options):
    return Routes(layer=layer(folder / "streets.gpkg", shapes), **options)
