"""Where tiles of spatial work run: on this machine's cores, or on a Dask cluster.

Tiles are cut and their results joined in the same way wherever they run, so the figures never
depend on it. Threads serve for the cores, since GEOS, GDAL, PROJ and numpy all release the GIL,
and a thread costs no start-up and no copying.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from gis.core.findings import FindingType, InputError
from gis.core.progress import tracked

Result = TypeVar("Result")

ROWS_PER_CHUNK = 10_000
# Each thread holds a tile's arrays, so memory grows with their number.
MOST_DEFAULT_THREADS = 16
CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60

NO_CLUSTER = FindingType("error", "no-cluster", "The Dask cluster cannot be used")


@dataclass(frozen=True)
class _Workers:
    threads: int
    cluster: Executor | None = None
    cluster_threads: int = 0


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MOST_DEFAULT_THREADS)


# A thread starts with the default, so work inside a tile is never split again.
_CURRENT: ContextVar[_Workers] = ContextVar("workers", default=_Workers(1))  # noqa: B039 (frozen)


@contextmanager
def using_workers(threads: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Within the block, tiles run on `threads` cores (default: all), or through `scheduler`."""
    with ExitStack() as stack:
        cluster = stack.enter_context(_connected(scheduler)) if scheduler else ()
        stack.callback(_CURRENT.reset, _CURRENT.set(_Workers(threads or _cores(), *cluster)))
        yield


def map_tiles(work: Callable[..., Result], tiles: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
    """`work(*tile)` for each tile, in order. For a cluster, both must pickle.

    Progress is reported if `tiles` has a length.
    """
    workers = _CURRENT.get()
    if workers.cluster is None:
        results = _mapped(work, tiles, None, workers.threads)
    else:
        remote = ((work, *tile) for tile in tiles)
        results = _mapped(_with_plain_errors, remote, workers.cluster, workers.cluster_threads)
    return tracked(results, len(tiles)) if isinstance(tiles, Sized) else results


def _with_plain_errors(work: Callable[..., Result], *tile: Any) -> Result:
    """GDAL's errors do not pickle, and would take the InputError that they caused with them."""
    try:
        return work(*tile)
    except InputError as error:
        findings = error.findings
    raise InputError(findings)


def map_rows(work: Callable[..., np.ndarray], *columns: np.ndarray) -> np.ndarray:
    """An element-wise function on this machine's cores: too light to be worth a cluster's time."""
    starts = range(0, max(len(columns[0]), 1), ROWS_PER_CHUNK)
    chunks = (tuple(column[at : at + ROWS_PER_CHUNK] for column in columns) for at in starts)
    return np.concatenate(list(_mapped(work, chunks, None, _CURRENT.get().threads)))


def _mapped(
    work: Callable[..., Result],
    tiles: Iterable[tuple[Any, ...]],
    cluster: Executor | None,
    threads: int,
) -> Iterator[Result]:
    rest = iter(tiles)
    first = list(islice(rest, 2))
    if len(first) < 2 or (threads == 1 and cluster is None):
        yield from (work(*tile) for tile in chain(first, rest))
        return
    with ExitStack() as stack:
        pool = cluster or stack.enter_context(ThreadPoolExecutor(threads))
        pending: deque[Future[Result]] = deque()
        stack.callback(lambda: [future.cancel() for future in pending])
        for tile in chain(first, rest):
            pending.append(pool.submit(work, *tile))
            # Tiles are cut only a little ahead of the workers, which bounds the memory.
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def _connected(scheduler: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise NO_CLUSTER.error(
            '--scheduler needs Dask. In the clone, run: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            stack.enter_context(client)
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise NO_CLUSTER.error(
                f"No cluster with a worker answers at {scheduler} ({error}). Start `dask "
                "scheduler` and `dask worker`, or leave --scheduler out."
            ) from None
        try:
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except (KilledWorker, ModuleNotFoundError) as error:
            raise NO_CLUSTER.error(
                f"The workers at {scheduler} failed ({error}). Each needs this version of Reedbed, "
                "and 1 GB of memory a thread."
            ) from None
