"""Greenhouse-gas inventories of treatment wetlands. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reedbed.api import Assessment, InputError, assess

__version__ = "0.1.0"
__all__ = ["Assessment", "InputError", "assess"]


def __getattr__(name: str) -> Any:
    # The geospatial stack takes a second to import, which `reedbed --help` should not pay.
    if name in __all__:
        return getattr(import_module("reedbed.api"), name)
    raise AttributeError(f"module 'reedbed' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
