"""The drawings and the title block, from the window and from the command line."""

import openpyxl
import pytest
from pypdf import PdfReader
from window_user import Modifier, choose

import wdsdesigner as wds
from wdsdesigner.cli import main
from wdsdesigner.gui.shell.theme import DARK, colours
from wdsdesigner.model.drawings import DrawingSettings, Paper, TitleBlock
from wdsdesigner.model.edits.network import delete, set_nodes
from wdsdesigner.model.edits.project import set_units


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch, qapp):
    monkeypatch.chdir(tmp_path)


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def answering(user, command, act):
    user.in_dialog(act)
    user.window.commands[command].trigger()
    user.back_from_dialog()
    user.settle()


def test_the_window_exports_what_its_dialog_asks_for_and_the_project_keeps_it(user):
    def fill_in(dialog):
        user.type("Water board\tW-7\tC\tDesign office")
        choose(user, dialog.paper, "A1")
        dialog.spacing.setValue(800)
        user.type("\n")

    user.open("network1")
    user.window.commands["dark"].trigger()
    user.run(3000)
    cost = user.results.selected.cost
    user.file = "drawings.pdf"
    answering(user, "export_drawings", fill_in)
    assert user.project.title_block == TitleBlock(
        client="Water board", job="W-7", revision="C", prepared_by="Design office"
    )
    assert user.project.drawings == DrawingSettings(paper=Paper.A1, valve_spacing=800.0)
    assert all("Water board" in page and "Scale on A1" in page for page in pages("drawings.pdf"))
    assert "at most 800 m apart" in pages("drawings.pdf")[0]
    assert (user.results.is_stale, user.results.selected.cost, colours()) == (False, cost, DARK)
    user.file = "town.wdsd"
    assert user.window.files.save()
    assert wds.load("town.wdsd").drawings == user.project.drawings
    user.window.commands["light"].trigger()


def test_what_the_dialog_leaves_alone_follows_the_units(user):
    user.open("network1")
    user.window.document.apply("Units", set_units, flow_unit=wds.FlowUnit.GPM)
    before, shown = user.project, []
    answering(user, "title_block", lambda dialog: (shown.append(dialog.spacing.text()), dialog.accept()))
    assert (shown, user.project) == (["800 ft"], before)


def test_a_path_is_picked_on_the_map_follows_edits_and_can_be_removed(user):
    user.open("network1")
    user.click("2")
    user.click("4", modifier=Modifier.ShiftModifier)
    user.choose_from_menu("4", "Add long section")
    user.click("3")
    user.choose_from_menu("3", "Add long section")
    assert user.project.drawings.sections == (("4", "2"), ("3",))
    renamed = [wds.Junction(**vars(j) | {"id": j.id.replace("4", "End")}) for j in user.network.junctions]
    user.window.document.apply("Rename", set_nodes, "junctions", renamed)
    user.window.document.apply("Delete", delete, ["3"], [])
    assert user.project.drawings.sections == (("End", "2"),)

    def remove(dialog):
        dialog.paths.setCurrentRow(0)
        user.press(dialog.remove)
        dialog.accept()

    answering(user, "title_block", remove)
    assert user.project.drawings.sections == ()


def test_the_report_the_workbook_and_the_drawings_agree(capsys):
    assert main(["convert", "hillvillage", "village.wdsd", "--job", "=W-7", "--checked-by", "QA office"]) == 0
    outputs = "--report r.pdf --workbook w.xlsx --drawings d.pdf --valve-spacing 200m --section C7"
    assert main(["optimize", "village.wdsd", "--evaluations", "2000", *outputs.split()]) == 0
    report, drawings, book = pages("r.pdf"), " ".join(pages("d.pdf")), openpyxl.load_workbook("w.xlsx")
    assert all("=W-7" in page for page in report)
    assert " ".join(report).count("Checked by QA office") == 2  # in the title block, and to sign
    assert "wdsdesigner optimize village.wdsd --seed 1" in " ".join(report)
    assert ("Job", "=W-7") in [row[:2] for row in book["Summary"].values]
    rows = list(book["Fittings"].values)
    valves = sum(str(row[0]).startswith("IV") for row in rows)
    total = next(row for row in rows if row[0] == "Total")
    assert total[3:5] == (valves, 146)
    for text in (" ".join(report), drawings):
        assert "{} {} {} {} {}".format(*total) in text
    assert "Path 1: Tank to" in drawings
    assert "Unit price" not in drawings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--drawings d.png", "d.png: the name must end in .pdf"),
        ("--drawings d.pdf --report d.pdf", "already uses d.pdf"),
        ("--drawings d.pdf --scale big", '--scale: "big" is not a scale'),
        ("--drawings d.pdf --scale 1:5", "--scale: The scale must lie between"),
        ("--drawings d.pdf --valve-spacing 0", "--valve-spacing: Isolation valves must be 20 m apart"),
        ("--drawings d.pdf --section 2,Z", '--section: There is no node or customer "Z"'),
    ],
)
def test_a_bad_option_is_refused_before_the_search(capsys, options, message):
    assert main(["optimize", "network1", *options.split()]) == 2
    printed, errors = capsys.readouterr()
    assert not printed
    assert message in errors
