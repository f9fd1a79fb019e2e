"""What each column of numbers could be, by its name. An outlet or a design load is never a load."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fleet.autodetect.agreement import REGISTERS_SIZE, agree
from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.sheet import Dataset, Heading
from fleet.estimate.equations import DAYS_PER_YEAR
from fleet.factors.catalogue import default_values
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn

SUBSTANCES = {"bod": "bod", "cod": "cod", "nitrogen": "n"}
# Below this, a capacity with no unit is more likely a flow or a mass than a number of p.e.
LEAST_MEDIAN_PE = 20
_ASK_UNIT = "the name gives no unit that Reedbed knows; add the right `unit`"


def peak_loads(sheet: Dataset) -> Iterator[tuple[Heading, Guess]]:
    """Offer the peak loads in p.e., which are never used unasked."""
    reason = "a peak or a limit, which overstates the mean load, though less than capacity may"
    for heading in sheet.saying("aside", but=("design", "outlet", "elsewhere")):
        if heading.meanings >= {"pe", "inlet"} and sheet.numbers(heading) is not None:
            yield heading, offered("load_pe", _value(heading, "load_pe"), reason)


def _value(heading: Heading, key: str, unit: str | None = None, scale: float = 1) -> Any:
    scale *= heading.unit.scale
    extras = {"unit": unit} if unit and unit != SITE_COLUMNS[key].unit else {}
    scaled = {"scale": float(f"{scale:.8g}")} if scale != 1 else {}
    return {"column": heading.name, **extras, **scaled} if extras or scaled else heading.name


def as_size(heading: Heading, values: pd.Series) -> Iterator[Guess]:
    """Read a column as people, load in p.e. or capacity, if its name and values allow it."""

    def guess(key: str, reason: str, doubt: bool = False, used: bool = True) -> Guess:
        return Guess(key, _value(heading, key), reason, doubt, used)

    if heading.unit.unit or heading.unit.unclear or heading.says("outlet"):
        return
    if not could_count_people(values * heading.unit.scale):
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
            few = (values[values > 0] * heading.unit.scale).median() < LEAST_MEDIAN_PE
            yield guess("population", "taken as the people served", bool(few) or not actual)
    elif heading.says("design", "load") and not heading.says("flow", "area", *SUBSTANCES):
        key = "capacity_pe" if heading.says("design") else "load_pe"
        # "Load" alone may be of anything, such as the solids in "FLUX EN ENTREE - MES".
        if key == "capacity_pe" or (actual and heading.says("plant") and not heading.other_words):
            like_pe = values[values > 0].median() >= LEAST_MEDIAN_PE and not (values % 1 > 0).any()
            reason = "the name gives no unit; right only if it is in population equivalents"
            yield guess(key, reason, True, like_pe)


def could_count_people(values: pd.Series) -> bool:
    """Say whether numbers could be people. Rates and shares are small, and mostly not whole."""
    values = values[values > 0]
    if values.empty:
        return True
    whole = (values.round(6) % 1 == 0).mean() > 0.5
    return bool(values.max() > 1 if whole else values.median() >= LEAST_MEDIAN_PE)


def as_load(heading: Heading, values: pd.Series, sizes: Sequence[pd.Series]) -> Iterator[Guess]:
    """Read a column as a load, a concentration, a flow or an area. `sizes` are people or p.e."""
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
    heading: Heading, prefix: str, values: pd.Series, sizes: Sequence[pd.Series]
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
    elif heading.says("load") and not (unit.unit or unit.unclear):
        yield _with_no_unit(heading, key, unit.scale * values[values > 0], sizes)
    else:
        yield offered(key, value, _ASK_UNIT)


def _with_no_unit(
    heading: Heading, key: str, loads: pd.Series, sizes: Sequence[pd.Series]
) -> Guess:
    for size in sizes:
        if agree(key, loads, REGISTERS_SIZE, size):
            grams = 1000 * (loads / size).dropna().median()
            reason = (
                f"at the inlet; no unit is given, but kg/d makes {grams:.3g} g a person or p.e."
            )
            return Guess(key, _value(heading, key), reason, doubt=True)
    if any(agree(key, loads / DAYS_PER_YEAR, REGISTERS_SIZE, size) for size in sizes):
        reason = "no unit is given; it is too large for kg/d, and kg/yr would suit the plants' size"
        return offered(key, _value(heading, key, "kg/yr"), reason)
    return offered(key, _value(heading, key), _ASK_UNIT)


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
