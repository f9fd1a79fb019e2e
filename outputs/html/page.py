"""Puts report.html together."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from fleet.factors.catalogue import default_values
from fleet.inventory import Inventory
from gis.core.language import _, as_percent, current_language, joined, localised, ngettext
from gis.countries import country_name
from outputs.content import review, trend
from outputs.content.breakdown import breakdown_tables
from outputs.content.findings import finding_groups, finding_table
from outputs.content.headline import caveats, headline
from outputs.content.labels import (
    EDITION_NAMES,
    level_name,
    measures,
    title,
    translation_notice,
)
from outputs.content.ledger import ledger_table
from outputs.content.listings import region_listing, site_listing
from outputs.content.main_points import key_figures, main_points
from outputs.content.memo import memo_items
from outputs.content.method import credit, factor_table, has_unchecked_factors, unchecked_notice
from outputs.content.trend import trend_chart
from outputs.content.wording import capitalised, labelled, span, subscripted, whole
from outputs.html import assets
from outputs.html.payload import payload

REPORT_FILE = "report.html"


def write(inventory: Inventory, folder: Path) -> None:
    """Write report.html, which works with no network."""
    library, script, style = assets.map_library(), assets.script(), assets.style_sheet()
    page = (
        _templates()
        .get_template("page.html")
        .render(
            map_library=library,
            script=script,
            style=style,
            words=assets.script_words(),
            policy=assets.security_policy([library, script], style),
            **_content(inventory),
        )
    )
    (folder / REPORT_FILE).write_text(page, encoding="utf-8", newline="\n")


def _content(inventory: Inventory) -> dict[str, Any]:
    """All but the map and the live tables is written for the last year."""
    years, method = inventory.years, inventory.method
    year = years[-1]
    factors, sources = factor_table(inventory)
    return {
        "inventory": inventory,
        "language": current_language().code,
        "title": title(inventory),
        "translation_notice": translation_notice(),
        "years": years,
        "year": year,
        "period": span(years[0], year) if len(years) > 1 else str(year),
        "country": country_name(method.country),
        "edition": _(EDITION_NAMES[method.edition]),
        "measures": measures(),
        "headline": headline(inventory, year),
        "caveats": caveats(inventory, year),
        "key_figures": key_figures(inventory, year),
        "points": main_points(inventory, year),
        "has_unchecked": has_unchecked_factors(inventory),
        "unchecked_notice": unchecked_notice(inventory),
        "payload": payload(inventory),
        "trend_sentence": trend.trend_sentence(inventory),
        "trend_chart": trend_chart(trend.yearly_co2e(inventory)),
        "trend_table": trend.trend_table(inventory),
        "breakdown": breakdown_tables(inventory, year),
        "region_listings": [
            (level.name, region_listing(inventory, level, year)) for level in inventory.levels
        ],
        "site_listing": site_listing(inventory, year),
        "ledger": ledger_table(inventory, year),
        "editions": review.editions_table(inventory, year),
        "variance": review.variance_table(inventory, year),
        "what_if": review.what_if_table(inventory),
        "completeness": review.completeness_table(inventory, year),
        "memo": memo_items(inventory, year),
        "ef5_percent": {
            key: as_percent(localised(str(value))) for key, value in default_values("ef5").items()
        },
        "findings": [(group, finding_table(group)) for group in finding_groups(inventory.findings)],
        "factors": factors,
        "sources": sources,
    }


def _with_code(words: str) -> Markup:
    """The words as text, with `settings` set as code."""
    parts = re.split(r"`([\w.]+)`", words)
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if at % 2 else part for at, part in enumerate(parts))


def _translated(message: str, /, **parameters: object) -> Markup:
    """A translation is text. Only a parameter that is already markup stays so."""
    words = escape(_(message))
    return words.format(**parameters) if parameters else words


def _link(target: str, words: str) -> Markup:
    return Markup('<a href="#{}">{}</a>').format(target, words)


def _slot(name: str) -> Markup:
    """A place in a sentence that the script fills in."""
    return Markup('<span data-shows="{}"></span>').format(name)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("outputs.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "capitalised": capitalised,
        "code": Markup("<code>{}</code>").format,
        "level_name": level_name,
        "localised": localised,
        "subscripted": subscripted,
        "whole": whole,
        "with_code": _with_code,
        "file_name": lambda path: path.name,
    }
    templates.globals |= {
        "_": _translated,
        "ngettext": ngettext,
        "credit": credit,
        "joined": joined,
        "labelled": labelled,
        "link": _link,
        "slot": _slot,
    }
    return templates
