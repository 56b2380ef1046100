"""The image under the map."""

import base64
from functools import lru_cache
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from wdsdesigner.formats.files import read_bytes
from wdsdesigner.gui.map.geometry import Array, Viewport
from wdsdesigner.gui.shell.theme import DARK, colours
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.project import Backdrop

_OPACITY, _OPACITY_ON_DARK = 0.55, 0.25  # most images are light, and would hide the dark theme's pale lines
_LARGEST_FILE = 40_000_000  # it is stored in the project file
_SMALLEST_COPY = 500


@lru_cache(maxsize=1)
def _copies(image: str) -> list[QImage]:
    """The image, then copies of half the size each, so that a small view neither crawls nor shimmers."""
    try:
        copies = [QImage.fromData(base64.b64decode(image))]
    except ValueError:
        return [QImage()]
    while min(copies[-1].width(), copies[-1].height()) > 2 * _SMALLEST_COPY:
        copies.append(
            copies[-1].scaledToWidth(copies[-1].width() // 2, Qt.TransformationMode.SmoothTransformation)
        )
    return copies


def read_backdrop(path: Path, view: Viewport, area: QRectF) -> Backdrop:
    """An image file, placed so that it fills the view."""
    data = read_bytes(path)
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path.name}: the image is over {_LARGEST_FILE // 10**6} MB. Save a smaller copy.")
    text = base64.b64encode(data).decode()
    image = _copies(text)[0]
    if image.isNull():
        raise InputError(f"{path.name}: this is not an image that can be read, or it has too many pixels.")
    size = min(area.width() / image.width(), area.height() / image.height()) / view.scale
    x, y = view.to_map(area.center().x(), area.center().y()).tolist()
    return Backdrop(
        image=text, left=x - size * image.width() / 2, top=y + size * image.height() / 2, pixel_size=size
    )


def corners(backdrop: Backdrop | None) -> Array:
    """Top left and bottom right, or nothing."""
    if backdrop is None:
        return np.zeros((0, 2))
    image, size = _copies(backdrop.image)[0], backdrop.pixel_size
    return np.array([(0, 0), (image.width() * size, -image.height() * size)]) + np.array(
        [backdrop.left, backdrop.top]
    )


def draw_backdrop(painter: QPainter, backdrop: Backdrop, view: Viewport) -> None:
    target = QRectF(*(QPointF(*corner) for corner in view.to_pixels(corners(backdrop))))
    wanted = target.width() * painter.device().devicePixelRatio()
    copies = _copies(backdrop.image)
    painter.save()
    painter.setOpacity(_OPACITY_ON_DARK if colours() == DARK else _OPACITY)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(target, next((copy for copy in reversed(copies) if copy.width() >= wanted), copies[0]))
    painter.restore()
