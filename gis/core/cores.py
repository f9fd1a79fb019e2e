"""How many cores a run uses by default. It imports nothing heavy, so a command can ask early."""

import os

# Each thread holds a tile's arrays, so memory grows with their number.
MOST_DEFAULT_CORES = 16


def available_cores() -> int:
    """Count the cores that this process may use, up to MOST_DEFAULT_CORES."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MOST_DEFAULT_CORES)
