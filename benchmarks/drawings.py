"""The drawings of whole towns: how many sheets, how soon, and whether every pipe is named on a plan.

python benchmarks/drawings.py [--keep FOLDER]
"""

import argparse
import re
import tempfile
import time
from pathlib import Path

from problems import print_heading, print_row, problem
from pypdf import PageObject, PdfReader

import wdsdesigner as wds
from wdsdesigner.gui.drawings.pdf import write_drawings
from wdsdesigner.model.drawings import Paper
from wdsdesigner.model.edits.drawings import set_drawings
from wdsdesigner.reports.handover.designs import Handover, named_best

_PROBLEMS = ("hillvillage", "swellendam", "balerma", "town-2025-branched")
_SEARCH_SECONDS = 20


def _lines(page: PageObject) -> list[str]:
    """Each piece of text apart, since labels that are turned would otherwise run together."""
    lines = list[str]()
    page.extract_text(visitor_text=lambda text, *_: lines.append(" ".join(text.split())))
    return [line for line in lines if line]


def _measure(name: str, project: wds.Project, best: wds.Assessment, paper: Paper, folder: Path) -> None:
    project, path = set_drawings(project, paper=paper), folder / f"{name}-{paper}.pdf"
    started = time.perf_counter()
    write_drawings(Handover(project=project, version=wds.__version__, designs=(named_best(best),)), path)
    seconds = time.perf_counter() - started
    sheets = [_lines(page) for page in PdfReader(path).pages]
    plans = [lines for lines in sheets if any(line.startswith("Each pipe is named") for line in lines)]
    named = {
        found[1] for lines in plans for line in lines if (found := re.fullmatch(r"(\S+), [\d,]+ m", line))
    }
    scale = plans[0][plans[0].index(f"Scale on {paper}") + 1]
    pipes = best.design.diameters.keys()
    counts = (f"{len(pipes):,}", f"{len(pipes & named):,}")
    print_row(name, paper, scale, len(plans), len(sheets), *counts, f"{seconds:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=_PROBLEMS)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="write the PDFs here")
    arguments = parser.parse_args()
    print_heading("Problem", "Paper", "Scale", "Plans", "Sheets", "New pipes", "Named on a plan", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.problems:
            if project := wds.load(name) if name == "hillvillage" else problem(name):
                best = wds.optimize(project, seconds=_SEARCH_SECONDS).best
                for paper in (Paper.A3, Paper.A1):
                    _measure(name, project, best, paper, arguments.keep or Path(scratch))


if __name__ == "__main__":
    main()
