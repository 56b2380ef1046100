"""The third-party notices, written from the files that a build really holds."""

import json
import os
import platform
import re
import sys
import sysconfig
import tomllib
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from importlib import metadata
from pathlib import Path, PurePath

from environment import ROOT

from installers.product import COMMAND, LICENCES
from installers.trimming import Entry

Section = tuple[str, str]  # a heading and its text

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
_WITHOUT_LICENCE_FILES = {"PySide6_Essentials", "shiboken6"}  # index.toml supplies theirs


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace").strip("\n")


def _python() -> Section:
    places = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    return f"Python {platform.python_version()}", _read(next(filter(Path.exists, places)))


def _rust_crates(package: metadata.Distribution) -> Iterator[str]:
    for file in package.files or ():
        if file.match("sboms/*.cyclonedx.json"):
            for part in json.loads(file.read_text("utf-8")).get("components", ()):
                if part.get("purl", "").startswith("pkg:cargo"):
                    terms = ", ".join(each.get("expression", "") for each in part.get("licenses", ()))
                    yield f"  {part['name']} {part['version']} ({terms}) {part.get('author', '')}".rstrip()


def _packages(entries: Sequence[Entry]) -> Iterator[Section]:
    sources = {os.path.normpath(source) for _, source, _ in entries if source}
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = {os.path.normpath(file.locate()): file for file in package.files or ()}
        if package.name == COMMAND or sources.isdisjoint(files):
            continue
        texts = [
            _read(Path(path))
            for path, file in files.items()
            if _LICENCE_FILE.search(file.name)
            and file.suffix not in (".py", ".pyc")
            and (file.parts[0].endswith(".dist-info") or path in sources)
        ]
        if package.name in _WITHOUT_LICENCE_FILES:
            texts.append('LGPL-3.0. See "Qt and Qt for Python".')
        if not texts:
            sys.exit(f"{package.name} is bundled, but carries no licence file for the notices.")
        if crates := list(_rust_crates(package)):
            texts.append("\n".join(["Built with these Rust crates:", *crates]))
        yield f"{package.name} {package.version}", "\n\n".join(dict.fromkeys(texts))


def _needs_an_entry(place: PurePath, kind: str) -> bool:
    """Extension modules, and Qt's plug-ins, are covered by the licence of their package."""
    is_library = kind == "BINARY" and not re.search(r"\.(cpython-.*|abi3\.so|pyd)$", place.name)
    return (is_library and "plugins" not in place.parts) or place.suffix in (".ttf", ".otf")


def native_sections(entries: Sequence[Entry]) -> list[Section]:
    """A section for each native library or font, then the licence texts that those name."""
    files = {PurePath(place): kind for place, _, kind in entries if kind in ("BINARY", "EXTENSION", "DATA")}
    unknown = {place for place, kind in files.items() if _needs_an_entry(place, kind)}
    native = unknown | {
        place for place, kind in files.items() if kind != "DATA" and "plugins" not in place.parts
    }
    sections, texts = [], set()
    for name, entry in tomllib.loads(_read(LICENCES / "index.toml")).items():
        found = {
            place
            for place in native
            if any(fnmatch(place.name.lower().removeprefix("lib"), pattern) for pattern in entry["files"])
        }
        if found:
            unknown -= found
            texts.update(named := entry.get("texts", ()))
            lines = [entry.get("note"), named and f"Licence texts, at the end: {', '.join(named)}"]
            lines += [f"  in {place.as_posix()}" for place in sorted(found)]
            sections.append((name, "\n".join(filter(None, lines))))
    if unknown:
        sys.exit(
            f"Add these bundled files to {LICENCES / 'index.toml'}: {', '.join(sorted(map(str, unknown)))}"
        )
    return [
        *sections,
        *((f"Licence text: {name}", _read(LICENCES / f"{name}.txt")) for name in sorted(texts)),
    ]


def write_notices(entries: Sequence[Entry], path: Path) -> None:
    sections = [_python(), *_packages(entries), *native_sections(entries)]
    contents = ", ".join(heading for heading, _ in sections if not heading.startswith("Licence text"))
    parts = [_read(ROOT / "resources" / "notices.txt"), f"This build holds: {contents}."]
    parts += [f"{'=' * 78}\n{heading}\n{'=' * 78}\n{text}" for heading, text in sections]
    path.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
