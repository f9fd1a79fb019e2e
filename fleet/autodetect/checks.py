"""All the doubts of a plan in one list, with those that could move the total most first."""

from dataclasses import dataclass, field

from fleet.autodetect.entry import Entry, Guess, Stake
from fleet.autodetect.plan import Plan
from gis.core.findings import counted


@dataclass
class Check:
    """One thing to confirm. Several files of a series may raise it."""

    subject: str
    stake: Stake
    files: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        more = f" and {counted(len(self.files) - 1, 'more file')}" if self.files[1:] else ""
        place = f" ({self.files[0]}{more})" if self.files else ""
        return f"{self.subject}{place}: {self.stake.words}"


def ranked_checks(plan: Plan) -> list[Check]:
    """List what the user should confirm, largest first."""
    checks = {guess.key: Check(guess.key, guess.stake) for guess in plan.settings if guess.doubt}
    for entry in plan.entries:
        for subject, stake in _doubts(entry):
            check = checks.setdefault(subject, Check(subject, stake))
            # An earlier year's share is of a smaller total, so the latest year's stands.
            if stake.share > check.stake.share and not entry.brief:
                check.stake, check.files = stake, [entry.name, *check.files]
            check.files = list(dict.fromkeys([*check.files, entry.name]))
    return sorted(checks.values(), key=lambda check: -check.stake.share)


def _doubts(entry: Entry) -> list[tuple[str, Stake]]:
    if entry.section is None:
        return []
    if entry.left_out:
        return [("an entry that is not used", entry.stake_of(entry.left_out))]
    found = [
        (doubt.partition(". ")[0].rstrip("."), entry.stake_of(doubt)) for doubt in entry.doubts
    ]
    for table, guesses in {"": entry.settings, **entry.tables}.items():
        found += [(_subject(table, guess), guess.stake) for guess in guesses if guess.doubt]
    return found


def _subject(table: str, guess: Guess) -> str:
    kinds = {"types": "the label", "where": "the filter on"}
    return f'{kinds[table]} "{guess.key}"' if table in kinds else guess.key
