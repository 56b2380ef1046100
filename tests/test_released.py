"""What the release offers, which every later one must too. Add to these lists; never change or remove."""

import csv
import dataclasses
import hashlib
import inspect
import json
import shlex
import shutil
from pathlib import Path

import pytest
from paths import FILES

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.model.edits.project import set_requirements

REQUIRED = inspect.Parameter.empty

# The arguments that may be given by place, and then those given by name, each with its default.
FUNCTIONS = {
    "load": ({"source": REQUIRED}, {"encoding": None}),
    "save": ({"project": REQUIRED, "path": REQUIRED}, {}),
    "export": ({"project": REQUIRED, "path": REQUIRED, "design": None}, {"case": None}),
    "analyze": ({"project": REQUIRED}, {"at": 0}),
    "assess": ({"project": REQUIRED, "design": REQUIRED}, {}),
    "optimize": (
        {"project": REQUIRED},
        dict.fromkeys(["method", "seconds", "evaluations", "seed", "runs", "threads", "start", "trade_off"]),
    ),
}
# What each value must be given, and what it then holds in its other fields.
VALUES = {
    "Customer": ({"id": "C", "position": (0, 0), "elevation": 10, "demand": 0.0001}, {"left_out": False}),
    "Demand": ({"flow": 0.01}, {"pattern": None, "category": ""}),
    "Junction": (
        {"id": "J"},
        {"elevation": 0, "demands": (), "position": None, "min_pressure": None, "max_pressure": None,
         "supply_paths": None},
    ),
    "Tank": (
        {"elevation": 50, "min_level": 0, "max_level": 4, "diameter": 8},
        {"min_volume": 0, "volume_curve": (), "can_overflow": False},
    ),
    "Source": (
        {"id": "S", "head": 60},
        {"pattern": None, "tank": None, "position": None, "ground": None, "max_rise": 0, "rise_price": 0},
    ),
    "Prices": ({}, {"prv": None, "break_tank": None, "linings": ()}),
    "Lining": ({"diameter": 0.1, "cost": 30, "roughness": 120}, {}),
    "Link": (
        {"id": "P", "start": "S", "end": "J", "length": 100},
        {"role": "candidate", "diameter": None, "roughness": None, "minor_loss": 0, "closed": False,
         "vertices": (), "min_diameter": None, "max_diameter": None, "cost_factor": 1, "group": None,
         "length_follows_drawing": False, "check_valve": False, "device": None, "ground": (),
         "may_reline": False, "may_replace": False},
    ),
    "Times": ({}, {"duration": 0, "hydraulic_step": 3600, "pattern_step": 3600, "pattern_start": 0}),
    "Network": (
        {},
        {"junctions": (), "sources": (), "links": (), "head_loss": "H-W", "viscosity": 1.1e-5 * 0.3048**2,
         "demand_multiplier": 1, "patterns": {}, "times": wds.Times(), "map_scale": 1, "customers": ()},
    ),
    "PipeSize": (
        {"diameter": 0.1, "cost": 30, "roughness": 130},
        {"label": "", "material": "", "example_price": False, "pressure_rating": None, "yearly_upkeep": None,
         "stick_length": None},
    ),
    "Limits": (
        {},
        dict.fromkeys(["min_pressure", "max_pressure", "min_velocity", "max_velocity", "max_gradient"]),
    ),
    "LoadCase": (
        {},
        {"name": "Design demand", "time": 0, "multiplier": 1, "extra_demands": {}, "closed_links": (),
         "tank_levels": {}, "limits": wds.Limits(), "hydrants": (), "fire_flow": 0, "hydrant_pressure": None},
    ),
    "BreakRule": ({}, {"demand_share": 1, "min_pressure": None, "new_pipes_only": False}),
    "WholeLife": (
        {},
        {"years": 30, "discount_rate": 0.05, "energy_price": 0, "pump_efficiency": 0.75, "pump_hours": 4380},
    ),
    "Requirements": (
        {},
        {"layout": "branched", "share_junctions": False, "limits": wds.Limits(),
         "load_cases": (wds.LoadCase(),), "today_tolerance": None, "breaks": None, "whole_life": None,
         "where_possible": False, "sizes_never_grow": False, "size_change_price": 0, "split_pipes": False,
         "reserve_hours": 0, "fire_volume": 0},
    ),
    "Units": ({}, {"flow_unit": "LPS", "currency": ""}),
    "Design": ({}, {"diameters": {}, "name": "", "relined": ()}),
    "Project": (
        {},
        {"name": "", "description": "", "network": wds.Network(), "catalogue": (),
         "requirements": wds.Requirements(), "units": wds.Units(), "front": (), "kept": (), "notices": (),
         "prices": wds.Prices()},
    ),
}  # fmt: skip
FLOW_UNITS = ["LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "CFS", "GPM", "MGD", "IMGD", "AFD"]
ENUMS = {
    "FlowUnit": {unit: unit for unit in FLOW_UNITS},
    "HeadLoss": {"HAZEN_WILLIAMS": "H-W", "DARCY_WEISBACH": "D-W", "CHEZY_MANNING": "C-M"},
    "Layout": {"BRANCHED": "branched", "LOOPED": "looped", "FIXED": "fixed"},
    "LinkRole": {name.upper(): name for name in ("candidate", "required", "existing", "excluded")},
}
RESULTS_AND_ERRORS = ["Assessment", "Result", "SteadyState", "InputError", "EngineError"]
TRADE_OFFS = ["network-resilience", "todini", "entropy", "surplus"]
RUN_FIELDS = "seed cost evaluations evaluations_to_best"
STATISTICS_FIELDS = "best mean median worst sd cv times_best_found evaluations_to_best"

PROBLEM_OPTIONS = """
    --encoding cp1250 --junctions junctions.csv --links links.csv --catalogue prices.csv --limits limits.csv
    --min-pressure 10m --max-pressure 200psi --min-velocity 0m/s --max-velocity 9m/s --max-head-loss 90m/km
    --layout branched --share-junctions --candidates 'N*' --duplicate P1,P2 --no-worse-than-today
    --today-tolerance 1m --at 1:00 --night --hydrants 'A,B' --fire-flow 2L/s --fire-pressure 5m
    --closed P4 --closed P2 --survive-break 10% --break-pressure 5m --break-new-only --whole-life 20
    --discount-rate 4% --energy-price 0.2 --pump-efficiency 70% --pump-hours 3000 --case 'Fire at A'
"""
OFFERS = """
    --prv-price 9 --break-tank-price 9 --source-head Well=84..86 --head-price 9 --tank-prices tanks.csv
    --size-tank T --tank-sites T,U --reserve-hours 1 --fire-volume 5m3 --pump-prices pumps.csv
    --pick-pump Lift --linings linings.csv --reline old --replace old --split-pipes --hydrant-pressure 10m
"""
DRAWING_OPTIONS = """
    --paper A1 --scale 1:5000 --all-sections --valve-spacing 400m --least-summit 2m
    --project-name N --client C --job J --revision R --prepared-by P --checked-by Q
"""
TABLES = {
    "tanks.csv": "volume_m3,cost\n100,30000\n",
    "pumps.csv": "pump,flow_lps,head_m,cost\nSmall,13,72,7000\n",
    "linings.csv": "diameter_mm,cost_per_m,roughness\n100,20,120\n",
    "junctions.csv": "node_id,elevation_m,demand_lps,x,y\nE,20,1,6000,0\n",
    "links.csv": "link_id,from,to,length_m\nN1,D,E,200\nN2,C,E,400\n",
    "prices.csv": "diameter_mm,cost_per_m,roughness\n100,30,0.1\n200,70,0.1\n",
    "limits.csv": "node_id,min_pressure_m,max_pressure_m\nE,12,150\n",
}
SHORT_RUN = "optimize network1 --evaluations 2000"
# Each with the files that it writes.
COMMANDS = {
    f"optimize village.inp {PROBLEM_OPTIONS} --evaluations 500 --out o.inp": ["o.inp"],
    f"convert village.inp o.wdsd {PROBLEM_OPTIONS}": ["o.wdsd"],
    f"convert format-5.wdsd o.wdsd {OFFERS}": ["o.wdsd"],
    f"{SHORT_RUN} --method default --time 60 --seed 2 --runs 2 --threads 1 --front o.csv": ["o.csv"],
    f"{SHORT_RUN} --explain --report o.pdf --workbook o.xlsx": ["o.pdf", "o.xlsx"],
    f"{SHORT_RUN} --explain 3 --figures o": ["o/map.png", "o/front.svg", "o/profile.png"],
    **{f"{SHORT_RUN} --layout {layout}": [] for layout in ("branched", "looped", "fixed")},
    **{f"{SHORT_RUN} --trade-off {name}": [] for name in TRADE_OFFS},
    **{
        f"{SHORT_RUN} --method paper --crossover {name}": []
        for name in ("automatic", "single-point", "uniform")
    },
    "optimize format-1-extension.wdsd --start Cheapest --evaluations 50": [],
    f"{SHORT_RUN} --drawings o.pdf --section 2,4 {DRAWING_OPTIONS}": ["o.pdf"],
    f"report format-6.wdsd --drawings o.pdf {DRAWING_OPTIONS}": ["o.pdf"],
    "analyze village.inp --at 2:00 --encoding cp1252": [],
    "convert network2 o.xlsx": ["o.xlsx"],
    **{
        f"convert network2 o.csv --table {table}": ["o.csv"]
        for table in ("junctions", "links", "limits", "catalogue")
    },
    **{f"convert pumpedtown o.{kind}": [f"o.{kind}"] for kind in ("inp", "geojson", "gpkg", "dxf")},
    "convert hillvillage o.shp": ["o.shp", "o_nodes.shp"],
    "report format-1.wdsd --design 'Looped 1' --report o.pdf --workbook o.xlsx --figures o": [
        "o.pdf",
        "o.xlsx",
        "o/map.svg",
    ],
}
OPTIMIZE_KEYS = {
    "cost": float,
    "feasible": bool,
    "infeasibility": float,
    "customers": dict.fromkeys(["asked", "served", "without_supply", "short_of_pressure", "left_out"], int),
    "size_changes": int,
    "single_feeds": list,
    **dict.fromkeys(["works", "relined", "replaced", "sites"], list),
    **dict.fromkeys(["parts_m", "dead_ends"], dict),
    "zones": [{"head_at_rest_m": float, "fed_by": list, "junctions": list}],
    "least_possible_cost": float | None,
    "costs": dict.fromkeys(["construction", "upkeep", "energy"], float),
    "critical_node": str,
    "critical_case": str,
    "min_surplus_m": float,
    "indices": dict.fromkeys(["network_resilience", "todini", "entropy", "surplus"], float),
    "provisos": list,
    "lacks": list,
    "obstacles": list,
    "diameter_mm": {"1-2": float},
    "evaluations": int,
    "seconds": float,
    "seed": int,
    "branched": {"cost": float, "diameter_mm": {"1-2": float}},
    "runs": [dict.fromkeys(RUN_FIELDS.split(), int | float)],
    "statistics": dict.fromkeys(STATISTICS_FIELDS.split(), int | float),
    "profile": [
        {"node": str, **dict.fromkeys(["distance_m", "ground_m", "required_m", "head_m"], float | None)}
    ],
    "greatest_losses_m": dict,
    "short_after_break_lps": dict,
}
# Their designs hold in steady states, and not over the period.
DRAIN_A_TANK = [["optimize", "format-1-extension.wdsd"], ["report", "format-1.wdsd"]]
# Between them, these give every field of the format a value other than its default.
# Each has its checksum, so that none is saved anew, and the cost of its kept design.
SAVED_PROJECTS = {
    "format-1.wdsd": ("0c08ce5349920b6a", 114_223.8),
    "format-1-extension.wdsd": ("b2b43120ce84b11f", 151_205.92),
    "format-1-degrees.wdsd": ("bb631b544c1d2033", 21_405.60),
    "format-2.wdsd": ("3fa103fe3f64bbd4", 114_223.8),
    "format-2-classes.wdsd": ("204786eed3b3a36b", 55_000.0),
    "format-3.wdsd": ("8435de962ab6e5c1", 3_080.0),
    "format-4.wdsd": ("a88944bffcba65a4", 3_080.0),
    "format-5.wdsd": ("f38831b344233510", 248_870.0),
    "format-6.wdsd": ("8a2b72fb7c6fe84b", 248_870.0),
}


def missing(value, names):
    return [name for name in names.split() if not hasattr(value, name)]


def assert_shaped(found, shape):
    if isinstance(shape, dict):
        for key, inner in shape.items():
            assert_shaped(found[key], inner)
    elif isinstance(shape, list):
        assert found
        for each in found:
            assert_shaped(each, shape[0])
    else:
        assert isinstance(found, shape)


def assert_holds(now, saved):
    """All that was saved is there, whatever has been added beside it."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(now[key], value)
    elif isinstance(saved, list):
        for each, value in zip(now, saved, strict=True):
            assert_holds(each, value)
    else:
        assert now == saved


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


def test_every_public_name_is_pinned_here_and_none_is_gone():
    assert set(wds.__all__) == {*FUNCTIONS, *VALUES, *ENUMS, *RESULTS_AND_ERRORS}
    assert not missing(wds, " ".join([*wds.__all__, "__version__"]))
    assert issubclass(wds.InputError, ValueError)
    assert issubclass(wds.EngineError, RuntimeError)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_its_arguments_and_needs_no_new_one(name):
    by_place, by_name = FUNCTIONS[name]
    parameters = inspect.signature(getattr(wds, name)).parameters
    leading = list(parameters.values())[: len(by_place)]
    assert [(each.name, each.default) for each in leading] == list(by_place.items())
    assert all(each.kind == each.POSITIONAL_OR_KEYWORD for each in leading)
    assert {key: parameters[key].default for key in by_name} == by_name
    assert {key for key, each in parameters.items() if each.default is REQUIRED} <= set(by_place)


@pytest.mark.parametrize("name", VALUES)
def test_a_value_keeps_its_fields_and_their_defaults(name):
    needed, defaults = VALUES[name]
    value = getattr(wds, name)(**needed)
    assert {key: getattr(value, key) for key in needed | defaults} == needed | defaults
    assert dataclasses.replace(value, **defaults) == value


@pytest.mark.parametrize("name", ENUMS)
def test_an_enum_keeps_its_members(name):
    assert {member: getattr(wds, name)[member] for member in ENUMS[name]} == ENUMS[name]


def test_results_keep_their_fields():
    project = wds.load("network1")
    result = wds.optimize(project, evaluations=2000, runs=2)
    best, unbuilt, state = result.best, wds.assess(project, wds.Design()), wds.analyze(project)
    assert (type(result), type(best), type(state)) == (wds.Result, wds.Assessment, wds.SteadyState)
    for value, names in (
        (result, "best branched front evaluations seconds seed obstacles runs statistics"),
        (result.front[0], "design cost infeasibility indices network_resilience"),
        (result.runs[0], RUN_FIELDS),
        (result.statistics, STATISTICS_FIELDS),
        (best, "design cost costs feasible infeasibility critical_node critical_case min_surplus surplus"),
        (best, "supply_paths states indices network_resilience excused epanet_difference epanet_objection"),
        (best, "least_possible_cost"),
        (best.costs, "construction upkeep energy"),
        (unbuilt.shortfalls[0], "fault place amount case"),
        (state, "heads flows converged"),
    ):
        assert not missing(value, names)
    assert set(TRADE_OFFS) <= best.indices.keys()
    assert unbuilt.shortfalls[0].fault == "unsupplied"


@pytest.mark.parametrize("line", COMMANDS, ids=lambda line: " ".join(line.split())[:80])
def test_a_command_keeps_its_options(run, line):
    status, _, errors = run(line)
    assert status == (1 if line.split()[:2] in DRAIN_A_TANK else 0), errors
    assert all(Path(name).stat().st_size for name in COMMANDS[line])


def test_the_exit_statuses(run):
    lines = [SHORT_RUN, f"{SHORT_RUN} --max-velocity 0.001m/s", "optimize nowhere.inp"]
    assert [run(line)[0] for line in lines] == [0, 1, 2]


def test_the_keys_of_the_json_and_the_columns_of_the_front(run):
    _, printed, _ = run(f"{SHORT_RUN} --layout looped --runs 2 --explain --json --front front.csv")
    assert_shaped(json.loads(printed), OPTIMIZE_KEYS)
    header = next(csv.reader(Path("front.csv").read_text().splitlines()))
    assert header[:4] == ["cost", "infeasibility", "network_resilience", "pipe:1-2"]
    _, printed, _ = run("analyze village.inp --json")
    assert_shaped(json.loads(printed), {"head_m": {"A": float}, "flow_lps": {"P1": float}})


@pytest.mark.parametrize("name", SAVED_PROJECTS)
def test_a_saved_project_opens_whole(tmp_path, name):
    checksum, cost = SAVED_PROJECTS[name]
    text = (FILES / name).read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest().startswith(checksum)
    project = wds.load(FILES / name)
    wds.save(project, tmp_path / name)
    assert_holds(json.loads((tmp_path / name).read_text("utf-8"))["project"], json.loads(text)["project"])
    assert wds.load(tmp_path / name) == project
    kept = wds.assess(set_requirements(project, steady_only=True), project.kept[0])
    assert kept.feasible
    assert kept.cost == pytest.approx(cost, abs=0.01)
