"""The project file: versioned JSON, in SI, with the model's own field names."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from wdsdesigner.formats.files import LARGEST_FILE, parsed_json, read_text, write_bytes
from wdsdesigner.formats.inp.writer import imported_network
from wdsdesigner.model.checks.faults import drawing_faults
from wdsdesigner.model.derived.tanks import storage_as_filed
from wdsdesigner.model.errors import InputError, raise_faults
from wdsdesigner.model.project import Project

FORMAT = "wdsdesigner-project"
VERSION = 6

# Wrapped in a tuple because pydantic takes no settings for a bare dataclass. Unknown keys are refused,
# since a misspelt limit that was passed over would let a wrong design through.
_SCHEMA = TypeAdapter(tuple[Project], config=ConfigDict(extra="forbid", allow_inf_nan=False))


def _validated(data: Any, name: str) -> Project:
    try:
        return _SCHEMA.validate_python([data])[0]
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            place = ".".join(str(step) for step in ("project", *fault["loc"][1:]))
            cause = "unknown key" if fault["type"] == "unexpected_keyword_argument" else fault["msg"]
            faults.append(f"{name}, {place}: {cause}.")
        raise_faults(faults)
        raise


def _from_version_1(project: Project) -> Project:
    """It did not record which tanks the imported file fills."""
    network, origin = project.network, project.network.origin
    if not (origin and any(source.tank for source in network.sources)):
        return project
    origin = replace(origin, storage=storage_as_filed(imported_network(origin)))
    return replace(project, network=replace(network, origin=origin))


def read_project(path: Path) -> Project:
    text, _ = read_text(path)
    document = parsed_json(text, path.name, "the file is damaged")
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path.name}: this is not a WDS Designer project.")
    version = document.get("version")
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path.name}: the file is damaged: it has no format version.")
    if version > VERSION:
        raise InputError(
            f"{path.name}: a newer WDS Designer saved this file (format {version}; "
            f"this one reads up to {VERSION}). Update the program to open it."
        )
    project = _validated(document.get("project"), path.name)
    return _from_version_1(project) if version == 1 else project


def _layout(value: Any, depth: int = 0) -> str:
    """JSON with a line for each junction, link or design, so that files compare well."""
    inner, outer = "\n" + " " * (depth + 1), "\n" + " " * depth
    if isinstance(value, dict) and value:
        items = (f"{_layout(key)}: {_layout(item, depth + 1)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(items) + outer + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        rows = (json.dumps(item, ensure_ascii=False) for item in value)
        return "[" + inner + f",{inner}".join(rows) + outer + "]"
    return json.dumps(value, ensure_ascii=False)


def write_project(project: Project, path: Path) -> None:
    """Never replaces a good file with one that would not open."""
    valid = _validated(_SCHEMA.dump_python((project,), warnings=False)[0], path.name)
    refusal = f"{path.name} is not saved, since it would not open."
    raise_faults([f"{refusal} {fault}" for fault in drawing_faults(valid)])
    document = {
        "format": FORMAT,
        "version": VERSION,
        "project": _SCHEMA.dump_python((valid,), mode="json")[0],
    }
    data = (_layout(document) + "\n").encode("utf-8", "replace")
    if len(data) > LARGEST_FILE:
        raise InputError(
            f"{refusal} It is over {LARGEST_FILE // 10**6} MB: remove the backdrop, or some kept designs."
        )
    write_bytes(path, data)
