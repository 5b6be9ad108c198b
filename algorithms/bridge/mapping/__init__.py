"""What maps of distortion need of QGIS and GDAL: an area, its relief, isolines, legends."""
