"""What the frozen program does without."""

import sys
from collections.abc import Iterable
from fnmatch import fnmatch
from importlib import metadata
from pathlib import Path, PurePath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

Entry = tuple[str, str, str]  # PyInstaller's: the place in the bundle, the source, the kind

# Required by us or by pymoo, and never imported. Of EPyT and wntr we take only the EPANET libraries.
_UNUSED_PACKAGES = {"epyt", "wntr", "matplotlib", "autograd", "cma"}
_UNUSED_MODULES = (
    *(f"PySide6.Qt{name}" for name in ("DBus", "Network", "Test", "UiTools")),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "pyqtgraph.opengl"),
    *("tkinter", "curses", "dbm", "_uuid"),
    "readline",  # which is under the GPL, too
)
_UNUSED_FILES = (
    "*/translations/*",
    *(f"*/plugins/{kind}/*" for kind in ("egldeviceintegrations", "generic")),
    *(
        f"*/plugins/platforms/*q{name}*"
        for name in ("eglfs", "linuxfb", "minimal", "vkkhr", "vnc", "direct2d")
    ),
    *(f"*/plugins/imageformats/*q{name}*" for name in ("icns", "pdf", "tga", "tiff", "wbmp", "webp")),
    "*/plugins/platformthemes/*gtk3*",  # it would need all of GTK; the desktop portal gives native dialogs
    "*/plugins/*virtualkeyboard*",
    *(f"*Qt*{name}*" for name in ("EglFS", "EglFs", "Network", "Qml", "Quick")),
    "*opengl32sw.dll",
    *("*.c", "*.cpp", "*.h", "*.pxd", "*.pxi", "*.pyi", "*.pyx"),
)
# Other system libraries must be the user's own, since graphics drivers and fonts depend on their versions.
_CARRIED_SYSTEM_LIBRARIES = (
    *(f"lib{name}*" for name in ("python3", "bz2", "crypto", "ffi", "lzma", "sqlite3", "ssl")),
    # Many desktops lack these, and the portable archive cannot ask for them.
    *(f"libxcb-{name}.*" for name in ("cursor", "icccm", "image", "keysyms", "render-util", "util")),
)


def _matches(path: str, patterns: Iterable[str]) -> bool:
    return any(fnmatch(PurePath(path).as_posix(), pattern) for pattern in patterns)


def _needed_packages() -> set[str]:
    needed: set[str] = set()
    waiting = ["wdsdesigner"]
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in needed | _UNUSED_PACKAGES:
            needed.add(name)
            requirements = map(Requirement, metadata.requires(name) or ())
            waiting += [r.name for r in requirements if not r.marker or r.marker.evaluate({"extra": ""})]
    return needed


def excluded_modules() -> list[str]:
    """Also whatever else is installed, which libraries' optional imports would draw in."""
    needed = _needed_packages()
    strangers = [
        module
        for module, packages in metadata.packages_distributions().items()
        if module.isidentifier() and needed.isdisjoint(map(canonicalize_name, packages))
    ]
    return [*strangers, *_UNUSED_MODULES]


def _is_left_to_the_system(entry: Entry) -> bool:
    place, source, kind = entry
    is_system_library = kind == "BINARY" and not Path(source).is_relative_to(sys.prefix)
    return sys.platform == "linux" and is_system_library and not _matches(place, _CARRIED_SYSTEM_LIBRARIES)


def trimmed(entries: Iterable[Entry]) -> list[Entry]:
    return [e for e in entries if not _matches(e[0], _UNUSED_FILES) and not _is_left_to_the_system(e)]
