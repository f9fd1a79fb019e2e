"""One site's stored result, from its row in the register to its CO2e."""

from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from fleet.estimate.applied import AppliedFactor
from fleet.factors.settings import filled_in, in_years
from fleet.names import GASES
from fleet.series.years import year_spans
from gis.core.findings import FindingType, InputError, quoted
from outputs.content.labels import KEY_WORDS
from outputs.content.wording import figure
from outputs.explain import site_facts
from outputs.explain.steps import (
    Number,
    SiteRecord,
    Step,
    UntraceableError,
    co2e_step,
    methane_steps,
    nitrous_oxide_steps,
)
from outputs.folder.stored import SITES_FILE, StoredRun
from outputs.plain_text import number, paragraphs, sections, wrapped

NO_SUCH_SITE = FindingType("error", "no-such-site", "The results have no such site or year")

TIERS = {1: "defaults", 2: "a national factor or parameter", 3: "the site's own factor"}
# difflib takes about a second to search this many.
MOST_IDS_SEARCHED = 50_000
ORIGINS = {2: "National value", 3: "The site's own value"}


def explanation(run: StoredRun, site_id: str, year: int | None = None) -> str:
    """Explain one site's stored result for `year`, or else for its last year."""
    rows = run.site(site_id)
    if rows.empty:
        raise _unknown_site(run, site_id)
    years = rows["year"].tolist()
    year = max(years) if year is None else year
    if year not in years:
        raise NO_SUCH_SITE.error(
            f'site "{site_id}" has no result for {year}. It has results for {year_spans(years)}.',
            file=str(run.folder),
        )
    if year not in run.summary.years:
        raise run.damaged(SITES_FILE, f"it has the year {year}, which the summary lacks")
    stored = rows[rows["year"] == year].to_dict("records")[0]
    site = SiteRecord(
        {column: None if pd.isna(value) else value for column, value in stored.items()},
        run.summary.years[year].parameters.model_dump(),
        run.summary.factors,
    )
    try:
        return _text(run, site, years)
    except UntraceableError as error:
        raise run.damaged(SITES_FILE, f'for site "{site_id}" in {year}, {error}') from None


def _text(run: StoredRun, site: SiteRecord, years: list[int]) -> str:
    row, settings = site.row, run.manifest.settings if run.manifest else {}
    name = f" ({row['name']})" if row["name"] else ""
    findings = run.findings(row["site_id"]).itertuples()
    said = [f"{found.severity}, {found.code}: {found.message}" for found in findings]
    return sections(
        [
            (
                f"Site {row['site_id']}{name}, {row['year']}",
                paragraphs(_headline(run, site, years)),
            ),
            ("Register", paragraphs(site_facts.register(site))),
            ("Place", paragraphs(site_facts.place(site, settings, run.region_name))),
            ("People", paragraphs(site_facts.people(site, settings))),
            _gas(site, "ch4", methane_steps),
            _gas(site, "n2o", nitrous_oxide_steps),
            ("CO2e", _co2e(site)),
            ("Overlap with land use", paragraphs(site_facts.overlap(site))),
            ("Memo items, outside the totals", paragraphs(site_facts.memo_items(site))),
            ("Findings on this site, in any year", paragraphs(said or ["None."])),
        ]
    )


def _headline(run: StoredRun, site: SiteRecord, years: list[int]) -> list[str]:
    def shown(column: str, unit: str, missing: str) -> str:
        return missing if site.row[column] is None else f"{figure(site.row[column])} {unit}"

    summary = run.summary
    ch4, n2o = (shown(f"{gas}_kg", "kg", site.row[f"{gas}_notation"]) for gas in GASES)
    others = ""
    if len(years) > 1:
        others = f" It has results for {year_spans(years)}, and you can choose the year."
    return [
        f"CH4 {ch4}, N2O {n2o}, CO2e {shown('co2e_t', 't', 'none')}.{others}",
        f"{summary.title}: {summary.country}, method {summary.method}, GWP {summary.gwp}.",
        "Equation numbers are those of chapter 6 of the IPCC Wetlands Supplement.",
    ]


def _gas(
    site: SiteRecord, gas: str, steps: Callable[[SiteRecord], list[Step]]
) -> tuple[str, list[str]]:
    row = site.row
    if row[f"{gas}_kg"] is None:
        key = row[f"{gas}_notation"]
        return gas.upper(), wrapped(f"{key} ({KEY_WORDS.get(key)}): {row[f'{gas}_reason']}.")
    tier = int(site.number(f"{gas}_tier"))
    title = f"{gas.upper()}, on the basis `{row[f'{gas}_basis']}`, Tier {tier} ({TIERS.get(tier)})"
    return title, worked(steps(site), site)


def _co2e(site: SiteRecord) -> list[str]:
    if site.row["co2e_t"] is None:
        return wrapped("None, since neither gas is estimated here. That is not zero.")
    return worked([co2e_step(site)], site)


def _unknown_site(run: StoredRun, wanted: str) -> InputError:
    sites = run.sites(["name"]).drop_duplicates("site_id")
    nearest = _nearest_ids(sites, wanted)
    advice = f"Did you mean {quoted(nearest)}?" if nearest else f"Its ids are in {SITES_FILE}."
    return NO_SUCH_SITE.error(
        f'no site "{wanted}" is open in {year_spans(run.summary.years)}. {advice}',
        file=str(run.folder),
    )


def _nearest_ids(sites: pd.DataFrame, wanted: str) -> list[str]:
    """Ids that differ only in case or leading zeros; else by name; else by spelling."""
    ids, wanted = sites["site_id"], wanted.strip().lower()
    folded = ids.str.lower()
    alike = ids[folded.str.lstrip("0") == wanted.lstrip("0")]
    named = ids[sites["name"].str.lower().str.contains(wanted, regex=False) & (len(wanted) > 3)]
    if len(alike) or len(named):
        return (alike if len(alike) else named)[:3].tolist()
    ordered = folded.sort_values()
    start = max(0, ordered.searchsorted(wanted) - MOST_IDS_SEARCHED // 2)
    window = ordered.iloc[start : start + MOST_IDS_SEARCHED]
    as_given = dict(zip(window, ids[window.index], strict=True))
    return [as_given[match] for match in get_close_matches(wanted, as_given)]


def worked(steps: Sequence[Step], site: SiteRecord) -> list[str]:
    """Write each step as its formula, its numbers, its result and their sources."""
    blocks = [list(_step_lines(step, site)) for step in steps]
    return [line for block in blocks for line in ["", *block]][1:]


def _step_lines(step: Step, site: SiteRecord) -> Iterator[str]:
    reference = step.reference and f"   [{step.reference}]"
    equals = " " * (len(step.symbol) + 3) + "= "
    yield f"  {step.symbol} = {_expression(step, lambda term: term.symbol)}{reference}"
    yield equals + _expression(step, lambda t: t.symbol if t.constant else number(t.value))
    yield f"{equals}{number(step.result)} {step.unit}".rstrip()
    explained = [term for product in step.products for term in product if term.meaning]
    width = max((len(term.symbol) for term in explained), default=0)
    for term in explained:
        yield from wrapped(_legend(term, site), f"    {term.symbol:<{width}}  ")


def _expression(step: Step, shown: Callable[[Number], str]) -> str:
    return " + ".join(
        " x ".join(f"(1 - {shown(term)})" if term.complement else shown(term) for term in product)
        for product in step.products
    )


def _legend(term: Number, site: SiteRecord) -> str:
    if term.column:
        origin = ", ".join(filter(None, [term.column, site_facts.fills(site).get(term.column)]))
        return f"{number(term.value)} {term.meaning} ({origin})."
    if (factor := term.factor) is None:
        return f"{number(term.value)}: {term.meaning}."
    unit = "" if factor.unit in ("factor", "fraction") else f" {factor.unit}"
    scope = "" if factor.key == "all" else factor.key
    filled = site_facts.FILLS.get(filled_in(factor.value, site.row["year"]), "")
    notes = [scope, filled, _range(factor, site.row["year"]), factor.caveat]
    aside = "; ".join(filter(None, notes))
    origin = ORIGINS.get(factor.tier, "Source")
    return (
        f"{number(term.value)}{unit}: {term.meaning}{aside and f' ({aside})'}. "
        f"{origin}: {factor.source.rstrip('.') or 'no source given'}."
    )


def _range(factor: AppliedFactor, year: int) -> str:
    if factor.low is None or factor.high is None:
        return ""
    low, high = (in_years(end, np.array([year]))[0] for end in (factor.low, factor.high))
    return f"95% range {number(low)} to {number(high)}"
