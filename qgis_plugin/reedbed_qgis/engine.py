"""Finding the `reedbed` program, and calling it."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any, Sequence

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback

from .bundle import CHOICES
from .process import clean_environment, follow

SETTING = "REEDBED_PROGRAM"
VARIABLE = "REEDBED"
WHERE_TO_SET = "Settings > Options > Processing > Providers > Reedbed"
# Marks a private environment whose set-up finished.
READY = "ready"
PATIENCE_S = 20
MOST_ERRORS_SHOWN = 100
LAST_LINES_SHOWN = 15
BAD_INPUT, BAD_USAGE = 1, 2


def environment() -> dict[str, str]:
    """Give the environment for any program that the plug-in starts."""
    return clean_environment(os.environ, QgsApplication.prefixPath())


def private_folder() -> Path:
    """Give the place of the private environment. It is outside the plug-in, which QGIS replaces."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "reedbed" / CHOICES["version"]


def private_program(name: str) -> Path:
    """Give the path of a program in the private environment."""
    return private_folder() / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")


def located() -> str | None:
    """Name the engine: by the setting, else the variable, the private environment or the path."""
    private = str(private_program("reedbed")) if (private_folder() / READY).exists() else None
    named = ProcessingConfig.getSetting(SETTING) or os.environ.get(VARIABLE)
    return named or private or shutil.which("reedbed")


def call(
    words: Sequence[object], feedback: QgsProcessingFeedback, *, allow_errors: bool = False
) -> str:
    """Run a command of the engine, show its progress, and return its standard output.

    If it fails, QgsProcessingException carries its messages. With `allow_errors`, a command that
    lists problems in its output has not failed.
    """
    program = _program()
    command, *rest = map(str, words)
    listener = _Listener(feedback)
    with tempfile.TemporaryDirectory(prefix="reedbed-") as scratch:
        cancel_file, output_file = Path(scratch, "cancel"), Path(scratch, "output")

        def cancelled() -> bool:
            if feedback.isCanceled():
                cancel_file.touch()
            return cancel_file.exists()

        line = [program, command, "--progress", "json", "--cancel-file", str(cancel_file), *rest]
        try:
            with output_file.open("wb") as output:
                status = follow(
                    line,
                    environment(),
                    listener.hear,
                    cancelled,
                    output=output,
                    patience_s=PATIENCE_S,
                )
        except OSError as error:
            raise QgsProcessingException(f"{program} cannot be started: {error}") from None
        text = output_file.read_text(encoding="utf-8", errors="replace")
    if status == 0 or (status == BAD_INPUT and allow_errors and text):
        return text
    if feedback.isCanceled():
        raise QgsProcessingException("Cancelled. No results were left half written.")
    raise QgsProcessingException(listener.failure(program, status))


def _program() -> str:
    named = located()
    if named is None:
        raise QgsProcessingException(
            "Reedbed's engine was not found. Choose Plugins > Reedbed > Set up the engine. If you "
            f"have the reedbed program already, name it in {WHERE_TO_SET}."
        )
    found = shutil.which(os.path.expanduser(named))  # noqa: PTH111 (the name may be a bare one)
    if found is None:
        raise QgsProcessingException(
            f'"{named}" is not a program. Correct it in {WHERE_TO_SET}, or in the variable '
            f"{VARIABLE}."
        )
    return found


class _Listener:
    """Shows the engine's events as they come, and keeps what would explain a failure."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._errors: list[str] = []
        self._other_lines: list[str] = []

    def hear(self, line: str) -> None:
        event = _parsed(line)
        if event is None:
            self._other_lines.append(line)
        elif event["event"] == "error":
            self._errors.append(event["text"])
        elif event["event"] == "message":
            self._feedback.pushConsoleInfo(event["text"])
        elif event["event"] == "progress":
            if event["fraction"] is None:
                self._feedback.setProgressText(event["step"])
            if event["overall"] is not None:
                self._feedback.setProgress(100 * event["overall"])

    def failure(self, program: str, status: int) -> str:
        if self._errors:
            more = len(self._errors) - MOST_ERRORS_SHOWN
            rest = [f'And {more:,} more: "Check a project" lists them all.'] if more > 0 else []
            return "\n".join([*self._errors[:MOST_ERRORS_SHOWN], *rest])
        said = "\n".join(self._other_lines[-LAST_LINES_SHOWN:])
        if status == BAD_USAGE and "No such" in said:
            return (
                f"{program} is older than this plug-in, which needs Reedbed {CHOICES['version']}. "
                f"Upgrade it, or choose Plugins > Reedbed > Set up the engine.\n{said}"
            )
        if status == BAD_USAGE and "Error: " in said:
            return said.partition("Error: ")[2]
        return f"{program} stopped with exit status {status}.\n{said}"


def _parsed(line: str) -> dict[str, Any] | None:
    """A library may write a line of its own among the events."""
    try:
        event = json.loads(line)
    except ValueError:
        return None
    return event if isinstance(event, dict) and "event" in event else None
