"""Running another program from QGIS, without QGIS's own Python, GDAL and PROJ."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from queue import Empty, Queue
from typing import IO, Callable, Mapping, Sequence

# These point at QGIS's copies of libraries and their data, or change how those read a file.
QGIS_VARIABLES = (
    "PYTHON", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_CSV", "QT_", "QGIS_", "MPL", "VIRTUAL_ENV",
    "__PYVENV_LAUNCHER__",
)  # fmt: skip
SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH")
# On Linux, QGIS shares these with every other program.
SHARED_PREFIXES = ("/", "/usr", "/usr/local")
LOOK_EVERY_S = 0.1
# Without it, Windows opens a console window.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def clean_environment(environment: Mapping[str, str], qgis_prefix: str) -> dict[str, str]:
    """Copy an environment, less all that would make a program load QGIS's libraries."""
    clean = {
        name: value
        for name, value in environment.items()
        if not name.upper().startswith(QGIS_VARIABLES)
    }
    homes = [qgis_prefix, environment.get("OSGEO4W_ROOT", "")]
    roots = [_real(home) for home in homes if home and home not in SHARED_PREFIXES]
    for name in set(SEARCH_PATHS) & set(clean):
        folders = filter(None, clean[name].split(os.pathsep))
        clean[name] = os.pathsep.join(
            folder
            for folder in folders
            if not any(root in (_real(folder), *_real(folder).parents) for root in roots)
        )
    return {**clean, "PYTHONUTF8": "1"}


def _real(folder: str) -> Path:
    """OSGeo4W writes some folders under their short names, such as PROGRA~1."""
    return Path(os.path.realpath(folder))


def follow(
    command: Sequence[str],
    environment: Mapping[str, str],
    on_line: Callable[[str], None],
    cancelled: Callable[[], bool],
    *,
    output: IO[bytes] | None = None,
    patience_s: float = 0,
) -> int:
    """Run a command, pass on each line of its messages, and return its exit status.

    Its standard output goes to `output`, or else among the messages. Once `cancelled` is true, it
    has `patience_s` to stop by itself, and is then killed.
    """
    with subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=output or subprocess.PIPE,
        stderr=subprocess.PIPE if output else subprocess.STDOUT,
        creationflags=NO_WINDOW,
    ) as process:
        lines: Queue[bytes] = Queue()
        pipe = process.stderr if output else process.stdout
        reader = threading.Thread(target=_read, args=(pipe, lines), daemon=True)
        reader.start()
        deadline = None
        while reader.is_alive() or not lines.empty():
            if deadline is None and cancelled():
                deadline = time.monotonic() + patience_s
            if deadline is not None and time.monotonic() >= deadline:
                _kill(process)
            try:
                line = lines.get(timeout=LOOK_EVERY_S)
            except Empty:
                continue
            on_line(line.decode("utf-8", "replace").rstrip())
        return process.wait()


def _read(pipe: IO[bytes], lines: Queue[bytes]) -> None:
    for line in pipe:
        lines.put(line)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        # There, a program of a virtual environment only starts the real one, as its child.
        whole_tree = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(whole_tree, capture_output=True, creationflags=NO_WINDOW, check=False)
    else:
        process.kill()
