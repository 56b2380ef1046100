"""The benchmark problems. Third-party files are read from WDSDESIGNER_DATA (default ../shared)."""

import os
import platform
from dataclasses import replace
from pathlib import Path

from wdsdesigner.formats.design_tables import read_catalogue, read_limits
from wdsdesigner.formats.opening import open_project
from wdsdesigner.hydraulics.solver import available_cores
from wdsdesigner.model import edits
from wdsdesigner.model.network import is_designed
from wdsdesigner.model.project import Layout, Project

DATA = Path(os.environ.get("WDSDESIGNER_DATA", Path(__file__).resolve().parents[2] / "shared"))


def _sample(name: str, layout: Layout, share_junctions: bool = False) -> Project:
    return edits.set_requirements(open_project(name), layout=layout, share_junctions=share_junctions)


def _from_files(
    stem: str, layout: Layout, catalogue: str = "", candidates: str = "*", **limits: float
) -> Project:
    project = edits.choose_candidates(open_project(DATA / f"{stem}.inp"), candidates)
    sizes, _ = read_catalogue(DATA / (catalogue or f"{stem}.costs.csv"), project)
    if (nodes := DATA / f"{stem}.nodes.csv").exists():
        project = edits.set_junction_limits(project, read_limits(nodes, project)[0])
    # Some files hold a good design. With it wiped, no search can have started from it.
    links = tuple(replace(k, diameter=None) if is_designed(k) else k for k in project.network.links)
    project = replace(project, catalogue=sizes, network=replace(project.network, links=links))
    return edits.set_requirements(edits.set_limits(project, **limits), layout=layout)


def _town(name: str, layout: Layout) -> Project:
    return _from_files(f"towns/{name}", layout, "towns/catalogue.csv", min_pressure=20)


_PROBLEMS = {
    "network1-branched": lambda: _sample("network1", Layout.BRANCHED),
    "network1-looped": lambda: _sample("network1", Layout.LOOPED),
    "network2-branched": lambda: _sample("network2", Layout.BRANCHED),
    "network2-looped": lambda: _sample("network2", Layout.LOOPED),
    "network2-shared": lambda: _sample("network2", Layout.LOOPED, share_junctions=True),
    "two-loop": lambda: _from_files("benchmarks/TLN", Layout.FIXED, min_pressure=30),
    "hanoi": lambda: _from_files("benchmarks/HAN", Layout.FIXED, min_pressure=30),
    "new-york": lambda: _from_files("benchmarks/NYT", Layout.BRANCHED, candidates="1??"),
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
