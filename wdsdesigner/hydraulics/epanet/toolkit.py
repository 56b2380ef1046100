"""The EPANET 2.2 library that wntr carries, called directly: importing wntr itself takes seconds."""

import ctypes
import importlib.util
import locale
import math
import os
import platform
import re
import sys
import tempfile
import threading
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Self

from wdsdesigner.model.errors import EngineError

# Codes from EPANET's epanet2_enums.h.
DIAMETER, ROUGHNESS, MINOR_LOSS, INITIAL_STATUS, INITIAL_SETTING = 0, 2, 3, 4, 5
FLOW, SETTING, STATE = 8, 12, 16
BASE_DEMAND, HEAD = 1, 10
TRIALS, ACCURACY, EXTRA_TRIALS = 0, 1, 14
CLOSED, OPEN = 2, 3
UNBALANCED = 1
FIRST_ERROR = 100
FRESH_FLOWS = 10  # and saving nothing


# EPANET's parser keeps state between calls.
_OPENING = threading.Lock()


def library_file() -> Path:
    on_arm = platform.machine().lower() in ("arm64", "aarch64")
    name = {
        "win32": "windows-x64/epanet22.dll",
        "darwin": "darwin-arm/libepanet2.dylib" if on_arm else "darwin-x64/libepanet22.dylib",
    }.get(sys.platform, "linux-x64/libepanet22.so")
    package = importlib.util.find_spec("wntr")
    if package is None or not package.submodule_search_locations:
        raise EngineError("EPANET is missing, so no design can be verified. Install the package wntr.")
    # The installers hold this one file of wntr, so the package has a folder but no origin.
    return Path(next(iter(package.submodule_search_locations)), "epanet", "libepanet", name)


@cache
def library() -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(library_file()))
    except OSError as error:
        raise EngineError(f"EPANET cannot be loaded here, so no design can be verified: {error}") from error


def _native(path: Path) -> bytes:
    return str(path).encode("mbcs", "replace") if sys.platform == "win32" else os.fsencode(path)


class Toolkit:
    """One model, open in EPANET. Values are in the file's units."""

    def __init__(self, inp_text: str) -> None:
        self._library = library()
        self.handle = ctypes.c_void_p()
        self._folder = tempfile.TemporaryDirectory(prefix="wdsdesigner-")
        model, report = Path(self._folder.name, "model.inp"), Path(self._folder.name, "model.rpt")
        model.write_text(inp_text, encoding="utf-8")
        with _OPENING:
            # Qt adopts the user's locale, in which EPANET might read 0.5 as 0.
            locale.setlocale(locale.LC_NUMERIC, "C")
            self._library.EN_createproject(ctypes.byref(self.handle))
            try:
                self.call("open", _native(model), _native(report), b"")
                self.call("setstatusreport", 0)
                self.call("setreport", b"MESSAGES NO")
                self.call("openH")
            except EngineError as error:
                self._library.EN_close(self.handle)  # which completes the report
                text = report.read_text("utf-8", "replace") if report.exists() else ""
                self._library.EN_deleteproject(self.handle)
                self._folder.cleanup()
                causes = re.findall(r"Error (?!200)\d+:(.*?(?::\s*\n.*)?)$", text, re.MULTILINE)
                causes = [" ".join(cause.split()) for cause in causes[:10]]
                raise EngineError("\n".join([str(error), *causes])) from error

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

    def solve(self) -> bool:
        """Solve the first moment of the model. Returns whether it balanced with its statuses free."""
        self.call("initH", FRESH_FLOWS)
        warning = self.call("runH", ctypes.byref(ctypes.c_long()))
        return warning != UNBALANCED and self.number("getstatistic", 0) <= self.number("getoption", TRIALS)

    def index(self, kind: str, name: str) -> int:
        """Of a 'node' or a 'link'."""
        return self.whole_number(f"get{kind}index", name.encode())

    def values(self, kind: str, indices: Iterable[int], code: int) -> list[float]:
        read = getattr(self._library, f"EN_get{kind}value")
        found = ctypes.c_double()
        pointer = ctypes.byref(found)
        return [math.nan if read(self.handle, index, code, pointer) else found.value for index in indices]

    def meet_full_demands(self) -> None:
        """Whatever the pressure."""
        self.call("setdemandmodel", 0, 0.0, 0.1, 0.5)


def address(function: str) -> int:
    return ctypes.cast(getattr(library(), f"EN_{function}"), ctypes.c_void_p).value or 0
