"""Which of a file's sheets or layers is meant."""

from collections.abc import Mapping

from gis.core.findings import FindingType, quoted, suggestion
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.table import fold

WHICH_LAYER = FindingType("error", "which-layer", "The layer or sheet to read is in doubt")


def choose_layer(source: Source, columns_found: Mapping[str, int], word: str) -> str:
    """Choose the layer named, else the only one with the most expected columns."""
    if not columns_found:
        raise UNREADABLE_FILE.error(
            f"it has no {word} with data. Check the file.", file=source.name
        )
    if source.layer is not None:
        if source.layer in columns_found:
            return source.layer
        chosen = [name for name in columns_found if fold(name) == fold(source.layer)]
        problem = f'no {word} "{source.layer}". {suggestion(source.layer, columns_found)}'
    else:
        best = max(columns_found.values())
        chosen = [name for name, count in columns_found.items() if count == best]
        problem = f'several {word}s could be meant: {quoted(chosen)}. Set {word} = "..." to one.'
    if len(chosen) != 1:
        raise WHICH_LAYER.error(problem, file=source.name)
    return chosen[0]
