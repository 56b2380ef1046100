"""The design is what one sees first."""

from dataclasses import replace

import numpy as np
import pytest
from builders import changed, street_grid
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

import wdsdesigner as wds
from wdsdesigner.gui.map.geometry import Geometry, Viewport
from wdsdesigner.gui.map.labels import Labels
from wdsdesigner.gui.map.painter import MapPainter
from wdsdesigner.gui.map.style import MapStyle
from wdsdesigner.gui.shell.theme import apply_theme, colours
from wdsdesigner.model.edits.network import offer_duplicates

SIDE = 20


def painted(project, design, size):
    """The picture, with the pixels of each node."""
    geometry, style = Geometry(project.network), MapStyle(project, wds.assess(project, design))
    view = Viewport.fitting(geometry.nodes, size, size, 40)
    image = QImage(size, size, QImage.Format.Format_RGB32)
    image.fill(QColor(colours().surface))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        MapPainter(painter, geometry, style, view, QRectF(image.rect())).paint()
    return image, dict(zip(geometry.node_ids, view.to_pixels(geometry.nodes), strict=True))


def contrast(image, point):
    """Of the strongest pixel at a point, against the map's surface."""
    x, y = np.round(point).astype(int).tolist()
    near = (image.pixelColor(x + dx, y + dy) for dx in (-1, 0) for dy in (-1, 0))
    return max(abs(each.lightnessF() - QColor(colours().surface).lightnessF()) for each in near)


def comb():
    """A grid of streets, with pipes in its first column and in every row."""
    name, steps = "J{}_{}".format, range(SIDE)
    junctions = tuple(
        wds.Junction(id=name(x, y), position=(100.0 * x, 100.0 * y), demands=(wds.Demand(flow=1e-5),))
        for x in steps
        for y in steps
    )
    rows = [(name(x, y), name(x + 1, y)) for x in steps[:-1] for y in steps]
    columns = [(name(x, y), name(x, y + 1)) for x in steps for y in steps[:-1]]
    built = [("S", name(0, 0)), *rows, *columns[: SIDE - 1]]
    links = tuple(
        wds.Link(id=f"{start}-{end}", start=start, end=end, length=100.0)
        for start, end in dict.fromkeys(built + columns)
    )
    source = wds.Source(id="S", head=60.0, position=(-100.0, 0.0))
    network = wds.Network(junctions=junctions, sources=(source,), links=links)
    return replace(street_grid(2), network=network), wds.Design(
        diameters={f"{a}-{b}": 0.08 for a, b in built}
    )


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize("size", [280, 600])
def test_a_town_s_pipes_outshine_its_routes_and_run_on_through_its_junctions(qapp, theme, size):
    apply_theme(theme)
    image, at = painted(*comb(), size)
    pipe, route = (
        max(contrast(image, point) for point in np.linspace(at["J5_5"], at[other], 11)[3:8])
        for other in ("J6_5", "J5_6")
    )
    assert pipe > 1.5 * route > 0
    assert contrast(image, at["J5_5"]) > 0.9 * pipe


def test_a_junction_that_fails_shows_over_the_pipes(qapp):
    apply_theme("light")
    project, design = comb()
    project = changed(changed(project, "J5_5", elevation=50.0), "J18_18", elevation=55.0)
    image, at = painted(project, design, 280)
    assert image.pixelColor(*at["J5_5"].astype(int).tolist()).name() == colours().bad


@pytest.mark.parametrize("size", [600, 800, 1000])
def test_an_old_pipe_is_never_labelled_in_place_of_its_duplicate(qapp, monkeypatch, size):
    town = wds.load("pumpedtown")
    old = {link.id for link in town.network.links if link.role == "existing" and not link.device}
    project = offer_duplicates(town, old)
    ends = {frozenset((link.start, link.end)) for link in town.network.links if link.id in old}
    twins = {k.id for k in project.network.links if k.id not in old and {k.start, k.end} in ends}
    placed, place_along = [], Labels.place_along

    def note(labels, text, middle, *rest):
        if has_room := place_along(labels, text, middle, *rest):
            placed.append((text, middle))
        return has_room

    monkeypatch.setattr(Labels, "place_along", note)
    painted(project, wds.Design(diameters=dict.fromkeys(twins, project.catalogue[1].diameter)), size)
    new = np.array([middle for text, middle in placed if text.startswith("OD")]).reshape(-1, 2)
    olds = [middle for text, middle in placed if text.endswith("mm")]
    assert len(new) >= len(olds)
    assert size < 800 or len(new) > len(twins) / 2
    for middle in olds:
        assert np.linalg.norm(new - middle, axis=1).min() < size / 40
