"""Which columns hold a site's size and inlet loads: the names propose, and the values decide."""

from dataclasses import replace

import pandas as pd

from fleet.autodetect.agreement import REGISTERS_SIZE, agree, disagreements, odd_one_out
from fleet.autodetect.entry import WHOLE_TOTAL, Guess
from fleet.autodetect.quantity_names import SUBSTANCES, as_load, as_size, peak_loads
from fleet.autodetect.sheet import Dataset, Heading
from fleet.estimate.equations import KG_M3_PER_MG_L
from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from gis.core.findings import counted, quoted

_QUANTITIES = (*SUBSTANCES, "pe", "people", "design", "load", "flow", "area")
# A column is passed over for one that is filled for this many times more of the wetlands.
MUCH_FULLER = 1.5
FEWEST_FOR_A_SPREAD = 3

Candidate = tuple[Heading, Guess]


def guess_quantities(sheet: Dataset, sizes: pd.Series | None = None) -> list[Guess]:
    """One guess for each site column. `sizes` are the rows' people or p.e., from another file."""
    numeric = [
        (heading, values)
        for heading in sheet.headings
        if not heading.says("aside", "x", "y", "opened", "closed", "name", "not_sewage")
        and not heading.denied
        and not sheet.is_forecast(heading)
        and (heading.says(*_QUANTITIES) or heading.unit.unit)
        and not (heading.says("outlet") and heading.says(*SUBSTANCES))
        and (values := sheet.numbers(heading)) is not None
        and _filled(sheet, heading)
    ]
    found = [(h, guess) for h, values in numeric for guess in as_size(h, values)]
    found = [(h, _unless_percent(sheet, guess, [of for _, of in found])) for h, guess in found]
    known_sizes = [] if sizes is None else [sizes]
    known_sizes += [values_of(sheet, guess) for _, guess in found if guess.used]
    found += [(h, guess) for h, values in numeric for guess in as_load(h, values, known_sizes)]
    found = [(heading, _with_strange_words(heading, guess)) for heading, guess in found]
    found += peak_loads(sheet)
    own_names = [
        (heading, Guess(name, heading.name))
        for name, column in SITE_COLUMNS.items()
        if column.kind in ("amount", "fraction") and (heading := sheet.own(name))
    ]
    # `run` reads a column with one of Reedbed's names whether or not it is mapped.
    taken = {heading.name for heading, _ in own_names}
    taken |= {guess.key for heading, guess in own_names if _filled(sheet, heading)}
    found = [pair for pair in found if not taken & {pair[0].name, pair[1].key}]
    guesses = _in_agreement(sheet, own_names + found, sizes)
    guesses = [_unless_at_odds(sheet, guess, guesses, known_sizes) for guess in guesses]
    return [_with_bad_cells(sheet, _unless_a_towns(sheet, guess)) for guess in guesses]


def _unless_at_odds(
    sheet: Dataset, guess: Guess, guesses: list[Guess], sizes: list[pd.Series]
) -> Guess:
    """Set aside a concentration that, with the flow, gives no load that suits the sites' size."""
    flow = next((of for of in guesses if of.key == "flow_m3_day" and of.used and of.value), None)
    if not (flow and guess.used and guess.reason and guess.key.endswith("_mg_l")):
        return guess
    loads = values_of(sheet, guess) * values_of(sheet, flow) * KG_M3_PER_MG_L
    key = guess.key.replace("_mg_l", "_kg_day")
    verdicts = {agree(key, loads, REGISTERS_SIZE, size) for size in sizes} - {None}
    if verdicts != {False} or sheet.own(guess.key):
        return guess
    reason = "with the flow, it gives a load that does not suit the sites' size: is it the outlet?"
    return replace(guess, reason=reason, doubt=True, used=False)


def _unless_a_towns(sheet: Dataset, guess: Guess) -> Guess:
    """Doubt a population that all the plants of a town share."""
    if guess.key != "population" or not (guess.used and guess.value):
        return guess
    people = values_of(sheet, guess).dropna()
    plants = sheet.saying("name", "x", but=("elsewhere", "outlet")) or sheet.saying("id")
    for town in sheet.saying("elsewhere") if plants and people.nunique() > 1 else []:
        rows = pd.DataFrame({"people": people, "plant": sheet.text(plants[0])[people.index]})
        counts = rows.groupby(sheet.text(town)).nunique()
        shared = counts["people"][counts["plant"] > 1]
        if len(shared) > 1 and (shared == 1).all():
            return guess.doubted(
                f'plants with the same "{town.name}" have the same number, so it may be the town\'s'
            )
    return guess


def _unless_percent(sheet: Dataset, guess: Guess, sizes: list[Guess]) -> Guess:
    """Sizes have a long tail. A share of people that are connected crowds below 100."""
    whole = replace(sheet, table=sheet.table.whole or sheet.table)
    values = values_of(whole, guess).dropna()
    if values.nunique() < FEWEST_FOR_A_SPREAD or values.max() > 100 or values.median() <= 60:
        return guess
    guess = guess.doubted("no value is over 100, so it may be a percentage")
    outgrown = any(values_of(whole, size).max() > 500 for size in sizes)
    return replace(guess, used=guess.used and not outgrown)


def _with_strange_words(heading: Heading, guess: Guess) -> Guess:
    """Such as "seasonal" or "overflow", which make it another quantity."""
    if guess.used and heading.strange_words:
        return guess.doubted(f"not understood in its name: {quoted(heading.strange_words, 4)}")
    return guess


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


def _filled(sheet: Dataset, heading: Heading) -> int:
    """The cells that give a value. A zero gives none."""
    numbers = sheet.numbers(heading)
    return 0 if numbers is None else int(sheet.text(heading).count() - (numbers == 0).sum())


def _in_agreement(sheet: Dataset, found: list[Candidate], sizes: pd.Series | None) -> list[Guess]:
    """The best guesses, once each column that is the odd one out has been set aside."""
    set_aside: list[Guess] = []
    while True:
        best = _best(sheet, found)
        used = {guess.key: guess for guess in best if guess.used}
        values = {key: values_of(sheet, guess) for key, guess in used.items()}
        at_odds = disagreements(values if sizes is None else values | {REGISTERS_SIZE: sizes})
        names = {key: f'"{mapped(guess).column}"' for key, guess in used.items()}
        why = {
            key: f"implausible beside {' and '.join(names.get(other, other) for other in others)}"
            for key, others in at_odds.items()
        }
        odd = odd_one_out(at_odds, {key for key, guess in used.items() if guess.doubt})
        if odd not in used:
            break
        assert odd is not None
        found = [pair for pair in found if (pair[1].key, pair[1].value) != (odd, used[odd].value)]
        reason = f"{why[odd]}; check its meaning and `unit`"
        set_aside.append(replace(used[odd], reason=reason, doubt=True, used=False))
    best = [
        guess.doubted(why[guess.key]) if guess.key in why and not odd else guess for guess in best
    ]
    # `run` would read a column that has one of Reedbed's own names, unless told not to.
    unread = {guess.key for guess in set_aside if sheet.own(guess.key)} - used.keys()
    return [*best, *set_aside, *(Guess(key, "") for key in sorted(unread))]


def _best(sheet: Dataset, found: list[Candidate]) -> list[Guess]:
    """For each key a safe and filled column, then the inventory's year, then the inlet."""
    best = []
    for key in SITE_COLUMNS:
        if candidates := [pair for pair in found if pair[1].key == key]:
            fullest = max((_filled(sheet, h) for h, guess in candidates if guess.used), default=0)
            ranks = [_rank(sheet, pair, fullest) for pair in candidates]
            order = sorted(range(len(candidates)), key=ranks.__getitem__)
            heading, guess = candidates[order[0]]
            # With the inventory's year known, a column for another year is no rival.
            compared = 5 if sheet.inventory_year else 4
            rivals = [at for at in order[1:] if ranks[at][:compared] == ranks[order[0]][:compared]]
            rivals = [
                at
                for at in rivals
                if candidates[at][0].says("kjeldahl") == heading.says("kjeldahl")
            ]
            if rivals and guess.used:
                guess = guess.doubted(f'"{candidates[rivals[0]][0].name}" could be meant instead')
            if guess.used and heading.says("kjeldahl"):
                guess = replace(
                    guess, reason=f"{guess.reason}; Kjeldahl N is nearly all N in sewage"
                )
            if sheet.distance_in_years(heading)[0] and not heading.says("design"):
                guess = guess.doubted(
                    "it is for a later year than the inventory's: is it a forecast?"
                )
            best.append(guess)
    return best


def _rank(sheet: Dataset, candidate: Candidate, fullest: int) -> tuple[int, ...]:
    heading, guess = candidate
    filled = _filled(sheet, heading)
    later, years_away = sheet.distance_in_years(heading)
    sparse = MUCH_FULLER * filled <= fullest
    # A forecast is worse than a gap, and a gap is worse than a doubt.
    return (
        not guess.used, later, sparse, guess.doubt, years_away,
        not heading.says("inlet"), heading.says("kjeldahl"), bool(heading.strange_words), -filled,
    )  # fmt: skip


def _with_bad_cells(sheet: Dataset, guess: Guess) -> Guess:
    if not guess.used or not guess.value:
        return guess
    problems = sheet.table.amounts(mapped(guess).column).problems
    if problems.empty:
        return guess
    reason = (
        f"`run` will stop at {counted(len(problems), 'cell')} that it cannot use, the first in "
        f"row {problems.index[0]}"
    )
    return replace(guess.doubted(reason), stake=WHOLE_TOTAL)


def used_values(sheet: Dataset, guesses: list[Guess]) -> pd.DataFrame:
    """Read the quantities among some guesses that are used, a column for each."""
    values = {
        guess.key: values_of(sheet, guess)
        for guess in guesses
        if guess.used and guess.value and is_amount(guess.key)
    }
    return pd.DataFrame(values, sheet.table.cells.index)


def is_amount(key: str) -> bool:
    """Say whether a key is a site column that holds a quantity."""
    return key in SITE_COLUMNS and SITE_COLUMNS[key].kind == "amount"
