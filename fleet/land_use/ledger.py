"""The ledger: how much each neighbouring sector must correct. None lowers the waste total."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fleet.catchments.served import serves_people
from fleet.estimate.emissions import Estimate
from fleet.land_use.corrections import OTHER_MAP, corrections
from fleet.land_use.hectares import ESTIMATED, MEASURED, STAYING
from fleet.land_use.overlap import FULLY_CHECKED, LandCheck
from fleet.screens import discharge
from fleet.totals.areas import Areas
from gis.core.arrays import Floats, Ints, Mask

COLUMNS = [
    "level", "code", "name", "year", "correction", "sector", "crt_code", "ipcc_code", "quantity",
    "unit", "sites", "action", "land_use_map", "low", "high",
]  # fmt: skip
# A correction's name, its land-use map, the site-years that it concerns, and their quantities.
Entry = tuple[str, str | None, Ints, Floats]


def ledger(
    site_years: pd.DataFrame, estimate: Estimate, land: LandCheck, areas: Sequence[Areas]
) -> pd.DataFrame:
    """A row for each area, year, land-use map and correction that concerns a site or a group.

    The quantity is empty where it is known for none of them.
    """
    known, tables = corrections(estimate.method.edition), []
    entries = [*_land_entries(site_years, land), *_other_entries(site_years, estimate)]
    entries.sort(
        key=lambda entry: (known[entry[0]].sector.crt_code != "4.D", OTHER_MAP in entry[0])
    )
    for name, land_map, positions, amounts in entries:
        correction, sector = known[name], known[name].sector
        rows = site_years[["site", "year", "listed"]].iloc[positions]
        for order, level in enumerate(areas):
            sums = level.sums(rows, {"quantity": amounts, "listed": rows["listed"]})
            sums = sums[sums["sites"] > 0]
            low, high = land.areas.range_ratios(sums["year"].to_numpy())
            tables.append(
                sums.assign(
                    order=order,
                    correction=name,
                    sector=sector.name,
                    crt_code=sector.crt_code,
                    ipcc_code=sector.ipcc_code,
                    unit=correction.unit,
                    sites=sums["listed"].astype(int),
                    action=correction.action,
                    land_use_map=pd.Series(land_map, sums.index, "str"),
                    low=sums["quantity"] * low if correction.estimated else np.nan,
                    high=sums["quantity"] * high if correction.estimated else np.nan,
                )
            )
    table = pd.concat(tables).sort_values(["order", "code", "year"], kind="stable")
    return table[COLUMNS].reset_index(drop=True)


def _land_entries(site_years: pd.DataFrame, land: LandCheck) -> Iterator[Entry]:
    """Each map's corrections, under the plain names in the years when it is the official one."""
    site, listed = site_years["site"].to_numpy(), site_years["listed"].to_numpy()
    if not land.maps:
        yield "land_not_checked", None, np.flatnonzero(listed), np.ones(listed.sum())
    year = land.schedule.position(site_years["year"].to_numpy())
    for number, land_map in enumerate(land.maps):
        found = land.overlaps[land.overlaps["map"] == number].groupby(["site_year", "kind"])
        sums = found[["overlap_ha", "overlap_ch4_kg"]].sum(min_count=1).reset_index("kind")
        hectares, ch4_kg, kind = sums["overlap_ha"], sums["overlap_ch4_kg"], sums["kind"]
        measured, estimated = ((kind == of) & (hectares > 0) for of in (MEASURED, ESTIMATED))
        unchecked = land.schedule.serves[number, year] & listed
        unchecked &= land.checked[number, site] < FULLY_CHECKED
        quantities = {
            "land_area": hectares[measured],
            "land_ch4": ch4_kg[measured],
            "land_area_estimated": hectares[estimated],
            "land_ch4_estimated": ch4_kg[estimated],
            "land_area_staying": hectares[(kind == STAYING) & (hectares != 0)],
            "land_area_unknown": hectares[(kind != STAYING) & hectares.isna()].fillna(1.0),
            "land_not_checked": pd.Series(1.0, np.flatnonzero(unchecked)),
        }
        for name, amounts in quantities.items():
            rows = amounts.index.to_numpy(int)
            official = land.schedule.official[year[rows]] == number
            for prefix, chosen in (("", official), (OTHER_MAP, ~official)):
                if chosen.any():
                    yield prefix + name, land_map.name, rows[chosen], amounts.to_numpy()[chosen]


def _other_entries(site_years: pd.DataFrame, estimate: Estimate) -> Iterator[Entry]:
    people = site_years["population_served"].to_numpy()
    equivalents = discharge.people_equivalents(estimate)
    only = discharge.wetland_only(site_years)
    pretreated = serves_people(site_years) & ~only
    # A site that has been emptied has nobody to hand over.
    uncounted = ~(people > 0) & (equivalents != 0)
    runoff = ((site_years["wastewater"] == "runoff") & site_years["n2o_kg"].notna()).to_numpy()
    quantities: dict[str, tuple[Mask, Floats]] = {
        "people": ((people > 0) & only, people),
        "people_pretreated": ((people > 0) & pretreated, people),
        "people_equivalents": (uncounted & only, equivalents),
        "people_equivalents_pretreated": (uncounted & pretreated, equivalents),
    }
    if estimate.method.edition == discharge.EDITION:
        quantities["plant_n2o"] = (
            only & (uncounted | (people > 0)),
            discharge.plant_n2o_kg(estimate),
        )
    quantities |= {
        "runoff_nitrogen": (runoff, site_years["n_kg"].to_numpy()),
        "leachate": ((site_years["wastewater"] == "leachate").to_numpy(), np.ones(len(people))),
    }
    for name, (concerned, amounts) in quantities.items():
        yield name, None, np.flatnonzero(concerned), amounts[concerned]
