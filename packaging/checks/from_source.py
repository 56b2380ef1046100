"""Installs the project outside the checkout, from a wheel and from git, and runs a sample in each."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT

_OPEN_THE_WINDOW = """
from PySide6.QtWidgets import QApplication
from wdsdesigner.formats.files import bundled
from wdsdesigner.gui.shell.about import AboutDialog
from wdsdesigner.gui.shell.main_window import MainWindow
from wdsdesigner.gui.shell.theme import program_icon
app = QApplication([])
window = MainWindow()
window.files.open("network2")
assert window.document.is_open and not program_icon().pixmap(32).isNull()
assert (bundled("docs") / "installing.md").is_file()
AboutDialog(window)  # which reads the licence and the notices
window.close()
"""


def _output(folder: Path, *command: object) -> str:
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "WDSDESIGNER_CACHE": str(folder / "cache")}
    environment["WDSDESIGNER_STATE"] = str(folder / "state")
    environment.pop("PYTHONPATH", None)
    return subprocess.check_output([str(word) for word in command], cwd=folder, env=environment, text=True)


def check_source_installs() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        pip = (programs / "python", "-m", "pip", "-q")
        _output(folder, sys.executable, "-m", "venv", "env")
        _output(folder, *pip, "wheel", "--no-deps", ROOT)
        for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
            _output(folder, *pip, "install", source)
            arguments = ("optimize", "network1", "--evaluations", 50_000, "--json")
            result = json.loads(_output(folder, programs / "wdsdesigner", *arguments))
            if not result["feasible"]:
                sys.exit(f"Installed from {source}, the sample has no feasible design.")
            _output(folder, programs / "python", "-c", _OPEN_THE_WINDOW)
            print(f"Installed from {source}: Network 1 costs {result['cost']:,.0f}, and the window opens.")
            _output(folder, *pip, "uninstall", "-y", "wdsdesigner")
