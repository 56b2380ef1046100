"""The Windows installer, made by Inno Setup 6.3 or later."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import ROOT

from installers.product import AUTHORS, COMMAND, DIST, FROZEN, ICONS, NOTICES, RECIPES, VERSION

_SETUP = DIST / f"{COMMAND}-{VERSION}-windows-x64-setup.exe"
INSTALLERS = (_SETUP,)

_SILENTLY = ("/VERYSILENT", "/SUPPRESSMSGBOXES", "/NORESTART")


def _compiler() -> str:
    parents = (r"%ProgramFiles(x86)%", r"%ProgramFiles%", r"%LocalAppData%\Programs")
    usual = [
        str(folder) for parent in parents for folder in Path(os.path.expandvars(parent)).glob("Inno Setup*")
    ]
    found = shutil.which("iscc", path=os.pathsep.join([*usual, os.environ["PATH"]]))
    return found or sys.exit("Inno Setup is missing. Run: winget install JRSoftware.InnoSetup")


def package() -> None:
    values = {
        "Version": VERSION,
        "Authors": AUTHORS,
        "Program": FROZEN / COMMAND,
        "Icon": ICONS / "icon.ico",
        "Licence": ROOT / "LICENSE",
        "Notices": NOTICES,
    }
    options = [f"/O{DIST}", f"/F{_SETUP.stem}", *(f"/D{name}={value}" for name, value in values.items())]
    subprocess.run([_compiler(), "/Q", *options, RECIPES / f"{COMMAND}.iss"], check=True)


@contextmanager
def installed(installer: Path, scratch: Path) -> Iterator[Path]:
    folder = scratch / "program"
    subprocess.run([installer, *_SILENTLY, "/CURRENTUSER", f"/DIR={folder}"], check=True)
    try:
        yield folder / f"{COMMAND}.exe"
    finally:
        subprocess.run([folder / "unins000.exe", *_SILENTLY], check=True)
