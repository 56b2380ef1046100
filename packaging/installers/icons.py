"""Each system's icon files, drawn from resources/icon.svg."""

from pathlib import Path

from environment import ROOT
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

_PNG_SIZES = (16, 24, 32, 48, 64, 128, 256)


def _drawn(size: int) -> Image.Image:
    image = QImage(size, size, QImage.Format.Format_RGBA8888)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    return Image.frombytes("RGBA", (size, size), bytes(image.constBits()))


def write_icons(folder: Path) -> None:
    """Write icon.ico, icon.icns and a PNG of each size, such as 48x48.png."""
    folder.mkdir(parents=True, exist_ok=True)
    images = [_drawn(size) for size in _PNG_SIZES]
    for image in images:
        image.save(folder / f"{image.width}x{image.height}.png")
    images[-1].save(folder / "icon.ico", sizes=[image.size for image in images], append_images=images[:-1])
    _drawn(1024).save(folder / "icon.icns", append_images=images)
