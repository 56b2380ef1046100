"""An exported INP, judged by a run in EPANET 2.3. To stay independent, this never imports wdsdesigner."""

import re
import tempfile
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from epanet import toolkit as en

WEEK = 7 * 86400
FOOT = 0.3048
TODAY_TOLERANCE = 0.5
_GRACE = 0.01
_EMPTY = 0.001  # above the minimum level
# EPANET gives a junction that is cut off millions of metres of suction, and their number means nothing.
_CUT_OFF = -1000.0
_BOUNDLESS = 1e5  # a tank of this diameter keeps its level, and its controls still work
_PUMP_WARNINGS = {en.PUMP_XFLOW: "runs beyond its curve", en.PUMP_XHEAD: "cannot deliver the head"}


@dataclass
class Simulation:
    """The worst of a run, in metres and seconds."""

    lowest: dict[str, tuple[float, int]] = field(default_factory=dict)  # pressure and time, by customer
    emptied: dict[str, int] = field(default_factory=dict)
    pump_warnings: dict[tuple[str, str], int] = field(default_factory=dict)
    failure: str = ""


@contextmanager
def opened(path: Path) -> Iterator[object]:
    # Another EPANET library of the same name may have been loaded first.
    assert en.getversion() >= 20300, "Import epanet before wdsdesigner."
    model = en.createproject()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        try:
            en.open(model, str(path), str(Path(scratch) / "report.txt"), "")
            en.setstatusreport(model, en.NO_REPORT)
            en.setreport(model, "MESSAGES NO")
            yield model
        finally:
            en.close(model)
            en.deleteproject(model)


def length_unit(model: object) -> float:
    return FOOT if en.getflowunits(model) < en.LPS else 1.0


def nodes(model: object, kind: int) -> dict[str, int]:
    indices = range(1, en.getcount(model, en.NODECOUNT) + 1)
    return {en.getnodeid(model, i): i for i in indices if en.getnodetype(model, i) == kind}


def _pumps(model: object) -> dict[str, int]:
    indices = range(1, en.getcount(model, en.LINKCOUNT) + 1)
    return {en.getlinkid(model, i): i for i in indices if en.getlinktype(model, i) == en.PUMP}


def _draws_water(model: object, node: int) -> bool:
    demands = (en.getbasedemand(model, node, k + 1) for k in range(en.getnumdemands(model, node)))
    return any(demand > 0 for demand in demands) or en.getnodevalue(model, node, en.EMITTER) > 0


def _clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}"


def _run(model: object, fixed_tanks: Collection[str], found: Simulation) -> None:
    unit, tanks, pumps = length_unit(model), nodes(model, en.TANK), _pumps(model)
    customers = {name: i for name, i in nodes(model, en.JUNCTION).items() if _draws_water(model, i)}
    ground = {i: en.getnodevalue(model, i, en.ELEVATION) for i in (*customers.values(), *tanks.values())}
    for name in tanks.keys() & fixed_tanks:
        en.setnodevalue(model, tanks.pop(name), en.TANKDIAM, _BOUNDLESS)

    def pressure(node: int) -> float:
        return max((en.getnodevalue(model, node, en.HEAD) - ground[node]) * unit, _CUT_OFF)

    has_held_water = set()  # a tank that starts empty has not run down
    en.openH(model)
    en.initH(model, en.NOSAVE)
    while True:
        time = en.runH(model)
        for name, node in customers.items():
            now = (pressure(node), time)
            found.lowest[name] = min(found.lowest.get(name, now), now)
        for name, node in tanks.items():
            if pressure(node) > en.getnodevalue(model, node, en.MINLEVEL) * unit + _EMPTY:
                has_held_water.add(name)
            elif name in has_held_water:
                found.emptied.setdefault(name, time)
        for name, link in pumps.items():
            if warning := _PUMP_WARNINGS.get(en.getlinkvalue(model, link, en.PUMP_STATE)):
                found.pump_warnings.setdefault((name, warning), time)
        if en.nextH(model) <= 0:
            break
    if time < en.gettimeparam(model, en.DURATION):  # the toolkit's HALTFLAG stays 0
        found.failure = f"The simulation halts, unbalanced, at {_clock(time)}."


def simulate(path: Path, fixed_tanks: Collection[str] = (), at_least: int = WEEK) -> Simulation:
    found = Simulation()
    try:
        with opened(path) as model:
            en.settimeparam(model, en.DURATION, max(en.gettimeparam(model, en.DURATION), at_least))
            _run(model, fixed_tanks, found)
    except Exception as error:
        if type(error) is not Exception:  # the toolkit raises only this, so any other is our mistake
            raise
        found.failure = f"EPANET stops with {error}."
    return found


def steady_pressures(path: Path, multiplier: float = 1.0) -> dict[str, float]:
    """Of every junction at the start, with the demands times so much."""
    with opened(path) as model:
        en.setoption(model, en.DEMANDMULT, multiplier * en.getoption(model, en.DEMANDMULT))
        en.openH(model)
        en.initH(model, en.NOSAVE)
        en.runH(model)
        return {
            name: (en.getnodevalue(model, node, en.HEAD) - en.getnodevalue(model, node, en.ELEVATION))
            * length_unit(model)
            for name, node in nodes(model, en.JUNCTION).items()
        }


def objections(
    export: Path,
    min_pressure: float,
    original: Path | None = None,
    *,
    no_worse_than_today: bool = False,
    fixed_tanks: Collection[str] = (),
    customers: Iterable[str] = (),
) -> list[str]:
    """Why the export does not hold for a week, or for its duration if that is longer.

    `original` is the model as it came. Its pump warnings are always excused, and its other faults only with
    `no_worse_than_today`. `customers` are junctions that the export may not leave out.
    """
    run = simulate(export, fixed_tanks)
    as_it_came = simulate(original, fixed_tanks) if original else Simulation()
    today = as_it_came if no_worse_than_today else Simulation()
    found = [run.failure] if run.failure and not today.failure else []
    found += [f"Junction {name} is not served." for name in customers if name not in run.lowest]
    for name, time in run.emptied.items():
        if name not in today.emptied:
            found.append(f"Tank {name} runs empty at {_clock(time)}.")
    for name, (pressure, time) in sorted(run.lowest.items(), key=lambda item: item[1]):
        before, _ = today.lowest.get(name, (min_pressure, 0))
        limit = before - TODAY_TOLERANCE if before < min_pressure else min_pressure
        if pressure < limit - _GRACE:
            state = "is cut off" if pressure == _CUT_OFF else f"has {pressure:.2f} m"
            found.append(f"Junction {name} {state} at {_clock(time)}, and needs {limit:.2f} m.")
    for (name, warning), time in run.pump_warnings.items():
        if (name, warning) not in as_it_came.pump_warnings:
            found.append(f"Pump {name} {warning} at {_clock(time)}.")
    return found


def tanks_named_as_fixed(path: Path, provisos: Iterable[str]) -> set[str]:
    """The tanks of a model that a verdict says it has held at a fixed level."""
    text = " ".join(proviso for proviso in provisos if "fixed level" in proviso)
    with opened(path) as model:
        tanks = nodes(model, en.TANK)
    # Whole IDs only: tank 2 is not named by "T-2" or "2.5 m".
    return {name for name in tanks if re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-]|\.\w)", text)}


def names_a_version(provisos: Iterable[str]) -> bool:
    return any("EPANET 2.2" in proviso or "EPANET 2.3" in proviso for proviso in provisos)
