"""An equation in symbols, then in numbers, then what each number is and where it comes from."""

from collections.abc import Callable, Iterator, Sequence

from fleet.factors.settings import filled_in
from fleet.trace.applied import AppliedFactor
from fleet.trace.steps import SiteRecord, Step, Term
from outputs.trace.text import number, wrapped

ORIGINS = {2: "National value", 3: "The site's own value"}
FILLS = {
    "interpolated": "interpolated between the years given",
    "held": "held from the nearest year given",
}


def worked(steps: Sequence[Step], site: SiteRecord) -> list[str]:
    blocks = [list(_step_lines(step, site)) for step in steps]
    return [line for block in blocks for line in ["", *block]][1:]


def fills(site: SiteRecord) -> dict[str, str]:
    """The site's columns that had no value in this year, and how each was filled."""
    marks = (mark.partition(" ") for mark in (site.row["filled"] or "").split("; ") if mark)
    return {column: FILLS.get(how, how) for column, _, how in marks}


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


def _expression(step: Step, shown: Callable[[Term], str]) -> str:
    return " + ".join(
        " x ".join(f"(1 - {shown(term)})" if term.complement else shown(term) for term in product)
        for product in step.products
    )


def _legend(term: Term, site: SiteRecord) -> str:
    if term.column:
        origin = ", ".join(filter(None, [term.column, fills(site).get(term.column)]))
        return f"{number(term.value)} {term.meaning} ({origin})."
    if (factor := term.factor) is None:
        return f"{number(term.value)}: {term.meaning}."
    unit = "" if factor.unit in ("factor", "fraction") else f" {factor.unit}"
    scope = "" if factor.key == "all" else factor.key
    filled = FILLS.get(filled_in(factor.value, site.row["year"]), "")
    notes = [scope, filled, _range(factor), factor.caveat]
    aside = "; ".join(filter(None, notes))
    origin = ORIGINS.get(factor.tier, "Source")
    return (
        f"{number(term.value)}{unit}: {term.meaning}{aside and f' ({aside})'}. "
        f"{origin}: {factor.source.rstrip('.') or 'no source given'}."
    )


def _range(factor: AppliedFactor) -> str:
    if isinstance(factor.low, float) and isinstance(factor.high, float):
        return f"95% range {number(factor.low)} to {number(factor.high)}"
    return ""
