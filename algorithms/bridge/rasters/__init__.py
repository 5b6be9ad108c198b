"""Reading, writing and warping rasters."""
