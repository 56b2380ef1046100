"""Swellendam from its layers: every house served, on real ground.

python benchmarks/real_town.py [--time 30] [--seeds 3]

The program runs as a command. Its export is judged from the buildings and the terrain, by code that shares
nothing with it.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import rasterio
import shapely
from scipy.ndimage import map_coordinates

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests" / "support"))

from street_judge import Houses, judge  # noqa: E402

TOWN = Path(os.environ.get("WDSDESIGNER_DATA", ROOT.parent / "shared")) / "towns" / "swellendam"
MINIMUM, EACH = 20.0, 4 * 0.150 * 2.5 / 86400
DETOUR = 30.0  # metres beyond its street, from which a house counts as having no pipe
GRACE = 0.05  # the judge taps the nearest point of a pipe, where a design may use a junction 10 m along
PROBLEM = "streets.geojson --buildings buildings.geojson --terrain terrain.tif --catalogue prices.csv"
PROBLEM += f" --source 448258.37,6236800,249 --min-pressure {MINIMUM:g}m"
# Each with its options and the cost to stay under.
VARIANTS = {
    "Branched": ("", 2_500_000),
    "Looped where possible": ("--layout looped --where-possible", np.inf),
    "Branched, sizes never grow": ("--sizes-never-grow", np.inf),
}


def shapes(name: str) -> np.ndarray:
    features = json.loads((TOWN / name).read_text("utf-8"))["features"]
    return np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])


@cache
def grid() -> tuple[np.ndarray, rasterio.Affine]:
    with rasterio.open(TOWN / "terrain.tif") as file:
        return file.read(1).astype(float), file.transform


def terrain(points: np.ndarray) -> np.ndarray:
    levels, place = grid()
    columns, rows = ~place * points.T
    return map_coordinates(levels, [rows - 0.5, columns - 0.5], order=1, mode="nearest")


def run(name: str, seconds: float, seed: int, export: Path) -> bool:
    options, most = VARIANTS[name]
    words = f"-m wdsdesigner optimize {PROBLEM} {options} --time {seconds} --seed {seed} --json --out".split()
    began = time.perf_counter()
    status = subprocess.run([sys.executable, *words, export], cwd=TOWN, capture_output=True).returncode
    took = time.perf_counter() - began
    if status:
        print(f"| {name} | {seed} | no feasible design |")
        return False
    buildings = shapes("buildings.geojson")
    points = shapely.get_coordinates(buildings)
    found = judge(export, Houses(points, terrain(points), np.full(len(points), EACH)), terrain)
    detours = found.distances - shapely.distance(buildings, shapely.union_all(shapes("streets.geojson")))
    with (TOWN / "prices.csv").open(encoding="utf-8") as file:
        prices = {float(row["diameter_mm"]): float(row["cost_per_m"]) for row in csv.DictReader(file)}
    cost = sum(prices[diameter] * length for diameter, length in found.lengths.items())
    without, short = (detours > DETOUR).sum(), (found.pressures < MINIMUM - GRACE).sum()
    print(
        f"| {name} | {seed} | {cost:,.0f} | {without} | {detours.max():.1f} | {short} | "
        f"{found.pressures.min():.3f} | {-found.over_the_line:.1f} | {took:.1f} |",
        flush=True,
    )
    has_all_demand = np.isclose(found.demand, EACH * len(points))
    return cost < most and not (without or short) and found.over_the_line <= GRACE and has_all_demand


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=30.0)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    if not TOWN.is_dir():
        sys.exit(f"Skipped: there is no {TOWN}. Set WDSDESIGNER_DATA.")
    titles = (
        "Layout | Seed | Cost | Houses without a pipe | Longest detour, m | Houses short | Least pressure, m"
    )
    print(f"| {titles} | Least above the ground, m | Seconds in all |\n{'| --- ' * 9}|")
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(1, arguments.seeds + 1)
        met = [
            run(name, arguments.time, seed, Path(folder, "town.inp")) for name in VARIANTS for seed in seeds
        ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
