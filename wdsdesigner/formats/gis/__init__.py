"""GIS layers in and out. This module, `plan`, `log` and `parts` load no GIS library; start at `importing`."""

LAYER_KINDS = {".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".shp": "Shapefile", ".dxf": "DXF"}
OSM_KINDS = {".osm": "OpenStreetMap XML", ".pbf": "OpenStreetMap PBF"}
LAYER_SUFFIXES = (*LAYER_KINDS, ".json", *OSM_KINDS)
TILE_SUFFIXES = (".hgt", ".zip", ".gz")  # SRTM's, as they are downloaded
GRID_SUFFIXES = (".tif", ".tiff", ".asc", *TILE_SUFFIXES)
IMAGE_SUFFIXES = (".tif", ".tiff", ".png", ".jpg", ".jpeg")
