"""Refusing at the start an output that would fail at the end, or destroy an input."""

import os
from argparse import Namespace
from collections.abc import Hashable, Iterable
from pathlib import Path

from wdsdesigner.cli.arguments import INPUT_FILES
from wdsdesigner.formats.gis.parts import files_read
from wdsdesigner.formats.opening import PROJECT_SUFFIX
from wdsdesigner.model.errors import InputError
from wdsdesigner.reports.gis_export import files_written


def _identity(path: Path) -> Hashable:
    """The same for all names of one file, as on a disk that ignores case."""
    try:
        about = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (about.st_dev, about.st_ino) if about.st_ino else os.path.realpath(path)


def _inputs(arguments: Namespace) -> list[Path]:
    return [Path(path) for name in INPUT_FILES if (path := vars(arguments).get(name))]


def _check_writable(path: Path) -> None:
    try:
        fits = not path.is_dir() and path.parent.is_dir()
        fits = fits and os.access(path if path.exists() else path.parent, os.W_OK)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from error
    if not fits:
        raise InputError(f"{path}: cannot be written: it is a folder, or its folder is missing or read-only.")


def check_outputs(arguments: Namespace, outputs: Iterable[Path | None]) -> None:
    """Only a project may be saved in its own place."""
    inputs = {_identity(part) for path in _inputs(arguments) for part in files_read(path)}
    taken = set[Hashable]()
    for path in filter(None, outputs):
        for part in files_written(path):
            _check_writable(part)
            subject = "this" if part == path else f"its {part.name}"
            is_update = path.suffix.lower() == PROJECT_SUFFIX and path == vars(arguments).get("output")
            if _identity(part) in inputs and not is_update:
                raise InputError(f"{path}: {subject} would replace the input. Choose another name.")
            if _identity(part) in taken:
                raise InputError(f"{path}: this command already uses {part.name}. Choose another name.")
            taken.add(_identity(part))
