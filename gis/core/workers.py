"""Where work runs: on this machine's cores, or for tiles of spatial work, on a Dask cluster.

Work is cut and its results joined in the same way wherever it runs, so the figures never depend on
it. Threads serve for the cores, since GEOS, GDAL, PROJ and numpy all release the GIL, and a thread
costs no start-up and no copying.
"""

import ctypes
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from gis.core.cluster import Cluster, connected
from gis.core.cores import available_cores
from gis.core.progress import tracked, watching_fractions

Result = TypeVar("Result")

ROWS_PER_CHUNK = 10_000


@dataclass(frozen=True)
class _Workers:
    threads: int
    pool: ThreadPoolExecutor | None = None
    """Its threads last for the whole run, since each needs a while to set PROJ up."""
    cluster: Cluster | None = None
    abandoned: threading.Event = field(default_factory=threading.Event)
    """Set when nobody waits for the work any longer."""


# A thread starts with the default, so work inside a tile is never split again.
_CURRENT: ContextVar[_Workers] = ContextVar("workers", default=_Workers(1))  # noqa: B039 (frozen)


@contextmanager
def using_workers(
    threads: int | None = None,
    scheduler: str | None = None,
    say: Callable[[str], None] = lambda message: None,
) -> Iterator[None]:
    """Within the block, work runs on `threads` cores (default: all), or through `scheduler`.

    `say` tells the user when the cluster keeps the run waiting.
    """
    with ExitStack() as stack:
        cluster = stack.enter_context(connected(scheduler, say)) if scheduler else None
        threads = threads or available_cores()
        pool = stack.enter_context(ThreadPoolExecutor(threads)) if threads > 1 else None
        stack.callback(_CURRENT.reset, _CURRENT.set(_Workers(threads, pool, cluster)))
        yield


def map_tiles(work: Callable[..., Result], tiles: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
    """Give `work(*tile)` for each tile, in order. For a cluster, both must pickle.

    Progress is reported if `tiles` has a length.
    """
    results = _mapped(work, tiles, _CURRENT.get())
    return tracked(results, len(tiles)) if isinstance(tiles, Sized) else results


def map_locally(work: Callable[..., Result], parts: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
    """Do the same on this machine's cores, for work that is too light to be worth sending away."""
    return _mapped(work, parts, replace(_CURRENT.get(), cluster=None))


def map_rows(work: Callable[..., np.ndarray], *columns: np.ndarray) -> np.ndarray:
    """Apply an element-wise function to some columns, in chunks, on this machine's cores."""
    starts = range(0, max(len(columns[0]), 1), ROWS_PER_CHUNK)
    chunks = (tuple(column[at : at + ROWS_PER_CHUNK] for column in columns) for at in starts)
    return np.concatenate(list(map_locally(work, chunks)))


@contextmanager
def alongside(work: Callable[[], Result]) -> Iterator[Callable[[], Result]]:
    """Start `work` on another core, while the block does something that is independent of it.

    The block gets a function that waits for the result. With one core, that function does the work.
    """
    workers = _CURRENT.get()
    if workers.threads == 1:
        yield work
        return
    own = replace(workers, abandoned=threading.Event())

    def unwatched() -> Result:
        _CURRENT.set(own)
        with watching_fractions(lambda fraction: None):
            return work()

    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(copy_context().run, unwatched).result
        finally:
            own.abandoned.set()


def release_memory() -> None:
    """Give freed memory back to the system, after a step that has dropped many shapes.

    Arrow and the C library both keep it, and the C library keeps it for one thread alone.
    """
    pa.default_memory_pool().release_unused()
    # Only the GNU C library needs this, and only it has the function.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _mapped(
    work: Callable[..., Result], tiles: Iterable[tuple[Any, ...]], workers: _Workers
) -> Iterator[Result]:
    rest, cluster = iter(tiles), workers.cluster
    first = list(islice(rest, 2))
    pool = cluster or workers.pool
    if len(first) < 2 or pool is None:
        yield from (work(*tile) for tile in chain(first, rest))
        return
    result: Callable[[Any], Result] = cluster.result if cluster else Future.result
    pending: deque[Any] = deque()
    try:
        for tile in chain(first, rest):
            if workers.abandoned.is_set():
                raise CancelledError
            pending.append(pool.submit(work, *tile))
            # Tiles are cut only a little ahead of the workers, which bounds the memory.
            if len(pending) > 2 * (cluster or workers).threads:
                yield result(pending.popleft())
        while pending:
            yield result(pending.popleft())
    finally:
        for future in pending if cluster is None else ():
            future.cancel()
