"""GIS layers in and out. This module, `plan`, `log` and `parts` load no GIS library; start at `importing`."""

LAYER_KINDS = {".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".shp": "Shapefile", ".dxf": "DXF"}
LAYER_SUFFIXES = (*LAYER_KINDS, ".json")
GRID_SUFFIXES = (".tif", ".tiff", ".asc")
IMAGE_SUFFIXES = (".tif", ".tiff", ".png", ".jpg", ".jpeg")
