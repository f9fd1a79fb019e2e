"""What a register's columns say about its country."""

from collections import Counter
from functools import cache

import pandas as pd
import pycountry

from fleet.autodetect.sheet import Dataset, Heading
from gis.countries import country_name
from gis.read.table import fold

# The European Union's own codes for Greece and the United Kingdom.
EU_CODES = {"el": "GR", "uk": "GB"}
MOST_DISTRICTS = 400


@cache
def _countries() -> dict[str, str]:
    return EU_CODES | {
        fold(spelling): country.alpha_2
        for country in pycountry.countries
        for spelling in (
            country.alpha_2,
            country.alpha_3,
            country.name,
            country_name(country.alpha_2),
        )
    }


def country_column(sheet: Dataset) -> tuple[Heading, pd.Series] | None:
    """The column of countries, and each row's as a code. Its name must say so, as "CA" may not."""
    for heading in sheet.saying("country"):
        cells = sheet.text(heading)
        codes = cells.map({cell: _countries().get(fold(cell)) for cell in cells.dropna().unique()})
        if codes.count() > 0.8 * cells.count():
            return heading, codes
    return None


@cache
def _districts() -> dict[str, set[tuple[str, str]]]:
    """From the name or letter code of a state or province to its country and name."""
    known: dict[str, set[tuple[str, str]]] = {}
    for district in pycountry.subdivisions:
        name, letters = district.name.partition(" [")[0], district.code.partition("-")[2]
        for spelling in [name, letters] if letters.isalpha() else [name]:
            known.setdefault(fold(spelling), set()).add((district.country_code, name))
    return known


def named_districts(sheet: Dataset, country: str | None) -> tuple[list[str], list[str]]:
    """The countries that have the states or provinces in some column, and their names."""
    for heading in sheet.saying("elsewhere", "status"):
        values = sheet.text(heading).dropna().unique()
        if not 0 < len(values) <= MOST_DISTRICTS:
            continue
        matches = [_districts().get(fold(value), set()) for value in values]
        votes = Counter(code for match in matches for code in {code for code, _ in match})
        fitting = [code for code, count in votes.items() if count >= 0.7 * len(values)]
        # One short code, such as "ES" for "en service", is a district somewhere by chance.
        telling = len(values) >= 3 or min(map(len, values)) > 3
        found = sorted(code for code in fitting if (code == country if country else telling))
        if found:
            return found, [name for match in matches for code, name in match if code in found]
    return [], []
