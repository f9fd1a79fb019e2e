"""Signals that ask the program to stop. They raise an exception, so that clean-up code runs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# Shells report a process that a signal ended as this plus the signal's number.
SIGNAL_STATUS = 128


class Stopped(SystemExit):
    """The program was asked to stop by a signal other than Ctrl+C."""


def stopping_cleanly() -> AbstractContextManager[None]:
    """Within the block, a stop signal raises KeyboardInterrupt or Stopped."""
    return _on_stop_signals(_stop)


@contextmanager
def stopping_afterwards() -> Iterator[None]:
    """Hold back stop signals until the block has finished."""
    received: list[int] = []
    with _on_stop_signals(lambda number, frame: received.append(number)):
        yield
    for number in received:
        signal.raise_signal(number)


def _stop(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt if number == signal.SIGINT else Stopped(SIGNAL_STATUS + number)


@contextmanager
def _on_stop_signals(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """Signals that the calling program ignores, or handles in its own way, are left to it."""
    ours = (signal.SIG_DFL, signal.default_int_handler, _stop)
    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    earlier = {n: signal.signal(n, handler) for n in numbers if signal.getsignal(n) in ours}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)
