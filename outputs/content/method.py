"""The edition in words, and every factor behind the totals with its source."""

from collections.abc import Iterable

import numpy as np

from fleet.estimate.applied import AppliedFactor, applied_factors
from fleet.factors.catalogue import OUR_CHOICE, defaults
from fleet.inventory import Inventory
from gis.core.language import _, localised, pgettext, sentences
from outputs.content.labels import FACTOR_NAMES
from outputs.content.table import NO_FIGURE, ReportTable, text
from outputs.content.wording import capitalised, first_of, span, subscripted

MOST_SITE_FACTORS = 50


def has_unchecked_factors(inventory: Inventory) -> bool:
    """Say whether any factor or range in use was not confirmed against a printed text."""
    return any(factor.unchecked for factor in inventory.review.factors_used)


def unchecked_notice(inventory: Inventory) -> str:
    """Say that the adopted chapter's text was not available. Empty under a draft."""
    if inventory.method.edition.startswith("draft"):
        return ""
    return _(
        "Default emission factors come from the IPCC Emission Factor Database. Their ranges are "
        "not confirmed against the printed chapter, and the rules on coverage and loads follow its "
        "second draft."
    )


def factor_table(inventory: Inventory) -> tuple[ReportTable, list[str]]:
    """The table, and the sources that it cites by number."""
    every = applied_factors(inventory)
    of_sites = [factor for factor in every if factor.tier == 3]
    factors = [factor for factor in every if factor.tier < 3] + of_sites[:MOST_SITE_FACTORS]
    cited = [factor.source or _("No source was given") for factor in factors]
    sources = list(dict.fromkeys(cited))
    columns = [
        text(_("Factor"), map(_name, factors)),
        text(_("Value"), map(_value, factors)),
        text(_("95% range"), map(_range, factors), "code"),
        text(_("Source"), (f"[{sources.index(source) + 1}]" for source in cited)),
        text(_("Take note"), map(_flags, factors), "prose flag").warning_where(
            "unchecked" in factor.caveat for factor in factors
        ),
    ]
    note = first_of(MOST_SITE_FACTORS, len(of_sites), "first", "summary.json")
    note = note and sentences(_("Some sites' own factors are left out."), note)
    return ReportTable(_("Factors behind the totals"), columns, note=note), sources


def credit(*names: str) -> str:
    """The sources and caveats of default factors that are not behind the totals."""
    factors = [factor for name in names for factor in defaults(name).values()]
    works: dict[str, dict[str, None]] = {}
    for factor in factors:
        works.setdefault(factor.work, {})[factor.at] = None
    sources = ". ".join(
        ", ".join(filter(None, [work, "; ".join(filter(None, places))]))
        for work, places in works.items()
    )
    caveats = dict.fromkeys(
        capitalised(caveat_text(factor.caveat)) for factor in factors if factor.caveat
    )
    parts = (_("Source: {sources}", sources=sources), *caveats)
    return subscripted(sentences(*(_("{sentence}.", sentence=part.rstrip(".")) for part in parts)))


def caveat_text(caveat: str) -> str:
    """Translate a factor's caveat, which is stored in English as `Factor.caveat` words it."""
    unchecked, marker, choice = caveat.partition(OUR_CHOICE)
    parts = [
        _(unchecked.removesuffix("; ")),
        marker and _("our choice: {choice}", choice=_(choice)),
    ]
    return _clauses(parts)


def _clauses(parts: Iterable[str | None]) -> str:
    return pgettext("between clauses", "; ").join(filter(None, parts))


def _name(factor: AppliedFactor) -> str:
    name = _(FACTOR_NAMES.get(factor.name, factor.name))
    return name if factor.key == "all" else f"{name} ({pgettext('factor key', factor.key)})"


def _value(factor: AppliedFactor) -> str:
    unit = (
        "" if factor.unit in ("fraction", "factor") else subscripted(pgettext("unit", factor.unit))
    )
    return f"{_amount(factor.value)} {unit}".strip()


def _amount(value: float | dict[int, float]) -> str:
    if not isinstance(value, dict):
        return localised(np.format_float_positional(value, precision=6, fractional=False, trim="-"))
    ends = [f"{_amount(value[year])} ({year})" for year in sorted({min(value), max(value)})]
    return span(*ends) if len(ends) > 1 else ends[0]


def _range(factor: AppliedFactor) -> str:
    if factor.low is None or factor.high is None:
        return NO_FIGURE
    if isinstance(factor.low, dict) or isinstance(factor.high, dict):
        return _("By year")
    return span(_amount(factor.low), _amount(factor.high))


def _flags(factor: AppliedFactor) -> str:
    tiers = {2: _("national value (Tier 2)"), 3: _("the site's own value (Tier 3)")}
    return capitalised(_clauses([tiers.get(factor.tier), caveat_text(factor.caveat)]))
