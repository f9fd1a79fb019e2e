"""Cancelling a command from another program, on any system.

Windows has no signal that a windowed program can send and a command can catch. Nor will a pipe
do: there, a thread that waits on standard input can block the loading of libraries. So the other
program makes a file.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

LOOK_EVERY_S = 0.1
# Python drops an exception that is raised while it frees an object, so the signal is repeated.
REPEAT_AFTER_S = 3


@contextmanager
def cancelled_by(file: Path) -> Iterator[None]:
    """Within the block, send this process SIGTERM once `file` exists."""
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(LOOK_EVERY_S):
            if file.exists():
                signal.raise_signal(signal.SIGTERM)
                finished.wait(REPEAT_AFTER_S)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
