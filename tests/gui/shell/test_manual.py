import re

import pytest
from paths import ROOT
from PySide6.QtCore import QUrl
from window_user import Key

from wdsdesigner.cli.arguments import parse
from wdsdesigner.gui.shell.manual import PAGES, Manual, anchor_of


def test_every_page_is_in_the_manual_and_every_link_leads_somewhere():
    pages = sorted((ROOT / "docs").glob("*.md"))
    assert sorted(PAGES) == sorted(page.stem for page in pages)
    for page in [ROOT / "README.md", *pages]:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                assert anchor in map(anchor_of, headings), (page.name, name, anchor)


def test_the_map_of_the_code_names_only_files_that_exist():
    paths = re.findall(r"`(\w+/[\w/]+\.py)`", (ROOT / "docs" / "code.md").read_text("utf-8"))
    assert paths
    assert [
        path for path in paths if not ((ROOT / path).exists() or (ROOT / "wdsdesigner" / path).exists())
    ] == []


@pytest.mark.parametrize("command", ["optimize", "analyze", "convert", "report"])
def test_every_option_is_in_the_manual(capsys, command):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    options = set(re.findall(r"(?m)^ +(--[a-z-]+)", capsys.readouterr().out))
    assert options
    assert options <= set(re.findall(r"--[a-z-]+", (ROOT / "docs" / "command-line.md").read_text("utf-8")))


def test_f1_opens_the_manual_and_links_go_to_their_headings(user):
    user.key(Key.Key_F1)
    manual = user.window.findChild(Manual)
    assert manual.isVisible()
    assert "Ten minutes" in manual.page.toPlainText()
    manual.page.setSource(QUrl("requirements.md#trade-offs"))
    assert manual.contents.currentItem().text() == "Requirements"
    assert manual.page.verticalScrollBar().value() > 500
