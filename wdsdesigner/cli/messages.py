"""Notices on standard error, and errors that name their option."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from wdsdesigner.model.errors import InputError


def tell(lines: Iterable[str], label: str = "Note") -> None:
    for line in lines:
        print(f"{label}: {line}", file=sys.stderr)


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


@contextmanager
def about(option: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag(option)}: {error}") from error
