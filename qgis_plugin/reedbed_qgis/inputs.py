"""A layer of QGIS as a file that the engine can read.

A plain file is read where it is. Any other layer is copied as QGIS shows it, with its selection,
filter, joins and unsaved edits.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Collection

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterNuller,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from .files import file_of, is_temporary

# QGIS and the engine may differ on the headings or the encoding of other formats.
PLAIN_VECTORS = (".gpkg", ".fgb")
# The copy's own row number. Under its usual name, fid, it would clash with a field of the layer.
ROW_NUMBER = "reedbed_fid"


class VectorInput:
    """A table or a layer of features. Make it on the main thread, and save it on any."""

    def __init__(
        self,
        source: QgsProcessingFeatureSource,
        layer: QgsVectorLayer | None,
        whole: bool,
        chosen_fields: Collection[str],
    ) -> None:
        self.source = source
        self.name: str = source.sourceName()
        self._row_numbers = _row_number_fields(layer) - set(chosen_fields)
        # The engine sees a file's row numbers only in a copy.
        plain = whole and layer is not None and self._row_numbers == _row_number_fields(layer)
        self._original = _plain_file(layer) if plain else None
        self._rows_dropped = _rows_dropped(layer) if whole and layer is not None else 0

    def saved(self, stem: Path, feedback: QgsProcessingFeedback) -> Path:
        """Give the original file, or write a copy whose name starts as `stem`."""
        if self._rows_dropped:
            feedback.pushWarning(
                f"QGIS dropped {self._rows_dropped:,} of the rows of {self.name}, whose "
                "coordinates it could not read. To count them, add the file again with "
                '"No geometry".'
            )
        if self._original is not None:
            return self._original
        path = stem.with_name(f"{stem.name}.gpkg")
        path.parent.mkdir(parents=True, exist_ok=True)
        count = self._copy(path, feedback)
        feedback.pushInfo(f"Copied {count:,} features of {self.name} to {path.name}.")
        return path

    def _copy(self, path: Path, feedback: QgsProcessingFeedback) -> int:
        fields = QgsFields()
        for field in self.source.fields():
            if field.name() not in self._row_numbers:
                fields.append(field)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerOptions = (
            "GPKG",
            [f"FID={ROW_NUMBER}", "SPATIAL_INDEX=YES"],
        )
        shape = (self.source.wkbType(), self.source.sourceCrs(), QgsCoordinateTransformContext())
        writer = QgsVectorFileWriter.create(str(path), fields, *shape, options)
        # The engine repairs a faulty polygon and says so. QGIS would stop, or skip the site.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        names, count = fields.names(), 0
        try:
            for feature in self.source.getFeatures(QgsFeatureRequest(), unchecked):
                if feedback.isCanceled():
                    raise QgsProcessingException("Cancelled.")
                copy = QgsFeature(fields)
                copy.setGeometry(feature.geometry())
                copy.setAttributes([feature[name] for name in names])
                if writer.hasError() or not writer.addFeature(copy):
                    raise QgsProcessingException(
                        f"{self.name} cannot be copied to {path}: {writer.errorMessage()}"
                    )
                count += 1
        finally:
            # This closes the file.
            del writer
        if not count:
            raise QgsProcessingException(
                f"{self.name} has no features. Check its filter and its selection."
            )
        return count


class RasterInput:
    """A raster. Make it on the main thread, and save it on any."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name: str = layer.name()
        if layer.providerType() == "wms" or not layer.width():
            raise QgsProcessingException(
                f"{self.name} is a picture from a map service, and has no values to read. "
                "Download the data, and add that file."
            )
        self._provider = layer.dataProvider().clone()
        self._crs: QgsCoordinateReferenceSystem = layer.crs()
        file = file_of(layer)
        plain = file is not None and Path(layer.source()) == file and not is_temporary(file)
        bands = range(1, layer.bandCount() + 1)
        self._no_data = {band: layer.dataProvider().userNoDataValues(band) for band in bands}
        as_stored = self._crs == layer.dataProvider().crs() and not any(self._no_data.values())
        self._original = file if plain and as_stored else None

    def saved(self, stem: Path, feedback: QgsProcessingFeedback) -> Path:
        """Give the original file, or write a copy whose name starts as `stem`."""
        if self._original is not None:
            return self._original
        path = stem.with_name(f"{stem.name}.tif")
        path.parent.mkdir(parents=True, exist_ok=True)
        provider, pipe = self._provider, QgsRasterPipe()
        pipe.set(provider.clone())
        # The values that the user marked as missing in the layer's properties.
        nuller = QgsRasterNuller()
        for band, ranges in self._no_data.items():
            nuller.setNoData(band, ranges)
        pipe.insert(1, nuller)
        writer = QgsRasterFileWriter(str(path))
        writer.setCreateOptions(["COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER"])
        grid = (provider.xSize(), provider.ySize(), provider.extent(), self._crs)
        if writer.writeRaster(pipe, *grid, QgsCoordinateTransformContext()):
            raise QgsProcessingException(f"{self.name} cannot be copied to {path}.")
        feedback.pushInfo(f"Copied {self.name} to {path.name}.")
        return path


def safe_name(name: str) -> str:
    """Reduce a layer's name to what any file system, and a level of regions, may be called."""
    return " ".join(re.findall(r"\w+", name))[:40].strip() or "layer"


def _row_number_fields(layer: QgsVectorLayer | None) -> set[str]:
    """QGIS shows a GeoPackage's row number as a field, which must not be guessed to be an id."""
    if layer is None or layer.providerType() != "ogr":
        return set()
    return {layer.fields().at(index).name() for index in layer.primaryKeyAttributes()}


def _plain_file(layer: QgsVectorLayer) -> Path | None:
    """The layer's file, if it has this one layer and QGIS shows it just as it is stored."""
    file, provider = file_of(layer), layer.dataProvider()
    if file is None or layer.providerType() != "ogr" or file.suffix.lower() not in PLAIN_VECTORS:
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    changed = (
        layer.isModified()
        or layer.subsetString()
        or parts.get("geometryType")
        or layer.fields().names() != provider.fields().names()
        or layer.crs() != provider.crs()
    )
    # Saved edits stay in a log beside the file until QGIS closes it.
    log = file.with_name(f"{file.name}-wal")
    in_flux = is_temporary(file) or (log.exists() and log.stat().st_size > 0)
    alone = len(QgsProviderRegistry.instance().querySublayers(str(file))) == 1
    return file if alone and not changed and not in_flux else None


def _rows_dropped(layer: QgsVectorLayer) -> int:
    """QGIS leaves out of a text file's layer each row whose coordinates it cannot read."""
    if layer.providerType() != "delimitedtext" or not layer.isSpatial() or layer.subsetString():
        return 0
    url = QUrl.fromEncoded(layer.source().encode())
    query = QUrlQuery(url)
    for key in ("xField", "yField", "zField", "mField", "wktField", "geomType"):
        query.removeAllQueryItems(key)
    query.addQueryItem("geomType", "none")
    url.setQuery(query)
    table = QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext")
    return max(table.featureCount() - layer.dataProvider().featureCount(), 0)
