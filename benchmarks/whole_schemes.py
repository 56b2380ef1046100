"""Valves, heights, tanks, pumps, old pipes and two sizes in a link, each judged in EPANET 2.3 on its export.

python benchmarks/whole_schemes.py [--seeds 3] [--only hanoi]
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import real_town
import shapely
from epanet_judge import objections, simulate, steady_pressures
from problems import DATA, print_heading, print_row, problem
from small_schemes import SCHEMES
from street_judge import Houses, judge

import wdsdesigner as wds

GRACE = 0.001
HANOI = "HAN.inp --catalogue HAN.costs.csv --layout fixed --min-pressure 30m"
JAL = "JAL.inp --catalogue JAL.costs.csv --candidates '[!2]*' --duplicate 2 --limits JAL.nodes.csv"


def command(words: str, folder: Path, seconds: float, seed: int, export: Path) -> float:
    words = f"-m wdsdesigner optimize {words} --time {seconds} --seed {seed} --json --out"
    done = subprocess.run([sys.executable, *shlex.split(words), export], cwd=folder, capture_output=True)
    return np.inf if done.returncode else json.loads(done.stdout)["cost"]


def least_for_customers(export: Path) -> float:
    return min(pressure for pressure, _ in simulate(export, at_least=0).lowest.values())


def swellendam(seed: int, export: Path) -> tuple[float, bool, str]:
    cost = command(
        f"{real_town.PROBLEM} --max-static-pressure 100m --prv-price 12000", real_town.TOWN, 60, seed, export
    )
    points = shapely.get_coordinates(real_town.shapes("buildings.geojson"))
    houses = Houses(points, real_town.terrain(points), np.full(len(points), real_town.EACH))
    found = judge(export, houses, real_town.terrain)
    least, most = found.pressures.min(), found.at_rest.max()
    holds = (
        least >= 20 - real_town.GRACE
        and most <= 100 + real_town.GRACE
        and found.over_the_line <= real_town.GRACE
    )
    valves = export.read_text().count(" PRV ")
    return cost, holds, f"{valves} valves; houses from {least:.2f} m to {most:.2f} m at rest"


def hanoi(seed: int, export: Path) -> tuple[float, bool, str]:
    cost = command(
        f"{HANOI} --source-head 1=70..130 --head-price 60000", DATA / "benchmarks", 10, seed, export
    )
    least, head = least_for_customers(export), wds.load(export).network.sources[0].head
    return cost, least >= 30 - GRACE, f"head {head:.2f} m; least {least:.3f} m"


def jal(seed: int, export: Path) -> tuple[float, bool, str]:
    cost = command(
        f"{JAL} --min-pressure 7m --max-head-loss 10m/km --split-pipes", DATA / "benchmarks", 3, seed, export
    )
    least = least_for_customers(export)
    return cost, least >= 7 - GRACE, f"least {least:.3f} m"


def trn(seed: int, export: Path) -> tuple[float, bool, str]:
    project = problem("two-reservoir")
    best, margins = wds.optimize(project, seconds=3, seed=seed).best, []
    rows = [line.split(",") for line in (DATA / "benchmarks/TRN.cases.csv").read_text().splitlines()[1:]]
    for asked, case in zip(("normal", "fire7", "fire12"), best.states, strict=True):
        wds.export(project, export, best.design, case=case)
        pressures = steady_pressures(export)
        margins += [pressures[node] - float(least) for name, node, _, least in rows if name == asked]
    return best.cost, min(margins) >= -GRACE, f"least to spare {min(margins):.3f} m"


def village(seed: int, export: Path) -> tuple[float, bool, str]:
    project = wds.load("boreholevillage")
    best = wds.optimize(project, seconds=10, seed=seed).best
    wds.export(project, export, best.design)
    return best.cost, best.feasible and not objections(export, 15.0), "a week"


# Each with its seconds and the cost to stay under.
TARGETS = {
    "swellendam": (swellendam, 60, 2_600_000),
    "hanoi": (hanoi, 10, 7_881_127.5),
    "jal": (jal, 3, 13_050_428 * 1.001),
    "trn": (trn, 3, 1_750_103.5),
    "village": (village, 10, np.inf),
}


def small_schemes(seeds: range, folder: Path) -> bool:
    print_heading("Scheme", "By enumeration", "Seeds that find it in 3 s")
    met = True
    for name, (project, enumerate_all, _) in SCHEMES.items():
        least = enumerate_all(project, folder)
        bests = [wds.optimize(project, seconds=3, seed=seed).best for seed in seeds]
        found = sum(best.feasible and abs(best.cost - least) < 0.01 for best in bests)
        print_row(name, f"{least:,.0f}", f"{found} of {len(seeds)}")
        met &= found == len(seeds)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=[*TARGETS, "small"], default=[*TARGETS, "small"])
    arguments, met = parser.parse_args(), True
    seeds = range(1, arguments.seeds + 1)
    if not real_town.TOWN.is_dir():
        sys.exit(f"Skipped: there is no {real_town.TOWN}. Set WDSDESIGNER_DATA.")
    print_heading("Problem", "Seconds", "Seed", "Cost", "In EPANET", "Met")
    with tempfile.TemporaryDirectory() as folder:
        for name in (name for name in TARGETS if name in arguments.only):
            run, seconds, most = TARGETS[name]
            for seed in seeds:
                cost, holds, found = run(seed, Path(folder, f"{name}-{seed}.inp"))
                print_row(
                    name, seconds, seed, f"{cost:,.0f}", found, "yes" if holds and cost <= most else "NO"
                )
                met &= holds and cost <= most
        if "small" in arguments.only:
            met &= small_schemes(seeds, Path(folder))
    sys.exit(not met)


if __name__ == "__main__":
    main()
