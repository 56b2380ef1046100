"""The product's names, and where a build puts things."""

import importlib
import re
import sys
from types import ModuleType

from environment import ROOT

NAME = "WDS Designer"
COMMAND = "wdsdesigner"
AUTHORS = "The WDS Designer authors"
VERSION: str = re.findall(r'__version__ = "(.+)"', (ROOT / COMMAND / "__init__.py").read_text("utf-8"))[0]

RECIPES = ROOT / "packaging" / "installers"
LICENCES = ROOT / "packaging" / "licences"
BUILD = ROOT / "build"
FROZEN = BUILD / "frozen"
ICONS = BUILD / "icons"
NOTICES = BUILD / "notices.txt"
DIST = ROOT / "dist"


def this_system() -> ModuleType:
    """The module with this system's INSTALLERS, `package()` and `installed(installer, scratch)`."""
    name = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")
    return importlib.import_module(f"installers.{name}")
