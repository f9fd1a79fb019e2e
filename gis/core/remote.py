"""Inputs that the user names by URL. No other input causes a connection."""

import atexit
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPException, HTTPResponse
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit
from urllib.request import Request, urlopen

from gis.core import limits
from gis.core.findings import FindingType, InputError

TIMEOUT_S = 60
CHUNK_BYTES = 2**20
PARTIAL_CONTENT = 206
SHAPEFILE_PARTS = (".shx", ".dbf")
OPTIONAL_PARTS = {".shp": (".prj", ".cpg"), ".asc": (".prj",)}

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
    for suffix in SHAPEFILE_PARTS if copy.suffix == ".shp" else ():
        _save(_with_suffix(url, suffix), copy.with_suffix(suffix))
    for suffix in OPTIONAL_PARTS.get(copy.suffix, ()):
        with suppress(InputError):
            _save(_with_suffix(url, suffix), copy.with_suffix(suffix))
    return copy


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
