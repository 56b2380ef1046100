"""Colours, icons and the style sheet. Signal colours are Okabe and Ito's, safe for colour-blind readers."""

from dataclasses import dataclass
from typing import cast

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from wdsdesigner.formats.files import bundled


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    stripe: str
    border: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    tint: str
    pipe: str
    good: str
    warning: str
    caution: str  # a casing that must not outshine the pipe in it
    bad: str
    notice: str
    halo: str


LIGHT = Colours(
    window="#f2f4f7",
    surface="#ffffff",
    stripe="#f7f9fb",
    border="#d5dae1",
    text="#1c2530",
    muted="#5d6978",
    faint="#b3bcc7",
    accent="#0072b2",
    on_accent="#ffffff",
    tint="#dcecf7",
    pipe="#17456f",
    good="#007f5c",
    warning="#b57600",
    caution="#f5cf7a",
    bad="#c94f00",
    notice="#fff4d9",
    halo="#a9dcff",
)
DARK = Colours(
    window="#1b2027",
    surface="#242b34",
    stripe="#28303a",
    border="#3b4552",
    text="#e6eaef",
    muted="#a0abb9",
    faint="#5b6775",
    accent="#56b4e9",
    on_accent="#10202b",
    tint="#2b4559",
    pipe="#a5cff2",
    good="#35c49b",
    warning="#e69f00",
    caution="#8a6a1c",
    bad="#ff8a4a",
    notice="#453b20",
    halo="#2f6690",
)


def colours() -> Colours:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def mixed(colour: str, other: str, share: float) -> str:
    """So much of the way from one colour to another."""
    first, second = (bytes.fromhex(each[1:]) for each in (colour, other))
    return QColor(*(round(a + share * (b - a)) for a, b in zip(first, second, strict=True))).name()


def icon(name: str, colour: str | None = None) -> QIcon:
    """A Material Design icon."""
    return qtawesome.icon(f"mdi6.{name}", color=colour or colours().text, color_disabled=colours().faint)


def program_icon() -> QIcon:
    return QIcon(str(bundled("resources") / "icon.svg"))


def apply_theme(name: str) -> None:
    """Style the program as 'light', 'dark', or else as the desktop is."""
    app = cast(QApplication, QApplication.instance())
    desktop_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = {"light": LIGHT, "dark": DARK}.get(name, DARK if desktop_is_dark else LIGHT)
    if app.styleSheet() and chosen == colours():
        return
    app.setStyle("Fusion")
    role, palette = QPalette.ColorRole, QPalette(QColor(chosen.window))
    for colour, roles in (
        (chosen.window, (role.Window,)),
        (chosen.surface, (role.Base, role.Button, role.ToolTipBase)),
        (chosen.stripe, (role.AlternateBase,)),
        (chosen.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.tint, (role.Highlight,)),
        (chosen.accent, (role.Accent, role.Link)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.faint))
    app.setPalette(palette)
    sheet = (bundled("resources") / "style.qss").read_text(encoding="utf-8")
    for field, colour in vars(chosen).items():
        sheet = sheet.replace(f"@{field}", colour)
    app.setStyleSheet(sheet)
