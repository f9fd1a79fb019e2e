"""Rasters, read by tile: values at points and exact sums under polygons."""
