"""Reading and writing whole files, with errors that a user can act on."""

import codecs
import errno
import os
import re
import shutil
import uuid
from pathlib import Path

from wdsdesigner.model.errors import InputError

_LARGEST_FILE = 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    start = data[:400].rstrip(b"\0")
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return "utf-8"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path.name}: the file is over {_LARGEST_FILE // 10**6} MB.")
    return data


def read_text(path: Path) -> tuple[str, list[str]]:
    """The text of a file with plain line ends, and a notice if its encoding had to be guessed."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path.name}: this is a workbook or an archive, not text. Save tables as CSV.")
    notices = []
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # The five bytes that Windows-1252 lacks keep their Latin-1 meaning, so IDs stay distinct.
        table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
        text = data.decode("latin-1").translate(table)
        notices.append(f"{path.name} is not UTF-8 and was read as Windows-1252; check accented names.")
    return re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\0\x1a")), notices


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 so that the path holds either the old file or the whole new one."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_text(text, encoding="utf-8")
        elif path.exists() and not os.access(path, os.W_OK):  # replacing it would succeed all the same
            raise PermissionError(errno.EACCES, "the file is read-only")
        else:
            _replace(path.resolve(), text.encode("utf-8", "replace"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from error


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def bundled(folder: str) -> Path:
    """A folder that ships with the program: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
