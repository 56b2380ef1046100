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


def apt(*words: object) -> bool:
    """Run apt-get as root, where that is possible. Returns whether it succeeded."""
    if not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if sudo and not shutil.which("sudo"):
        return False
    command = [*sudo, "apt-get", "-qq", "-y", "--no-install-recommends", "-o", "DPkg::Lock::Timeout=120"]
    return not subprocess.call([*command, *map(str, words)], stdout=sys.stderr)


def _install(packages: list[str]) -> None:
    if packages and shutil.which("apt-get"):
        print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
        apt("update")
        apt("install", *packages)


def _is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}\n", package]
    return "installed" in subprocess.run(query, capture_output=True, text=True).stdout.split()


def require_debian_packages(*packages: str) -> None:
    if not shutil.which("dpkg-query"):
        sys.exit("On Linux, the installers are built and checked on Debian or Ubuntu.")
    _install([package for package in packages if not _is_installed(package)])
    if missing := [package for package in packages if not _is_installed(package)]:
        sys.exit(f"Some tools are missing. Run: sudo apt-get install {' '.join(missing)}")


def install_system_libraries() -> None:
    """Install what Qt lacks where apt allows it, and otherwise say what to install."""
    libraries = runpy.run_path(str(ROOT / "wdsdesigner" / "gui" / "shell" / "system_libraries.py"))
    _install(libraries["missing_packages"]())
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
