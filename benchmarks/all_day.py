"""Whether "feasible" holds for a week, with EPANET 2.3 run on each export as the judge.

python benchmarks/all_day.py districts [MODEL ...]    about 10 minutes; us_nj1_16k only if named
python benchmarks/all_day.py random [--seeds 3000] [--first 0] [--processes 1] [--keep FOLDER]

The exit status is 1 if a target is missed.
"""

import argparse
import csv
import json
import re
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from epanet import toolkit as en  # before wdsdesigner, which loads another EPANET
from epanet_judge import length_unit, nodes, objections, opened, simulate, tanks_named_as_fixed
from problems import DATA, print_heading, print_row
from random_models import Trial, trial

from wdsdesigner.search.warm_up import warm_up

_MIN_PRESSURE = 20
_SEARCH_SECONDS = 6
_TARGET_SECONDS = 20
_PATIENCE_SECONDS = 300
_SLOW_MODEL = "us_nj1_16k"
# Our own districts: the percentage of the model's demand, and the anchor's rank among its pressures.
_SHARES = {1: 0.5, 5: 0.8}
_HEAD_TO_SPARE = 10
_ROUGHNESS = {en.HW: 130, en.DW: 0.1, en.CM: 0.011}
_LITRES_A_SECOND = {
    en.CFS: 28.3168,
    en.GPM: 0.0630902,
    en.MGD: 43.8126,
    en.IMGD: 52.6168,
    en.AFD: 14.2764,
    en.LPS: 1,
    en.LPM: 1 / 60,
    en.MLD: 11.5741,
    en.CMH: 1 / 3.6,
    en.CMD: 1 / 86.4,
    en.CMS: 1000,
}
_GRID = [f"NEWJ{i}{k}" for i in range(3) for k in range(3)]

Row = dict[str, str]  # as in districts.csv. Ours have no comb_cost.


class _Outcome(NamedTuple):
    name: str
    cost: float | None
    comb_cost: float | None
    seconds: float
    objections: list[str]
    fixed_tanks: set[str]
    reason: str


def _prices() -> dict[int, float]:
    with (DATA / "districts" / "prices.csv").open(newline="") as table:
        return {int(row["diameter_mm"]): float(row["cost_per_m"]) for row in csv.DictReader(table)}


def _demands(model: object) -> Iterator[tuple[float, int]]:
    """The base flow in L/s and the pattern of each demand."""
    unit, default = _LITRES_A_SECOND[en.getflowunits(model)], int(en.getoption(model, en.DEMANDPATTERN))
    for node in nodes(model, en.JUNCTION).values():
        for category in range(1, en.getnumdemands(model, node) + 1):
            if (base := en.getbasedemand(model, node, category)) > 0:
                yield base * unit, en.getdemandpattern(model, node, category) or default


def _own_rows(path: Path) -> Iterator[Row]:
    """Districts that draw a share of the mean demand, on ground that the anchor can serve today."""
    lowest = simulate(path).lowest
    if lowest and statistics.median(pressure for pressure, _ in lowest.values()) <= 0:
        lowest = simulate(path, at_least=0).lowest  # it was never meant to run for a week
    if not lowest:
        print_row(path.stem, *[""] * 4, "Skipped: EPANET 2.3 cannot run it.")
        return
    ranked = sorted((pressure, name) for name, (pressure, _) in lowest.items() if name.isascii())
    with opened(path) as model:
        demands = list(_demands(model))
        means = {
            pattern: en.getaveragepatternvalue(model, pattern) if pattern else 1 for _, pattern in demands
        }
        [(commonest, _)] = Counter(pattern for _, pattern in demands).most_common(1)
        pattern_id = en.getpatternid(model, commonest) if commonest else ""
        total = sum(base * means[pattern] for base, pattern in demands) / means[commonest]
        unit = length_unit(model)
        ground = {
            name: en.getnodevalue(model, i, en.ELEVATION) * unit
            for name, i in nodes(model, en.JUNCTION).items()
        }
    for percent, rank in _SHARES.items():
        pressure, anchor = ranked[int(rank * len(ranked))]
        yield {
            "percent": str(percent),
            "anchor": anchor,
            "ground_m": f"{ground[anchor] + min(0, pressure - _MIN_PRESSURE - _HEAD_TO_SPARE):.1f}",
            "demand_lps": f"{total * percent / 100 / len(_GRID):.4g}",
            "pattern": pattern_id,
        }


def _districts(names: list[str]) -> Iterator[tuple[Path, Row]]:
    with (DATA / "districts" / "districts.csv").open(newline="") as table:
        rows = [row for row in csv.DictReader(table) if not names or row["model"] in names]
    yield from ((DATA / "districts" / f"{row['model']}.inp", row) for row in rows)
    for path in sorted((DATA / "real-inp").glob("*.inp")):
        if path.stem in names or (not names and path.stem != _SLOW_MODEL):
            yield from ((path, row) for row in _own_rows(path))


def _judged(export: Path, original: Path, fixed_tanks: set[str]) -> list[str]:
    return objections(
        export, _MIN_PRESSURE, original, no_worse_than_today=True, fixed_tanks=fixed_tanks, customers=_GRID
    )


def _comb_cost(path: Path, row: Row, fixed_tanks: set[str], folder: Path) -> float | None:
    """The cheapest comb of one size that the judge passes. It is patched into the model's text."""
    with opened(path) as model:
        unit, flow_unit = length_unit(model), _LITRES_A_SECOND[en.getflowunits(model)]
        formula = en.getoption(model, en.HEADLOSSFORM)
    roughness = _ROUGHNESS[formula] / (unit if formula == en.DW else 1)
    junction = f"{float(row['ground_m']) / unit} {float(row['demand_lps']) / flow_unit} {row['pattern']}"
    comb = [(row["anchor"], "NEWJ00", 400)]
    comb += [(f"NEWJ{i}0", f"NEWJ{i + 1}0", 200) for i in range(2)]
    comb += [(f"NEWJ{i}{k}", f"NEWJ{i}{k + 1}", 200) for i in range(3) for k in range(2)]
    text = re.split(rb"(?im)^\s*\[END\]", path.read_bytes())[0]
    for millimetres, price in sorted(_prices().items(), key=lambda size: size[1]):
        diameter = millimetres if unit == 1 else millimetres / 25.4
        lines = ["", "[JUNCTIONS]", *(f"{name} {junction}" for name in _GRID), "[PIPES]"]
        lines += [
            f"to{end} {start} {end} {length / unit} {diameter} {roughness}" for start, end, length in comb
        ]
        (folder / "comb.inp").write_bytes(text + "\n".join([*lines, "[END]", ""]).encode())
        if not _judged(folder / "comb.inp", path, fixed_tanks):
            return price * sum(length for *_, length in comb)
    return None


def _optimize(path: Path, row: Row, folder: Path) -> dict:
    """The command line's JSON. A refusal or a crash counts as no design, and its message is the reason."""
    runpy.run_path(str(DATA / "districts" / "tables.py"))["write_tables"](row, folder)
    with opened(path) as model:
        formula = en.getoption(model, en.HEADLOSSFORM)
    header = "diameter_mm,cost_per_m," + ("roughness_mm" if formula == en.DW else "roughness")
    sizes = (f"{millimetres},{price},{_ROUGHNESS[formula]}" for millimetres, price in _prices().items())
    (folder / "prices.csv").write_text("\n".join([header, *sizes, ""]))
    command = [sys.executable, "-m", "wdsdesigner", "optimize", path, "--candidates", "NEW*"]
    command += ["--junctions", folder / "junctions.csv", "--links", folder / "links.csv"]
    command += ["--catalogue", folder / "prices.csv", "--min-pressure", f"{_MIN_PRESSURE}m"]
    command += [
        "--no-worse-than-today",
        "--time",
        str(_SEARCH_SECONDS),
        "--json",
        "--out",
        folder / "out.inp",
    ]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_PATIENCE_SECONDS
        )
        return json.loads(done.stdout)
    except subprocess.TimeoutExpired:
        failure = f"no answer in {_PATIENCE_SECONDS} s"
    except json.JSONDecodeError:
        failure = done.stderr.strip().rpartition("\n")[2]
    return {"feasible": False, "provisos": [], "obstacles": [f"FAILED: {failure}"], "lacks": []}


def _measure(path: Path, row: Row, folder: Path) -> _Outcome:
    began = time.perf_counter()
    result = _optimize(path, row, folder)
    seconds = time.perf_counter() - began
    fixed = tanks_named_as_fixed(path, result["provisos"])
    if "comb_cost" in row:
        comb_cost = float(row["comb_cost"]) if row["comb_cost"] else None
    else:
        comb_cost = _comb_cost(path, row, fixed, folder)
    name = f"{path.stem} {row['percent']}%"
    if result["feasible"]:
        return _Outcome(
            name, result["cost"], comb_cost, seconds, _judged(folder / "out.inp", path, fixed), fixed, ""
        )
    reason = next(iter([*result["obstacles"], *result["lacks"]]), "No reason is given.")
    return _Outcome(name, None, comb_cost, seconds, [], fixed, reason)


def _money(cost: float | None) -> str:
    return "none" if cost is None else f"{cost:,.0f}"


def _first(sentences: list[str]) -> str:
    more = f" And {len(sentences) - 2} more." if len(sentences) > 2 else ""
    # An ID in a legacy encoding comes from the toolkit with bytes that cannot be printed.
    return " ".join(sentences[:2]).encode(errors="replace").decode() + more


def _print_count(label: str, names: list) -> None:
    print(f"{label}: {len(names)}" + (f" ({', '.join(map(str, names))})" if names else ""))


def districts(names: list[str]) -> bool:
    if not DATA.is_dir():
        print(f"Skipped, because there is no folder {DATA}. Set WDSDESIGNER_DATA.")
        return True
    print_heading("District", "Cost", "Comb", "Seconds", "EPANET 2.3 objects", "Why there is no design")
    outcomes = []
    for path, row in _districts(names):
        with tempfile.TemporaryDirectory() as folder:
            outcomes.append(each := _measure(path, row, Path(folder)))
        figures = _money(each.cost), _money(each.comb_cost), f"{each.seconds:.1f}"
        print_row(each.name, *figures, _first(each.objections), each.reason)
    combs = [each for each in outcomes if each.comb_cost]
    misses = {
        'False "feasible"': [each for each in outcomes if each.objections],
        "With a comb, but no design that holds": [
            each for each in combs if each.cost is None or each.objections
        ],
        "Dearer than the comb": [each for each in combs if each.cost and round(each.cost) > each.comb_cost],
        f"With a comb, and over {_TARGET_SECONDS} s": [
            each for each in combs if each.seconds > _TARGET_SECONDS
        ],
    }
    feasible = sum(each.cost is not None for each in outcomes)
    print(f"\n{len(outcomes)} districts: {feasible} called feasible, {len(combs)} with a comb.")
    _print_count("With tanks held at a fixed level", [each.name for each in outcomes if each.fixed_tanks])
    for label, missed in misses.items():
        _print_count(f"{label} (target 0)", [each.name for each in missed])
    return bool(outcomes) and not any(misses.values())


def _trial(keep: Path | None, seed: int) -> Trial | str:
    """An exception is a finding, and must not end the run."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return trial(seed, keep or Path(scratch))
        except Exception as error:
            return f"{type(error).__name__}: {error}"


def random_models(seeds: range, processes: int, keep: Path | None) -> bool:
    if keep:
        keep.mkdir(parents=True, exist_ok=True)
    print_heading("Seed", "What went wrong")
    trials, exceptions, began = {}, [], time.perf_counter()
    with ProcessPoolExecutor(processes) as pool:
        results = (pool.map if processes > 1 else map)(partial(_trial, keep), seeds)
        for seed, result in zip(seeds, results, strict=True):
            if isinstance(result, str):
                exceptions.append(seed)
                print_row(seed, result)
                continue
            trials[seed] = result
            if result.false_feasible:
                print_row(seed, _first(result.objections))
    feasible = {seed: each for seed, each in trials.items() if each.feasible}
    false = [seed for seed, each in feasible.items() if each.false_feasible]
    named = [seed for seed, each in feasible.items() if each.objections and each.version_named]
    missed = [seed for seed, each in trials.items() if not each.feasible and not each.objections]
    print(f"\n{len(seeds)} models in {time.perf_counter() - began:.0f} s: {len(feasible)} called feasible.")
    _print_count("Rejected by EPANET 2.3 (target 0)", false)
    _print_count("Rejected, but the verdict names a difference between the versions", named)
    _print_count(
        "With tanks held at a fixed level", [seed for seed, each in trials.items() if each.fixed_tanks]
    )
    _print_count("Called infeasible, though every candidate at its largest size holds", missed)
    _print_count("Exceptions (target 0)", exceptions)
    return not false and not exceptions


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parts = parser.add_subparsers(dest="part", required=True)
    parts.add_parser("districts").add_argument("models", nargs="*", help="such as Net3 or ltown")
    random = parts.add_parser("random")
    random.add_argument("--seeds", type=int, default=3000, help="how many")
    random.add_argument("--first", type=int, default=0, help="the seed to start from")
    random.add_argument("--processes", type=int, default=1)
    random.add_argument("--keep", type=Path, metavar="FOLDER", help="for each model and its export")
    asked = parser.parse_args()
    warm_up()  # so that no run is timed while it compiles
    if asked.part == "districts":
        met = districts(asked.models)
    else:
        met = random_models(range(asked.first, asked.first + asked.seeds), asked.processes, asked.keep)
    sys.exit(0 if met else 1)


if __name__ == "__main__":
    main()
