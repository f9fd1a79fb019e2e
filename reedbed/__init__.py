"""Greenhouse-gas inventories of treatment wetlands. Only the names in `__all__` are public."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reedbed.api import Assessment, InputError, assess
    from reedbed.difference import diff
    from reedbed.field.api import flux

__version__ = "0.2.0"
__all__ = ["Assessment", "InputError", "assess", "diff", "flux"]

_MODULES = {"diff": "reedbed.difference", "flux": "reedbed.field.api"}
_PACKAGES = ("gis", "climate", "fleet", "outputs")


def _refuse_hidden_packages() -> None:
    """Python looks in the working folder first, so a user's `climate.py` would hide ours."""
    home = Path(__file__).resolve().parents[1]
    for name in _PACKAGES:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parents[1:2] != (home,):
            raise ImportError(
                f'Reedbed cannot load its own package "{name}", because Python finds another '
                f"first. Rename or move {spec.origin}"
            )


def __getattr__(name: str) -> Any:
    # The geospatial stack takes a second to import, which `reedbed --help` should not pay.
    if name in __all__:
        _refuse_hidden_packages()
        return getattr(import_module(_MODULES.get(name, "reedbed.api")), name)
    raise AttributeError(f"module 'reedbed' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
