"""The drawings, as a reader of the PDF finds them."""

import math
import re
from dataclasses import replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import pytest
import shapely
from builders import changed, design, town
from pypdf import PdfReader
from PySide6.QtGui import QFontMetricsF

import wdsdesigner as wds
from wdsdesigner.gui.drawings.bearings import north_angle
from wdsdesigner.gui.drawings.ink import SMALL
from wdsdesigner.gui.drawings.pdf import write_drawings
from wdsdesigner.gui.drawings.plans import Plan, Plans, plan_window
from wdsdesigner.gui.drawings.sheet import Frame
from wdsdesigner.gui.report.page import font
from wdsdesigner.model.derived.size_names import pipe_names
from wdsdesigner.model.drawings import Paper
from wdsdesigner.model.edits.drawings import set_drawings, set_title_block
from wdsdesigner.reports.drawings.subject import Subject
from wdsdesigner.reports.handover.designs import Handover, with_name

POINT = 0.0254 / 72  # metres
PIPE_WORDS = re.compile(r"(\S+), ([\d,]+) (m|ft)")


class Words(NamedTuple):
    text: str
    x: float  # in points, from the lower left
    y: float
    angle: float


class Page(NamedTuple):
    size: tuple[float, float]
    words: list[Words]

    @property
    def text(self):
        return " ".join(each.text for each in self.words)

    def after(self, caption):
        return next(b.text for a, b in pairwise(self.words) if a.text.startswith(caption))


def read(page):
    words = []

    def note(text, device, matrix, *_):
        if text.strip():
            x, y = np.array([*matrix[4:], 1]) @ np.reshape(device, (3, 2))
            words.append(Words(" ".join(text.split()), x, y, math.atan2(device[1], device[0])))

    page.extract_text(visitor_text=note)
    return Page((float(page.mediabox.width), float(page.mediabox.height)), words)


def handover(project, *designs):
    judged = (with_name(wds.assess(project, each), f"Option {n}") for n, each in enumerate(designs, 1))
    return Handover(project=project, version="1", designs=tuple(judged))


@pytest.fixture
def drawn(qapp, tmp_path):
    def drawn(project, *designs):
        write_drawings(handover(project, *designs), tmp_path / "drawings.pdf")
        return [read(page) for page in PdfReader(tmp_path / "drawings.pdf").pages]

    return drawn


@pytest.fixture(scope="module")
def village():
    project = wds.load("hillvillage")
    return project, wds.optimize(project, evaluations=3000, threads=1).best.design


def plans(pages):
    return {number: page for number, page in enumerate(pages, 1) if "Each pipe is named" in page.text}


def street():
    project = town("S-a a-b")
    for name, position in zip("Sab", ((0.0, 0.0), (400.0, 300.0), (900.0, 300.0)), strict=True):
        project = changed(project, name, position=position)
    return project


@pytest.mark.parametrize(
    ("paper", "scale", "inches", "stated"),
    [
        (None, None, (16.54, 11.69), "1:5,000"),
        (Paper.A1, 2500, (33.11, 23.39), "1:2,500"),
        (Paper.ARCH_D, 2000, (36, 24), "1:2,000"),
    ],
)
def test_a_plan_measures_true_on_its_paper(drawn, paper, scale, inches, stated):
    project = set_drawings(street(), paper=paper, scale=scale)
    (plan,) = plans(drawn(project, design("S-a a-b"))).values()
    assert np.array(plan.size) / 72 == pytest.approx(inches, abs=0.01)
    assert plan.after("Scale on") == stated
    ticks = {float(w.text[2:].replace(",", "")): w.x for w in plan.words if re.fullmatch(r"X \d00", w.text)}
    (first, left), *_, (last, right) = sorted(ticks.items())
    assert (last - first) / ((right - left) * POINT) == pytest.approx(
        int(stated[2:].replace(",", "")), rel=1e-3
    )


def test_a_map_in_feet_gets_a_us_sheet_and_scale(drawn):
    project = replace(street(), units=wds.Units(flow_unit=wds.FlowUnit.GPM))
    links = tuple(replace(link, length=500 * 0.3048) for link in project.network.links)
    project = replace(project, network=replace(project.network, map_scale=0.3048, links=links))
    _, plan, section = drawn(project, design("S-a a-b"))
    assert (plan.size, plan.after("Scale on")) == ((17 * 72, 11 * 72), "1 in = 100 ft")
    ticks = {w.text: w.x for w in plan.words}
    assert ticks["X 400"] - ticks["X 200"] == pytest.approx(2 * 72, abs=0.1)
    assert "S-a, 500 ft" in plan.text
    assert all(words in section.text for words in ("Station", "10+00", "Pressure at rest (psi)"))


def test_every_pipe_is_named_with_its_length_and_size_and_every_valve_tagged(drawn, village):
    project, built = village
    pages = drawn(project, built)
    words = [each.text for page in plans(pages).values() for each in page.words]
    found = {
        (*match.groups()[:2], size) for text, size in pairwise(words) if (match := PIPE_WORDS.fullmatch(text))
    }
    names = pipe_names(project, built)
    assert found == {(k.id, f"{k.length:,.0f}", names[k.id]) for k in project.network.links if k.id in names}
    scheduled = {tag for page in pages[-2:] for tag in re.findall(r"\b(?:AV|WO|IV)\d+", page.text)}
    assert len(scheduled) > 10
    assert scheduled <= set(words)
    assert "UTM zone 33N" in pages[1].text


def test_each_match_line_is_answered_by_its_neighbour(drawn, village):
    sheets = plans(drawn(set_drawings(village[0], scale=1250), village[1]))
    pairs = {
        (n, int(other)) for n, page in sheets.items() for other in re.findall(r"see sheet (\d+)\b", page.text)
    }
    pairs = {pair for pair in pairs if pair[1] != 1}  # the title block points there
    assert len(sheets) > 4
    assert {first for first, _ in pairs} == set(sheets)
    assert pairs == {pair[::-1] for pair in pairs}
    assert all("Key plan" in page.text for page in sheets.values())


@pytest.mark.parametrize("scale", [None, 5000, 20_000])
def test_no_label_touches_another_or_a_pipe_and_what_has_no_room_is_listed(qapp, village, scale):
    given = handover(set_drawings(village[0], scale=scale), village[1])
    subject, frame = Subject(given.project, given.designs[0]), Frame(given, given.designs[0])
    scale, tiles = subject.tilings(plan_window(frame))[0]
    whole, metrics = Plans(subject, frame, scale, dict.fromkeys(tiles, 2)), QFontMetricsF(font(SMALL))
    named, unnamed = set(), set()
    for tile in tiles:
        plan, boxes = Plan(whole, tile), []
        for label, _ in plan.labels.placed:
            for text, (x, y) in zip(label.lines, label.centres, strict=True):
                half, rise = metrics.horizontalAdvance(text) / 2, metrics.capHeight() * 0.7
                box = shapely.box(x - half, y - rise, x + half, y + rise)
                boxes.append(shapely.affinity.rotate(box, label.angle, use_radians=True))
        pipes = shapely.union_all(shapely.transform(subject.shapes, plan.view.to_pixels))
        assert not any(first.intersects(second) for first, second in combinations([*boxes, pipes], 2))
        named |= {label.lines[0].partition(",")[0] for label, _ in plan.labels.placed}
        unnamed |= {words[0].partition(",")[0] for words in plan.labels.left_over}
    assert named | unnamed >= set(village[1].diameters)
    assert bool(unnamed) == (scale == 20_000)


def test_each_sheet_has_the_title_block_and_a_design_that_fails_says_so(drawn):
    project = set_title_block(street(), client="<b>Board</b> & co", job="W-7", revision="C", checked_by="QA")
    pages = drawn(project, design("S-a a-b"), design("S-a"))
    assert {(page.after("Client"), page.after("Job"), page.after("Revision")) for page in pages} == {
        ("<b>Board</b> & co", "W-7", "C")
    }
    assert [page.after("Sheet") for page in pages[1:3]] == ["2 of 3", "3 of 3"]
    assert [page.text.count("NOT FEASIBLE") >= 2 for page in pages] == [False] * 3 + [True] * 3


@pytest.mark.parametrize("is_placed", [False, True])
def test_a_diagram_claims_no_scale(drawn, is_placed):
    project = street() if is_placed else town("S-a a-b")
    project = changed(changed(project, "S-a", length=90.0), "a-b", length=3000.0)
    plan, *_ = plans(drawn(project, design("S-a a-b"))).values()
    assert plan.after("Scale on") == "Not to scale"
    assert not re.search(r"\bX \d", plan.text)


def test_a_pipe_that_is_not_drawn_at_its_length_is_named(drawn):
    (plan,) = plans(drawn(changed(street(), "a-b", length=700.0), design("S-a a-b"))).values()
    assert "Not drawn at the written length, which governs: pipe a-b." in plan.text


def test_a_design_without_pipes_has_only_its_notes(drawn):
    (page,) = drawn(street(), wds.Design())
    assert "The design lays no new pipe." in page.text


def test_a_scale_that_takes_a_ream_is_refused(drawn):
    project = street()
    project = replace(project, network=replace(project.network, map_scale=100.0))
    with pytest.raises(wds.InputError, match="At 1:50 the plans would take more than 500 sheets"):
        drawn(set_drawings(project, scale=50), design("S-a a-b"))


@pytest.mark.parametrize(
    ("system", "point", "degrees"),
    [
        ("EPSG:32633", (500_000, 6_650_000), 0.0),
        ("EPSG:32633", (667_000, 6_655_000), -2.6),  # 3 degrees east of the meridian, times sin 60
        ("EPSG:2049", (0, 3_700_000), 180.0),  # its axes point west and south
    ],
)
def test_the_arrow_shows_true_north(system, point, degrees):
    angle = north_angle(wds.Network(crs=system), np.array(point, float))
    assert math.cos(angle - math.radians(degrees)) == pytest.approx(1, abs=1e-6)
