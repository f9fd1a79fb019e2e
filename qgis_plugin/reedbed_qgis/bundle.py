"""What the zip carries beside the code."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
ICON = str(FOLDER / "icon.svg")
# Written from the engine's schemas when the zip is packed.
CHOICES: dict[str, Any] = json.loads((FOLDER / "choices.json").read_text(encoding="utf-8"))


def wheel() -> Path | None:
    """Give the engine's wheel, if the zip has one."""
    return next(FOLDER.glob("reedbed-*.whl"), None)
