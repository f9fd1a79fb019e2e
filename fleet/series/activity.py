"""Activity files, as one table of values by site and year."""

from collections.abc import Sequence

import pandas as pd

from fleet.register import values
from fleet.register.by_id import rows_of_sites
from fleet.register.repeats import without_repeats
from fleet.register.schema import SITE_COLUMNS, STEP_COLUMNS, YEARLY_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.register.sites import with_declared_types
from fleet.register.technology import TYPE_COLUMNS, stated_stages, types_of_known_sites
from fleet.register.unlisted import UnlistedGroup, yearly_rows
from fleet.register.vocabulary import known_type
from fleet.series.settings import ActivitySource
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.files import read_table
from gis.read.table import MISSING_COLUMN, Table

VALUE_COLUMNS = (*YEARLY_COLUMNS, *STEP_COLUMNS)
NAMES = ("site_id", "year", *VALUE_COLUMNS)
# These can change a total too, but an activity file cannot give them.
FIXED_COLUMNS = ("wastewater", "collected", "aerenchymal", "industry", "opened", "closed")
_KEYS = {
    "site": int,
    "year": int,
    "site_id": "str",
    "file": "str",
    "row": int,
    "from_register": bool,
}
NO_ACTIVITY = pd.DataFrame(columns=list(_KEYS)).astype(_KEYS)

NO_MATCH = FindingType("error", "activity-matches-nothing", "An activity file matches no site")
EMPTY_COLUMN = FindingType("warning", "activity-empty", "Activity columns with no values")
UNMATCHED_ROWS = FindingType("warning", "activity-unmatched", "Activity rows that match no site")
UNUSED_COLUMN = FindingType("warning", "activity-unused", "Activity columns that are not used")
ZERO_AS_GAP = FindingType("warning", "zero-as-gap", "Zero loads in a series, taken as gaps")


def read_activity(
    sources: Sequence[ActivitySource],
    sites: pd.DataFrame,
    findings: Findings,
    groups: Sequence[UnlistedGroup] = (),
) -> pd.DataFrame:
    """Read the activity files, and the yearly values of the unlisted `groups`. See DATED_ROWS."""
    site_ids, tables = pd.Index(sites["site_id"]), []
    for source in sources:
        with findings.carrying_on():
            tables.append(_read_file(source, sites, findings))
    if len(stated := yearly_rows(groups)):
        tables.append(stated.assign(site=site_ids.get_indexer(stated["site_id"])))
    tables = [_without_false_zeros(table, findings) for table in tables if len(table)]
    rows = with_declared_types(pd.concat(tables or [NO_ACTIVITY], ignore_index=True))
    if "type" in rows:
        rows = _keeping_known_types(rows, sites)
    twins = rows[rows.duplicated(["site", "year"], keep=False)]
    for name in rows.columns.intersection(VALUE_COLUMNS):
        without_repeats(twins[twins[name].notna()], ["site", "year"], [name], findings)
    return rows.assign(from_register=False)


def check_activity_files(sources: Sequence[ActivitySource], findings: Findings) -> None:
    """The problems that can be found without the sites, for when a register cannot be read."""
    for source in sources:
        with findings.carrying_on():
            _open(source, findings)


def _open(source: ActivitySource, findings: Findings) -> tuple[Table, dict[str, MappedColumn]]:
    table = read_table(source, values.expected_names(source, source.columns, NAMES))
    matched = values.match_columns(table, source.columns, NAMES, findings)
    problems = Findings()
    if not {*matched, *values.mapped_names(source.columns)} & set(VALUE_COLUMNS):
        message = f"it has none of the yearly columns {quoted(VALUE_COLUMNS, 30)}."
        problems.add(MISSING_COLUMN, f"{message} Map one in `columns`.", file=table.name)
    for name in ("site_id", "year") if source.year is None else ("site_id",):
        if name not in matched:
            with problems.carrying_on():
                wanted = source.columns[name].column if name in source.columns else name
                matched[name] = MappedColumn(column=table.require(wanted, f"columns.{name}"))
    with problems.carrying_on():
        table = table.rows(values.selected(table, source.where))
    problems.raise_errors()
    return table, matched


def _read_file(source: ActivitySource, sites: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    table, matched = _open(source, findings)
    if not (columns := [name for name in VALUE_COLUMNS if name in matched]):
        return NO_ACTIVITY
    site_ids = pd.Index(sites["site_id"])
    table, keys = rows_of_sites(table, matched, site_ids, NO_MATCH, UNMATCHED_ROWS, findings)
    _check_fixed_columns(table, keys, sites, findings)
    rows = pd.DataFrame({name: _read_column(table, name, matched, findings) for name in columns})
    if "type" in rows and not ("type" in source.columns or source.types or _has_types(rows)):
        rows["type"] = None
    for name in rows.columns[rows.isna().all()]:
        message = f'The column "{matched[name].column}" has no usable value for any wetland.'
        findings.add(EMPTY_COLUMN, f"{message} Check that it is the right one.", file=table.name)
    if (
        "type" in rows
        and (stages := stated_stages(rows["type"], source.types, "pretreatment")).notna().any()
    ):
        rows["pretreatment"] = rows.get("pretreatment", stages).fillna(stages)
    has_values = rows.notna().any(axis="columns")
    if rows.columns.isin(TYPE_COLUMNS).any():
        types = types_of_known_sites(keys.join(rows), source.types, findings)
        rows = rows.drop(columns=TYPE_COLUMNS, errors="ignore").join(types)
    year = pd.Series(source.year, rows.index, dtype=float)
    if source.year is None:
        parsed = table.years(matched["year"].column)
        blank = parsed.values.isna() & ~rows.index.isin(parsed.problems.index)
        parsed = parsed.refusing(blank & has_values, "expected a year")
        year = table.accept(matched["year"].column, parsed, findings, "Give the values' year.")
    return keys.join(rows).assign(year=year)[has_values & year.notna()].astype({"year": int})


def _check_fixed_columns(
    table: Table, keys: pd.DataFrame, sites: pd.DataFrame, findings: Findings
) -> None:
    """Warn of a column that is not read, where it says something else than the registers."""
    for name in FIXED_COLUMNS:
        if (column := table.find(name)) is None:
            continue
        said = values.parse(table, SITE_COLUMNS[name], MappedColumn(column=column)).values.dropna()
        rows = keys.loc[said.index]
        if len(differs := rows[said.to_numpy() != sites[name].to_numpy()[rows["site"]]]):
            findings.add(
                UNUSED_COLUMN,
                f'The column "{column}" differs from the register in {counted(len(differs), "row")}'
                f", but [[activity]] cannot give `{name}`, so it is not used. Put it in the "
                "register, or under [[attributes]].",
                file=table.name,
                row=int(differs["row"].iloc[0]),
            )


def _keeping_known_types(rows: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """A vaguer word for what the register knows is no conversion, so it replaces nothing."""
    registered = sites[TYPE_COLUMNS].iloc[rows["site"]].set_axis(rows.index)
    same_hybrid = (rows["type"] == "hybrid") & (registered["type"] == "hybrid")
    same_hybrid &= rows["shares_given"].eq(False)
    named = rows["type"].notna() & (rows["type"] != "unknown")
    never_named = ~named.groupby(rows["site"]).transform("any")
    kept = {
        name: rows[name].mask(same_hybrid, registered[name]).mask(never_named)
        for name in TYPE_COLUMNS
    }
    return rows.assign(**kept)


def _has_types(rows: pd.DataFrame) -> bool:
    """A column that is merely called `type` may hold the kind of sample or of report."""
    return any(map(known_type, rows["type"].dropna().unique()))


def _read_column(
    table: Table, name: str, matched: dict[str, MappedColumn], findings: Findings
) -> pd.Series:
    """A column with its zeros, which a register's reader takes as blanks."""
    found = values.read_values(table, name, matched[name], findings)
    if SITE_COLUMNS[name].zero_is_blank and found.hasnans:
        again = values.parse(table.rows(found.isna().to_numpy()), SITE_COLUMNS[name], matched[name])
        found = found.fillna(again.values.where(again.values == 0))
    return found


def _without_false_zeros(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    for name in rows.columns.intersection(VALUE_COLUMNS):
        if not SITE_COLUMNS[name].can_be_zero and (zero := rows[name] == 0).any():
            message = (
                f"`{name}` is 0 in {counted(zero.sum(), 'row')}, such as row "
                f"{rows['row'][zero].iloc[0]}. That is taken as not measured. If a site received "
                "nothing, give it a `population` of 0 or a `closed` year."
            )
            findings.add(ZERO_AS_GAP, message, file=rows["file"].iloc[0])
            rows = rows.assign(**{name: rows[name].mask(zero)})
    return rows
