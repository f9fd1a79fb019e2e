"""IPCC-style worksheets: from activity to emissions in live formulas, with their results stored."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from fleet.inventory import Inventory
from fleet.totals.roll_up import has_wetlands
from fleet.totals.worksheets import load_terms, worksheet_rows
from gis.core.language import N_, _, pgettext
from outputs.content.notation import KEY_COLUMNS, nation_with_keys
from outputs.content.table import NO_FIGURE
from outputs.workbook.model import (
    COUNT,
    EMISSIONS,
    PLAIN,
    SITES,
    TEXT,
    YEAR,
    Paragraph,
    Sheet,
    SheetColumn,
    SheetTable,
    fit,
    latest_first,
    with_emission_keys,
    words_column,
)


def _from_people(gas: str) -> str:
    columns, constants = load_terms(gas)
    return "=" + "*".join([*(f"{{{name}}}" for name in ["people", *columns]), *map(str, constants)])


STRATUM = (
    YEAR,
    SheetColumn("category", "CRT code", TEXT),
    words_column("type", "Type"),
    SheetColumn("flow", "Factors of", TEXT),
    words_column("basis", "Load basis"),
    SITES,
    SheetColumn("people", "People or p.e.", COUNT),
)
ADJUSTMENTS = (
    SheetColumn("remaining", "Left after pretreatment", "0.000"),
    SheetColumn("utilisation", "Share of capacity used", "0.000"),
)
TIER = SheetColumn("factor_tier", "Tier of factors", "0")
METHANE = (
    *STRATUM,
    SheetColumn("per_person", "BOD\n(g/person/day)", "0.0"),
    SheetColumn("co_discharge", "Industry factor, I", "0.00"),
    *ADJUSTMENTS,
    SheetColumn("load_kg", "Organics, TOW\n(kg)", formula=_from_people("ch4"), live_if="people"),
    words_column("unit", "As"),
    SheetColumn("bo", "Bo\n(kg CH4/kg)", PLAIN),
    SheetColumn("mcf", "MCF", PLAIN),
    SheetColumn("ef", "EF\n(kg CH4/kg)", formula="={bo}*{mcf}"),
    SheetColumn("vcf", "VCF", "0.0"),
    SheetColumn("tcf", "TCF", "0.0"),
    SheetColumn("ch4_kg", "CH4\n(kg)", formula="={load_kg}*{ef}*{vcf}*{tcf}"),
    TIER,
)
NITROUS_OXIDE = (
    *STRATUM,
    SheetColumn("per_person", "Nitrogen\n(kg/person)", "0.000"),
    SheetColumn("co_discharge", "Industry, F_IND-COM", "0.00"),
    *ADJUSTMENTS,
    SheetColumn("load_kg", "Nitrogen, N\n(kg)", formula=_from_people("n2o"), live_if="people"),
    SheetColumn("ef_n2o", "EF\n(kg N2O-N/kg N)", PLAIN),
    SheetColumn("n2o_kg", "N2O\n(kg)", formula="={load_kg}*{ef_n2o}*44/28"),
    TIER,
)
COLUMNS = {"ch4": METHANE, "n2o": NITROUS_OXIDE}
TITLES = {
    "ch4": N_("CH4 = TOW × Bo × MCF (Wetlands Supplement, Eq. 6.1 to 6.4)"),
    "n2o": N_("N2O = N × EF × 44/28 (Wetlands Supplement, Eq. 6.5 to 6.7)"),
}
HOW_TO_READ = N_(
    "Shaded cells are formulas; a change carries to Worksheet totals, and to no other sheet. A row "
    "holds sites that share their factors, so a hybrid is split between rows by its shares. Loads "
    "that do not start from people are sums from sites.csv. Sources are under Factors."
)


def worksheets(inventory: Inventory) -> list[Sheet]:
    """Build the CH4 and N2O worksheets, and the sheet that sums them."""
    strata = {gas: worksheet_rows(inventory.estimate, gas) for gas in COLUMNS}
    sheets, cut_years = [], set()
    for gas, rows in strata.items():
        shown, warnings = fit(rows, "sites.csv")
        cut_years |= set(rows["year"].drop(shown.index))
        table = SheetTable(latest_first(shown), _headed(COLUMNS[gas]), frozen_columns=5)
        sheets.append(
            Sheet(_name(gas), _(TITLES[gas]), [Paragraph(_(HOW_TO_READ)), *warnings, table])
        )
    return [*sheets, _totals(inventory, strata, cut_years)]


def _name(gas: str) -> str:
    return (
        pgettext("sheet", "CH4 worksheet") if gas == "ch4" else pgettext("sheet", "N2O worksheet")
    )


def _headed(columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """Each formula is also spelt out in its heading, so that it can be followed on paper."""
    letters = {column.name: xl_col_to_name(at) for at, column in enumerate(columns)}
    headed = []
    for column in columns:
        spelt = column.formula.format(**letters).replace("*", "×").replace("=", "\n=")
        headed.append(
            replace(column, heading=f"{letters[column.name]}\n{_(column.heading)}{spelt}")
        )
    return headed


def _totals(inventory: Inventory, by_gas: dict[str, pd.DataFrame], cut_years: set[int]) -> Sheet:
    nation, method = nation_with_keys(inventory), inventory.method
    rows = nation[KEY_COLUMNS]
    for gas, strata in by_gas.items():
        sums = strata.groupby("year")[f"{gas}_kg"].sum().reindex(nation.index)
        rows[f"{gas}_kg"] = sums.mask(~has_wetlands(nation), 0.0)
        rows[f"gwp_{gas}"] = getattr(method, f"gwp_{gas}")
    rows["co2e_t"] = method.co2e_t(rows["ch4_kg"].to_numpy(), rows["n2o_kg"].to_numpy())
    rows["reported"] = nation["co2e_t"]
    rows["difference"] = (rows["co2e_t"] - rows["reported"]).round(6) + 0.0
    ch4, n2o, co2e = EMISSIONS
    columns = (
        YEAR,
        replace(ch4, formula=_sum_of("ch4")),
        SheetColumn("gwp_ch4", "GWP of CH4", PLAIN),
        replace(n2o, formula=_sum_of("n2o")),
        SheetColumn("gwp_n2o", "GWP of N2O", PLAIN),
        # SUM passes over a notation key, where plain arithmetic would fail on it.
        replace(co2e, formula="=(SUM({ch4_kg})*{gwp_ch4}+SUM({n2o_kg})*{gwp_n2o})/1000"),
        SheetColumn("reported", "As reported\n(t CO2e)", missing=NO_FIGURE),
        SheetColumn(
            "difference",
            "Difference\n(t CO2e)",
            "#,##0.000",
            formula="=ROUND({co2e_t}-{reported},6)",
        ),
    )
    notes = [Paragraph(_("The difference is 0 until a figure on a worksheet is changed."))]
    if cut_years:
        notes.append(
            Paragraph(_("Years that a worksheet does not show whole are left out."), "warning")
        )
    table = SheetTable(with_emission_keys(rows.drop(cut_years).reset_index()), columns)
    return Sheet(
        pgettext("sheet", "Worksheet totals"),
        _("The worksheets summed, against the inventory"),
        [*notes, table],
    )


def _sum_of(gas: str) -> str:
    names = [column.name for column in COLUMNS[gas]]
    years, values = (
        "'{0}'!{1}:{1}".format(_name(gas), xl_col_to_name(names.index(name)))
        for name in ("year", f"{gas}_kg")
    )
    return f"=SUMIF({years},{{year}},{values})"
