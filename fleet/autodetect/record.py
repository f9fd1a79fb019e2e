"""How several registers make one record: copies count once, and yearly ones form a series."""

from collections.abc import Sequence
from dataclasses import replace
from math import isclose

import pandas as pd

from fleet.autodetect.entry import NO_STAKE, UNTOLD, WHOLE_TOTAL, Guess
from fleet.autodetect.quantities import is_amount
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.sheet import DATED
from fleet.register.plausibility import SIZE_COLUMNS
from fleet.register.same_rows import COPIED_SHARE, same_rows
from gis.core.findings import counted
from gis.countries import country_name
from gis.read.codes import among
from gis.read.table import fold

# Two agencies may both number their plants 1, 2, 3 or P1, P2, P3.
LONGEST_CHANCE_ID = 6
LEAST_AGREEING_SHARE = 0.2
SAME_PLACE_DEGREES = 0.02
FEWEST_TELLING_WORDS = 3
ROUNDING = 1e-4
FORECAST = "its name has a year to come, so it is taken as a forecast"


def arrange(drafts: list[RegisterDraft], stated_country: str | None) -> list[RegisterDraft]:
    """Sort the drafts, best first, and give those that count. The others' entries are left out."""
    drafts.sort(
        key=lambda draft: (
            not draft.has_wetlands,
            _named_not_in_service(draft),
            _is_abroad(draft, stated_country),
            -_year(draft),
            -len(draft.wetland_sites),
            -(draft.labels.recognised_rows if draft.labels else 0),
        )
    )
    kept: list[RegisterDraft] = []
    for draft in drafts:
        countries = (other.country.value for other in kept if other.country)
        if kept and _named_not_in_service(draft):
            reason = "its name says that its plants are planned or closed"
            reason = FORECAST if draft.rows.named_as_forecast else reason
            draft.at_stake[reason] = draft.wetland_sites.index
            _left_out(draft, reason)
        if draft.entries[0].left_out:
            continue
        if not kept or _joins(draft, kept, stated_country or next(countries, None)):
            draft.series = draft.series or _series_name(draft, kept)
            kept.append(draft)
    for draft in kept:
        _describe(draft, kept)
    return kept


def latest(kept: Sequence[RegisterDraft]) -> list[RegisterDraft]:
    """The registers that make the last year's total."""
    return [d for d in kept if all(_year(d) >= _year(of) for of in kept if of.series == d.series)]


def _year(draft: RegisterDraft) -> int:
    return int(draft.year.value) if draft.year else 0


def _named_not_in_service(draft: RegisterDraft) -> bool:
    """Such as a sheet called "Planned". Plants with closing years still count before them."""
    title = draft.rows.title
    in_service = title & {"open_status", "present"} or "closed" in draft.sites
    named = "closed_status" in title and not in_service and not draft.rows.role
    return named or draft.rows.named_as_forecast


def _is_abroad(draft: RegisterDraft, country: str | None) -> bool:
    return bool(country and draft.country and draft.country.value != country)


def _joins(draft: RegisterDraft, kept: Sequence[RegisterDraft], country: str | None) -> bool:
    """Add a draft to a series or beside the others, or else leave it out and say why."""
    if part := next((of for of in kept if _one_table(draft, of)), None):
        draft.series = part.series
        return True
    if draft.country and _is_abroad(draft, country):
        return _left_out(draft, f"its sites seem to be in {country_name(draft.country.value)}")
    for other in kept:
        if _ids_agree_by_chance(draft, other):
            _drop_ids(draft, other)
    other_years = [of for of in kept if _year(draft) and _year(of) not in (0, _year(draft))]
    sites = draft.wetland_sites
    overlaps = {of: int(_also_in(draft, of).sum()) for of in kept if of not in other_years}
    if whole := next((of for of in overlaps if _sums_up(draft, of)), None):
        reason = f"its rows add up to those of {whole.entries[0].name}, so it seems to sum them up"
        return _left_out(draft, reason)
    for other, shared in overlaps.items():
        if shared and shared >= COPIED_SHARE * len(sites):
            what = "ids" if shares_ids(draft, other) else "wetlands"
            reason = (
                f"{shared:,} of its {what} are also in {other.entries[0].name}, "
                "and a site must count once"
            )
            if shared < len(sites):
                reason += f". That leaves {counted(len(sites) - shared, 'wetland')} uncounted"
            draft.at_stake[reason] = sites.index[~_also_in(draft, other)]
            return _left_out(draft, reason)
    linked = next((of for of in other_years if _same_agency(draft, of)), None)
    if linked is None and not draft.has_wetlands:
        return _left_out(draft, "none of its labels is known for a wetland in service")
    draft.series = linked.series if linked else ""
    for other, shared in overlaps.items():
        if shared:
            doubt = (
                f"{counted(shared, 'wetland')} of it may also be in {other.entries[0].name}. "
                "Remove any such row from one file."
            )
            draft.doubt_rows(doubt, sites.index[_also_in(draft, other)])
    return True


def _one_table(draft: RegisterDraft, other: RegisterDraft) -> bool:
    """Whether they are two parts of one table in one year, which share no row."""
    return draft.rows.table.source is other.rows.table.source and _year(draft) == _year(other)


def _sums_up(draft: RegisterDraft, other: RegisterDraft) -> bool:
    """Whether fewer rows, with no places, give the other's total size or its count of wetlands."""
    ours, theirs = draft.wetland_sites, other.wetland_sites
    if not 0 < len(ours) < len(theirs) or ours["lon"].notna().any():
        return False
    sizes = [key for key in ours.columns.intersection(theirs.columns) if is_amount(key)]
    totals = [(ours[key].sum(), theirs[key].sum()) for key in sizes if theirs[key].count() > 2]
    if any(isclose(*pair, rel_tol=ROUNDING) for pair in totals):
        return True
    counts = (draft.rows.numbers(heading) for heading in draft.rows.headings)
    return any(
        of is not None and (of[ours.index].sum(), of.sum()) == (len(theirs), len(other.rows))
        for of in counts
    )


def _left_out(draft: RegisterDraft, reason: str) -> bool:
    for entry in draft.entries:
        entry.leave_out(reason, UNTOLD if draft.has_wetlands else NO_STAKE)
        entry.brief = draft.has_wetlands
    return False


def shares_ids(draft: RegisterDraft, other: RegisterDraft) -> bool:
    """Say whether a register lists any wetland of another by its id, as whatever kind of plant."""
    return bool(among(other.wetland_sites["site_id"], draft.sites["site_id"]).any())


def _also_in(draft: RegisterDraft, other: RegisterDraft) -> pd.Series:
    sites, others = draft.wetland_sites, other.wetland_sites
    copies = same_rows(sites, others, (draft.rows.table, other.rows.table))
    return copies | among(sites["site_id"], others["site_id"])


def _ids_agree_by_chance(draft: RegisterDraft, other: RegisterDraft) -> bool:
    ours, theirs = (of.sites.dropna(subset="site_id") for of in (draft, other))
    if ours.empty or ours["site_id"].str.len().max() > LONGEST_CHANCE_ID:
        return False
    both = ours.merge(theirs.drop_duplicates("site_id"), on="site_id")
    apart = (both["lon_x"] - both["lon_y"]).abs() + (both["lat_x"] - both["lat_y"]).abs()
    known, agree = apart.notna(), apart < SAME_PLACE_DEGREES
    if "name_x" in both:
        names = [both[name].map(fold, na_action="ignore") for name in ("name_x", "name_y")]
        known, agree = known | (names[0].notna() & names[1].notna()), agree | (names[0] == names[1])
    sizes = [key for key in (*SIZE_COLUMNS, "flow_m3_day") if f"{key}_x" in both]
    if not known.any() and sizes and _year(draft) == _year(other):
        pair = [both[f"{sizes[0]}_{side}"] for side in "xy"]
        known, agree = pair[0].notna() & pair[1].notna(), pair[0] == pair[1]
    return bool(known.any() and agree[known].mean() < LEAST_AGREEING_SHARE)


def _drop_ids(draft: RegisterDraft, other: RegisterDraft) -> None:
    reason = f"not read, because the same codes stand for other plants in {other.entries[0].name}"
    draft.sites["site_id"] = pd.Series(index=draft.sites.index, dtype="str")
    for entry in draft.entries:
        columns = [guess for guess in entry.tables["columns"] if guess.key != "site_id"]
        entry.tables["columns"] = [Guess("site_id", "", reason), *columns]
        if "types" in entry.tables:
            # Stages are linked to their wetland by its id.
            types = entry.tables["types"]
            entry.tables["types"] = [
                replace(g, used=g.used and "upstream" not in g.value) for g in types
            ]


def _same_agency(draft: RegisterDraft, other: RegisterDraft) -> bool:
    """Whether two registers of different years follow the same plants."""
    same_name = _undated_name(draft) == _undated_name(other)
    if not draft.has_wetlands:
        # A table of flows or places shares the ids too, but lists no kinds of plant.
        readings = draft.labels.readings.values() if draft.labels else []
        return any(r.verdict == "other" for r in readings) and (
            same_name or shares_ids(draft, other)
        )
    if shares_ids(draft, other) or shares_ids(other, draft):
        return True
    return same_name or bool(_also_in(draft, other).any()) or _same_words(draft, other)


def _same_words(draft: RegisterDraft, other: RegisterDraft) -> bool:
    """Whether a column that tells the wetlands apart, such as their villages, mostly agrees."""
    ours, theirs = draft.wetlands, other.wetlands
    for heading in ours.headings:
        twin, cells = theirs.own(heading.name), ours.text(heading).dropna()
        if not twin or ours.numbers(heading) is not None or heading.says("id"):
            continue
        is_label = draft.labels and heading is draft.labels.heading
        telling = not is_label and cells.nunique() >= max(FEWEST_TELLING_WORDS, 0.8 * len(ours))
        if telling and among(cells, theirs.text(twin)).mean() >= COPIED_SHARE:
            return True
    return False


def _undated_name(draft: RegisterDraft) -> str:
    name = f"{draft.rows.path.stem} {draft.rows.table.source.layer or ''}"
    return fold(DATED.sub(" ", name)) or "register"


def _series_name(draft: RegisterDraft, kept: Sequence[RegisterDraft]) -> str:
    name = _undated_name(draft)
    taken = {other.series for other in kept}
    return f"{name} {len(taken) + 1}" if name in taken else name


def _describe(draft: RegisterDraft, kept: Sequence[RegisterDraft]) -> None:
    """Name its series, and say what it is added to."""
    first = next(other for other in kept if other.series == draft.series)
    for entry in draft.entries:
        entry.brief = not _one_table(draft, first)
        if draft.year and len({_year(other) for other in kept} - {0}) > 1:
            reason = "registers with one name follow the same plants through the years"
            entry.settings.insert(1, Guess("series", draft.series, reason))
    if draft is first and draft is not kept[0]:
        doubt = (
            f"Its sites are added to those of {kept[0].entries[0].name}. "
            "Make sure that none is in both."
        )
        draft.doubt_rows(doubt, draft.wetland_sites.index)
    if not draft.has_wetlands:
        outcome = "there is no total" if draft is first else f"it counts none in {_year(draft)}"
        draft.entries[0].warn(
            f"No label is known for a wetland in service, so {outcome}. Choose any that is one "
            "under [sites.types]. If every row is a wetland, pass "
            f'--role "{draft.rows.path.name}=wetlands".',
            WHOLE_TOTAL if draft is first else UNTOLD,
        )
