"""What a file holds, as far as the user must know it to choose how it is imported."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from wdsdesigner.formats.gis.coordinate_systems import system_name
from wdsdesigner.formats.gis.defaults import likely_fields, usual_choice
from wdsdesigner.formats.gis.importing import Importer
from wdsdesigner.formats.gis.log import Progress
from wdsdesigner.formats.gis.plan import LayerChoice
from wdsdesigner.formats.gis.reading.any_layer import layers_in, likely_layers
from wdsdesigner.formats.gis.reading.rasters import Raster
from wdsdesigner.formats.gis.steps.surfaces import has_heights
from wdsdesigner.model.errors import InputError

_MOST_VALUES = 300  # an attribute with more is no class to filter by


@dataclass(frozen=True, kw_only=True)
class Contents:
    layers: Sequence[str] = ()
    layer: str = ""
    system: str = ""  # empty if the file names none
    is_grid: bool = False
    has_heights: bool = False
    numeric_fields: Sequence[str] = ()
    classes: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # counts by attribute and value
    likely_fields: Mapping[str, str] = field(default_factory=dict)
    usual: LayerChoice | None = None
    has_buildings: bool = False  # beside these routes
    error: str = ""


def contents_of(importer: Importer, purpose: str, path: Path, name: str, progress: Progress) -> Contents:
    """With no `name`, of the layer that best suits the purpose."""
    found, log = Contents(), importer.log(progress)
    log.begin(f"Reading {path.name}", 0.0, 1.0)
    try:
        kinds = layers_in(path)
        likely = likely_layers(kinds, purpose)
        found = Contents(layers=list(kinds), layer=name or next(iter([*likely, *kinds]), ""))
        content = importer.read(purpose, LayerChoice(path=path, name=found.layer), log)
    except InputError as error:
        return replace(found, error=str(error))
    found = replace(found, system=system_name(content.crs) if content.crs else "")
    if isinstance(content, Raster):
        return replace(found, is_grid=True)
    counts = {name: Counter(content.texts(name)) for name in content.fields}
    usual = usual_choice(purpose, path, content)
    return replace(
        found,
        likely_fields=likely_fields(content),
        usual=usual,
        has_buildings=content.has_buildings,
        has_heights=has_heights(content),
        numeric_fields=content.numeric_fields(),
        classes={
            name: values
            for name, values in counts.items()
            if len(values) <= _MOST_VALUES or name == usual.filter_field
        },
    )
