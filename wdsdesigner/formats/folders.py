"""The program's own folders: for its state, its cache, and the files that libraries need for a while."""

import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs


def state_folder() -> Path:
    """Holds the preferences, the autosaved copies and the error log."""
    return Path(os.environ.get("WDSDESIGNER_STATE") or platformdirs.user_state_dir("wdsdesigner"))


def cache_root() -> Path:
    return Path(os.environ.get("WDSDESIGNER_CACHE") or platformdirs.user_cache_dir("wdsdesigner"))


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
