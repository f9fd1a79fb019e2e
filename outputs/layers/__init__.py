"""GIS layers and grids."""
