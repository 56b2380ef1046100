"""Qt's SVG, reworked so that word processors and drawing programs show it as a browser does."""

import re
from functools import partial
from xml.etree import ElementTree

from PySide6.QtGui import QTransform

from wdsdesigner.reports.handover.blocks import one_line

_NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
_POINT = re.compile(f"({_NUMBER}),({_NUMBER})")


def _moved(transform: QTransform, point: re.Match[str]) -> str:
    x, y = float(point[1]), float(point[2])
    across = transform.m11() * x + transform.m21() * y + transform.dx()
    return f"{across:.2f},{transform.m12() * x + transform.m22() * y + transform.dy():.2f}"


def _into_page_coordinates(group: ElementTree.Element) -> None:
    """A plot's lines are in its own units, with a width that must not scale. Few programs honour that."""
    outlines = [(shape, name) for shape in group for name in ("d", "points") if name in shape.attrib]
    is_unscaled = any(shape.get("vector-effect") == "non-scaling-stroke" for shape in group)
    if is_unscaled and len(outlines) == len(group) and "transform" in group.attrib:
        transform = QTransform(*map(float, re.findall(_NUMBER, group.attrib.pop("transform"))))
        for shape, name in outlines:
            shape.set(name, _POINT.sub(partial(_moved, transform), shape.attrib[name]))
            shape.attrib.pop("vector-effect", None)


def portable(svg: bytes) -> bytes:
    ElementTree.register_namespace("", "http://www.w3.org/2000/svg")
    root = ElementTree.fromstring(one_line(svg.decode()))
    for element in root.iter():
        _into_page_coordinates(element)
        if family := element.get("font-family"):  # whoever opens it may lack this computer's font
            element.set("font-family", f"{family}, sans-serif")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
