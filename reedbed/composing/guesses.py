"""What a composed project takes without being told, in `init`'s own words where it gave any."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

from fleet.register.schema import SITE_COLUMNS
from fleet.register.units import FAMILIES
from outputs.toml_text import toml_value

Table = dict[str, Any]
TO_GUESS = ""


class Guessed(NamedTuple):
    """One thing that Reedbed took without being told."""

    key: str
    """Such as "sites.columns.name"."""
    text: str
    doubt: bool


NOT_RECOGNISED = Guessed(
    "sites",
    "The sites were not recognised as a register of wetlands, so no field was guessed. Choose the "
    "technology field, a flow type for each wetland's label, and a field with a load.",
    doubt=True,
)


def guesses_taken(content: Table, answers: Table, draft: str, recognised: bool) -> list[Guessed]:
    """List what `content` holds or leaves unset beyond the answers, with the draft's reasons."""
    remarks = _remarks(draft)
    guesses = [
        *([] if recognised else [NOT_RECOGNISED]),
        *_guesses(content, answers, remarks),
        *_open_questions(content, tomllib.loads(draft), remarks),
        *_assumptions(content, answers),
    ]
    return list(dict.fromkeys(guesses))


def plain_label(label: str) -> str:
    """Reduce a label to what `types` compares: neither case nor spacing counts."""
    return " ".join(label.casefold().split())


def _settings(table: Table, prefix: str = "", depth: int = 2) -> Iterator[tuple[str, Any]]:
    """Each value with its dotted key, such as "sites.columns.name"."""
    for key, value in table.items():
        for part in value if isinstance(value, list) and not prefix else [value]:
            if isinstance(part, dict) and depth:
                yield from _settings(part, f"{prefix}{key}.", depth - 1)
            else:
                yield prefix + key, part


def _remarks(draft: str) -> dict[str, str]:
    """The comment above or after each section and setting of the draft, by dotted key.

    Settings that the draft only offers, behind a #, are among them.
    """
    remarks, prefix, above = {}, "", ""
    for line in draft.splitlines():
        bare = line.removeprefix("# ")
        after = re.search(r"  # ((?:CHECK|guess): .*)", bare)
        if header := re.fullmatch(r"\[+([\w.]+)\]+", bare):
            prefix = f"{header[1]}."
            if bare == line and "CHECK: " in above:
                remarks[header[1]] = above[above.index("CHECK: ") :]
        elif key := _key_of(bare):
            remarks[prefix + key] = after[1] if after else above.strip()
        elif line:
            above += f" {line.lstrip('# ')}"
            continue
        above = ""
    return remarks


def _key_of(line: str) -> str | None:
    try:
        return next(iter(tomllib.loads(line)), None)
    except tomllib.TOMLDecodeError:
        return None


def _open_questions(content: Table, drafted: Table, remarks: dict[str, str]) -> Iterator[Guessed]:
    """The draft's doubts about a whole layer, and about settings that it left unset."""
    settled = {*dict(_settings(content)), *dict(_settings(drafted))}
    for key, remark in remarks.items():
        section, dot, _ = key.partition(".")
        in_use = section in content or (not dot and section in ("country", "years"))
        # `_assumptions` lists the labels that are left out, unless the user left them out.
        in_use = in_use and not key.startswith("sites.types.")
        if remark.startswith("CHECK: ") and in_use and key not in settled:
            state = ", before your choices" if key in content else " is not set"
            yield Guessed(key, f"{key}{state}: {remark.removeprefix('CHECK: ')}", True)


def _guesses(content: Table, answers: Table, remarks: dict[str, str]) -> Iterator[Guessed]:
    answered = dict(_settings(answers))
    for key, value in _settings(content):
        told = answered.get(key, TO_GUESS) != TO_GUESS and not _gained_more(answered[key], value)
        if not told and key != "format" and not key.endswith(".path") and value != "":
            remark = remarks.get(key, "")
            reason = re.sub(r"^(CHECK|guess): ", "", remark)
            text = f"{key} = {toml_value(value)}" + (f" ({reason})" if reason else "")
            yield Guessed(key, text, "CHECK" in remark)


def _gained_more(answer: Any, value: Any) -> bool:
    """Whether a column that was chosen got a guessed unit, or a unit a guessed column."""
    return isinstance(value, dict) and value != answer


def _assumptions(content: Table, answers: Table) -> Iterator[Guessed]:
    """What holds because neither the answers nor the draft say otherwise."""
    registers = content["sites"]
    for name, mapped in answers["sites"].get("columns", {}).items():
        unit = SITE_COLUMNS[name].unit if name in SITE_COLUMNS else ""
        bare = isinstance(registers[0]["columns"][name], str) and mapped != name
        if bare and unit and any(unit in family for family in FAMILIES):
            text = f'"{mapped}" is taken to be in {unit}. Choose its unit if it is not.'
            yield Guessed(f"sites.columns.{name}", text, True)
    if any("types" in entry for entry in registers):
        counted = {plain_label(label) for entry in registers for label in entry["types"]}
        for label, answer in answers["sites"].get("types", {}).items():
            if answer == TO_GUESS and plain_label(label) not in counted:
                text = f'Rows with the label "{label}" are left out. Give it a type to count them.'
                yield Guessed(f"sites.types.{label}", text, True)
    for entry in content.get("population", []):
        if "kind" not in entry:
            text = "The population layer is taken to hold counts, not people per km2."
            yield Guessed("population.kind", text, True)
