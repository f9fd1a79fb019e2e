"""Layers, rasters, geometry and zonal sums. Knows nothing of wetlands."""
