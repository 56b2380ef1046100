"""The EPANET 2.2 library that wntr carries, called directly: importing wntr itself takes seconds."""

import ctypes
import importlib.util
import locale
import os
import platform
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from typing import Any, Self

from wdsdesigner.model.errors import EngineError

# Codes from EPANET's epanet2_enums.h.
DIAMETER, ROUGHNESS, INITIAL_STATUS, FLOW = 0, 2, 4, 8
HEAD = 10
UNBALANCED, UNSTABLE = 1, 2
_FIRST_ERROR = 100

# EPANET's parser keeps state between calls.
_OPENING = threading.Lock()


@cache
def library() -> ctypes.CDLL:
    on_arm = platform.machine().lower() in ("arm64", "aarch64")
    name = {
        "win32": "windows-x64/epanet22.dll",
        "darwin": "darwin-arm/libepanet2.dylib" if on_arm else "darwin-x64/libepanet22.dylib",
    }.get(sys.platform, "linux-x64/libepanet22.so")
    package = importlib.util.find_spec("wntr")
    if package is None or package.origin is None:
        raise EngineError("EPANET is missing, so no design can be verified. Install the package wntr.")
    try:
        return ctypes.CDLL(str(Path(package.origin).parent / "epanet" / "libepanet" / name))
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
                self.call("openH")
            except EngineError:
                self.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._library.EN_closeH(self.handle)
        self._library.EN_deleteproject(self.handle)
        self._folder.cleanup()

    def call(self, function: str, *arguments: Any) -> int:
        """Call EN_<function>. Returns its warning code, or 0."""
        code: int = getattr(self._library, f"EN_{function}")(self.handle, *arguments)
        if code >= _FIRST_ERROR:
            message = ctypes.create_string_buffer(256)
            self._library.EN_geterror(code, message, 255)
            raise EngineError(f"EPANET: {message.value.decode(errors='replace') or code}")
        return code

    def solve(self) -> int:
        """Solve the first moment of the model. Returns EPANET's warning code, or 0."""
        self.call("initH", 10)  # from fresh flows, saving nothing
        return self.call("runH", ctypes.byref(ctypes.c_long()))

    def index(self, kind: str, name: str) -> int:
        found = ctypes.c_int()
        self.call(f"get{kind}index", name.encode(), ctypes.byref(found))
        return found.value

    def value(self, kind: str, name: str, code: int) -> float:
        """A value of a 'node' or a 'link'."""
        found = ctypes.c_double()
        self.call(f"get{kind}value", self.index(kind, name), code, ctypes.byref(found))
        return found.value
