"""A backdrop from a georeferenced image: turned north up in the map's plane, and cut to the network."""

import base64
import math
import os
from typing import Any

import numpy as np
from rasterio.enums import ColorInterp, Resampling
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.warp import reproject
from rasterio.windows import Window

from wdsdesigner.formats.gis.coordinate_systems import Array
from wdsdesigner.formats.gis.log import Log
from wdsdesigner.formats.gis.map_frame import MapFrame
from wdsdesigner.formats.gis.plan import LayerChoice
from wdsdesigner.formats.gis.reading.rasters import Raster, opened_raster
from wdsdesigner.model.derived.drawing import places
from wdsdesigner.model.errors import InputError
from wdsdesigner.model.network import Network
from wdsdesigner.model.project import Backdrop

os.environ["PROJ_NETWORK"] = "OFF"  # rasterio has a PROJ of its own, and no other switch for it

_MOST_PIXELS = 3000  # along a side, since the image is stored in the project
_LEAST_MARGIN = 500.0  # metres round the network
_LARGEST_PNG = 3_000_000


def _outline(low: Array, high: Array) -> Array:
    """Points all over a box, since its sides may curve in another system."""
    return np.stack(np.meshgrid(*np.linspace(low, high, 9).T), axis=-1).reshape(-1, 2)


def _colours(raster: Any, window: Window) -> Array:
    """Red, green, blue and opacity of a part of the image."""
    shrink = max(max(window.width, window.height) / _MOST_PIXELS, 1)
    shape = (math.ceil(window.height / shrink), math.ceil(window.width / shrink))
    indexed = raster.colorinterp[0] == ColorInterp.palette
    bands = [1, 2, 3] if raster.count >= 3 else [1]
    how = Resampling.nearest if indexed else Resampling.average
    values = raster.read(bands, window=window, out_shape=(len(bands), *shape), resampling=how)
    opacity = raster.dataset_mask(window=window, out_shape=shape).astype(np.uint8)
    if indexed:
        palette = np.array([colour for _, colour in sorted(raster.colormap(1).items())], np.uint8)
        values = np.moveaxis(palette[values[0].clip(0, len(palette) - 1), :3], -1, 0)
    elif values.dtype != np.uint8:
        seen = values[:, (opacity > 0) & np.isfinite(values).all(axis=0)]
        dark, light = np.percentile(seen, (1, 99)) if seen.size else (0, 1)
        values = (np.nan_to_num((values - dark) / (light - dark or 1)).clip(0, 1) * 255).astype(np.uint8)
    return np.concatenate([np.broadcast_to(values, (3, *shape)), opacity[None]])


def _encoded(pixels: Array, driver: str) -> bytes:
    count, height, width = pixels.shape
    with MemoryFile() as memory:
        with memory.open(driver=driver, count=count, height=height, width=width, dtype="uint8") as image:
            image.write(pixels)
        return bytes(memory.read())


def _compact(pixels: Array) -> bytes:
    """A plan stays sharp as PNG. A photograph is many times smaller as JPEG, with white for its gaps."""
    png = _encoded(pixels, "PNG")
    return png if len(png) <= _LARGEST_PNG else _encoded(np.where(pixels[3] > 127, pixels[:3], 255), "JPEG")


def _wanted_box(covered: Array, network: Network, frame: MapFrame, name: str) -> tuple[Array, Array]:
    covered = covered[np.isfinite(covered).all(axis=1)]
    low = covered.min(axis=0, initial=np.inf)
    high = covered.max(axis=0, initial=-np.inf)
    points = np.array([*places(network).values(), *(bend for k in network.links for bend in k.vertices)])
    if len(points):
        margin = max(np.ptp(points, axis=0).max() / 4, _LEAST_MARGIN / frame.scale)
        low = np.maximum(low, points.min(axis=0) - margin)
        high = np.minimum(high, points.max(axis=0) + margin)
    if (low >= high).any():
        raise InputError(f"{name} does not show the place where the network is. Check its coordinate system.")
    return low, high


def place_image(network: Network, grid: Raster, choice: LayerChoice, frame: MapFrame, log: Log) -> Backdrop:
    crs = frame.system_of(grid.footprint(choice.system), log)
    turn, shift = grid.matrix[:, :2], grid.matrix[:, 2]
    covered = frame.into_map(_outline(np.zeros(2), np.array(grid.size)) @ turn.T + shift, crs)
    low, high = _wanted_box(covered, network, frame, grid.name)
    cells = np.linalg.solve(turn, (frame.out_of_map(_outline(low, high), crs) - shift).T).T
    first = np.floor(cells.min(axis=0)).clip(0, np.subtract(grid.size, 1)).astype(int)
    span = (np.ceil(cells.max(axis=0)).clip(0, grid.size).astype(int) - first).clip(1)
    own_pixel = float(np.hypot(*(high - low)) / np.hypot(*(cells[-1] - cells[0])))
    pixel = max(own_pixel, float((high - low).max()) / _MOST_PIXELS)
    width, height = np.ceil((high - low) / pixel - 1e-6).astype(int).tolist()
    # Between planes that name no system, any one system on both sides leaves the coordinates alone.
    systems = (crs.to_2d().to_wkt(), frame.crs.to_2d().to_wkt()) if crs and frame.crs else ("EPSG:3857",) * 2
    with opened_raster(choice.path) as raster:
        window = Window(*first.tolist(), *span.tolist())
        source = _colours(raster, window)
        log.advance(0.4)
        shrink = Affine.scale(window.width / source.shape[2], window.height / source.shape[1])
        pixels = np.zeros((4, height, width), np.uint8)
        reproject(
            source,
            pixels,
            src_transform=raster.transform * Affine.translation(*first) * shrink,
            src_crs=systems[0],
            dst_transform=Affine(pixel / frame.x_scale, 0, low[0] / frame.x_scale, 0, -pixel, high[1]),
            dst_crs=systems[1],
            resampling=Resampling.bilinear,
        )
        log.advance(0.7)
        image = base64.b64encode(_compact(pixels)).decode()
    log.result(f"A backdrop of {width:,} × {height:,} pixels, {log.distance(pixel * frame.scale)} each")
    return Backdrop(image=image, left=float(low[0]), top=float(high[1]), pixel_size=pixel)
