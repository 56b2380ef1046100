"""Unexpected errors: their details go into a log, and their gist to the user."""

import contextlib
import traceback
from datetime import datetime
from pathlib import Path

from wdsdesigner.formats.folders import state_folder

_LARGEST_LOG = 1_000_000


def gist(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "The computer is out of memory."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return traceback.format_exception_only(error)[0].strip()


def details(error: BaseException) -> str:
    return "".join(traceback.format_exception(error))


def log_error(error: BaseException, version: str) -> Path | None:
    """Returns the log, if it could be written."""
    log = state_folder() / "errors.log"
    with contextlib.suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        if log.exists() and log.stat().st_size > _LARGEST_LOG:
            log.replace(log.with_suffix(".old.log"))
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} WDS Designer {version}\n{details(error)}\n")
        return log
    return None
