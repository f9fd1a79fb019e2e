"""Inputs that the user names by URL. No other input causes a connection."""

import atexit
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit
from urllib.request import Request, urlopen

from gis.core import limits
from gis.core.findings import FindingType, InputError

TIMEOUT_S = 60
CHUNK_BYTES = 2**20
PARTIAL_CONTENT = 206
# Answers that mean that there is no such file. Object stores say 400, 401 or 403.
ABSENT = (400, 401, 403, 404, 410)
NEEDED_PARTS = {
    ".shp": (".shx", ".dbf"),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".sdat": (".sgrd",),
    ".rst": (".rdc",),
}
# A * stands for the file's own suffix. These can hold a system, a place, a scale or no-data.
_BESIDE_A_RASTER = ("*.aux.xml", "*.msk")
OPTIONAL_PARTS = {
    ".shp": (".prj", ".cpg"),
    ".dbf": (".cpg",),
    **dict.fromkeys(
        (".tif", ".tiff", ".gtiff", ".geotiff"), (*_BESIDE_A_RASTER, ".tfw", "*w", ".wld")
    ),
    **dict.fromkeys((".asc", ".sdat", ".rst"), (*_BESIDE_A_RASTER, ".prj")),
    **dict.fromkeys((".nc", ".nc4"), ("*.aux.xml",)),
    **dict.fromkeys(
        (".img", ".bil", ".bsq", ".bip", ".flt"), (*_BESIDE_A_RASTER, ".hdr", "*.hdr", ".prj")
    ),
    **dict.fromkeys((".dat", ".bin", ".raw"), (".hdr", "*.hdr", "*.aux.xml")),
    ".grd": (*_BESIDE_A_RASTER, ".gri"),
    ".png": (*_BESIDE_A_RASTER, ".pgw", ".wld"),
    ".jp2": (*_BESIDE_A_RASTER, ".j2w", ".wld"),
}

CANNOT_FETCH = FindingType("error", "cannot-fetch", "A file named by URL cannot be fetched")


def is_url(path: object) -> bool:
    """Say whether a path is an http or https address."""
    return isinstance(path, str) and path.lower().startswith(("http://", "https://"))


def url_name(url: str) -> str:
    """The file's name, without the query, which may hold a key."""
    name = PurePosixPath(unquote(urlsplit(url).path)).name
    return re.sub(r"[^\w. -]", "_", name).strip(". ") or "download"


def scratch_folder() -> Path:
    """A folder that lasts until the program ends, since rasters are read long after opening."""
    folder = tempfile.mkdtemp(prefix="reedbed-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def download(url: str) -> Path:
    """Fetch a URL to a local file, which is then checked and read like any other."""
    copy = scratch_folder() / url_name(url)
    _save(url, copy)
    for suffix in NEEDED_PARTS.get(copy.suffix.lower(), ()):
        suffix = suffix.upper() if copy.suffix.isupper() else suffix
        _save(_with_suffix(url, suffix), copy.with_suffix(suffix))
    fetch_sidecars(url, copy)
    return copy


def fetch_sidecars(url: str, copy: Path) -> dict[str, bool]:
    """Save beside `copy` the optional files that lie beside the URL's.

    Returns each one's name, with False where the server failed to say whether it exists.
    """
    fetched: dict[str, bool] = {}
    patterns = [*OPTIONAL_PARTS.get(copy.suffix.lower(), ())]
    if copy.suffix.isupper():
        # Beside a name in capitals, programs write either case.
        patterns += [pattern.upper() for pattern in patterns]
    for pattern in patterns:
        suffix = pattern.replace("*", copy.suffix)
        part = copy.with_name(copy.stem + suffix)
        if part.name.lower() in map(str.lower, fetched):
            continue
        try:
            _save(_with_suffix(url, suffix), part)
        except InputError as error:
            part.unlink(missing_ok=True)
            if getattr(error.__context__, "code", None) in ABSENT:
                continue
            return fetched | {part.name: False}
        with part.open("rb") as file:
            # Some servers answer every address with a page that says "not found".
            is_page = re.search(rb"(?i)<(!doctype html|html)", file.read(1000))
        if is_page:
            part.unlink()
        else:
            fetched[part.name] = True
    return fetched


def first_bytes(url: str, count: int) -> bytes | None:
    """The start of the file, or None if its server cannot send parts of files."""
    with _response(url, {"Range": f"bytes=0-{count - 1}"}) as response:
        return response.read(count) if response.status == PARTIAL_CONTENT else None


def _with_suffix(url: str, suffix: str) -> str:
    parts = urlsplit(url)
    return parts._replace(path=str(PurePosixPath(parts.path).with_suffix(suffix))).geturl()


def _save(url: str, copy: Path) -> None:
    with _response(url, {}) as response, copy.open("wb") as file:
        limits.DOWNLOAD_BYTES.check(response.length or 0, copy.name)
        while chunk := response.read(CHUNK_BYTES):
            file.write(chunk)
            limits.DOWNLOAD_BYTES.check(file.tell(), copy.name)
        if response.length:
            raise HTTPException("the download was cut short")


@contextmanager
def _response(url: str, headers: dict[str, str]) -> Iterator[HTTPResponse]:
    try:
        with urlopen(Request(url, headers=headers), timeout=TIMEOUT_S) as response:
            yield response
    except (OSError, HTTPException, ValueError) as error:
        if hasattr(error, "close"):
            error.close()
        raise CANNOT_FETCH.error(
            f"cannot be fetched ({error}). Check the URL, or download it and name the local copy.",
            file=url_name(url),
        ) from None
