"""The parts of a build that can be tried without one. packaging/check.py installers tries the whole."""

import importlib
import sys
import tomllib
from pathlib import Path

import networkx
import pytest
from paths import ROOT
from PIL import Image

from wdsdesigner.hydraulics.solver.kernels.jit import cache_folder

PACKAGING = ROOT / "packaging"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    return lambda name: importlib.import_module(f"installers.{name}")


def library(place):
    return place, str(Path(sys.prefix, place)), "BINARY"


def test_the_notices_cover_what_is_bundled_and_nothing_else(script, tmp_path):
    entries = [("networkx", networkx.__file__, "PYMODULE"), library("shapely.libs/libgeos-d1e818bb.so.3")]
    script("notices").write_notices(entries, tmp_path / "notices.txt")
    text = (tmp_path / "notices.txt").read_text("utf-8")
    for words in (
        "NetworkX Developers",
        "in shapely.libs/libgeos",
        "Version 2.1, February 1999",
        "PYTHON SOFT",
    ):
        assert words in text
    assert "scipy" not in text
    assert "HDF5" not in text


@pytest.mark.parametrize("entry", [library("libreadline.so.8"), ("fonts/new.ttf", "new.ttf", "DATA")])
def test_a_library_or_font_of_unknown_licence_stops_the_build(script, entry):
    with pytest.raises(SystemExit, match=Path(entry[0]).name):
        script("notices").native_sections([entry])


def test_every_licence_text_is_named_and_there():
    index = tomllib.loads((PACKAGING / "licences" / "index.toml").read_text("utf-8"))
    named = {name for entry in index.values() for name in entry.get("texts", ())}
    assert named == {path.stem for path in (PACKAGING / "licences").glob("*.txt")}


def test_tools_and_unused_libraries_stay_out(script):
    excluded = set(script("trimming").excluded_modules())
    assert {"wntr", "pandas", "matplotlib", "pytest"} <= excluded
    assert not {"numba", "llvmlite", "moocore", "PySide6", "shiboken6", "qtpy", "wdsdesigner"} & excluded


@pytest.mark.parametrize("name", ["256x256.png", "icon.ico", "icon.icns"])
def test_icons_show_the_drawing(script, tmp_path, name):
    script("icons").write_icons(tmp_path)
    with Image.open(tmp_path / name) as icon:
        pixels = icon.convert("RGBA")
    assert pixels.getpixel((pixels.width // 2, pixels.height // 2)) == (0x00, 0x72, 0xB2, 255)
    assert pixels.getpixel((0, 0))[3] == 0


def test_each_build_of_the_frozen_program_has_its_own_cache(monkeypatch, tmp_path):
    program = tmp_path / "wdsdesigner"
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(program))
    folders = []
    for build in (b"first", b"first", b"second"):
        program.write_bytes(build)
        folders.append(cache_folder.__wrapped__())
    assert folders[0] == folders[1] != folders[2]
