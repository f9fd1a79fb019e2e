"""maps/: every map of the last year, as PNG and SVG."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from fleet.inventory import Inventory
from gis.core.progress import tracked
from outputs.content.labels import title
from outputs.layers.frames import finest_level
from outputs.maps.basemap import build_basemap
from outputs.maps.canvas import house_settings
from outputs.maps.climate_map import climate_map
from outputs.maps.overlap_map import overlap_map
from outputs.maps.page_layout import MapPage
from outputs.maps.region_map import measures, region_map
from outputs.maps.site_map import site_map


def write(inventory: Inventory, folder: Path) -> None:
    """Write every map as PNG and SVG."""
    (folder / "maps").mkdir()
    with house_settings():
        # Sites, climate and perhaps overlaps, then each level's measures.
        count = 2 + bool(inventory.land.maps) + 2 * len(inventory.levels)
        for name, page in tracked(pages(inventory), count):
            canvas, caption = page.titled(), f"{page.title}. {title(inventory)}"
            for kind in ("png", "svg"):
                (folder / "maps" / f"{name}.{kind}").write_bytes(canvas.render(kind, caption))


def pages(inventory: Inventory) -> Iterator[tuple[str, MapPage]]:
    """Each map, with its file name."""
    finest = finest_level(inventory.levels)
    basemap = build_basemap(inventory, finest)
    yield "sites", site_map(basemap)
    yield "climate", climate_map(basemap)
    if inventory.land.maps:
        yield "land-use-overlaps", overlap_map(basemap)
    names = file_names([level.name for level in inventory.levels])
    for level, name in zip(inventory.levels, names, strict=True):
        of_level = basemap if level is finest else build_basemap(inventory, level)
        for measure in measures(inventory, level):
            yield f"emissions-{name}-{measure.key}", region_map(of_level, level, measure)


def file_names(levels: Sequence[str]) -> list[str]:
    """Names that stay distinct on a file system that ignores case."""
    names: list[str] = []
    for number, level in enumerate(levels, 1):
        name = re.sub(r"\W+", "-", level.casefold()).strip("-")
        while name in names:
            name += f"-{number}"
        names.append(name)
    return names
