"""Short digests that tell, long after and in another process, whether a value is still the same."""

import hashlib
from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from functools import cache
from typing import Any

from wdsdesigner.model.design import Design
from wdsdesigner.model.project import Project


@cache
def _defaults(kind: Any) -> dict[str, object]:
    compared = sorted((each for each in fields(kind) if each.compare), key=lambda each: each.name)
    return {f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in compared}


def _spelled(value: Any) -> str:
    """Alike for equal values. Defaults are left out, so that a field of a later version changes nothing."""
    if isinstance(value, str):
        return repr(str(value))
    if isinstance(value, tuple | list):
        return f"[{','.join(map(_spelled, value))}]"
    if isinstance(value, Mapping):
        return _spelled(sorted(value.items()))
    if hasattr(value, "__dataclass_fields__"):
        held = ((name, getattr(value, name), usual) for name, usual in _defaults(value.__class__).items())
        return f"({','.join(f'{name}={_spelled(own)}' for name, own, usual in held if own != usual)})"
    return "None" if value is None else repr(float(value) + 0.0)  # the sum rids a zero of its sign


def _fingerprint(value: object) -> str:
    return hashlib.sha256(_spelled(value).encode()).hexdigest()[:16]


def inputs_fingerprint(project: Project) -> str:
    """Of all that `same_inputs` compares."""
    return _fingerprint((project.network, project.catalogue, project.requirements, project.prices))


def design_fingerprint(design: Design) -> str:
    return _fingerprint(replace(design, name=""))
