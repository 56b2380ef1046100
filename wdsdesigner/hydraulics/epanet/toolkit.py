"""EPANET's libraries, called directly: importing the packages that carry them takes seconds.

Version 2.3, from EPyT, does the work. Version 2.2, from wntr, gives a second opinion.
"""

import ctypes
import importlib.util
import locale
import os
import re
import sys
import threading
from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wdsdesigner.formats.folders import scratch_folder
from wdsdesigner.model.errors import EngineError

# Codes from EPANET's epanet2_enums.h.
DIAMETER, ROUGHNESS, MINOR_LOSS, INITIAL_STATUS, INITIAL_SETTING = 0, 2, 3, 4, 5
FLOW, SETTING, STATE, POWER = 8, 12, 16, 18
BASE_DEMAND, EMITTER, DEMAND, HEAD = 1, 3, 9, 10
TRIALS, ACCURACY, EMITTER_EXPONENT, SPECIFIC_GRAVITY, EXTRA_TRIALS, PRESSURE_UNITS = 0, 1, 3, 12, 14, 25
METRES = 2
DURATION = 0
NODES, SOURCES, LINKS, CONTROLS, RULES = 0, 1, 2, 5, 6
# A link's STATE. Up to CLOSED it carries nothing; a full or an empty tank has it HELD_SHUT.
NO_LIFT, HELD_SHUT, CLOSED, OPEN, ACTIVE, BEYOND_CURVE, SHORT_OF_FLOW, SHORT_OF_PRESSURE = range(8)
UNBALANCED = 1
FIRST_ERROR = 100
FRESH_FLOWS = 10  # and saving nothing

_MODEL, _REPORT = "model.inp", "model.rpt"
# EPANET's parser keeps state between calls.
_OPENING = threading.Lock()


class Version(StrEnum):
    CURRENT = "2.3"
    FORMER = "2.2"


# Each version's package, the folder within it, and the file for Windows, macOS and Linux.
_LIBRARIES = {
    Version.CURRENT: ("epyt", "libraries", "win/epanet2.dll", "mac/libepanet2.dylib", "glnx/libepanet2.so"),
    Version.FORMER: (
        "wntr",
        "epanet/libepanet",
        "windows-x64/epanet22.dll",
        "darwin-arm/libepanet2.dylib",
        "linux-x64/libepanet22.so",
    ),
}


def library_place(version: Version) -> Path:
    """Below the folder of installed packages."""
    package, folder, windows, macos, linux = _LIBRARIES[version]
    return Path(package, folder, {"win32": windows, "darwin": macos}.get(sys.platform, linux))


def library_file(version: Version) -> Path:
    name, *within = library_place(version).parts
    package = importlib.util.find_spec(name)
    if package is None or not package.submodule_search_locations:
        raise EngineError(f"EPANET is missing, so no design can be verified. Install the package {name}.")
    # The installers hold this one file of the package, so it has a folder but no origin.
    return Path(next(iter(package.submodule_search_locations)), *within)


@cache
def library(version: Version = Version.CURRENT) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(library_file(version)))
    except OSError as error:
        raise EngineError(f"EPANET cannot be loaded here, so no design can be verified: {error}") from error


def _native(path: Path) -> bytes:
    return str(path).encode("mbcs", "replace") if sys.platform == "win32" else os.fsencode(path)


def _write_files(folder: Path, inp_text: str) -> None:
    """The report too, since EPANET's failing to make it would pass for a fault in the model."""
    (folder / _MODEL).write_text(inp_text, encoding="utf-8")
    (folder / _REPORT).touch()


class Toolkit:
    """One model, open in EPANET. Values are in the file's units."""

    version = Version.CURRENT

    def __init__(self, inp_text: str) -> None:
        self._library = library(self.version)
        self.handle = ctypes.c_void_p()
        self._folder = scratch_folder(lambda folder: _write_files(folder, inp_text))
        model, report = Path(self._folder.name, _MODEL), Path(self._folder.name, _REPORT)
        with _OPENING:
            # Qt adopts the user's locale, in which EPANET might read 0.5 as 0.
            locale.setlocale(locale.LC_NUMERIC, "C")
            self._library.EN_createproject(ctypes.byref(self.handle))
            try:
                self.call("open", _native(model), _native(report), b"")
                self.call("setstatusreport", 0)
                self.call("setreport", b"MESSAGES NO")
                self._prepare()
                self.call("openH")
            except EngineError as error:
                self._library.EN_close(self.handle)  # which completes the report
                text = report.read_text("utf-8", "replace")
                self._library.EN_deleteproject(self.handle)
                self._folder.cleanup()
                causes = re.findall(r"Error (?!200)\d+:(.*?(?::\s*\n.*)?)$", text, re.MULTILINE)
                causes = [" ".join(cause.split()) for cause in causes[:10]]
                raise EngineError("\n".join([str(error), *causes])) from error

    def _prepare(self) -> None:
        """Whatever must be set before the solver is opened."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.handle:
            self._library.EN_closeH(self.handle)
            self._library.EN_deleteproject(self.handle)
            self.handle = ctypes.c_void_p()
            self._folder.cleanup()

    def call(self, function: str, *arguments: Any) -> int:
        """Call EN_<function>. Returns its warning code, or 0."""
        given = (ctypes.c_double(each) if isinstance(each, float) else each for each in arguments)
        code: int = getattr(self._library, f"EN_{function}")(self.handle, *given)
        if code >= FIRST_ERROR:
            message = ctypes.create_string_buffer(256)
            self._library.EN_geterror(code, message, 255)
            raise EngineError(f"EPANET: {message.value.decode(errors='replace') or code}")
        return code

    def number(self, function: str, *arguments: Any) -> float:
        found = ctypes.c_double()
        self.call(function, *arguments, ctypes.byref(found))
        return found.value

    def whole_number(self, function: str, *arguments: Any) -> int:
        found = ctypes.c_long()  # roomy enough for an int too
        self.call(function, *arguments, ctypes.byref(found))
        return found.value

    def outputs(self, function: str, kinds: str, *arguments: int) -> list[float]:
        """What a function writes to its pointers. `kinds` has an i for each int and a d for each double."""
        found = [ctypes.c_int() if kind == "i" else ctypes.c_double() for kind in kinds]
        self.call(function, *arguments, *map(ctypes.byref, found))
        return [each.value for each in found]

    def solve(self) -> bool:
        """Solve the first moment of the model. Returns whether it balanced with its statuses free."""
        self.call("initH", FRESH_FLOWS)
        return self.solve_step()

    def solve_step(self) -> bool:
        """The same for the moment that a simulation has come to."""
        warning = self.call("runH", ctypes.byref(ctypes.c_long()))
        return warning != UNBALANCED and self.number("getstatistic", 0) <= self.number("getoption", TRIALS)

    def simulate_for(self, seconds: int) -> None:
        """Begin a simulation that goes on past an unbalanced step, whatever the file says."""
        self.call("settimeparam", DURATION, ctypes.c_long(seconds))
        self.call("setoption", EXTRA_TRIALS, max(self.number("getoption", EXTRA_TRIALS), 0.0))
        self.call("initH", 0)

    def index(self, kind: str, name: str) -> int:
        """Of a 'node' or a 'link'."""
        return self.whole_number(f"get{kind}index", name.encode())

    def indices(self, kind: str, names: Iterable[str]) -> dict[str, int]:
        """The same for many that are known to be there."""
        find, found = getattr(self._library, f"EN_get{kind}index"), ctypes.c_int()
        pointer = ctypes.byref(found)
        return {name: 0 if find(self.handle, name.encode(), pointer) else found.value for name in names}

    def fill(self, kind: str, code: int, values: NDArray[np.float64]) -> None:
        """Read one value of every 'node' or 'link', in EPANET's order."""
        self.call(f"get{kind}values", code, ctypes.c_void_p(values.ctypes.data))

    def meet_full_demands(self) -> None:
        """Whatever the pressure."""
        self.call("setdemandmodel", 0, 0.0, 0.1, 0.5)


def address(function: str, version: Version = Version.CURRENT) -> int:
    return ctypes.cast(getattr(library(version), f"EN_{function}"), ctypes.c_void_p).value or 0
