"""The default styles that QGIS finds in a GeoPackage's `layer_styles` table.

Layers hold every year and level, so each style draws only the last year and one level. The
other levels are there as rules that are switched off.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import count
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.roll_up import has_wetlands
from gis.core.language import _
from outputs import theme
from outputs.content.labels import level_name
from outputs.layers.frames import most_readable_first

QGIS_VERSION = "3.22.0"
SMALLEST_MARKER_MM, LARGEST_MARKER_MM = 1.1, 4.5
# One very large site must not shrink all the others to dots.
FULL_SIZE_QUANTILE = 0.99
# Sites must stand out from the darkest class.
WETLANDS = '"sites" + "unlisted_groups"'
REGION_OPACITY = 0.55


class _Rules:
    """A rule-based renderer in the making."""

    def __init__(self) -> None:
        self.renderer = Element("renderer-v2", type="RuleRenderer")
        self.root = SubElement(self.renderer, "rules", key="root")
        self._symbols = SubElement(self.renderer, "symbols")
        self._numbers = count()

    def group(self, label: str, where: str, shown: bool = True) -> Element:
        return self._rule(self.root, label, where, checkstate=str(int(shown)))

    def draw(self, group: Element, label: str, where: str, symbol: Element) -> None:
        symbol.set("name", str(len(self._symbols)))
        self._symbols.append(symbol)
        self._rule(group, label, where, symbol=symbol.attrib["name"])

    def _rule(self, parent: Element, label: str, where: str, **more: str) -> Element:
        key = f"rule-{next(self._numbers)}"
        return SubElement(parent, "rule", more, key=key, label=label, filter=where)


def style_table(inventory: Inventory, geometry_column: str) -> pd.DataFrame:
    """A row for each layer, with the columns that QGIS itself writes."""
    year = inventory.years[-1]
    styles = {
        "sites": _sites(inventory, year),
        "site_outlines": _site_outlines(),
        "regions": _regions(inventory, year),
        "overlaps": _overlaps(inventory, year),
    }
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": geometry_column,
            "styleName": list(styles),
            "styleQML": [_document(rules) for rules in styles.values()],
            "styleSLD": "",
            "useAsDefault": True,
            "description": _("Reedbed's style, showing {year}", year=year),
            "owner": "",
            "ui": "",
            "update_time": pd.NaT,
        }
    )


def _sites(inventory: Inventory, year: int) -> _Rules:
    rules, rows = _Rules(), inventory.site_years
    full_t = rows["co2e_t"][rows["year"] == year].quantile(FULL_SIZE_QUANTILE)
    size = (
        f"clamp({SMALLEST_MARKER_MM}, {LARGEST_MARKER_MM} * "
        f'sqrt("co2e_t" / {full_t if full_t > 0 else 1:.4g}), {LARGEST_MARKER_MM})'
    )
    group = rules.group(_("{year}, sized by t CO2e", year=year), f'"year" = {year}')
    for name in _present(theme.TYPE_LABELS, inventory.site_years["type"]):
        where = f'"type" = \'{name}\' AND "co2e_t" IS NOT NULL'
        rules.draw(group, _(theme.TYPE_LABELS[name]), where, _dot(theme.TYPE_COLOURS[name], size))
    cross = {"name": "cross2", "size": "1.8", "outline_color": theme.INK, "outline_width": "0.3"}
    rules.draw(group, _("Not estimated"), '"co2e_t" IS NULL', _symbol("marker", cross))
    # Small sites are drawn last, so that large ones do not hide them.
    rules.renderer.set("enableorderby", "1")
    order = SubElement(
        SubElement(rules.renderer, "orderby"), "orderByClause", asc="0", nullsFirst="0"
    )
    order.text = '"co2e_t"'
    return rules


def _site_outlines() -> _Rules:
    rules = _Rules()
    outline = {"style": "no", "outline_color": theme.INK, "outline_width": "0.4"}
    rules.draw(rules.root, _("Site outline"), "", _symbol("fill", outline))
    return rules


def _regions(inventory: Inventory, year: int) -> _Rules:
    rules, table = _Rules(), inventory.totals.regions
    for number, level in enumerate(most_readable_first(inventory.levels)):
        rows = table[(table["level"] == level.name) & (table["year"] == year)]
        rows = rows[has_wetlands(rows) & rows["code"].isin(level.regions["code"])]
        group = rules.group(
            f"{level_name(level.name)}, {year}, t CO2e",
            f'"level" = \'{level.name}\' AND "year" = {year}',
            shown=number == 0,
        )
        breaks = theme.class_breaks(rows["co2e_t"])
        labels = theme.class_labels(breaks)
        classes = zip(
            [0, *breaks], [*breaks, math.inf], labels, theme.ramp(len(labels)), strict=True
        )
        for low, high, label, colour in classes:
            below = f' AND "co2e_t" < {high}' if math.isfinite(high) else ""
            fill = _fill(colour, outline=theme.GREY)
            fill.set("alpha", str(REGION_OPACITY))
            rules.draw(group, label, f'{WETLANDS} > 0 AND "co2e_t" >= {low}{below}', fill)
        empty = f'{WETLANDS} = 0 AND ("covered" IS NULL OR "covered")'
        rules.draw(group, _("No sites"), empty, _fill(theme.NO_SITES))
        if not table["covered"].all():
            rules.draw(group, _("Not covered"), 'NOT "covered"', _fill(theme.NOT_COVERED))
        rules.draw(group, _("Not estimated"), '"co2e_t" IS NULL', _fill(theme.GREY, "b_diagonal"))
    return rules


def _overlaps(inventory: Inventory, year: int) -> _Rules:
    rules, land, layer = _Rules(), inventory.land, inventory.exclusions
    for rank, number in enumerate(land.schedule.maps_in(year)):
        name = land.maps[number].name
        literal = name.replace("\\", "\\\\").replace("'", "''")
        group = rules.group(
            _("To leave out of {name} in {year}", name=name, year=year),
            f'"first_year" <= {year} AND "last_year" >= {year} AND "land_use_map" = \'{literal}\'',
            shown=rank == 0,
        )
        for estimated in (False, True):
            rows = layer[(layer["land_use_map"] == name) & (layer["estimated"] == estimated)]
            for category in _present(theme.LAND_LABELS, rows["land_category"]):
                colour, label = theme.LAND_COLOURS[category], _(theme.LAND_LABELS[category])
                where = (
                    f'"land_category" = \'{category}\' AND {"" if estimated else "NOT "}"estimated"'
                )
                fill = _fill(colour, "b_diagonal" if estimated else "solid", outline=colour)
                rules.draw(
                    group, _("{land} (estimated)", land=label) if estimated else label, where, fill
                )
    return rules


def _present(labels: Iterable[str], values: pd.Series) -> list[str]:
    found = set(values.unique())
    return [label for label in labels if label in found]


def _fill(colour: str, pattern: str = "solid", outline: str = theme.BORDER) -> Element:
    options = {"color": colour, "style": pattern, "outline_color": outline, "outline_width": "0.2"}
    return _symbol("fill", options)


def _dot(colour: str, size_mm: str) -> Element:
    options = {"name": "circle", "color": colour, "size": "2.6", "outline_color": theme.PAPER}
    symbol = _symbol("marker", options | {"outline_width": "0.15"})
    size = {"active": "true", "type": "3", "expression": size_mm}
    defined = SubElement(symbol[0], "data_defined_properties")
    defined.append(_options({"type": "collection", "properties": {"size": size}}))
    return symbol


def _symbol(kind: str, options: Mapping[str, str]) -> Element:
    symbol = Element("symbol", type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1"})
    layer.append(_options(options))
    return symbol


def _options(values: Mapping[str, object], **name: str) -> Element:
    parent = Element("Option", name, type="Map")
    for key, value in values.items():
        if isinstance(value, Mapping):
            parent.append(_options(value, name=key))
        else:
            SubElement(parent, "Option", name=key, type="QString", value=str(value))
    return parent


def _document(rules: _Rules) -> str:
    root = Element("qgis", version=QGIS_VERSION, styleCategories="Symbology")
    root.append(rules.renderer)
    return tostring(root, encoding="unicode")
