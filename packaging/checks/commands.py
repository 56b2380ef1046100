"""Checks of an installed program's command line and files. Each returns what it found."""

import json
import re
import shutil
import zipfile
from pathlib import Path

from environment import ROOT

from checks.program import Program, expect

_SEARCH = ("--evaluations", 50_000, "--seed", 1)
_COMPILING = "Compiling the solver"


def ships_its_documents(program: Program) -> str:
    pages = [page.relative_to(ROOT) for page in (ROOT / "docs").rglob("*") if page.is_file()]
    for page in (*pages, Path("LICENSE")):
        expect(program.shipped(str(page)).is_file(), f"{page} is not in the installer.")
    notices = program.shipped("resources/notices.txt").read_text("utf-8")
    for words in ("GNU LESSER GENERAL PUBLIC LICENSE", "\nwntr ", "\nnumba ", "\nGDAL\n"):
        expect(words in notices, f"the notices lack {words!r}.")
    return f"holds {len(pages)} files of the manual, the licence and the notices"


def optimizes_and_verifies(program: Program) -> str:
    done = program.run("optimize", "network1", *_SEARCH, "--out", "design.inp")
    expect(_COMPILING in done.stderr, "the first start did not say that it compiles.")
    expect(list(program.cache.glob("*/complete")), "the compiling processes failed.")
    expect(list(program.cache.rglob("*.nbc")), "no machine code is in the program's cache.")
    expect("Verified in EPANET" in done.stdout, f"the design was not verified:\n{done.stdout}")
    expect("[PIPES]" in (program.home / "design.inp").read_text("utf-8"), "design.inp has no pipes.")
    return f"compiles, and optimizes Network 1. {done.stdout.splitlines()[-1]}"


def compiles_only_once(program: Program) -> str:
    before, elsewhere = program.compiled_files(), program.home / "elsewhere"
    elsewhere.mkdir()
    done = program.run("optimize", "network1", *_SEARCH, folder=elsewhere)
    expect(_COMPILING not in done.stderr, "the second start said that it compiles.")
    expect(program.compiled_files() == before, "the second start wrote to numba's cache.")
    return f"starts from another folder with its {len(before)} cached files untouched"


def runs_the_papers_method(program: Program) -> str:
    done = program.run(
        "optimize", "network1", "--method", "paper", "--evaluations", 5000, "--seed", 1, "--json"
    )
    expect(done.stdout.startswith("{"), f"pymoo lacks its compiled modules:\n{done.stdout}")
    return f"runs the paper's method, to a cost of {json.loads(done.stdout)['cost']:,.0f}"


def imports_gis_files(program: Program) -> str:
    shutil.copy(program.shipped("sample_networks/hill_village/streets.geojson"), program.home)
    program.run("convert", "streets.geojson", "streets.gpkg")  # GeoJSON alone does not go through GDAL
    counts = []
    for layer in ("streets.geojson", "streets.gpkg"):
        program.run("convert", layer, f"{layer}.inp")
        pipes = (program.home / f"{layer}.inp").read_text("utf-8").split("[PIPES]")[1].split("\n[")[0]
        counts.append(len(re.findall(r"^ *[^;\s]", pipes, re.MULTILINE)))
    expect(counts[0] and counts[0] == counts[1], f"the two layers gave {counts} pipes.")
    return f"imports {counts[0]} routes from GeoJSON and from a GeoPackage"


def imports_price_lists(program: Program) -> str:
    """Each of these needs a library that is loaded only when such a file is met."""
    for name, words in (("shared-sectors.xls", "1240.5"), ("prices.ods", "32"), ("korean.csv", "깨넸께")):
        shutil.copy(ROOT / "tests" / "files" / "cells" / name, program.home)
        program.run("convert", "network1", "sizes.csv", "--catalogue", name, "--table", "catalogue")
        expect(words in (program.home / "sizes.csv").read_text("utf-8-sig"), f"{name} was misread.")
    return "imports price lists from XLS, ODS and a legacy code page"


def writes_a_report(program: Program) -> str:
    program.run("optimize", "network1", *_SEARCH, "--report", "report.pdf", "--workbook", "report.xlsx")
    report = (program.home / "report.pdf").read_bytes()
    pages = len(re.findall(rb"/Type\s*/Page\b", report))
    expect(pages > 1 and b"/FontFile" in report, "the report lacks pages or text.")
    with zipfile.ZipFile(program.home / "report.xlsx") as workbook:
        sheets = sum(name.startswith("xl/worksheets/sheet") for name in workbook.namelist())
    expect(sheets > 1, "the workbook lacks sheets.")
    return f"writes a report of {pages} pages and a workbook of {sheets} sheets, with no display"


def writes_drawings(program: Program) -> str:
    """Those of a project with a backdrop and a coordinate system."""
    program.run("optimize", "hillvillage", "--evaluations", 3000, "--drawings", "drawings.pdf")
    drawings = (program.home / "drawings.pdf").read_bytes()
    sheets = len(re.findall(rb"/Type\s*/Page\b", drawings))
    expect(sheets > 3 and b"/Image" in drawings, "the drawings lack sheets or the backdrop.")
    return f"writes {sheets} sheets of drawings"


CHECKS = (
    ships_its_documents,
    optimizes_and_verifies,
    compiles_only_once,
    runs_the_papers_method,
    imports_gis_files,
    imports_price_lists,
    writes_a_report,
    writes_drawings,
)
