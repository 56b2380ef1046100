"""Opening whatever names a project: a project file, an INP file, a layer, a table or a sample."""

from pathlib import Path

from wdsdesigner.formats.files import bundled
from wdsdesigner.formats.gis import LAYER_SUFFIXES
from wdsdesigner.formats.inp.importing import read_inp
from wdsdesigner.formats.project_file import read_project
from wdsdesigner.formats.tables.cells import TABLE_SUFFIXES
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Project

PROJECT_SUFFIX = ".wdsd"
INP_SUFFIX = ".inp"


def samples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("sample_networks").glob(f"*{PROJECT_SUFFIX}"))}


def open_project(source: str | Path, encoding: str | None = None) -> Project:
    path = Path(source)
    if path.suffix.lower() == INP_SUFFIX:
        return read_inp(path, encoding)
    if path.suffix.lower() == PROJECT_SUFFIX:
        return read_project(path)
    if path.suffix.lower() in LAYER_SUFFIXES:
        from wdsdesigner.formats.gis.importing import read_routes  # the GIS libraries are slow to load

        return read_routes(path)
    if path.suffix.lower() in TABLE_SUFFIXES:
        from wdsdesigner.formats.tables.importing import read_scheme

        return read_scheme(path, encoding)
    sample = samples().get("".join(filter(str.isalnum, str(source).lower())))
    if sample:
        return read_project(sample)
    raise InputError(
        f"{source}: this is not a project ({PROJECT_SUFFIX}), an EPANET file ({INP_SUFFIX}), "
        f"a layer of routes ({', '.join(LAYER_SUFFIXES)}), a table of junctions "
        f"or a sample ({', '.join(samples())})."
    )
