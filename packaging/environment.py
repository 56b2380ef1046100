"""Sets up .venv in the checkout, and Qt's system libraries. Needs nothing but Python."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_VENV = ROOT / ".venv"
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_OLDEST = (3, 11)


def _call(failure: str, *command: object) -> None:
    # Standard output is kept for the program's own results.
    if subprocess.call([str(word) for word in command], stdout=sys.stderr):
        sys.exit(failure)


def install_system_libraries() -> None:
    """Install what Qt lacks where apt allows it, and otherwise say what to install."""
    libraries = runpy.run_path(str(ROOT / "wdsdesigner" / "gui" / "system_libraries.py"))
    packages = libraries["missing_packages"]()
    if packages and shutil.which("apt-get"):
        print(f"Installing system libraries for Qt: {' '.join(packages)}", file=sys.stderr)
        sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
        if not sudo or shutil.which("sudo"):
            for words in (["update"], ["install", "-y", "--no-install-recommends", *packages]):
                subprocess.call([*sudo, "apt-get", "-qq", *words], stdout=sys.stderr)
    if packages := libraries["missing_packages"]():
        print(libraries["advice"](packages), file=sys.stderr)


def prepared_python(with_tools: bool) -> Path:
    """The environment's Python, with the program installed as pyproject.toml now describes it."""
    if sys.version_info < _OLDEST:
        sys.exit("WDS Designer needs Python {}.{} or later.".format(*_OLDEST))
    stamp = _VENV / ("installed-with-tools" if with_tools else "installed")
    wanted = f"{ROOT}\n".encode() + (ROOT / "pyproject.toml").read_bytes()
    if not (_PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted):
        print(f"Installing into {_VENV}. This takes a few minutes, once.", file=sys.stderr)
        hint = "Python could not make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv"
        _call(hint, sys.executable, "-m", "venv", _VENV)
        target = f"{ROOT}[dev]" if with_tools else ROOT
        _call("The installation failed; see above.", _PYTHON, "-m", "pip", "install", "-q", "-e", target)
        for each in {stamp, _VENV / "installed"}:
            each.write_bytes(wanted)
    return _PYTHON


def hand_over(python: Path, *arguments: str) -> None:
    command = [str(python), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(python, command)
