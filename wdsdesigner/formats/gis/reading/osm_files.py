"""Reading the roads and the buildings of an OpenStreetMap extract, as XML or PBF, through GDAL."""

import mmap
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyogrio
import shapely

from wdsdesigner.formats.files import read_bytes
from wdsdesigner.formats.folders import scratch_folder
from wdsdesigner.formats.gis.coordinate_systems import WGS84, Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.reading.layer import Layer
from wdsdesigner.formats.gis.reading.ogr import check_files, opened
from wdsdesigner.model.errors import InputError

_WANTED = {
    "lines": "highway IS NOT NULL",
    "multipolygons": "building IS NOT NULL",
    "points": """other_tags LIKE '%"building"=>%'""",
}
_TAG_FIELDS = ("name", "highway", "building", "amenity", "other_tags")
_TIDIED = "tidied.osm"
_ORDER = ("node", "way", "relation")
_UNUSUAL = re.compile(rb"""<nd\s[^>]*lat=|action=["']delete""")


def _needs_tidying(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        has_nodes_first = text.rfind(b"<node") < text.find(b"<way") % (len(text) + 1)
        return not has_nodes_first or bool(_UNUSUAL.search(text))


def _tidied(path: Path) -> bytes:
    """Overpass may put nodes after their ways or within them, and JOSM keeps what is deleted.

    GDAL would lose the first two without a word, and read the third.
    """
    try:
        elements = list(ElementTree.fromstring(read_bytes(path)))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path.name}: the file is damaged: {error}.") from error
    kept = {kind: dict[str | None, ElementTree.Element]() for kind in _ORDER}
    for element in (each for each in elements if each.tag in kept and each.get("action") != "delete"):
        if len(element) >= len(kept[element.tag].get(element.get("id"), ())):  # a skeleton has no tags
            kept[element.tag][element.get("id")] = element
    for member in (each for relation in kept["relation"].values() for each in relation if each.findall("nd")):
        way = ElementTree.Element("way", id=member.get("ref", ""))
        way.extend(member)
        kept["way"].setdefault(way.get("id"), way)
    inner = (each for way in kept["way"].values() for each in way.iter("nd") if each.get("lat"))
    unnamed = dict[tuple[str, ...], str]()
    for corner in inner:
        place = {key: corner.get(key, "") for key in ("lat", "lon")}
        name = corner.get("ref") or unnamed.setdefault(tuple(place.values()), str(-1 - len(unnamed)))
        corner.attrib = {"ref": name}  # GDAL looks only at the first attribute
        kept["node"].setdefault(name, ElementTree.Element("node", place, id=name))
    root = ElementTree.Element("osm", version="0.6")
    root.extend(element for kind in _ORDER for element in kept[kind].values())
    return bytes(ElementTree.tostring(root, "utf-8"))


def _columns(path: Path, layer: str) -> dict[str, Array]:
    about, _, shapes, columns = pyogrio.raw.read(path, layer=layer, where=_WANTED[layer])
    found: dict[str, Array] = dict(zip(about["fields"].tolist(), columns, strict=True))
    ids = zip(found["osm_id"], found.get("osm_way_id", found["osm_id"]), strict=True)
    found["id"] = np.array([int(own or way) for own, way in ids], np.int64)
    return found | {"shape": shapely.from_wkb(shapes, on_invalid="ignore")}


def read_osm(path: Path, log: Log) -> Layer:
    """A feature's number is its ID. Layers are read one by one, so that GDAL need not buffer the others."""
    check_files(path)
    tidied = _tidied(path) if path.suffix.lower() == ".osm" and _needs_tidying(path) else None
    parts = []
    with (
        scratch_folder(lambda folder: tidied and (folder / _TIDIED).write_bytes(tidied)) as folder,
        # GDAL's own index needs rising IDs, and its temporary files would go to the working folder.
        opened(path, {"CPL_TMPDIR": folder, "OSM_USE_CUSTOM_INDEXING": False}) as local,
    ):
        for number, name in enumerate(_WANTED):
            log.advance(number / len(_WANTED))
            parts.append(_columns(Path(folder, _TIDIED) if tidied else local, name))

    def column(name: str) -> Array:
        return np.concatenate([part.get(name, np.full(len(part["id"]), None)) for part in parts])

    if not len(column("id")):
        raise InputError(f"{path.name} has no streets and no buildings, or lacks the nodes of its ways.")
    fields = {name: column(name) for name in _TAG_FIELDS}
    return Layer(
        name=path.name,
        shapes=column("shape"),
        fields=fields,
        numbers=column("id"),
        crs=WGS84,
        is_osm=True,
        notices=[
            f"{path.name}: only what is tagged “highway” or “building” is read, and only as far as the file "
            "holds its nodes."
        ],
    )
