"""The benchmark problems. Third-party files are read from WDSDESIGNER_DATA (default ../shared)."""

import io
import itertools
import math
import os
import platform
import random
import shlex
from contextlib import chdir, redirect_stderr
from dataclasses import replace
from pathlib import Path

from wdsdesigner.cli import problem as command_line
from wdsdesigner.cli.arguments import parse
from wdsdesigner.formats.opening import open_project
from wdsdesigner.formats.tables.importing import with_table
from wdsdesigner.formats.tables.kinds import CATALOGUE, LIMITS
from wdsdesigner.formats.tables.reading.table import read_table
from wdsdesigner.hydraulics.solver.compiled import available_cores
from wdsdesigner.model.edits.network import add_links, set_links, set_nodes
from wdsdesigner.model.edits.project import (
    choose_candidates,
    set_catalogue,
    set_limits,
    set_requirements,
    take_as_existing,
)
from wdsdesigner.model.network import Demand, Junction, Link, LinkRole, Network, Source, is_designed
from wdsdesigner.model.prices import Lining, Prices
from wdsdesigner.model.project import Project
from wdsdesigner.model.requirements import BreakRule, Layout, Limits, LoadCase
from wdsdesigner.model.templates import template_catalogue

DATA = Path(os.environ.get("WDSDESIGNER_DATA", Path(__file__).resolve().parents[2] / "shared"))


def _sample(name: str, layout: Layout, share_junctions: bool = False) -> Project:
    return set_requirements(open_project(name), layout=layout, share_junctions=share_junctions)


def _from_files(
    stem: str, layout: Layout, catalogue: str = "", candidates: str = "*", **limits: float
) -> Project:
    project = choose_candidates(open_project(DATA / f"{stem}.inp"), candidates)
    prices = DATA / (catalogue or f"{stem}.costs.csv")
    project, _ = with_table(read_table(prices, CATALOGUE, project), project)
    if (nodes := DATA / f"{stem}.nodes.csv").exists():
        project, _ = with_table(read_table(nodes, LIMITS, project), project)
    # Some files hold a good design. With it wiped, no search can have started from it.
    links = tuple(replace(k, diameter=None) if is_designed(k) else k for k in project.network.links)
    project = replace(project, network=replace(project.network, links=links))
    return set_requirements(set_limits(project, **limits), layout=layout)


def _rows(name: str) -> list[list[str]]:
    return [line.split(",") for line in (DATA / name).read_text().splitlines()[1:]]


def _town(name: str, layout: Layout) -> Project:
    return _from_files(f"towns/{name}", layout, "towns/catalogue.csv", min_pressure=20)


def _street_grid(side: int, layout: Layout, demand: float = 0.001) -> Project:
    """Made as the synthetic towns are, and with their prices: hills, two reservoirs, and some diagonals."""
    dice, corners = random.Random(side), list(itertools.product(range(side), repeat=2))

    def ground(x: int, y: int) -> float:
        hills = ((0.85, 0.15, 12), (0.5, 0.3, 9), (0.8, 0.7, 6))
        return 100 + sum(
            top * math.exp(-(math.dist((x / side, y / side), at) ** 2) / 0.05) for *at, top in hills
        )

    junctions = [
        Junction(
            id=f"J{x}_{y}",
            elevation=ground(x, y),
            demands=(Demand(flow=demand * dice.uniform(0.3, 2.0)),) if dice.random() > 0.25 else (),
            position=(120 * x + dice.uniform(-30, 30), 120 * y + dice.uniform(-30, 30)),
        )
        for x, y in corners
    ]
    pairs = [
        (f"J{x}_{y}", f"J{a}_{b}")
        for x, y in corners
        for a, b in ((x + 1, y), (x, y + 1), (x + 1, y + 1))[: 2 + (dice.random() < 0.16)]
        if max(a, b) < side
    ]
    west, east = side // 3, 2 * side // 3
    sources = (
        Source(id="R1", head=152.0, position=(120.0 * west, -120.0)),
        Source(id="R2", head=148.0, position=(120.0 * east, 120.0 * side)),
    )
    pairs += [("R1", f"J{west + n}_0") for n in range(2)] + [
        ("R2", f"J{east - n}_{side - 1}") for n in range(2)
    ]
    at = {node.id: node.position for node in (*junctions, *sources)}
    links = (
        Link(id=f"P{n}", start=a, end=b, length=math.dist(at[a], at[b])) for n, (a, b) in enumerate(pairs)
    )
    network = Network(junctions=tuple(junctions), sources=sources, links=tuple(links))
    return replace(_town("town-196", layout), network=network)


def _surviving_breaks(project: Project) -> Project:
    return set_requirements(project, breaks=BreakRule(demand_share=0.7))


def _as_typed(words: str) -> Project:
    with chdir(DATA), redirect_stderr(io.StringIO()):
        return command_line.problem(parse(["optimize", *shlex.split(words)]))


def _extended(stem: str, layout: Layout) -> Project:
    """A real model with a district of 30 junctions off its eastern edge, and 60 candidate links."""
    project = take_as_existing(open_project(DATA / f"{stem}.inp"))
    network, gap = project.network, 120 / project.network.map_scale
    edge = max(network.junctions, key=lambda junction: junction.position[0])
    corners = list(itertools.product(range(5), range(6)))
    district = [
        Junction(
            id=f"D{x}{y}",
            elevation=edge.elevation - 4 + x + 2 * math.sin(y),
            demands=(Demand(flow=0.0003 * (1 + (x + 2 * y) % 3)),),
            position=(edge.position[0] + (x + 1) * gap, edge.position[1] + (y - 2.5) * gap),
        )
        for x, y in corners
    ]
    streets = [
        (f"D{x}{y}", f"D{a}{b}") for x, y in corners for a, b in ((x + 1, y), (x, y + 1)) if (a, b) in corners
    ]
    ties = sorted(
        (math.dist(new.position, old.position), old.id, new.id)
        for new in district
        for old in network.junctions
    )
    nearest = {old: (old, new) for _, old, new in reversed(ties)}
    ties = [nearest[old] for old in dict.fromkeys(old for _, old, _ in ties)][: 60 - len(streets)]
    project = add_links(set_nodes(project, "junctions", [*network.junctions, *district]), streets + ties)
    sizes = (
        size for size in template_catalogue("PE 100", network.head_loss) if size.pressure_class == "PN 16"
    )
    project = set_catalogue(
        project, tuple(replace(s, pressure_class="", pressure_rating=None) for s in sizes)
    )
    return set_requirements(set_limits(project, min_pressure=25), layout=layout, today_tolerance=0.5)


def _with_fires(project: Project, count: int) -> Project:
    """10 L/s at each of so many junctions in turn, spread evenly through the list, with 14 m left."""
    junctions = project.network.junctions
    hydrants = tuple(junctions[number * len(junctions) // count].id for number in range(count))
    fire = LoadCase(name="Fire", hydrants=hydrants, fire_flow=0.01, limits=Limits(min_pressure=14))
    return set_requirements(project, load_cases=(*project.requirements.load_cases, fire))


def _two_reservoirs() -> Project:
    """Gessler (1985): five new pipes, and three old ones that may be relined or duplicated."""
    project = _from_files("benchmarks/TRN", Layout.BRANCHED, candidates="6,8,11,13,14,10?")
    old, new = ("1", "4", "5"), ("6", "8", "11", "13", "14")
    links = [
        replace(link, role=LinkRole.REQUIRED) if link.id in new else replace(link, may_reline=link.id in old)
        for link in project.network.links
    ]
    project = set_links(project, links)
    linings = tuple(
        Lining(diameter=float(mm) / 1000, cost=float(cost), roughness=float(roughness))
        for mm, cost, roughness in _rows("benchmarks/TRN.relining.csv")
    )
    asked = {
        (case, node): (float(q) / 1000, float(p)) for case, node, q, p in _rows("benchmarks/TRN.cases.csv")
    }
    junctions = [replace(j, min_pressure=asked["normal", j.id][1]) for j in project.network.junctions]
    fires = (
        LoadCase(
            name=f"fire{node}",
            hydrants=(node,),
            fire_flow=asked[f"fire{node}", node][0] - asked["normal", node][0],
            hydrant_pressure=asked[f"fire{node}", node][1],
            limits=Limits(min_pressure=asked[f"fire{node}", "2"][1]),
        )
        for node in ("7", "12")
    )
    project = replace(set_nodes(project, "junctions", junctions), prices=Prices(linings=linings))
    return set_requirements(project, load_cases=(LoadCase(), *fires))


NJ1 = (
    "real-inp/us_nj1_16k.inp --junctions districts/nj1/junctions.csv --links districts/nj1/links.csv "
    "--limits districts/nj1/limits.csv --catalogue districts/nj1/prices.csv --candidates NEW* "
    "--min-pressure 35psi --no-worse-than-today --hydrants NEWJ* --fire-flow 500gpm --fire-pressure 20psi"
)
EXETER = (
    "benchmarks/EXN.inp --candidates dup* --links benchmarks/EXN.links.csv --limits benchmarks/EXN.nodes.csv "
    "--catalogue benchmarks/EXN.costs.csv --min-pressure 20m"
)
SWELLENDAM = (
    "towns/swellendam/streets.geojson --buildings towns/swellendam/buildings.geojson --min-pressure 20m "
    "--terrain towns/swellendam/terrain.tif --catalogue towns/swellendam/prices.csv "
    "--source 448258.37,6236800,249"
)

_PROBLEMS = {
    "swellendam": lambda: _as_typed(SWELLENDAM),
    "nj1-steady": lambda: _as_typed(f"{NJ1} --steady-only"),
    "nj1-period": lambda: _as_typed(NJ1),
    "exeter": lambda: _as_typed(EXETER),
    "grid-900-looped": lambda: _street_grid(30, Layout.LOOPED),
    "grid-900-breaks": lambda: _surviving_breaks(_street_grid(30, Layout.LOOPED)),
    "grid-40000-links": lambda: _street_grid(136, Layout.BRANCHED, demand=0.00005),
    "town-196-breaks": lambda: _surviving_breaks(_town("town-196", Layout.LOOPED)),
    "ltown-branched": lambda: _extended("real-inp/ltown", Layout.BRANCHED),
    "ltown-looped": lambda: _extended("real-inp/ltown", Layout.LOOPED),
    "ctown-looped": lambda: _extended("districts/CTOWN", Layout.LOOPED),
    "town-2025-fires": lambda: _with_fires(_town("town-2025", Layout.BRANCHED), 1900),
    "network2-breaks": lambda: _surviving_breaks(_sample("network2", Layout.LOOPED)),
    "town-196-fires": lambda: _with_fires(_town("town-196", Layout.BRANCHED), 20),
    "network1-branched": lambda: _sample("network1", Layout.BRANCHED),
    "network1-looped": lambda: _sample("network1", Layout.LOOPED),
    "network2-branched": lambda: _sample("network2", Layout.BRANCHED),
    "network2-looped": lambda: _sample("network2", Layout.LOOPED),
    "network2-shared": lambda: _sample("network2", Layout.LOOPED, share_junctions=True),
    "two-loop": lambda: _from_files("benchmarks/TLN", Layout.FIXED, min_pressure=30),
    "hanoi": lambda: _from_files("benchmarks/HAN", Layout.FIXED, min_pressure=30),
    "new-york": lambda: _from_files("benchmarks/NYT", Layout.BRANCHED, candidates="1??"),
    "two-reservoir": _two_reservoirs,
    "goyang": lambda: _from_files("benchmarks/GOY", Layout.FIXED, min_pressure=15),
    "modena": lambda: _from_files("benchmarks/MOD", Layout.FIXED, max_velocity=2),
    "balerma": lambda: _from_files("benchmarks/BIN", Layout.FIXED, min_pressure=20),
    "town-196-branched": lambda: _town("town-196", Layout.BRANCHED),
    "town-2025-branched": lambda: _town("town-2025", Layout.BRANCHED),
    "town-196-looped": lambda: _town("town-196", Layout.LOOPED),
    "town-2025-looped": lambda: _town("town-2025", Layout.LOOPED),
}


def problem(name: str) -> Project | None:
    """The problem, or None, with the reason printed, where its files are absent."""
    if not name.startswith("network") and not DATA.is_dir():
        print(f"{name}: skipped, because there is no folder {DATA}. Set WDSDESIGNER_DATA.")
        return None
    return _PROBLEMS[name]()


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_heading(*titles: str) -> None:
    print(f"{available_cores()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print_row(*titles)
    print_row(*["---"] * len(titles))
