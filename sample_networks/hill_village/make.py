"""Makes the hill village, which is invented: its layers, and from them the sample project.

python sample_networks/hill_village/make.py
"""

import json
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import CRS, Transformer
from rasterio.features import rasterize
from rasterio.transform import from_origin
from scipy.interpolate import CubicSpline
from shapely import affinity

from wdsdesigner.formats.gis.importing import Importer, with_import
from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, PointDemands, Routes, Terrain
from wdsdesigner.formats.project_file import write_project
from wdsdesigner.model.network import Network, Source
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import Limits, Requirements
from wdsdesigner.model.templates import template_catalogue

FOLDER = Path(__file__).resolve().parent
SYSTEM = "EPSG:32633"
EAST, NORTH = 412_000, 4_650_000  # of the south-west corner, from which all else is measured in metres
WIDTH, HEIGHT, CELL = 1400, 1100, 20
TANK = (760, 960)

# Name, kind, cost factor, and the points that the street curves through.
STREETS = (
    ("Tank Track", "track", 0.8, [TANK, (715, 905), (745, 850), (700, 780)]),
    (
        "Crown Street",
        "street",
        1.0,
        [(400, 830), (470, 745), (580, 730), (700, 780), (850, 745), (1010, 810)],
    ),
    (
        "Middle Street",
        "street",
        1.0,
        [(210, 700), (330, 560), (500, 505), (690, 550), (900, 510), (1170, 640)],
    ),
    (
        "Valley Road",
        "main road",
        1.4,
        [(90, 430), (270, 290), (480, 260), (720, 300), (980, 250), (1300, 400)],
    ),
    ("West Hill", "street", 1.0, [(470, 745), (385, 670), (330, 560), (345, 440), (270, 290)]),
    ("Church Lane", "street", 1.0, [(700, 780), (655, 670), (690, 550), (755, 430), (720, 300), (690, 170)]),
    ("East Hill", "street", 1.0, [(1010, 810), (1110, 750), (1170, 640), (1165, 510), (1300, 400)]),
    ("Well Lane", "street", 1.0, [(850, 745), (905, 635), (900, 510), (965, 390), (980, 250)]),
    ("Orchard Way", "street", 1.0, [(500, 505), (535, 385), (480, 260), (420, 160), (300, 120)]),
    ("Mill Lane", "track", 0.8, [(980, 250), (1040, 150), (1160, 120)]),
    ("Church Steps", "steps", 2.0, [(580, 730), (550, 620), (500, 505)]),
)


def ground(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    hill = 62 * np.exp(-(((x - 730) / 820) ** 2) - ((y - 1060) / 560) ** 2)
    return 412 + hill + 2.5 * np.sin(x / 130) * np.cos(y / 170)


def curve(points: list[tuple[int, int]]) -> shapely.LineString:
    steps = np.arange((len(points) - 1) * 6 + 1) / 6
    return shapely.LineString(CubicSpline(range(len(points)), points, bc_type="natural")(steps))


def houses_along(lines: list[shapely.LineString]) -> list[tuple[shapely.Polygon, int]]:
    """Outlines with their people. The top of the hill is left bare, as the tank could not serve it."""
    dice, roads, houses = random.Random(1), shapely.union_all(lines), []
    for line in lines:
        for along in np.arange(15, line.length - 10, 34):
            here, ahead = line.interpolate(along), line.interpolate(along + 1)
            angle, side = math.atan2(ahead.y - here.y, ahead.x - here.x), dice.choice((-1, 1))
            house = affinity.translate(shapely.box(-6, -4.5, 6, 4.5), 0, side * dice.uniform(15, 22))
            house = affinity.translate(affinity.rotate(house, angle, (0, 0), True), here.x, here.y)
            clear = house.distance(roads) > 6 and all(house.distance(other) > 4 for other, _ in houses)
            if clear and here.y < 790 and dice.random() < 0.9:
                houses.append((house, dice.randint(2, 8)))
    return houses


def write_geojson(name: str, features: list[tuple[shapely.Geometry, dict[str, object]]]) -> None:
    to_degrees = Transformer.from_crs(SYSTEM, "EPSG:4326", always_xy=True).transform

    def in_degrees(points: np.ndarray) -> np.ndarray:
        return np.column_stack(to_degrees(*(points + np.array([EAST, NORTH])).T)).round(7)

    rows = (
        json.dumps({"type": "Feature", "properties": about, "geometry": shape.__geo_interface__})
        for shape, about in ((shapely.transform(shape, in_degrees), about) for shape, about in features)
    )
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(rows) + "\n]}\n"
    (FOLDER / name).write_text(text, encoding="utf-8")


def heights(cell: float) -> np.ndarray:
    return ground(*np.meshgrid(np.arange(cell / 2, WIDTH, cell), np.arange(HEIGHT - cell / 2, 0, -cell)))


def write_terrain() -> None:
    header = (
        f"ncols {WIDTH // CELL}\nnrows {HEIGHT // CELL}\nxllcorner {EAST}\nyllcorner {NORTH}\ncellsize {CELL}"
    )
    np.savetxt(FOLDER / "terrain.asc", heights(CELL), "%.1f", header=header, comments="")
    (FOLDER / "terrain.prj").write_text(CRS(SYSTEM).to_wkt("WKT1_ESRI"), encoding="ascii")


def write_plan(houses: list[shapely.Polygon], pixel: float = 1.25) -> None:
    """Bands of height, 5 m each, with the houses."""
    picture = ((heights(pixel) - 405) // 5).astype(np.uint8)
    rasterize([(house, 20) for house in houses], out=picture, transform=from_origin(0, HEIGHT, pixel, pixel))
    palette = {band: (196 + 3 * band, 226 - 2 * band, 186 - 2 * band) for band in range(15)} | {
        20: (120, 70, 55)
    }
    with rasterio.open(
        FOLDER / "plan.tif", "w", "GTiff", *picture.shape[::-1], 1, SYSTEM,
        from_origin(EAST, NORTH + HEIGHT, pixel, pixel), "uint8", compress="deflate", photometric="palette",
    ) as image:  # fmt: skip
        image.write_colormap(1, palette)
        image.write(picture, 1)


def village() -> Project:
    tank = Source(id="Tank", head=483.0, position=(EAST + TANK[0], NORTH + TANK[1]))
    project = Project(
        name="Hill village",
        description="An invented village, imported from GIS layers of its streets, houses and terrain. "
        "The prices are examples.",
        network=Network(sources=(tank,), crs=SYSTEM),
        catalogue=tuple(
            size for size in template_catalogue("PE 100", Network().head_loss) if size.diameter < 0.18
        ),
        requirements=Requirements(limits=Limits(min_pressure=20.0)),
    )
    plan = ImportPlan(
        routes=Routes(layer=LayerChoice(path=FOLDER / "streets.geojson"), cost_field="cost_factor"),
        demands=PointDemands(
            layer=LayerChoice(path=FOLDER / "houses.geojson"), people_field="people", peak_factor=4
        ),
        elevations=Terrain(layer=LayerChoice(path=FOLDER / "terrain.asc"), unit="m"),
        backdrop=LayerChoice(path=FOLDER / "plan.tif"),
    )
    return replace(with_import(project, Importer(project).run(plan)), notices=())


def main() -> None:
    lines = [curve(points) for *_, points in STREETS]
    houses = houses_along(lines)
    abouts = [{"name": name, "kind": kind, "cost_factor": factor} for name, kind, factor, _ in STREETS]
    write_geojson("streets.geojson", list(zip(lines, abouts, strict=True)))
    write_geojson("houses.geojson", [(house, {"people": people}) for house, people in houses])
    write_terrain()
    write_plan([house for house, _ in houses])
    write_project(village(), FOLDER.parent / "hillvillage.wdsd")


if __name__ == "__main__":
    main()
