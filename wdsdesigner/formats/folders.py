"""The program's own folders: for its state, its cache, and the files that libraries need for a while."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs

_AMPLE_ROOM = 500_000_000  # bytes


def state_folder() -> Path:
    """Holds the preferences, the autosaved copies and the error log."""
    return Path(os.environ.get("WDSDESIGNER_STATE") or platformdirs.user_state_dir("wdsdesigner"))


def cache_root() -> Path:
    return Path(os.environ.get("WDSDESIGNER_CACHE") or platformdirs.user_cache_dir("wdsdesigner"))


def _temporary_room() -> int:
    try:
        return shutil.disk_usage(tempfile.gettempdir()).free
    except OSError:
        return 0


@contextmanager
def with_temporary_room() -> Iterator[None]:
    """For openpyxl, which takes no folder: the cache stands in for a temporary one that is nearly full."""
    usual, room = tempfile.tempdir, _temporary_room()
    with suppress(OSError):
        if room < _AMPLE_ROOM:
            cache_root().mkdir(parents=True, exist_ok=True)
            if os.access(cache_root(), os.W_OK) and shutil.disk_usage(cache_root()).free > room:
                tempfile.tempdir = str(cache_root())
    try:
        yield
    finally:
        tempfile.tempdir = usual


def _filled(place: Path | None, fill: Callable[[Path], object]) -> TemporaryDirectory[str]:
    if place:
        place.mkdir(parents=True, exist_ok=True)
    folder = TemporaryDirectory(prefix="wdsdesigner-", dir=place, ignore_cleanup_errors=True)
    try:
        fill(Path(folder.name))
    except BaseException:
        folder.cleanup()
        raise
    return folder


def scratch_folder(fill: Callable[[Path], object]) -> TemporaryDirectory[str]:
    """A folder that `fill` has written to: in the temporary folder or, if that is full, in the cache."""
    try:
        return _filled(None, fill)
    except OSError as error:
        try:
            return _filled(cache_root(), fill)
        except OSError:
            raise OSError(
                error.errno,
                f"Neither the temporary folder nor {cache_root()} can be written to: "
                f"{error.strerror or error}. Make room, or set TMPDIR to another folder",
            ) from error
