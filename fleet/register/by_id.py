"""The rows of a further table that belong to the registers' sites."""

import pandas as pd

from fleet.register import values
from fleet.register.settings import MappedColumn
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.codes import aligned, positions_in
from gis.read.table import Table


def rows_of_sites(
    table: Table,
    matched: dict[str, MappedColumn],
    site_ids: pd.Index,
    no_match: FindingType,
    unmatched: FindingType,
    findings: Findings,
) -> tuple[Table, pd.DataFrame]:
    """Keep the rows whose id is a site's, and report the rest.

    Also gives each kept row's `site` (its position in `site_ids`), `site_id`, `file` and `row`.
    """
    column = matched.get("site_id") or MappedColumn(
        column=table.require("site_id", "columns.site_id")
    )
    ids = aligned(
        values.read_values(table, "site_id", column, findings), site_ids, table.name, findings
    )
    site = positions_in(site_ids, ids)
    known = site >= 0
    examples = quoted(ids[~known].dropna().unique(), 3)
    if not known.any() and not examples:
        raise no_match.error("it has no rows with an id. Check the file.", file=table.name)
    if not known.any():
        raise no_match.error(
            f"none of its ids ({examples}) is a site's ({quoted(site_ids, 3)}). "
            "Check `columns.site_id`.",
            file=table.name,
        )
    if not known.all():
        rows = counted((~known).sum(), "row")
        message = (
            f"Not used, since no wetland has the id: {rows} ({examples}). "
            "That is expected if the file also covers other plants; otherwise check the ids."
        )
        findings.add(unmatched, message, file=table.name)
    table, ids = table.rows(known), ids[known]
    values.refuse_shifted_rows(table, findings)
    keys = {"site": site[known], "site_id": ids, "file": table.name, "row": ids.index}
    return table, pd.DataFrame(keys, ids.index)
