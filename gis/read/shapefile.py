"""A shapefile's other files, and its text where GDAL is not told the encoding."""

import codecs
from collections.abc import Collection
from pathlib import Path

import pandas as pd
import pyogrio

from gis.core.source import MISSING_FILE
from gis.read.encoding import codec_named, guess_code_page
from gis.read.table import Remark

BYTE_FOR_BYTE = "ISO-8859-1"
LANGUAGE_BYTE = 29
# Programs write these for "this computer's code page", whatever they then store.
VAGUE_LANGUAGES = (b"", b"\x00", b"\x03", b"\x57")


def check_parts(path: Path, name: str) -> None:
    """Refuse a shapefile whose .shx or .dbf is missing."""
    missing = [suffix for suffix in (".shx", ".dbf") if _part(path, suffix) is None]
    if missing and path.suffix.lower() != ".dbf":
        raise MISSING_FILE.error(
            f"a shapefile is several files, and its {' and '.join(missing)} must be beside the "
            ".shp. Copy them all, or ask for a zip or a GeoPackage.",
            file=name,
        )


def gdal_decodes(path: Path) -> bool:
    """Whether the file states its encoding, in a spelling that GDAL knows."""
    if not _part(path, ".cpg"):
        with (_part(path, ".dbf") or path).open("rb") as file:
            file.seek(LANGUAGE_BYTE)
            if file.read(1) in VAGUE_LANGUAGES:
                return False
    return pyogrio.read_info(path)["encoding"] == "UTF-8"


def cpg_encoding(path: Path) -> str | None:
    """The encoding in a .cpg that GDAL passes over, such as ArcGIS's "ANSI 1250"."""
    cpg = _part(path, ".cpg")
    if cpg is None or gdal_decodes(path):
        return None
    return codec_named(cpg.read_bytes()[:40].decode("ascii", errors="ignore"))


def recoded(
    frame: pd.DataFrame, file: str, stated: str | None, known: Collection[str]
) -> tuple[pd.DataFrame, list[Remark]]:
    """A frame that was read byte for byte, in the stated encoding or the one that it shows."""
    columns = [name for name in frame if pd.api.types.is_string_dtype(frame[name].dropna())]
    texts = {*frame.columns}.union(*(frame[name].dropna().unique() for name in columns))
    stored = {text: text.encode(BYTE_FOR_BYTE) for text in sorted(texts) if not text.isascii()}
    encoding, remarks = stated or "utf-8", []
    if not stated and not _is_utf8(stored.values()):
        encoding, remark = guess_code_page(b"\n".join(stored.values()), file, known)
        remarks.append(remark)
    mended = {text: data.decode(encoding, errors="ignore") for text, data in stored.items()}
    for name in columns if mended else ():
        frame[name] = frame[name].map(mended).fillna(frame[name]).astype("str")
    return frame.rename(columns=mended), remarks


def _is_utf8(texts: Collection[bytes]) -> bool:
    """A field's width may have cut the last letter in two, but some letter must be whole."""
    try:
        whole = [codecs.getincrementaldecoder("utf-8")().decode(text) for text in texts]
    except UnicodeDecodeError:
        return False
    return not whole or not "".join(whole).isascii()


def _part(path: Path, suffix: str) -> Path | None:
    spellings = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next(filter(Path.exists, spellings), None)
