"""How far each doubt could move the total, by a rough estimate of the sites' CH4.

It takes the default factors, treats all water as domestic and a person as one p.e. That is close
enough to put the doubts in order, and takes a fraction of the time of a run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fleet.autodetect.entry import UNTOLD, Entry, Guess, Stake
from fleet.autodetect.labels import label_cells
from fleet.autodetect.quantities import is_amount, values_of
from fleet.autodetect.record import latest
from fleet.autodetect.register_draft import RegisterDraft, passing
from fleet.estimate.equations import KG_M3_PER_MG_L, KG_PER_G
from fleet.factors.catalogue import default_values
from fleet.names import FLOW_TYPES
from fleet.register.plausibility import SIZE_COLUMNS
from fleet.register.settings import Technology
from fleet.register.technology import SHARES_OF_TYPE, stated_stages, strongest_stages

NO_LOAD = Stake(0.02, "there is no CH4 to move until a load is mapped")
NITROGEN_ONLY = Stake(0.05, "moves N2O only")


@dataclass(frozen=True)
class Sketch:
    """A register as drafted, in a form that can be changed and added up again."""

    sites: pd.DataFrame
    labels: pd.Series
    kept: pd.Series
    types: dict[str, Technology]
    uncounted: pd.Series
    """Rows that are no wetland as drafted. Those with no load are taken to be of typical size."""

    @classmethod
    def of(cls, draft: RegisterDraft) -> "Sketch":
        """Sketch a draft, with the settings that it uses."""
        index = draft.sites.index
        kept = pd.Series(index.isin(draft.rows.table.cells.index), index)
        uncounted = pd.Series(~index.isin(draft.wetland_sites.index), index)
        if draft.labels is None:
            blank = pd.Series("", index, dtype="str")
            return cls(draft.sites, blank, kept, {"": "unknown"}, uncounted)
        types = {g.key: g.value for e in draft.entries for g in e.tables["types"] if g.used}
        return cls(draft.sites, label_cells(draft.listed, draft.labels), kept, types, uncounted)

    def typed(self, label: str, technology: Technology | None) -> "Sketch":
        """Give a label another meaning, or none."""
        others = {key: value for key, value in self.types.items() if key != label}
        return replace(self, types=others | ({label: technology} if technology else {}))

    def ch4(self) -> float:
        """Add up the sites' CH4, in kg a day."""
        labels, sites = self.labels[self.kept], self.sites[self.kept]
        upstream = strongest_stages(stated_stages(labels, self.types, "upstream"), sites["site_id"])
        stage = (
            stated_stages(labels, self.types, "pretreatment")
            .fillna(upstream)
            .fillna(sites["pretreatment"])
        )
        left = 1 - stage.map(default_values("organics_removed")).astype(float).fillna(0)
        by_label = {
            " ".join(label.casefold().split()): _mcf(of) for label, of in self.types.items()
        }
        mcf = labels.map(
            {of: by_label.get(" ".join(of.casefold().split())) for of in labels.unique()}
        ).astype(float)
        repeated = sites["site_id"].where(mcf.notna()).duplicated() & sites["site_id"].notna()
        potential = potential_ch4(sites, left)
        typical = potential_ch4(self.sites[~self.uncounted]).dropna().median()
        potential = potential.fillna((typical * left).where(self.uncounted[self.kept]))
        return float((potential * mcf)[~repeated].sum())


def _mcf(technology: Technology) -> float:
    name = technology if isinstance(technology, str) else technology.get("type")
    mcf = [default_values("mcf")[flow] for flow in FLOW_TYPES]
    return float(np.dot(SHARES_OF_TYPE[name], mcf)) if name else np.nan


def potential_ch4(sites: pd.DataFrame, left: pd.Series | float = 1.0) -> pd.Series:
    """Give the most CH4 that each site's load could make, in kg a day, from its first basis."""
    bo_bod, bo_cod, bod_g = (default_values(n)["all"] for n in ("bo_bod", "bo_cod", "bod_per_pe"))
    loads = ["bod_kg_day", "cod_kg_day", "flow_m3_day", "bod_mg_l", "cod_mg_l"]
    of = sites.reindex(columns=[*loads, *SIZE_COLUMNS]).astype(float)
    water = of["flow_m3_day"] * KG_M3_PER_MG_L
    bases = [
        of["bod_kg_day"] * bo_bod,
        of["cod_kg_day"] * bo_cod,
        water * of["bod_mg_l"] * bo_bod,
        water * of["cod_mg_l"] * bo_cod,
        *(of[size] * bod_g * KG_PER_G * bo_bod * left for size in SIZE_COLUMNS),
    ]
    first = bases[0]
    for basis in bases[1:]:
        first = first.fillna(basis)
    return first


def weigh(
    drafts: Sequence[RegisterDraft], kept: Sequence[RegisterDraft], joined: Sequence[Entry]
) -> None:
    """Give the doubts of the registers, and of the tables `joined` to them, their stakes."""
    sketches = {draft: Sketch.of(draft) for draft in drafts}
    totals = {draft: sketches[draft].ch4() for draft in kept}
    last = latest(kept)
    nation = sum(totals[draft] for draft in last)
    for draft in drafts:
        # An earlier register of a series is weighed against its own year.
        earlier = draft in kept and draft not in last
        others = sum(totals[of] for of in last if of.series != draft.series)
        scale = _Scale(totals.get(draft, 0), others + totals[draft] if earlier else nation)
        if earlier and draft.year:
            scale = replace(scale, of=f"CH4 in {draft.year.value}")
        for entry in draft.entries:
            _weigh_entry(entry, draft, sketches[draft], scale)
    for entry in joined:
        for at, guess in enumerate(columns := entry.tables.get("columns", [])):
            if guess.doubt and guess.used and guess.stake == UNTOLD and is_amount(guess.key):
                doubled = sum(_doubled(sketches[draft], guess.key).ch4() for draft in last)
                stake = _Scale(nation, nation).resting_on(guess.key, doubled)
                columns[at] = replace(guess, stake=stake)


@dataclass(frozen=True)
class _Scale:
    """One register's CH4 as drafted, and the total that it is part of."""

    drafted: float
    total: float
    of: str = "CH4"

    def moved_to(self, *outcomes: float) -> Stake:
        if not self.total:
            return (
                Stake(1, "would give a CH4 total, where there is none")
                if any(outcomes)
                else NO_LOAD
            )
        changes = [(outcome - self.drafted) / self.total for outcome in outcomes]
        up, down = max(*changes, 0), -min(*changes, 0)
        if max(up, down) < 1e-9:
            return Stake(0, f"does not move {self.of}")
        ways = [
            f"{verb} {self.of} by {_percent(by)}"
            for verb, by in (("lower", down), ("raise", up))
            if by > 1e-9
        ]
        return Stake(max(up, down), f"could {' or '.join(ways)}")

    def resting_on(self, key: str, doubled: float) -> Stake:
        """What doubling a column adds is the part of the total that comes from it."""
        if key.startswith("n_"):
            return NITROGEN_ONLY
        stake = self.moved_to(doubled)
        if not (self.total and stake.share):
            return stake
        return Stake(stake.share, f"{_percent(stake.share)} of {self.of} depends on it")


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"about {share:,.0%}"


def _doubled(sketch: Sketch, key: str) -> Sketch:
    return replace(sketch, sites=sketch.sites.assign(**{key: 2 * sketch.sites.get(key, np.nan)}))


def _weigh_entry(entry: Entry, draft: RegisterDraft, sketch: Sketch, scale: _Scale) -> None:
    for doubt, rows in draft.at_stake.items():
        these = replace(sketch, kept=pd.Series(sketch.kept.index.isin(rows), sketch.kept.index))
        if entry.used and rows.isin(draft.wetland_sites.index).all():
            entry.stakes[doubt] = scale.moved_to(scale.drafted - these.ch4())
        else:
            types = dict.fromkeys(sketch.labels[rows].unique(), "unknown") | sketch.types
            entry.stakes[doubt] = scale.moved_to(scale.drafted + replace(these, types=types).ch4())
    if not entry.used:
        return
    for table, guesses in {"": entry.settings, **entry.tables}.items():
        for at, guess in enumerate(guesses):
            if guess.doubt and guess.stake == UNTOLD:
                guesses[at] = replace(guess, stake=_stake(table, guess, draft, sketch, scale))
    # The wetlands stay first, and within each kind of line the largest doubts.
    entry.tables.get("types", []).sort(key=lambda g: (not g.used, -g.stake.share if g.doubt else 1))


def _stake(table: str, guess: Guess, draft: RegisterDraft, sketch: Sketch, scale: _Scale) -> Stake:
    if table == "columns" and is_amount(guess.key) and (guess.used or guess.key.startswith("n_")):
        return scale.resting_on(guess.key, _doubled(sketch, guess.key).ch4())
    outcomes = [other.ch4() for other in _what_if(table, guess, draft, sketch)]
    return scale.moved_to(*outcomes) if outcomes else UNTOLD


def _what_if(table: str, guess: Guess, draft: RegisterDraft, sketch: Sketch) -> list[Sketch]:
    """The register as it would be if the guess were wrong, in each way that it could be."""
    if table == "types":
        return [sketch.typed(guess.key, other) for other in _other_meanings(guess, draft)]
    if table == "where" and guess.used:
        kept = pd.Series(True, sketch.kept.index)
        for other in draft.where:
            kept &= passing(draft.listed, other) if other.used and other.key != guess.key else True
        # A label that only the rows left out have is not in `types`.
        readings = draft.labels.readings.items() if draft.labels else []
        types = {label: of.type for label, of in readings if of.verdict == "wetland"}
        return [replace(sketch, kept=kept, types=types | sketch.types)]
    if table == "where":
        return [replace(sketch, kept=sketch.kept & passing(draft.listed, guess))]
    if table == "columns" and is_amount(guess.key):
        return [
            replace(
                sketch, sites=sketch.sites.assign(**{guess.key: values_of(draft.listed, guess)})
            )
        ]
    if guess.key == "defaults" and not table and "type" in guess.value:
        return [sketch.typed("", "VSSF")]
    if guess.key == "defaults" and not table:
        return [replace(sketch, sites=sketch.sites.assign(**guess.value))]
    return []


def _other_meanings(guess: Guess, draft: RegisterDraft) -> list[Technology | None]:
    if not guess.used:
        return [guess.value]
    drafted: dict[str, Any] = {"type": guess.value} if isinstance(guess.value, str) else guess.value
    reading = draft.labels.readings.get(guess.key) if draft.labels else None
    others: list[Technology | None] = []
    if drafted.get("type") == "unknown":
        others.append(drafted | {"type": "VSSF"})
    if "upstream" in drafted or (reading and reading.strange_words) or not (others and guess.key):
        others.append(None)
    if "pretreatment" in drafted and reading and not reading.complete:
        others.append(drafted["type"])
    return others
