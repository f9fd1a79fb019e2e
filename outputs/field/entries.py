"""Files of `[[factors]]` or `[[ammonium]]` entries, for a project to include."""

from collections.abc import Sequence
from pathlib import Path

from gis.source import Section
from outputs.toml_text import toml_value


def write_entries(path: Path, array: str, entries: Sequence[Section], comment: str) -> None:
    """With no entries there is no file, so that including it fails rather than changes nothing."""
    if not entries:
        return
    lines = [f"# {line}" for line in comment.splitlines()]
    lines.append('# To use it, name this file in the project file\'s `include = ["..."]`.')
    for entry in entries:
        given = entry.model_dump(exclude_none=True)
        lines += ["", f"[[{array}]]"]
        lines += [f"{key} = {toml_value(value)}" for key, value in given.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
