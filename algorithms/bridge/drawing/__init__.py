"""Lines and polygons between QGIS and the ellipsoid: reading, drawing and writing them."""
