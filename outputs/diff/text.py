"""A comparison of two output folders, in words and tables."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from fleet.series.years import year_spans
from gis.core.findings import counted
from outputs.content.wording import figure
from outputs.diff.change import PARTS
from outputs.plain_text import number, paragraphs, sections, table, wrapped

Entry = Mapping[str, Any]

TITLES = {"co2e_t": "CO2e (t)", "ch4_kg": "CH4 (kg)", "n2o_kg": "N2O (kg)"}
PART_NAMES = dict(zip(PARTS, ("Added", "Removed", "Activity", "Factors", "GWP"), strict=True))
MOST_CHANGES_LISTED = 25
MOST_DECIMALS = 6


def comparison_text(compared: Entry) -> str:
    """Write a comparison as text for the terminal."""
    years = compared["years"]
    moved = [year for year in years if year["moved_most"] or year["changed_columns"]]
    moved = moved or [year for year in years if year["sites"]["added"] or year["sites"]["removed"]]
    parts = [
        (f"From {compared['old']} to {compared['new']}", paragraphs(_overview(compared, moved)))
    ]
    if moved:
        parts += [(title, _split_table(years, name)) for name, title in TITLES.items()]
    parts += [
        ("Settings that changed", _listed([_change(entry) for entry in compared["settings"]])),
        ("Parameters that changed", _listed(list(_parameters(compared["parameters"])))),
        ("Factors that changed", _listed([_factor(entry) for entry in compared["factors"]])),
        ("Input files that changed", _listed([_input(e) for e in compared["inputs"] or []])),
        ("Software that changed", _listed([_change(e) for e in compared["versions"] or []])),
    ]
    if moved:
        last = moved[-1]
        parts += [
            (f"Site data that changed, {_label(last)}", _site_data(last)),
            (f"Sites that moved most, {_label(last)} (t CO2e)", list(_movers(last))),
        ]
    return sections(parts)


def _listed(entries: list[str]) -> list[str]:
    rest = len(entries) - MOST_CHANGES_LISTED
    more = [f"And {rest:,} more: --json lists them all."] if rest > 0 else []
    return paragraphs(entries[:MOST_CHANGES_LISTED] + more)


def _overview(compared: Entry, moved: list[Entry]) -> Iterator[str]:
    if moved:
        last, co2e = moved[-1], moved[-1]["co2e_t"]
        ends = f"{_total(co2e['old'])} to {_total(co2e['new'])}"
        share = f" ({co2e['change'] / co2e['old']:+.1%})" if co2e["old"] else ""
        yield f"{_label(last)}: CO2e goes from {ends}{share}."
    else:
        yield f"No emission differs in {_years_compared(compared['years'])}."
    for side in ("old", "new"):
        if alone := compared[f"years_only_in_{side}"]:
            yield f"Only in {compared[side]}, so not compared: {year_spans(alone)}."
    if compared["inputs"] is None:
        yield "Input files and other settings are compared only if both have a manifest.json."


def _years_compared(years: list[Entry]) -> str:
    return _label(years[0]) if len(years) == 1 else year_spans(y["new_year"] for y in years)


def _label(year: Entry) -> str:
    return " to ".join(map(str, dict.fromkeys([year["old_year"], year["new_year"]])))


def _total(value: float | None) -> str:
    return "no figure" if value is None else f"{figure(value, digits=4)} t"


def _split_table(years: list[Entry], name: str) -> list[str]:
    parts = [part for part in PARTS if part != "gwp" or name == "co2e_t"]
    decimals = _decimals([year[name] for year in years])
    rows = [["Year", "Old", *(PART_NAMES[part] for part in parts), "New", "Change"]]
    for year in years:
        split = year[name]
        old, new = (
            "none" if split[s] is None else f"{split[s]:,.{decimals}f}" for s in ("old", "new")
        )
        cells = [_signed(split[part], decimals) for part in parts]
        rows.append([_label(year), old, *cells, new, _signed(split["change"], decimals)])
    return table(rows)


def _decimals(splits: list[Entry]) -> int:
    """Enough for four digits of the largest part."""
    largest = max(abs(split[part]) for split in splits for part in PARTS)
    return min(MOST_DECIMALS, max(0, 3 - math.floor(math.log10(largest)))) if largest else 1


def _signed(value: float, decimals: int) -> str:
    return f"{value:+,.{decimals}f}" if value else "0"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return number(value)
    return "none" if value is None else str(value)


def _change(entry: Entry) -> str:
    return f"{entry['name']}: {_shown(entry['old'])} -> {_shown(entry['new'])}"


def _factor(entry: Entry) -> str:
    old, new = (
        _shown(entry[side]) + (f" ({caveat})" if (caveat := entry[f"{side}_caveat"]) else "")
        for side in ("old", "new")
    )
    tier = f", Tier {entry['tier']}" if entry["tier"] > 1 else ""
    return f"{entry['name']}{tier}: {old} -> {new}"


def _input(entry: Entry) -> str:
    fate = "new" if not entry["old"] else "contents differ" if entry["new"] else "no longer used"
    return f"{entry['name']}: {fate}"


def _parameters(entries: list[Entry]) -> Iterator[str]:
    """A line a parameter, with its last year's values."""
    for name in dict.fromkeys(entry["name"] for entry in entries):
        by_year = {entry["year"]: entry for entry in entries if entry["name"] == name}
        *earlier, last = by_year
        also = f"; also in {year_spans(earlier)}" if earlier else ""
        yield f"{_change(by_year[last])} in {last}{also}"


def _site_data(year: Entry) -> list[str]:
    sites, columns = year["sites"], year["changed_columns"]
    lines = [f"{counted(sites[how], 'site')} {how}" for how in ("added", "removed") if sites[how]]
    return _listed(lines + [f"{name}: {counted(count, 'site')}" for name, count in columns.items()])


def _movers(year: Entry) -> Iterator[str]:
    sites = year["moved_most"]
    if not sites:
        return
    decimals = _decimals([site["co2e_t"] for site in sites])
    rows = [["Site", *PART_NAMES.values(), "Change"]]
    for site in sites:
        cells = (_signed(site["co2e_t"][part], decimals) for part in (*PARTS, "change"))
        rows.append([site["site_id"], *cells])
    heading, *lines = table(rows)
    yield heading
    for site, line in zip(sites, lines, strict=True):
        yield line
        for detail in filter(None, [site["name"], "; ".join(map(_change, site["changes"]))]):
            yield from wrapped(detail, " " * 6)
