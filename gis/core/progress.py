"""How far the current step has come. Long loops report it, and whoever is watching shows it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

# A thread starts with the default, so work inside a tile reports nothing.
_WATCHER: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching_fractions(watcher: Callable[[float], None]) -> Iterator[None]:
    """Within the block, call `watcher` with the share of each long loop that is done, 0 to 1."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def tracked(items: Iterable[Item], total: int) -> Iterator[Item]:
    """Yield the items, and report the share of `total` that the caller has finished with."""
    watcher = _WATCHER.get()
    for done, item in enumerate(items, 1):
        yield item
        if watcher and total > 1:
            watcher(min(done / total, 1))
