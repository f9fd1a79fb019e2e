"""The QGIS plug-in, in `reedbed_qgis`, and the program that packs it."""
