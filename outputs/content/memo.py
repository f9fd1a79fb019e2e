"""Memo items: screens that stand outside the totals. Each is left out if it concerns no site."""

from dataclasses import dataclass

import pandas as pd

from fleet.factors.catalogue import default_values
from fleet.inventory import Inventory
from gis.core.language import _
from outputs.content.labels import level_name
from outputs.content.listings import site_names
from outputs.content.notation import region_names
from outputs.content.table import ReportTable, number, text
from outputs.content.wording import capitalised, first_of, percent, signed, whole
from outputs.tables.frames import with_site_names

MOST_ROWS = 100


@dataclass(frozen=True)
class Memo:
    """The tables of the memo items, which lie outside the totals."""

    swapping: list[ReportTable]
    aging: ReportTable | None
    area_flux: ReportTable | None
    discharge: ReportTable | None

    def __bool__(self) -> bool:
        return bool(self.swapping or self.aging or self.area_flux or self.discharge)


def memo_items(inventory: Inventory, year: int) -> Memo:
    """Build the year's memo tables."""
    return Memo(
        _swapping(inventory, year),
        _aging(inventory, year),
        _area_flux(inventory, year),
        _discharge(inventory, year),
    )


def _discharge(inventory: Inventory, year: int) -> ReportTable | None:
    totals = inventory.discharge
    rows = totals[(totals["level"] == inventory.totals.areas[0].level) & (totals["year"] == year)]
    if rows["co2e_t"].isna().all():
        return None
    return ReportTable(
        _("Discharge from people whose only treatment is a wetland, {year}", year=year),
        [
            number(_("Sites"), rows["sites"], whole),
            number(_("BOD discharged (kg)"), rows["bod_kg"]),
            number(_("Nitrogen discharged (kg)"), rows["n_kg"]),
            number("CH₄ (kg)", rows["ch4_kg"]),
            number(_("N₂O (kg)"), rows["n2o_kg"]),
            number("CO₂e (t)", rows["co2e_t"]),
        ],
    )


def _swapping(inventory: Inventory, year: int) -> list[ReportTable]:
    totals = inventory.swapping_totals[inventory.swapping_totals["year"] == year]
    if totals.empty:
        return []
    nation, *levels = (rows for _level, rows in totals.groupby("level", sort=False))
    if not levels:
        return [_swapping_table("country", nation, None, year)]
    return [_swapping_table(rows["level"].iloc[0], rows, nation.iloc[0], year) for rows in levels]


def _swapping_table(
    level: str, rows: pd.DataFrame, nation: pd.Series | None, year: int
) -> ReportTable:
    shown = rows.sort_values("n_kg", ascending=False, kind="stable").head(MOST_ROWS)
    total = {} if nation is None else nation.to_dict()
    columns = [
        text(capitalised(level_name(level)), region_names(shown), total=_("All") if total else ""),
        number(_("Sites"), shown["sites"], whole, total=total.get("sites")),
        number(_("Measured"), shown["sites_measured"], whole, total=total.get("sites_measured")),
        number(_("Nitrogen in (kg)"), shown["n_kg"], total=total.get("n_kg")),
    ]
    for edition in default_values("ef5"):
        swaps, net = f"sites_swapping_{edition}", f"net_n2o_kg_{edition}"
        columns += [
            number(
                _("Sites that swap ({edition})", edition=edition),
                shown[swaps],
                whole,
                total=total.get(swaps),
            ),
            number(
                _("Net kg N₂O ({edition})", edition=edition),
                shown[net],
                signed,
                total=total.get(net),
            ),
        ]
    note = first_of(len(shown), len(rows), "largest", "tables/pollution_swapping_regions.csv")
    return ReportTable(
        _("Runoff sites by {level}, {year}", level=level_name(level), year=year), columns, note=note
    )


def _aging(inventory: Inventory, year: int) -> ReportTable | None:
    aging = inventory.screens.aging
    rows = aging[aging["year"] == year].sort_values("rank")
    if rows.empty:
        return None
    shown = with_site_names(inventory, rows.head(MOST_ROWS))
    light = shown["lightly_loaded"].astype(object).map({True: _("Yes"), False: _("No")})
    return ReportTable(
        _("Aging wetlands, in order for clean-out, {year}", year=year),
        [
            text(_("Site"), site_names(shown)),
            number(_("Rank"), shown["rank"], whole),
            number(_("Age (years)"), shown["years_since_clean_out"], whole),
            number(_("Ammonium released (kg N)"), shown["nh4_release_kg"]),
            number(_("Share of inlet nitrogen"), shown["share_of_inlet_n"], percent),
            number(_("Implied N₂O (kg)"), shown["implied_n2o_kg"]),
            text(_("Lightly loaded"), light.fillna(_("Not known"))),
        ],
        subtitle=_("Age runs from opening, or from the last clean-out"),
        note=first_of(len(shown), len(rows), "first", "tables/aging.csv"),
    )


def _area_flux(inventory: Inventory, year: int) -> ReportTable | None:
    rows = inventory.site_years[inventory.site_years["year"] == year]
    lines = []
    for gas, name in (("ch4", "CH₄"), ("n2o", "N₂O")):
        by_area = inventory.screens.by_area[f"area_flux_{gas}_kg"].to_numpy()[rows.index]
        pairs = pd.DataFrame({"by_area": by_area, "counted": rows[f"{gas}_kg"].to_numpy()})
        pairs = pairs[pairs["by_area"].notna()]
        for lacks_figure, part in pairs.groupby(pairs["counted"].isna()):
            label = (
                _("{name}, sites without an inventory figure", name=name)
                if lacks_figure
                else _("{name}, sites with an inventory figure", name=name)
            )
            lines.append({"label": label, "sites": len(part), **part.sum(min_count=1)})
    if not lines:
        return None
    table = pd.DataFrame(lines)
    ratio = table["by_area"] / table["counted"].where(table["counted"] > 0)
    return ReportTable(
        _("Sites with a known area, {year}", year=year),
        [
            text(_("Gas"), table["label"]),
            number(_("Sites"), table["sites"], whole),
            number(_("In the inventory (kg)"), table["counted"]),
            number(_("From area (kg)"), table["by_area"]),
            number(_("Ratio"), ratio),
        ],
    )
