"""A command's progress, as bars in a terminal, as lines in a log, or as JSON for a program."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

import click

if TYPE_CHECKING:
    from rich.console import Console

# The key, in click's context, of the value of --progress.
PROGRESS_FORMAT = "reedbed.progress"
# About how many steps the pipeline announces. It only sets the pace of the overall fraction.
PIPELINE_STEPS = 8
SMALLEST_CHANGE = 0.01


class Position(NamedTuple):
    """Where a command has come to."""

    step: str
    number: int
    """The step's place in the order, from 1."""
    fraction: float | None
    """The share of the step's current loop that is done. None if the step does not say."""
    overall: float | None
    """An estimate for the whole command, which never falls. None if the steps are not known."""


class Tracker:
    """Turns the names of steps, and the fractions within them, into positions to show."""

    def __init__(self, show: Callable[[Position], None], expected_steps: int | None) -> None:
        self._show = show
        self._expected_steps = expected_steps
        self._last = Position("", 0, None, None)

    def start(self, step: str) -> None:
        """Begin the next step."""
        self._move(step, self._last.number + 1, None)

    def advance(self, fraction: float) -> None:
        """Record how much of the step is done. A change too small to see is not shown."""
        shown = self._last.fraction
        if shown is None or abs(fraction - shown) >= SMALLEST_CHANGE or shown < fraction == 1:
            self._move(self._last.step, self._last.number, round(fraction, 4))

    def _move(self, step: str, number: int, fraction: float | None) -> None:
        overall = None
        if self._expected_steps:
            share = (number - 1 + (fraction or 0)) / max(self._expected_steps, number)
            overall = max(round(share, 4), self._last.overall or 0)
        self._last = Position(step, number, fraction, overall)
        self._show(self._last)


def wants_json() -> bool:
    """Say whether the running command was given `--progress json`."""
    context = click.get_current_context(silent=True)
    return context is not None and context.meta.get(PROGRESS_FORMAT) == "json"


def send_event(event: str, **fields: Any) -> None:
    """Write one line of JSON to standard error. It is ASCII, so any pipe can carry it."""
    sys.stderr.write(json.dumps({"event": event, **fields}, default=int) + "\n")
    sys.stderr.flush()


class MessageEvents(io.StringIO):
    """A stream that sends each line of text as a `message` event."""

    def write(self, text: str) -> int:
        for line in filter(str.strip, text.splitlines()):
            send_event("message", text=line.rstrip())
        return len(text)


@contextmanager
def showing_positions(console: "Console") -> Iterator[Callable[[Position], None]]:
    """Give a function that shows a position in the way that suits whoever is reading."""
    if wants_json():
        yield lambda position: send_event("progress", **position._asdict())
    elif console.is_terminal:
        with _bars(console) as show:
            yield show
    else:
        yield lambda position: console.print(position.step) if position.fraction is None else None


@contextmanager
def _bars(console: "Console") -> Iterator[Callable[[Position], None]]:
    """One bar for the step, which pulses until it has a fraction, and one for all steps."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    name = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(24), TaskProgressColumn(), TimeElapsedColumn(), name)
    with Progress(*columns, console=console, transient=True) as bars:
        whole = bars.add_task("All steps", total=1, visible=False)
        step = bars.add_task("", total=None, visible=False)

        def show(position: Position) -> None:
            nonlocal step
            bars.update(whole, completed=position.overall, visible=position.overall is not None)
            if position.fraction is None:
                bars.remove_task(step)
                step = bars.add_task(position.step, total=None)
            else:
                bars.update(step, total=1, completed=position.fraction)

        yield show
