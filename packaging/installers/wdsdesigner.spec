"""The frozen program, on every system. Build it with build.py, which draws the icons first."""

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

sys.path.insert(0, str(Path(SPECPATH).parent))

from environment import ROOT
from installers.notices import write_notices
from installers.product import AUTHORS, COMMAND, ICONS, NAME, NOTICES, RECIPES, VERSION
from installers.trimming import excluded_modules, trimmed

from wdsdesigner.hydraulics.epanet.toolkit import Version, library_file, library_place

analysis = Analysis(
    [str(RECIPES / "frozen_start.py")],
    pathex=[str(ROOT)],
    binaries=[(str(library_file(version)), str(library_place(version).parent)) for version in Version],
    datas=[
        *((str(ROOT / folder), f"{COMMAND}/{folder}") for folder in ("docs", "resources", "sample_networks")),
        (str(ROOT / "LICENSE"), COMMAND),
        *copy_metadata("moocore"),  # it looks up its own version
        *collect_data_files("pyogrio", includes=["gdal_data", "proj_data"]),
        *collect_data_files("rasterio", includes=["gdal_data", "proj_data"]),
    ],
    # These are imported by name, or from compiled modules, where the analysis cannot see.
    hiddenimports=[
        "_cffi_backend",
        *collect_submodules("pymoo.functions"),
        *collect_submodules("pyogrio", lambda name: ".tests" not in name),
        *collect_submodules("rasterio", lambda name: not name.startswith("rasterio.rio")),
    ],
    excludes=excluded_modules(),
    # Without a source file, numba ignores our cache folder and keys its own on the working folder.
    module_collection_mode={f"{COMMAND}.{part}.kernels": "py" for part in ("hydraulics.solver", "search.default")},
)
binaries, datas = trimmed(analysis.binaries), trimmed(analysis.datas)

write_notices([*analysis.scripts, *analysis.pure, *binaries, *datas], NOTICES)
datas = [
    (place, str(NOTICES) if source == str(ROOT / "resources" / "notices.txt") else source, kind)
    for place, source, kind in datas
]

modules = PYZ(analysis.pure)


def program(name, console):
    icon = str(ICONS / "icon.ico") if sys.platform == "win32" else None
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)


programs = [program(COMMAND, console=sys.platform != "darwin")]
if sys.platform == "win32":  # where a program either always has a console or never
    programs.append(program(NAME, console=False))
folder = COLLECT(*programs, binaries, datas, name=COMMAND)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name=f"{NAME}.app",
        icon=str(ICONS / "icon.icns"),
        bundle_identifier=COMMAND,
        version=VERSION,
        info_plist={"NSHumanReadableCopyright": AUTHORS, "NSPrincipalClass": "NSApplication"},
    )
