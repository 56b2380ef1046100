"""Importing a town of 1,000 km of streets and 50,000 houses, with its terrain. The target is under 30 s.

python benchmarks/gis_import.py

Each import runs in a new process, so its time includes loading the libraries.
"""

import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

STREETS, BUILDINGS, TARGET = 9000, 50_000, 30.0
_SIDE, _BLOCK = 68, 110.0  # corners along a side of the town, and metres between them
_CORNER, _SYSTEM = (400_000, 5_000_000), "EPSG:32633"
_FORMATS = {".geojson": "EPSG:4326", ".gpkg": _SYSTEM, ".shp": "EPSG:3857", ".osm": "EPSG:4326"}
_CELL, _CELLS = 5, 1600


def write_osm(path: Path, streets: list, buildings: list) -> None:
    nodes, ways = [], []
    for tag, shapes in (('k="highway" v="residential"', streets), ('k="building" v="house"', buildings)):
        for shape in shapes:
            points, first = getattr(shape, "exterior", shape).coords, len(nodes) + 1
            own = list(dict.fromkeys(points))
            nodes += [f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}"/>' for n, (x, y) in enumerate(own, first)]
            corners = "".join(f'<nd ref="{first + own.index(point)}"/>' for point in points)
            ways.append(f'<way id="{len(ways) + 1}">{corners}<tag {tag}/></way>')
    path.write_text("\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"]))


def write_town(folder: Path) -> None:
    """Curving streets that miss their corners by up to 0.3 m, as digitised ones do."""
    import numpy as np
    import rasterio
    import shapely
    from pyogrio.raw import write
    from pyproj import Transformer

    dice = np.random.default_rng(1)
    corners = np.stack(np.meshgrid(*[np.arange(_SIDE) * _BLOCK] * 2), axis=-1) + _CORNER
    corners += dice.uniform(-15, 15, corners.shape)
    pairs = [pair for line in (*corners, *corners.swapaxes(0, 1)) for pair in pairwise(line)]
    ends, share = np.array(pairs[:STREETS]), np.linspace(0, 1, 9)[:, None]
    ends += dice.uniform(-0.2, 0.2, ends.shape)
    bends = np.sin(np.pi * share) * dice.uniform(-8, 8, (STREETS, 1, 2))
    streets = shapely.linestrings(ends[:, :1] * (1 - share) + ends[:, 1:] * share + bends)
    middles = dice.uniform(0, (_SIDE - 1) * _BLOCK, (BUILDINGS, 2)) + _CORNER
    buildings = shapely.box(*(middles - 5).T, *(middles + 5).T)
    for suffix, system in _FORMATS.items():
        move = Transformer.from_crs(_SYSTEM, system, always_xy=True).transform
        if suffix == ".osm":
            both = (shapely.transform(each, move, interleaved=False) for each in (streets, buildings))
            write_osm(folder / "streets.osm", *both)
            continue
        for name, shapes, field in (("streets", streets, "factor"), ("buildings", buildings, "people")):
            moved = shapely.to_wkb(shapely.transform(shapes, move, interleaved=False))
            values = [dice.integers(1, 4, len(shapes))]
            write(
                folder / f"{name}{suffix}",
                moved,
                values,
                [field],
                geometry_type=shapes[0].geom_type,
                crs=system,
            )
    place = rasterio.Affine(_CELL, 0, _CORNER[0] - 250, 0, -_CELL, _CORNER[1] - 250 + _CELL * _CELLS)
    north, east = np.indices((_CELLS, _CELLS)) * _CELL
    hills = 100 + east / 200 + 12 * np.sin(east / 170) * np.cos(north / 230)
    with rasterio.open(
        folder / "terrain.tif", "w", "GTiff", _CELLS, _CELLS, 1, _SYSTEM, place, "float32"
    ) as grid:
        grid.write(hills + dice.normal(0, 0.1, hills.shape), 1)


def import_town(folder: Path, suffix: str) -> None:
    began = time.perf_counter()
    from wdsdesigner.formats.gis.defaults import Files, usual_plan
    from wdsdesigner.formats.gis.importing import Importer, with_import
    from wdsdesigner.formats.gis.plan import NewSource, Place
    from wdsdesigner.model.templates import empty_project

    files = Files(
        routes=folder / f"streets{suffix}",
        buildings=None if suffix == ".osm" else folder / f"buildings{suffix}",
        terrain=folder / "terrain.tif",
        sources=(NewSource(place=Place(point=_CORNER, system=_SYSTEM), head=200.0),),
    )
    importer, reports = Importer(empty_project()), []
    log = importer.log()
    plan = usual_plan(lambda purpose, choice: importer.read(purpose, choice, log), files, log.measures.flow)
    imported = importer.run(plan, lambda *_: reports.append(time.perf_counter()))
    network = with_import(empty_project(), imported).network
    seconds, wait = time.perf_counter() - began, max(b - a for a, b in pairwise(reports))
    counts = f"{len(network.links):,} | {len(network.junctions):,} | {len(network.customers):,}"
    print(f"| {suffix} | {_FORMATS[suffix]} | {counts} | {seconds:.1f} | {wait:.1f} |")
    sys.exit(seconds >= TARGET)


def main() -> None:
    print("| Format | System | Links | Junctions | Customers | Seconds | Longest without progress, s |")
    print("| --- " * 7 + "|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_town(Path(folder))
        runs = [subprocess.run([sys.executable, __file__, folder, suffix]) for suffix in _FORMATS]
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        import_town(Path(sys.argv[1]), sys.argv[2])
    else:
        main()
