"""From QGIS to core and back. What all algorithms share is written here, once."""
