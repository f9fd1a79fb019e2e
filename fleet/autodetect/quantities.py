"""Which columns hold a site's size and inlet loads. An outlet or a design load is never one."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.sheet import Dataset, Heading
from fleet.factors.catalogue import default_values
from fleet.register.plausibility import RATIOS, SIZE_COLUMNS
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from gis.core.findings import counted

SUBSTANCES = {"bod": "bod", "cod": "cod", "nitrogen": "n"}
# Below this, a capacity with no unit is more likely a flow or a mass than a number of p.e.
LEAST_MEDIAN_PE = 20
_QUANTITIES = (*SUBSTANCES, "pe", "people", "design", "load", "flow", "area")
_ASK_UNIT = "the name gives no unit that Reedbed knows; add the right `unit`"


def guess_quantities(sheet: Dataset, sizes: pd.Series | None = None) -> list[Guess]:
    """One guess for each site column. `sizes` are the rows' people or p.e., from another file."""
    candidates = [
        (heading, values)
        for heading in sheet.headings
        if not heading.says("aside", "x", "y", "opened", "closed", "name")
        and not _is_forecast(sheet, heading)
        and (heading.says(*_QUANTITIES) or heading.unit.unit)
        and not (heading.says("outlet") and heading.says(*SUBSTANCES))
        and (values := sheet.numbers(heading)) is not None
    ]
    found = [(h, guess) for h, values in candidates for guess in _size(h, values)]
    for guess in _best(sheet, found):
        if guess.used and guess.key in SIZE_COLUMNS:
            own = values_of(sheet, guess)
            sizes = own if sizes is None else sizes.fillna(own)
    found += [(h, guess) for h, values in candidates for guess in _load(h, values, sizes)]
    found += _peak_loads(sheet)
    own_names = [
        (heading, Guess(name, heading.name))
        for name, column in SITE_COLUMNS.items()
        if column.kind in ("amount", "fraction") and (heading := sheet.own(name))
    ]
    # `run` reads a column with one of Reedbed's names whether or not it is mapped.
    taken = {name for heading, guess in own_names for name in (heading.name, guess.key)}
    found = [pair for pair in found if not taken & {pair[0].name, pair[1].key}]
    return [_with_bad_cells(sheet, guess) for guess in _best(sheet, own_names + found)]


def _is_forecast(sheet: Dataset, heading: Heading) -> bool:
    """Such as "POP_2042". A capacity is always meant for a year to come."""
    year = max(sheet.stated_years(heading.name), default=0)
    return year > date.today().year and not heading.says("design")


def _peak_loads(sheet: Dataset) -> Iterator[tuple[Heading, Guess]]:
    reason = "a peak or a limit, which overstates the mean load, though less than capacity may"
    for heading in sheet.saying("aside", but=("design", "outlet", "elsewhere")):
        if heading.meanings >= {"pe", "inlet"} and sheet.numbers(heading) is not None:
            yield heading, offered("load_pe", _value(heading, "load_pe"), reason)


def has_loads(sheet: Dataset) -> bool:
    """Whether it has a quantity that only a treatment plant has."""
    keys = {guess.key for guess in guess_quantities(sheet)}
    return bool(keys - {"population", "area_m2"})


def mapped(guess: Guess) -> MappedColumn:
    """Turn a guess into the column mapping that it stands for."""
    given = guess.value
    return MappedColumn(column=given) if isinstance(given, str) else MappedColumn(**given)


def values_of(sheet: Dataset, guess: Guess) -> pd.Series:
    """Read a guessed column in Reedbed's unit. Values that are not above 0 are missing."""
    column = mapped(guess)
    values = sheet.table.numbers(column.column).values * column.multiplier(guess.key)
    return values.where(values > 0)


def _value(heading: Heading, key: str, unit: str | None = None, scale: float = 1) -> Any:
    scale *= heading.unit.scale
    extras = {"unit": unit} if unit and unit != SITE_COLUMNS[key].unit else {}
    scaled = {"scale": float(f"{scale:.8g}")} if scale != 1 else {}
    return {"column": heading.name, **extras, **scaled} if extras or scaled else heading.name


def _size(heading: Heading, values: pd.Series) -> Iterator[Guess]:
    def guess(key: str, reason: str, doubt: bool = False, used: bool = True) -> Guess:
        return Guess(key, _value(heading, key), reason, doubt, used)

    if heading.unit.unit or heading.unit.unclear or heading.says("outlet"):
        return
    actual = heading.says("served", "load", "inlet") and not heading.says("design")
    if heading.says("pe") or (heading.says("people") and heading.says("design")):
        if heading.says("elsewhere"):
            return
        if actual:
            yield guess("load_pe", "the load entering, in p.e.")
        elif heading.says("design"):
            yield guess("capacity_pe", "design capacity, in p.e.")
        else:
            yield guess("capacity_pe", "taken as capacity; if it is the load, use load_pe", True)
    elif heading.says("people"):
        if heading.says("elsewhere") and not actual:
            yield guess(
                "population", "the people of a place, who may not all be served", True, False
            )
        else:
            yield guess("population", "taken as the people served", not actual)
    elif heading.says("design", "load") and not heading.says("flow", "area", *SUBSTANCES):
        key = "capacity_pe" if heading.says("design") else "load_pe"
        # "Load" alone may be of anything, such as the solids in "FLUX EN ENTREE - MES".
        if key == "capacity_pe" or (actual and heading.says("plant") and not heading.other_words):
            like_pe = values[values > 0].median() >= LEAST_MEDIAN_PE and not (values % 1 > 0).any()
            reason = "the name gives no unit; right only if it is in population equivalents"
            yield guess(key, reason, True, like_pe)


def _load(heading: Heading, values: pd.Series, sizes: pd.Series | None) -> Iterator[Guess]:
    unit = heading.unit
    substances = [prefix for meaning, prefix in SUBSTANCES.items() if heading.says(meaning)]
    # "Cod" is also a code, and "N" a number or the north.
    a_quantity = unit.unit or unit.unclear or heading.says("inlet", "load", "design", "bod")
    if heading.says("pe", "people"):
        return
    if len(substances) == 1 and a_quantity:
        yield from _substance(heading, substances[0], values, sizes)
    elif unit.measures("m3/d") or heading.says("flow"):
        yield from _flow(heading)
    elif (unit.measures("m2") or heading.says("area")) and not heading.says("elsewhere", "served"):
        if unit.measures("m2") and not unit.unclear:
            yield Guess("area_m2", _value(heading, "area_m2", unit.unit), f"its area ({unit.unit})")
        elif not heading.says("id"):
            yield offered("area_m2", _value(heading, "area_m2"), _ASK_UNIT)


def _substance(
    heading: Heading, prefix: str, values: pd.Series, sizes: pd.Series | None
) -> Iterator[Guess]:
    unit = heading.unit
    key = f"{prefix}_mg_l" if unit.measures("mg/L") else f"{prefix}_kg_day"
    clear = (unit.measures("mg/L") or unit.measures("kg/d")) and not unit.unclear
    value = _value(heading, key, unit.unit if clear else None)
    if heading.says("design"):
        if key == "bod_kg_day":
            yield _capacity_from_bod(heading, clear)
    elif not heading.says("inlet"):
        yield offered(key, value, "the name does not say that it is the inlet; never use an outlet")
    elif clear:
        yield Guess(key, value, f"at the inlet, in {unit.unit}")
    elif heading.says("load") and not (unit.unit or unit.unclear) and sizes is not None:
        ratio = next(r for r in RATIOS if r.column == key and r.per == "size")
        median = (ratio.scale * unit.scale * values[values > 0] / sizes).dropna().median()
        if ratio.median_bounds[0] <= median <= ratio.median_bounds[1]:
            reason = f"at the inlet; no unit is given, but kg/d makes {median:.3g} {ratio.unit}"
            yield Guess(key, value, reason, doubt=True)
        else:
            yield offered(key, value, _ASK_UNIT)
    else:
        yield offered(key, value, _ASK_UNIT)


def _capacity_from_bod(heading: Heading, clear: bool) -> Guess:
    unit = heading.unit.unit if clear else None
    g_per_pe = default_values("bod_per_pe")["all"]
    pe_per_unit = MappedColumn(column=heading.name, unit=unit).multiplier("bod_kg_day") * 1000
    value = _value(heading, "capacity_pe", scale=pe_per_unit / g_per_pe)
    reason = f"a design load, not a measured one: {unit or 'if kg/d,'} at {g_per_pe:g} g a p.e."
    return Guess("capacity_pe", value, reason, doubt=True, used=clear)


def _flow(heading: Heading) -> Iterator[Guess]:
    stated = heading.unit.unit
    # Chinese registers give water by the tonne.
    unit = stated.replace("t/", "m3/") if stated in ("t/d", "t/yr") else stated
    clear = replace(heading.unit, unit=unit).measures("m3/d") and not heading.unit.unclear
    value = _value(heading, "flow_m3_day", unit if clear else None)
    if heading.says("design"):
        yield offered("flow_m3_day", value, "a design flow, not a measured one", doubt=False)
    elif heading.says("outlet"):
        yield offered("flow_m3_day", value, "the outflow, not the inflow", doubt=False)
    elif clear:
        yield Guess("flow_m3_day", value, f"inflow, in {unit}")
    else:
        yield offered("flow_m3_day", value, _ASK_UNIT)


def _best(sheet: Dataset, found: list[tuple[Heading, Guess]]) -> list[Guess]:
    """For each key the safest guess, then the latest year, the inlet, and the fullest column."""

    def rank(pair: tuple[Heading, Guess]) -> tuple[float, ...]:
        heading, guess = pair
        year = max(sheet.stated_years(heading.name), default=0)
        filled = sheet.text(heading).count()
        return not guess.used, guess.doubt, -year, not heading.says("inlet"), -filled

    best = []
    for key in SITE_COLUMNS:
        if ranked := sorted((pair for pair in found if pair[1].key == key), key=rank):
            guess = ranked[0][1]
            rivals = [h.name for h, g in ranked[1:] if (g.used, g.doubt) == (True, guess.doubt)]
            if rivals:
                reason = f'{guess.reason}; "{rivals[0]}" could be meant instead'
                guess = replace(guess, reason=reason, doubt=True)
            best.append(guess)
    return best


def _with_bad_cells(sheet: Dataset, guess: Guess) -> Guess:
    problems = sheet.table.amounts(mapped(guess).column).problems
    if problems.empty or not guess.used:
        return guess
    reason = (
        f"`run` will stop at {counted(len(problems), 'cell')} that it cannot use, the first in "
        f"row {problems.index[0]}"
    )
    return replace(guess, reason="; ".join(filter(None, [guess.reason, reason])), doubt=True)
