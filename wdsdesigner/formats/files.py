"""Reading and writing whole files, with errors that a user can act on."""

import json
from pathlib import Path
from typing import Any

from wdsdesigner.formats.encodings import decoded
from wdsdesigner.formats.replacing import replace_files
from wdsdesigner.model.errors import InputError

LARGEST_FILE = 200_000_000


def read_start(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(most_bytes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error


def read_bytes(path: Path) -> bytes:
    data = read_start(path, LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path.name}: the file is over {LARGEST_FILE // 10**6} MB.")
    return data


def read_text(path: Path, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text of a file with plain line ends, and a notice if its encoding had to be guessed."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path.name}: this is a workbook or an archive, not text.")
    return decoded(data, path.name, encoding)


def parsed_json(text: str, name: str, failure: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: {failure}: {error.msg}.") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name}: {failure}.") from error


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "replace"))


def write_bytes(path: Path, data: bytes) -> None:
    """Write so that the path holds either the old file or the whole new one."""
    replace_files({path: data})


def bundled(folder: str) -> Path:
    """A folder that ships with the program: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
