"""Keys and values as TOML, for files whose comments and layout no library would keep."""

import json
import re
from typing import Any


def toml_key(key: str) -> str:
    """Write a TOML key, in quotes if it needs them."""
    return key if re.fullmatch(r"[a-z][a-z0-9_]*", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """Write a value as inline TOML."""
    if isinstance(value, dict):
        pairs = (f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    # JSON's strings and numbers are TOML's, except that TOML forbids a bare DEL.
    written = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in written)
