"""The PDF and the figures, from the command line and from the window."""

import json
import os
import shlex
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pytest
from builders import changed, design, extended, town
from pypdf import PdfReader
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog
from window_user import LEFT, Button

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.gui.shell.theme import DARK, LIGHT, colours
from wdsdesigner.model.edits.network import set_nodes
from wdsdesigner.model.edits.placing import with_every_place
from wdsdesigner.model.edits.project import set_requirements

RING = "S-a a-b b-c S-c"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def save(project, **kept):
    designs = tuple(replace(each, name=name) for name, each in kept.items())
    wds.save(replace(project, network=with_every_place(project.network), kept=designs), "town.wdsd")


def svg_words(path):
    return " ".join(" ".join(ElementTree.parse(path).getroot().itertext()).split())


def summary(path):
    return {row[0]: row[1] for row in openpyxl.load_workbook(path)["Summary"].values}


def test_optimize_hands_everything_over_without_a_display(tmp_path):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    line = "optimize network1 --layout looped --evaluations 5000 --json --report r.pdf --figures figures"
    done = subprocess.run(
        [sys.executable, "-m", "wdsdesigner", *line.split()],
        env=bare | {"QT_QPA_PLATFORM": "xcb"},
        capture_output=True,
        check=True,
    )
    text, result = " ".join(pages("r.pdf")), json.loads(done.stdout)
    for expected in (
        f"${result['cost']:,.0f}",
        f"Critical node {result['critical_node']},",
        *("Not built", "Verified in EPANET", "Two supply paths", "Bill of quantities", "Pipe schedule"),
        *("Grade line", "Infeasibility", f"WDS Designer {wds.__version__}", "--seed 1 --evaluations 5000"),
    ):
        assert expected in text
    assert "NOT FEASIBLE" not in text
    names = {f"{stem}.{kind}" for stem in ("map", "front", "profile") for kind in ("png", "svg")}
    assert {path.name for path in (tmp_path / "figures").iterdir()} == names
    assert "Critical node" in svg_words("figures/map.svg")
    assert not ElementTree.parse("figures/front.svg").findall(
        ".//{*}path[@vector-effect='non-scaling-stroke']"
    )


def test_the_stated_command_repeats_the_result_and_holds_no_folder(tmp_path, capsys):
    (tmp_path / "my prices.csv").write_text(
        "diameter_mm,cost_per_m,roughness\n200,9,130\n400,30,130\n600,70,130"
    )
    line = "optimize network2 --layout=looped --share-junctions --time 0.2 --seed 4 --json"
    main([*line.split(), "--catalogue", str(tmp_path / "my prices.csv"), "--workbook", "w.xlsx"])
    first, command = json.loads(capsys.readouterr().out), summary("w.xlsx")["Command"]
    assert str(tmp_path) not in command
    assert "--time" not in command
    main([*shlex.split(command)[1:], "--json"])
    assert json.loads(capsys.readouterr().out)["diameter_mm"] == first["diameter_mm"]


@pytest.mark.parametrize("options", ["--at 7:00 --at 3:00 --max-static-pressure 90m", "--steady-only"])
def test_the_stated_command_keeps_the_options_of_the_period(options):
    main(f"optimize pumpedtown {options} --evaluations 200 --workbook w.xlsx".split())
    assert summary("w.xlsx")["Command"].startswith(f"wdsdesigner optimize pumpedtown {options} --seed")


def test_the_report_and_the_figures_show_the_period(tmp_path):
    project = set_requirements(extended(), steady_only=False)
    project = changed(project, "C", elevation=35.0)  # so the critical node is an old one
    well, top = project.network.sources
    project = set_nodes(project, "sources", [well, replace(top, id="<b>Top")])
    save(project, Whole=design("A-x x-y", 100), Nothing=wds.Design())
    main(["report", "town.wdsd", "--report", "r.pdf", "--figures", "figures"])
    whole, nothing = (" ".join(p for p in pages("r.pdf")[1:] if f"{n} –" in p) for n in ("Whole", "Nothing"))
    for expected in (
        *(
            "In the new works",
            "Tank levels",
            "Tank <b>Top",
            "Today's lowest",
            "Pressure at the critical node",
        ),
        *("Pressure at the new works' critical node", "Lowest pressures over the period", "Peak velocity"),
    ):
        assert expected in whole
    assert ("Not simulated" in nothing, "Tank levels" in nothing) == (True, False)
    stems = {path.stem for path in (tmp_path / "figures").glob("*.png")}
    assert {"tanks-1", "pressure-1", "new-works-pressure-1"} <= stems
    assert not {"tanks-2", "pressure-2"} & stems
    assert all(words in svg_words("figures/tanks-1.svg") for words in ("<b>Top", "Today", "Level (m)"))
    assert "Minimum" in svg_words("figures/new-works-pressure-1.svg")


def test_every_page_and_figure_of_an_infeasible_design_is_marked():
    save(replace(town(RING), name="<b>Вода</b> & co"), **{"<i>Good": design(RING), "Nothing": wds.Design()})
    assert main(["report", "town.wdsd", "--report", "r.pdf", "--figures", "."]) == 1
    first, *rest = pages("r.pdf")
    assert "NOT FEASIBLE: 2. Nothing" in first
    assert all("<b>Вода</b> & co" in page for page in rest)
    assert {("1. <i>Good" in page, "NOT FEASIBLE" in page) for page in rest} == {(True, False), (False, True)}
    assert ["NOT FEASIBLE" in svg_words(f"map-{number}.svg") for number in (1, 2)] == [False, True]
    assert main(["report", "town.wdsd", "--design", "<i>Good", "--workbook", "w.xlsx"]) == 0
    assert summary("w.xlsx")["Verdict"].startswith("Feasible")


def test_a_long_schedule_runs_over_pages_and_a_small_extension_is_shown_close():
    names = ["S", *(f"j{number}" for number in range(300))]
    routes = [f"{start}-{end}" for start, end in pairwise(names)]
    project = town(" ".join(routes), demands=dict.fromkeys(names, 0.01))
    old = {"role": wds.LinkRole.EXISTING, "diameter": 0.3, "roughness": 130.0}
    network = wds.Network(
        sources=(replace(project.network.sources[0], position=(0.0, 0.0)),),
        junctions=tuple(replace(j, position=(n, n % 2)) for n, j in enumerate(project.network.junctions, 1)),
        links=tuple(replace(k, **old) if n < 230 else k for n, k in enumerate(project.network.links)),
    )
    save(replace(project, network=network), New=design(" ".join(routes[230:])))
    assert main(["report", "town.wdsd", "--report", "r.pdf", "--figures", "."]) == 0
    text = " ".join(pages("r.pdf"))
    assert all(
        title in text
        for title in ("Map of the new works", "The whole model", "Pipe sizes", "schedule, continued")
    )
    assert [route for route in routes if route in text[text.index("Pipe schedule") :].split()] == routes[230:]
    assert not ElementTree.parse("overview.svg").findall(".//{*}image")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("report town.wdsd", "Say what to write"),
        ("report town.wdsd --design B --report r.pdf", 'No kept design is named "B". Kept: A.'),
        ("report network1 --report r.pdf", "no kept design and no saved front"),
        ("report town.wdsd --figures town.wdsd", "cannot be written"),
        ("optimize town.wdsd --report r.doc", "must end in .pdf"),
        ("optimize town.wdsd --workbook nowhere/w.xlsx", "cannot be written"),
    ],
)
def test_bad_requests_are_refused_before_any_work(line, message, capsys, tmp_path):
    save(town(RING), A=design(RING))
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["town.wdsd"]


def export(user, command):
    user.window.commands[command].trigger()
    user.settle()


def test_the_window_reports_its_run_as_it_was_set(user, tmp_path):
    user.open("network1")
    assert not user.window.commands["export_report"].isEnabled()
    user.run(3000)
    user.window.document.apply("Seed", replace, settings=replace(user.project.settings, seed=99))
    user.file = tmp_path / "report"
    export(user, "export_report")
    text = " ".join(pages("report.pdf"))
    assert all(words in text for words in ("Seed 1 ", "3,000 evaluations", "repeats the run"))
    user.window.document.history.undo()
    user.press(user.window.run_bar.buttons["continue"])
    user.settle()
    export(user, "export_workbook")
    assert summary("report.xlsx")["Repeating it"].startswith("The run was continued")


def test_the_window_offers_the_kept_designs(user, tmp_path):
    save(town(RING), A=design(RING), B=design(RING, 150), C=design(RING, 100))
    user.open("town.wdsd")

    def leave_out_the_second(dialog):
        row = dialog.list.visualItemRect(dialog.list.item(1))
        QTest.mouseClick(dialog.list.viewport(), LEFT, pos=QPoint(row.left() + 10, row.center().y()))
        user.press(dialog.ok)

    user.file = tmp_path / "w.xlsx"
    user.in_dialog(leave_out_the_second)
    export(user, "export_workbook")
    assert [row[0] for row in openpyxl.load_workbook("w.xlsx")["Comparison"].values][3:5] == ["1. A", "2. C"]
    user.back_from_dialog()
    user.file = tmp_path / "nowhere" / "w.xlsx"
    user.in_dialog(leave_out_the_second)
    export(user, "export_workbook")
    assert user.messages[-1].startswith("The workbook could not be exported.")


def test_figures_are_light_in_a_dark_window_and_replace_nothing_unasked(user, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    save(town(RING), A=design(RING))
    user.open("town.wdsd")
    user.window.commands["dark"].trigger()
    export(user, "export_figures")
    assert colours() is DARK
    drawing = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert (LIGHT.pipe in drawing, DARK.pipe in drawing) == (True, False)
    profile = QImage("profile.png")
    assert profile.pixelColor(profile.width() // 20, profile.height() // 5).lightness() > 240
    (tmp_path / "map.png").write_text("mine")
    user.answers = [Button.Cancel]
    export(user, "export_figures")
    assert "Replace them?" in user.messages[-1]
    assert (tmp_path / "map.png").read_text() == "mine"
