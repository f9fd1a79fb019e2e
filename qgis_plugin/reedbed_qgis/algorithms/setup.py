"""reedbed:setup"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections import deque
from pathlib import Path
from typing import Iterator, Sequence

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from .. import bundle, engine
from ..process import NO_WINDOW, follow
from .base import Algorithm, Values

OLDEST_PYTHON = tuple(bundle.CHOICES["oldest_python"])
# How many later versions to look for under names such as python3.12.
LATER_VERSIONS = 6
ANSWER_WITHIN_S = 20


class SetUp(Algorithm):
    """Installs Reedbed's engine, which does the calculation. You need this once.

    The engine is in the plug-in, but the libraries that it needs are downloaded from the Python
    Package Index. They take about 1 GB, in a folder of your QGIS profile. Nothing else on the
    computer changes, and no administrator is needed.
    """

    NAME = "setup"
    TITLE = "Set up the engine"

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        question = "Yes, download the libraries and install them in my QGIS profile"
        self.addParameter(QgsProcessingParameterBoolean("AGREE", question, False))
        title = f"Python {_dotted(OLDEST_PYTHON)} or later (if blank, it is searched for)"
        self.addParameter(QgsProcessingParameterFile("PYTHON", title, optional=True))
        self.addOutput(QgsProcessingOutputFile("PROGRAM", "The reedbed program"))

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if not self.parameterAsBoolean(parameters, "AGREE", context):
            raise QgsProcessingException("Nothing was installed. Tick the box to agree first.")
        wheel = bundle.wheel()
        if wheel is None:
            raise QgsProcessingException("The plug-in has lost its engine. Install the zip again.")
        python = _suitable_python(self.parameterAsFile(parameters, "PYTHON", context))
        _install(python, wheel, feedback)
        program = str(engine.private_program("reedbed"))
        feedback.pushInfo(f"The engine is ready: {program}")
        if engine.located() != program:
            feedback.pushWarning(
                f"{engine.located()} is used instead, as long as {engine.WHERE_TO_SET} or the "
                f"variable {engine.VARIABLE} names it."
            )
        return {"PROGRAM": program}


def _suitable_python(named: str) -> str:
    too_old = []
    for python in [named] if named else dict.fromkeys(_pythons()):
        version = _version(python)
        if version >= OLDEST_PYTHON:
            return python
        if version or named:
            too_old.append(f"{python} is {_dotted(version) or 'not a Python'}. ")
    raise QgsProcessingException(
        f"The engine needs Python {_dotted(OLDEST_PYTHON)} or later, and none was found. "
        f"{''.join(too_old)}Install one from python.org, and run this again."
    )


def _pythons() -> Iterator[str]:
    """The computer's own come first, since an upgrade of QGIS removes the one that it brought."""
    major, minor = OLDEST_PYTHON[:2]
    numbered = [f"python{major}.{minor + later}" for later in range(LATER_VERSIONS + 1)]
    # QGIS starts with a short PATH on Windows and macOS, so the usual places are added.
    folders = [
        engine.environment().get("PATH", ""),
        "/opt/homebrew/bin",
        "/usr/local/bin",
        *(
            str(folder)
            for variable, within in (("LOCALAPPDATA", "Programs/Python/"), ("PROGRAMFILES", ""))
            if variable in os.environ
            for folder in Path(os.environ[variable]).glob(f"{within}Python3*")
        ),
        sys.base_prefix,
        str(Path(sys.base_prefix, "bin")),
    ]
    for folder in filter(None, folders):
        for name in ("python3", "python", "py", *numbered):
            found = shutil.which(name, path=folder)
            if found:
                yield found


def _version(python: str) -> tuple[int, ...]:
    """Empty if the program does not answer as a Python."""
    try:
        answer = subprocess.run(
            [python, "-c", "import sys; print(sys.version_info[0], sys.version_info[1])"],
            env=engine.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=ANSWER_WITHIN_S,
            creationflags=NO_WINDOW,
            check=True,
        )
        return tuple(map(int, answer.stdout.split()))
    except (OSError, subprocess.SubprocessError, ValueError):
        return ()


def _install(python: str, wheel: Path, feedback: QgsProcessingFeedback) -> None:
    """An environment cannot be moved, so an earlier one waits aside until the new one works."""
    folder = engine.private_folder()
    earlier = folder.with_name(f"{folder.name}-earlier")
    shutil.rmtree(earlier, ignore_errors=True)
    pip = [engine.private_program("python"), "-m", "pip", "install", "--disable-pip-version-check"]
    steps: list[tuple[str, Sequence[object], str]] = [
        (
            "Making a private environment",
            [python, "-m", "venv", folder],
            "On Debian and Ubuntu, install the package python3-venv. Or name another Python.",
        ),
        (
            "Downloading and installing the libraries",
            [*pip, "--no-input", "--prefer-binary", "--progress-bar", "off", wheel],
            "Check the connection to the internet, and the free space. Behind a proxy, set "
            "HTTPS_PROXY in Settings > Options > System > Environment.",
        ),
        (
            "Trying the engine",
            [engine.private_program("reedbed"), "choices"],
            "Try another Python.",
        ),
    ]
    try:
        if folder.exists():
            folder.rename(earlier)
    except OSError as error:
        raise QgsProcessingException(f"{folder} is in use ({error.strerror}).") from None
    try:
        for number, (title, command, advice) in enumerate(steps):
            feedback.setProgress(100 * number / len(steps))
            _do(title, command, advice, feedback)
        (folder / engine.READY).touch()
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        if earlier.exists():
            earlier.rename(folder)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def _do(
    title: str, command: Sequence[object], advice: str, feedback: QgsProcessingFeedback
) -> None:
    feedback.setProgressText(title)
    last_lines: deque[str] = deque(maxlen=engine.LAST_LINES_SHOWN)

    def hear(line: str) -> None:
        last_lines.append(line)
        if line.startswith(("Collecting", "Installing")):
            feedback.pushConsoleInfo(line)

    try:
        failed = follow(list(map(str, command)), engine.environment(), hear, feedback.isCanceled)
    except OSError as error:
        failed = 1
        hear(str(error))
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled. Nothing was installed.")
    if failed:
        raise QgsProcessingException("\n".join([f"{title} failed. {advice}", *last_lines]))


def _dotted(version: Sequence[int]) -> str:
    return ".".join(map(str, version))
