"""What the draft still lacks, and settings that would improve it, once all files are joined."""

from collections.abc import Sequence

import pandas as pd

from fleet.autodetect.entry import NO_STAKE, WHOLE_TOTAL, Entry, Guess, Stake, offered
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.stakes import Sketch, potential_ch4
from fleet.estimate.loads import FEWEST_CALIBRATION_SITES
from fleet.register.plausibility import SIZE_COLUMNS
from gis.core.findings import counted

# With fewer sites of unknown type, it is as easy to ask them all.
FEWEST_FOR_A_SURVEY = 20
SURVEYED_SITES = 60
# These only show how the setting is written. Reedbed has no default for them.
EXAMPLE_STRENGTHS = {"sewage_bod_mg_l": 220, "sewage_n_mg_l": 40}


def note_gaps(last: Sequence[RegisterDraft], entries: Sequence[Entry]) -> None:
    """Warn of registers to which no file gives places or loads."""
    from_catchments = any(e.used and e.section in ("catchments", "population") for e in entries)
    for draft in last:
        sites, entry = draft.wetland_sites, draft.entries[0]
        if sites.empty:
            continue
        if sites["lon"].isna().all() and not any(
            guess.key in ("crs", "x") for guess in entry.guesses
        ):
            entry.warn("No coordinates were found, so the sites will be on no map.", NO_STAKE)
        lacking = potential_ch4(sites).isna()
        if lacking.all() and not from_catchments and "production_t_year" not in sites:
            doubt = "No load, population or capacity was found: CH4 needs one of them."
            if _has(sites, "flow_m3_day").any():
                doubt = "Only a flow is mapped: CH4 needs `sewage_bod_mg_l` under [parameters]."
            entry.warn(doubt, WHOLE_TOTAL)
        elif (
            (share := lacking.mean()) >= 0.1
            and not from_catchments
            and "production_t_year" not in sites
        ):
            doubt = (
                f"No load, population or capacity is given in {counted(lacking.sum(), 'row')} "
                "of wetlands, so they add no CH4."
            )
            rise = share / (1 - share)
            entry.warn(
                doubt, Stake(rise, f"if they are like the rest, its CH4 is {rise:,.0%} higher")
            )


def suggested_tables(last: Sequence[RegisterDraft]) -> dict[str, list[Guess]]:
    """Give the commented-out lines for [parameters] and [survey], where the data call for them."""
    sites = pd.concat(
        [pd.DataFrame({"site_id": []}), *(_once(d.wetland_sites) for d in last)], ignore_index=True
    )
    tables = {"parameters": [*_calibration(sites), *_strengths(sites)], "survey": _survey(last)}
    return {name: guesses for name, guesses in tables.items() if guesses}


def _once(sites: pd.DataFrame) -> pd.DataFrame:
    return sites[sites["site_id"].isna() | ~sites["site_id"].duplicated()]


def _has(sites: pd.DataFrame, *columns: str) -> pd.Series:
    return sites.reindex(columns=columns).notna().any(axis="columns")


def _calibration(sites: pd.DataFrame) -> list[Guess]:
    sized = _has(sites, "capacity_pe")
    measured = max((sized & _has(sites, load)).sum() for load in ("bod_kg_day", "n_kg_day"))
    by_capacity = sized & potential_ch4(sites.drop(columns="capacity_pe", errors="ignore")).isna()
    if measured < FEWEST_CALIBRATION_SITES or not by_capacity.any():
        return []
    reason = (
        f"capacity overstates the load of {counted(by_capacity.sum(), 'site')} with nothing else; "
        f"this scales it by the {measured:,} that have both a capacity and a measured load"
    )
    return [offered("utilisation", "calibrate", reason, doubt=False)]


def _strengths(sites: pd.DataFrame) -> list[Guess]:
    better = {
        "sewage_bod_mg_l": ("bod_kg_day", "cod_kg_day", "bod_mg_l", "cod_mg_l"),
        "sewage_n_mg_l": ("n_kg_day", "n_mg_l"),
    }
    guesses = []
    for key, columns in better.items():
        only_flow = _has(sites, "flow_m3_day") & ~_has(sites, *columns, *SIZE_COLUMNS[:2])
        if count := int(only_flow.sum()):
            reason = (
                f"for {counted(count, 'site')} with a flow and no concentration; "
                "put in your country's figure"
            )
            value = {"value": EXAMPLE_STRENGTHS[key], "source": "an example, to be replaced"}
            guesses.append(offered(key, value, reason, doubt=False))
    return guesses


def _survey(last: Sequence[RegisterDraft]) -> list[Guess]:
    unknown = 0
    for draft in last:
        sketch, sites = Sketch.of(draft), _once(draft.wetland_sites)
        types = {
            label: of if isinstance(of, str) else of.get("type")
            for label, of in sketch.types.items()
        }
        unknown += int((sketch.labels[sites.index].map(types) == "unknown").sum())
    if unknown < FEWEST_FOR_A_SURVEY:
        return []
    reason = (
        f"{unknown:,} sites are of unknown type. To ask a sample of them, run\n"
        f"`reedbed survey PROJECT --sites {min(SURVEYED_SITES, unknown // 2)} --out answers.xlsx`,"
        "\nfill in the answers, and delete the # before [survey] and before path"
    )
    return [offered("path", "answers.xlsx", reason, doubt=False)]
