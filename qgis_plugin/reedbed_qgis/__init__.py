"""Reedbed in QGIS. It holds no method: every figure comes from the `reedbed` command."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Make the plug-in. QGIS calls this; `qgis_process` passes no interface."""
    from .plugin import ReedbedPlugin

    return ReedbedPlugin(iface)
