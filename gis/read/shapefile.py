"""A shapefile's other files, and its text where no .cpg names the encoding."""

import codecs
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from gis.read.encoding import guess_code_page
from gis.read.table import Remark
from gis.source import MISSING_FILE, Source

BYTE_FOR_BYTE = "ISO-8859-1"
LANGUAGE_BYTE = 29
# Programs write these for "this computer's code page", whatever they then store.
VAGUE_LANGUAGES = (b"", b"\x00", b"\x03", b"\x57")


def check_parts(path: Path, name: str) -> None:
    missing = [suffix for suffix in (".shx", ".dbf") if _part(path, suffix) is None]
    if missing and path.suffix.lower() != ".dbf":
        raise MISSING_FILE.error(
            f"a shapefile is several files, and its {' and '.join(missing)} must be beside the "
            ".shp. Copy them all, or ask for a zip or a GeoPackage.",
            file=name,
        )


def states_encoding(path: Path) -> bool:
    if _part(path, ".cpg"):
        return True
    with (_part(path, ".dbf") or path).open("rb") as file:
        file.seek(LANGUAGE_BYTE)
        return file.read(1) not in VAGUE_LANGUAGES


def recoded(
    frame: pd.DataFrame, source: Source, known: Collection[str]
) -> tuple[pd.DataFrame, list[Remark]]:
    """A frame that was read byte for byte, in the encoding that its text shows."""
    columns = [name for name in frame if pd.api.types.is_string_dtype(frame[name].dropna())]
    texts = {*frame.columns}.union(*(frame[name].dropna().unique() for name in columns))
    stored = {text: text.encode(BYTE_FOR_BYTE) for text in sorted(texts) if not text.isascii()}
    encoding, remarks = source.encoding or "utf-8", []
    if not source.encoding and not _is_utf8(stored.values()):
        encoding, remark = guess_code_page(b"\n".join(stored.values()), source.name, known)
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
