"""Putting new files in the place of old ones: all of them, or none."""

import errno
import math
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from wdsdesigner.model.errors import InputError

_DRAFT_SUFFIX = ".wdsdesigner-draft"
_LONGEST_SAVE = 600  # seconds
_LOCK_TRIES = 20


class _Move(NamedTuple):
    name: Path  # of the file, as the user knows it
    source: Path
    target: Path


def _sweep(folder: Path, least_age: float = -math.inf) -> None:
    with suppress(OSError):
        for draft in folder.glob(f".*{_DRAFT_SUFFIX}"):
            if time.time() - draft.stat().st_mtime > least_age:
                _remove(draft)


def _sweep_and_hold(folder: Path, cleanup: ExitStack) -> None:
    """Remove the drafts of killed saves. A living one shares a lock on its folder, or else is recent."""
    _sweep(folder, _LONGEST_SAVE)
    if sys.platform == "win32":
        return
    import fcntl

    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        cleanup.callback(os.close, handle)
        with suppress(BlockingIOError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _sweep(folder)
        for _ in range(_LOCK_TRIES):  # another save may be sweeping, but another program may never let go
            with suppress(BlockingIOError):
                fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
                return
            time.sleep(0.01)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from error


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}{_DRAFT_SUFFIX}")


def _write_draft(draft: Path, data: bytes, old: Path) -> None:
    with draft.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if old.exists():
        shutil.copymode(old, draft)


def _move_back(move: _Move) -> None:
    if not os.path.lexists(move.source):
        with suppress(OSError):
            move.target.replace(move.source)


def _make_all(moves: Sequence[_Move]) -> None:
    with ExitStack() as undo:
        for move in moves:
            if len(moves) > 1:
                undo.callback(_move_back, move)
            with _naming(move.name):
                move.source.replace(move.target)
        undo.pop_all()


def replace_files(files: Mapping[Path, bytes | None]) -> None:
    """Give each path its bytes, or with None remove it. If that fails for one, all stay as they were."""
    places = {path: path if data is None else Path(os.path.realpath(path)) for path, data in files.items()}
    leaving, arriving = [], []
    with ExitStack() as cleanup:
        for folder in {place.parent for place in places.values()}:
            _sweep_and_hold(folder, cleanup)
        for path, data in files.items():
            place = places[path]
            with _naming(path):
                if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                    path.write_bytes(data or b"")
                    continue
                if path.exists() and not os.access(path, os.W_OK):  # replacing it would succeed all the same
                    raise PermissionError(errno.EACCES, "the file is read-only")
                if path.exists():
                    leaving.append(_Move(path, place, _hidden_beside(place)))
                if data is not None:
                    draft = _hidden_beside(place)
                    cleanup.callback(_remove, draft)
                    _write_draft(draft, data, place)
                    arriving.append(_Move(path, draft, place))
        # A lone file is replaced in one step. Of several, the old leave first, so no kill leaves a mixture.
        if len({move.name for move in (*leaving, *arriving)}) == len(arriving) == 1:
            leaving = []
        _make_all([*leaving, *arriving])
        for move in leaving:
            _remove(move.target)
