"""A Dask cluster that runs tiles. It fails with a message, never a hang or a wrong sum."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from gis.core.findings import FindingType, InputError

CONNECT_SECONDS = 10
# How long to wait for a first worker, and for another when the last one is lost.
WORKER_WAIT_SECONDS = 60
LOOK_EVERY_SECONDS = 2
# Tiles run the code of these. Two checkouts can share a version number, so the code is compared.
TILE_PACKAGES = ("gis", "climate", "fleet")
SAME_VERSION = "Install this same version of Reedbed there, or leave --scheduler out."

NO_CLUSTER = FindingType("error", "no-cluster", "The Dask cluster cannot be used")


@cache
def code_digest() -> str:
    """Give a short digest of the code that tiles run, the same on every system."""
    digest = hashlib.sha256()
    for package in TILE_PACKAGES:
        for path in sorted(Path(str(files(package))).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _run_tile(digest: str, work: Callable[..., Any], *tile: Any) -> Any:
    """Every tile checks its worker, since one may join after the run has begun."""
    if code_digest() != digest:
        raise NO_CLUSTER.error(f"A worker has another version of Reedbed. {SAME_VERSION}")
    try:
        return work(*tile)
    except InputError as error:
        # GDAL's errors do not pickle, and would take the InputError that they caused with them.
        findings = error.findings
    raise InputError(findings)


@dataclass(frozen=True)
class Cluster:
    """A connection to a scheduler. `say` tells the user of a wait."""

    client: Any
    address: str
    threads: int
    say: Callable[[str], None]

    def submit(self, work: Callable[..., Any], *tile: Any) -> Any:
        """Start a tile, and return its future."""
        with self._plain_failures():
            return self.client.submit(_run_tile, code_digest(), work, *tile, pure=False)

    def result(self, future: Any) -> Any:
        """Wait for a tile, but only for so long while the cluster has no worker."""
        alone_since = None
        with self._plain_failures():
            while True:
                with suppress(TimeoutError):
                    return future.result(LOOK_EVERY_SECONDS)
                if self.client.status != "running":
                    raise ConnectionError("it does not answer")
                if self.client.nthreads():
                    alone_since = None
                elif alone_since is None:
                    alone_since = time.monotonic()
                    wait = f"Waiting {WORKER_WAIT_SECONDS:g} s for one."
                    self.say(f"The cluster has no worker left. {wait}")
                elif time.monotonic() - alone_since > WORKER_WAIT_SECONDS:
                    raise NO_CLUSTER.error(
                        f"The cluster at {self.address} lost its last worker, and no other came. "
                        "Start `dask worker` and run again, or leave --scheduler out."
                    )

    @contextmanager
    def _plain_failures(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except (KilledWorker, ImportError) as error:
            raise NO_CLUSTER.error(
                f"The workers at {self.address} failed ({error}). Each needs this version of "
                "Reedbed, and 1 GB of memory a thread."
            ) from None
        except Exception as error:
            lost = isinstance(error, CancelledError | OSError) or self.client.status != "running"
            if isinstance(error, InputError) or not lost:
                raise
            raise NO_CLUSTER.error(
                f"The scheduler at {self.address} was lost during the run. Start it and run "
                "again, or leave --scheduler out."
            ) from None


@contextmanager
def connected(address: str, say: Callable[[str], None]) -> Iterator[Cluster]:
    """Connect to a scheduler, once it and all its workers prove to have this code."""
    try:
        from distributed import Client
    except ImportError:
        raise NO_CLUSTER.error(
            '--scheduler needs Dask. In the clone, run: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        stack.enter_context(_without_dask_tracebacks())
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            stack.callback(_close, client)
            if not client.nthreads():
                say(f"The cluster has no worker yet. Waiting {WORKER_WAIT_SECONDS:g} s for one.")
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
            threads = sum(client.nthreads().values())
        except (OSError, ValueError) as error:
            raise NO_CLUSTER.error(
                f"No cluster with a worker answers at {address} ({error}). Start `dask "
                "scheduler` and `dask worker`, or leave --scheduler out."
            ) from None
        _check_code(f"The scheduler at {address}", lambda: [client.run_on_scheduler(code_digest)])
        _check_code(f"A worker of {address}", lambda: client.run(code_digest).values())
        yield Cluster(client, address, threads, say)


def _check_code(who: str, digests: Callable[[], Any]) -> None:
    try:
        found = set(digests())
    except Exception:
        # Whatever went wrong there, it could not run this version's `code_digest`.
        raise NO_CLUSTER.error(
            f"{who} lacks Reedbed, or has another version. {SAME_VERSION}"
        ) from None
    if found - {code_digest()}:
        raise NO_CLUSTER.error(f"{who} has another version of Reedbed. {SAME_VERSION}")


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=CONNECT_SECONDS)


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Dask logs every broken connection at length, and Reedbed says what it means instead."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
