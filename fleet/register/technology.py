"""Which rows are wetlands, and each one's shares of the three flow types."""

import numpy as np
import pandas as pd

from fleet.factors.catalogue import default_values
from fleet.names import FLOW_TYPES, SHARE_COLUMNS, SITE_TYPES
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import SHARE_SUM_TOLERANCE, Register, Technology
from fleet.register.vocabulary import known_type, looks_like_wetland, read_label
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.cells import as_text
from gis.read.codes import among
from gis.read.table import Table, fold

# An unknown type is surface flow, which has the highest MCF. The even hybrid is our choice.
SHARES_OF_TYPE: dict[str, tuple[float, float, float]] = {
    "SF": (1, 0, 0),
    "HSSF": (0, 1, 0),
    "VSSF": (0, 0, 1),
    "hybrid": (0, 0.5, 0.5),
    "semi-natural": (1, 0, 0),
    "unknown": (1, 0, 0),
    "bioreactor": (0, 0, 0),
}
# With one of these types and no shares of its own, a site's flow type is a guess.
OPEN_TYPES = ("hybrid", "unknown")
# These change together.
TYPE_COLUMNS = ["type", *SHARE_COLUMNS, "shares_given"]
ROWS_SEARCHED_FOR_LABELS = 1_000
# Less than this, and it is a column of names or remarks that mentions a pond here and there.
EVIDENT_LABEL_SHARE = 0.3

UNKNOWN_LABEL = FindingType(
    "error", "unknown-label", "Technology labels that Reedbed does not know"
)
NO_WETLANDS = FindingType("error", "no-wetlands", "A register has no wetlands")
BAD_SHARES = FindingType("error", "bad-shares", "Flow-type shares do not fit")
NOT_WETLANDS = FindingType("note", "not-wetlands", "Rows left out as other kinds of plant")
SKIPPED_WETLAND = FindingType(
    "warning", "skipped-wetland-label", "Skipped labels that look like wetlands"
)
UNUSED_LABEL = FindingType("warning", "unused-label", "Labels in `types` that no row has")
UNMAPPED_LABELS = FindingType(
    "error", "unmapped-labels", "A register lists other kinds of plant too"
)
OVERRULED_LABELS = FindingType(
    "warning", "overruled-labels", "Other kinds of plant may count as wetlands"
)


def refuse_unmapped_labels(table: Table, register: Register, findings: Findings) -> None:
    """For a register with no `type` column: stop if another column shows other kinds of plant.

    A user who has given every row a type is only warned, as the column may name a stage upstream.
    """
    used = {*map(fold, SITE_COLUMNS), *(fold(m.column) for m in register.columns.values())}
    sample = table.cells.iloc[:: len(table.cells) // ROWS_SEARCHED_FOR_LABELS + 1]
    for column, cells in sample.items():
        if fold(column) in used or pd.api.types.is_numeric_dtype(cells):
            continue
        counts = as_text(cells).value_counts()
        verdicts = pd.Series([read_label(label).verdict for label in counts.index], counts.index)
        others = counts[verdicts.isin(["other", "sludge"])]
        if others.empty or counts[~verdicts.isin(["unrecognised", "stage"])].sum() < (
            EVIDENT_LABEL_SHARE * counts.sum()
        ):
            continue
        message = (
            f'column "{column}" names other kinds of plant ({quoted(others.index, 3)}), yet with '
            f'no `type` column every row counts as a wetland. Set columns.type = "{column}" and '
            "list the wetlands in `types`, or let `reedbed init` do it."
        )
        if "type" not in register.defaults:
            advice = "If every row is a wetland, set `defaults.type`."
            raise UNMAPPED_LABELS.error(f"{message} {advice}", file=table.name)
        findings.add(OVERRULED_LABELS, message, file=table.name)


def classify(labels: pd.Series, register: Register, findings: Findings) -> pd.DataFrame:
    """Give the `label` and TYPE_COLUMNS of each row that is a wetland. Other rows are left out.

    Only a dated register may have none: there was a time before the first wetland.
    """
    labels = labels.fillna("")
    counts = labels.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    if register.types is None:
        technologies = _by_vocabulary(counts, register)
    else:
        technologies = _by_listing(counts, register.types, register, findings)
    if not technologies and (register.year is None or counts.empty):
        found = (
            f"none of its labels is in `types`. It has {_with_counts(counts)}"
            if len(counts)
            else "it has no rows"
        )
        raise NO_WETLANDS.error(f"{found}. Check the file and `types`.", file=register.name)
    table = _type_table(technologies)
    wetlands = labels[among(labels, table.index)]
    return table.loc[wetlands].set_axis(wetlands.index).assign(label=wetlands)


def stated_stages(labels: pd.Series, types: dict[str, Technology] | None, key: str) -> pd.Series:
    """Give each row the `pretreatment` or `upstream` that `types` states for its label, if any."""
    stages = {
        _plain(label): technology[key].lower()
        for label, technology in (types or {}).items()
        if isinstance(technology, dict) and key in technology
    }
    labels = labels.astype("str").fillna("")
    return labels.map({label: stages.get(_plain(label)) for label in labels.unique()}).astype("str")


def strongest_stages(stages: pd.Series, ids: pd.Series) -> pd.Series:
    """Give each row the stage that removes most, among all the rows with its id."""
    removed = default_values("organics_removed")
    most = stages.map(removed).astype(float).groupby(ids).transform("max")
    return most.map({share: stage for stage, share in removed.items()}).astype("str")


def _is_wetland(technology: Technology) -> bool:
    return isinstance(technology, str) or "upstream" not in technology


def types_of_known_sites(
    rows: pd.DataFrame, types: dict[str, Technology] | None, findings: Findings
) -> pd.DataFrame:
    """Read the `type` labels and shares of rows that describe sites from a register.

    Gives TYPE_COLUMNS for the rows that have either. A label that names no wetland is an error.
    """
    rows = rows.reindex(columns=["site_id", "file", "row", "type", *SHARE_COLUMNS])
    rows = rows[rows[["type", *SHARE_COLUMNS]].notna().any(axis="columns")]
    labels = rows["type"].astype("str").fillna("unknown")
    listed = {_plain(label): of for label, of in (types or {}).items() if _is_wetland(of)}
    found = {label: listed.get(_plain(label)) or known_type(label) for label in labels.unique()}
    known = labels.isin([label for label in found if found[label]])
    findings.add_each(
        UNKNOWN_LABEL,
        rows[~known],
        (
            f'"{label}" is not a type of wetland. List it in `types`, as in '
            f'types = {{ "{label}" = "VSSF" }}, or set columns.type = "" to pass over the column.'
            for label in labels[~known]
        ),
    )
    table = _type_table({label: of for label, of in found.items() if of})
    labelled = table.loc[labels[known]].set_axis(labels.index[known])
    return with_own_shares(rows[known], labelled, findings)[TYPE_COLUMNS]


def _by_vocabulary(counts: pd.Series, register: Register) -> dict[str, Technology]:
    blank = _blank_label(register) or "unknown"
    known = {label: known_type(label or blank) for label in counts.index}
    unknown = counts[[found is None for found in known.values()]].rename({"": blank})
    if len(unknown):
        raise UNKNOWN_LABEL.error(
            f"unknown technology labels: {_with_counts(unknown)}. List the wetlands among them in "
            'the project file, as in types = { "their label" = "VSSF" }; other rows are then left '
            f"out. The types are {quoted(SITE_TYPES)}.",
            file=register.name,
        )
    return {label: found for label, found in known.items() if found}


def _by_listing(
    counts: pd.Series, types: dict[str, Technology], register: Register, findings: Findings
) -> dict[str, Technology]:
    listed = {_plain(label): technology for label, technology in types.items()}
    if blank := _blank_label(register):
        listed.setdefault("", listed.get(_plain(blank)) or known_type(blank) or "")
    chosen = {label: found for label in counts.index if (found := listed.get(_plain(label)))}
    skipped = counts.drop(list(chosen))
    if len(skipped):
        message = (
            f"Left out, since the label is not in `types`: {counted(skipped.sum(), 'row')}, of "
            f"{_with_counts(skipped)}."
        )
        findings.add(NOT_WETLANDS, message, file=register.name)
    for label in filter(looks_like_wetland, skipped.index):
        message = (
            f'"{label}" ({counted(skipped[label], "row")}) looks like a wetland. Add it to `types` '
            "to count it."
        )
        findings.add(SKIPPED_WETLAND, message, file=register.name)
    present = {_plain(label or blank) for label in counts.index} | set(map(_plain, counts.index))
    for label in types:
        if _plain(label) not in present:
            message = f'No selected row has the label "{label}". Check its spelling in `types`.'
            findings.add(UNUSED_LABEL, message, file=register.name)
    return {label: technology for label, technology in chosen.items() if _is_wetland(technology)}


def _blank_label(register: Register) -> str:
    return str(register.defaults.get("type", ""))


def _plain(label: str) -> str:
    return " ".join(label.casefold().split())


def _with_counts(counts: pd.Series, most: int = 25) -> str:
    listed = [f'"{label}" ({count:,})' for label, count in counts.head(most).items()]
    return ", ".join(listed) + (f" and {len(counts) - most:,} more" if len(counts) > most else "")


def _type_table(technologies: dict[str, Technology]) -> pd.DataFrame:
    rows = [_type_and_shares(technology) for technology in technologies.values()]
    table = pd.DataFrame(rows, pd.Index(list(technologies), dtype="str"), TYPE_COLUMNS)
    return table.astype(dict.fromkeys(SHARE_COLUMNS, float) | {"type": "str", "shares_given": bool})


def _type_and_shares(technology: Technology) -> tuple[str | float, ...]:
    if isinstance(technology, dict) and "type" in technology:
        technology = str(technology["type"])
    if isinstance(technology, str):
        name = next(name for name in SITE_TYPES if name.lower() == technology.lower())
        return name, *map(float, SHARES_OF_TYPE[name]), name not in OPEN_TYPES
    given = {flow: technology.get(flow, 0) for flow in FLOW_TYPES}
    present = [flow for flow, share in given.items() if share > 0]
    shares = (share / sum(given.values()) for share in given.values())
    return present[0] if len(present) == 1 else "hybrid", *shares, True


def with_own_shares(
    sites: pd.DataFrame, labelled: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The sites with a type and shares: their own share columns where filled, else the label's."""
    columns = list(SHARE_COLUMNS)
    own, label_shares = sites[columns].fillna(0).to_numpy(), labelled[columns].to_numpy()
    total = own.sum(axis=1)
    given = total > 0
    wrong_sum = given & (np.abs(total - 1) > SHARE_SUM_TOLERANCE)
    findings.add_each(
        BAD_SHARES,
        sites[wrong_sum],
        (
            f"the flow-type shares sum to {found:g}. They must sum to 1."
            for found in total[wrong_sum]
        ),
    )
    shares = np.where(given[:, None], own / np.where(given, total, 1)[:, None], label_shares)
    open_type = labelled["type"].isin(OPEN_TYPES).to_numpy()
    contradicted = ~wrong_sum & ~open_type & (shares != label_shares).any(axis=1)
    findings.add_each(
        BAD_SHARES,
        sites[contradicted],
        (
            f"the type is {name}, but the shares say otherwise. Make it hybrid, or clear them."
            for name in labelled["type"][contradicted]
        ),
    )
    by_shares = np.where(
        shares.max(axis=1) == 1, np.array(FLOW_TYPES)[shares.argmax(axis=1)], "hybrid"
    )
    site_type = labelled["type"].mask(given & (labelled["type"] == "unknown"), by_shares)
    return sites.assign(
        type=site_type,
        shares_given=given | labelled["shares_given"],
        **dict(zip(columns, shares.T, strict=True)),
    )
