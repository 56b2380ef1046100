"""Importing a town of 5,000 streets and 20,000 buildings, with its terrain. The target is under 10 s.

python benchmarks/gis_import.py

Each import runs in a new process, so its time includes loading the libraries.
"""

import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

STREETS, BUILDINGS, TARGET = 5000, 20_000, 10.0
_SIDE, _BLOCK = 51, 110.0  # corners along a side of the town, and metres between them
_CORNER, _SYSTEM = (400_000, 5_000_000), "EPSG:32633"
_FORMATS = {".geojson": "EPSG:4326", ".gpkg": _SYSTEM, ".shp": "EPSG:3857"}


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
    place = rasterio.Affine(5, 0, _CORNER[0] - 250, 0, -5, _CORNER[1] + 5750)
    with rasterio.open(
        folder / "terrain.tif", "w", "GTiff", 1200, 1200, 1, _SYSTEM, place, "float32"
    ) as grid:
        grid.write(100 + np.indices((1200, 1200)).sum(axis=0) / 50, 1)


def import_town(folder: Path, suffix: str) -> None:
    began = time.perf_counter()
    from wdsdesigner.formats.gis.importing import Importer, with_import
    from wdsdesigner.formats.gis.plan import ImportPlan, LayerChoice, PointDemands, Routes, Terrain
    from wdsdesigner.model.templates import empty_project

    plan = ImportPlan(
        routes=Routes(layer=LayerChoice(path=folder / f"streets{suffix}"), cost_field="factor"),
        demands=PointDemands(layer=LayerChoice(path=folder / f"buildings{suffix}"), people_field="people"),
        elevations=Terrain(layer=LayerChoice(path=folder / "terrain.tif")),
    )
    reports: list[float] = []
    imported = Importer(empty_project()).run(plan, lambda *_: reports.append(time.perf_counter()))
    network = with_import(empty_project(), imported).network
    seconds, wait = time.perf_counter() - began, max(b - a for a, b in pairwise(reports))
    counts = f"{len(network.links):,} | {len(network.junctions):,}"
    print(f"| {suffix} | {_FORMATS[suffix]} | {counts} | {seconds:.1f} | {wait:.1f} |")
    sys.exit(seconds >= TARGET)


def main() -> None:
    print("| Format | System | Links | Junctions | Seconds | Longest between reports of progress, s |")
    print("| --- " * 6 + "|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        write_town(Path(folder))
        runs = [subprocess.run([sys.executable, __file__, folder, suffix]) for suffix in _FORMATS]
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        import_town(Path(sys.argv[1]), sys.argv[2])
    else:
        main()
