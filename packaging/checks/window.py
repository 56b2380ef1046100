"""Checks of an installed program's window, judged by what it shows and saves. Each returns what it found."""

import json
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from checks.program import Program, Window, expect
from checks.x_display import click_last_button, enter, press, shown

_MAIN = "^village.wdsd.* WDS Designer$"
_GIS = "^Import GIS layers"
_SETTLING = 10  # seconds in which the window loads the solver, and would log a missing module


def _village(program: Program) -> Path:
    """A copy of the sample, with short runs and no backdrop."""
    saved = json.loads(program.shipped("sample_networks/hillvillage.wdsd").read_text("utf-8"))
    saved["project"]["settings"]["evaluations"] = 20_000
    saved["project"] |= {"backdrop": None, "front": []}
    path = program.home / "village.wdsd"
    path.write_text(json.dumps(saved), encoding="utf-8")
    return path


def _saved(window: Window, path: Path, field: str) -> Any:
    press(window, _MAIN, "ctrl+s")
    return json.loads(path.read_text("utf-8"))["project"][field]


def opens_a_project(program: Program) -> str:
    path, preferences = _village(program), program.state / "preferences.ini"
    with program.window(path) as window:
        window.wait_for(
            "the project to be among the recent files",
            lambda: preferences.exists() and path.name.encode() in preferences.read_bytes(),
        )
        time.sleep(_SETTLING)
        window.expect_no_errors()
        expect(window.process.poll() is None, "the window closed by itself.")
    return "opens a project in its window"


def _import_backdrop(window: Window, name: str) -> None:
    """Only the window reads rasters, which have a GDAL of their own."""
    press(window, _MAIN, "ctrl+i")
    press(window, _GIS, *["ctrl+Tab"] * 4, "Tab", "Tab", "space")  # the last step, and its Choose button
    enter(window, "^Backdrop", name)

    def is_accepted() -> bool:
        click_last_button(window, _GIS)
        return not shown(window, _GIS)

    window.wait_for("the Import button to take a click", is_accepted)


def works_by_keyboard(program: Program) -> str:
    path, before = _village(program), program.compiled_files()
    shutil.copy(program.shipped("sample_networks/hill_village/plan.tif"), program.home)
    with program.window(path) as window:
        press(window, _MAIN, "F5")
        front = window.wait_for("a run's front to be saved", lambda: _saved(window, path, "front"))
        _import_backdrop(window, "plan.tif")
        window.wait_for("the backdrop to be saved", lambda: _saved(window, path, "backdrop"))
        press(window, _MAIN, "ctrl+q")
        expect(window.process.wait(60) == 0, "the window did not close cleanly.")
        window.expect_no_errors()
    expect(program.compiled_files() == before, "the window compiled again.")
    return f"in the window, finds a front of {len(front)} designs, imports a GeoTIFF, saves and quits"


CHECKS = (opens_a_project, works_by_keyboard) if sys.platform == "linux" else (opens_a_project,)
