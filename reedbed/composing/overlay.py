"""A project from a form's answers and `init`'s draft. An answer always wins over a guess."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin

from fleet.register.schema import SITE_COLUMNS
from fleet.register.vocabulary import known_type
from outputs.toml_text import toml_key, toml_value
from reedbed.composing.guesses import TO_GUESS, Guessed, Table, guesses_taken, plain_label
from reedbed.project import Project

# `init` may find these in the register's own file.
PARTS_OF_A_REGISTER = ("activity", "attributes")
PREAMBLE = """\
# Written by Reedbed's QGIS plug-in. Repeat the run with `reedbed run`.
# What you chose has no remark. The rest is marked:
#   guess:  probably right
#   CHECK:  could change what you report, so confirm it first
"""


@dataclass(frozen=True)
class Composed:
    """A project's content, with the guesses in it."""

    content: Table
    guesses: list[Guessed]
    sites_recognised: bool


def files_of(answers: Table, folder: Path) -> list[Path]:
    """List the files that the answers name, the register first."""
    layers = [answers["sites"], *_layers(answers).values()]
    return list(dict.fromkeys(folder / layer["path"] for layer in layers if "path" in layer))


def composed(answers: Table, draft: str, folder: Path) -> Composed:
    """Fill the blanks in `answers` from the text of a draft that was written in `folder`.

    Beside a project's keys, `sites` may have `unused`, the file's columns that must not be used. In
    its `types`, "" asks for a guess and false leaves a label out.
    """
    drafted, layers = tomllib.loads(draft), _layers(answers)
    content = {key: value for key, value in drafted.items() if not isinstance(value, dict | list)}
    content |= {key: value for key, value in answers.items() if key not in layers}
    for section, given in layers.items():
        entries = _entries_for(given, drafted.get(section), folder)
        if section == "sites":
            content[section] = _registers(given, entries or [{}])
        else:
            content[section] = [_overlaid(entries[0] if entries else {}, given)]
    if national := drafted.get("parameters", {}) | answers.get("parameters", {}):
        content["parameters"] = [national]
    for section in PARTS_OF_A_REGISTER:
        if entries := _entries_for(answers["sites"], drafted.get(section), folder):
            content[section] = entries
    _follow_level(content)
    recognised = bool(_entries_for(answers["sites"], drafted.get("sites"), folder))
    return Composed(content, guesses_taken(content, answers, draft, recognised), recognised)


def project_text(project: Composed) -> str:
    """Write the project as TOML, with each guess marked."""
    marks = {guess.key: "CHECK" if guess.doubt else "guess" for guess in project.guesses}

    def lines(table: Table, prefix: str) -> Iterator[str]:
        for key, value in table.items():
            mark = f"  # {marks[prefix + key]}" if prefix + key in marks else ""
            yield f"{toml_key(key)} = {toml_value(value)}{mark}"

    sections = _sections(project.content)
    text = [PREAMBLE, *lines({k: v for k, v in project.content.items() if k not in sections}, "")]
    for name, entries in sections.items():
        repeats = get_origin(Project.model_fields[name].annotation) is tuple
        for entry in entries:
            tables = {key: value for key, value in entry.items() if isinstance(value, dict)}
            text += ["", f"[[{name}]]" if repeats else f"[{name}]"]
            text += lines({k: v for k, v in entry.items() if k not in tables}, f"{name}.")
            for key, table in tables.items():
                text += ["", f"[{name}.{key}]", *lines(table, f"{name}.{key}.")]
    return "\n".join(text) + "\n"


def _layers(answers: Table) -> dict[str, Table]:
    return {key: value for key, value in answers.items() if isinstance(value, dict)}


def _sections(content: Table) -> dict[str, list[Table]]:
    return {key: value for key, value in content.items() if isinstance(value, list)}


def _entries_for(given: Table, drafted: Table | list[Table] | None, folder: Path) -> list[Table]:
    """The drafted entries that are about the same file."""
    entries = [drafted] if isinstance(drafted, dict) else drafted or []
    return [
        entry
        for entry in entries
        if "path" in entry
        and "path" in given
        and (folder / entry["path"]).resolve() == (folder / given["path"]).resolve()
    ]


def _overlaid(entry: Table, given: Table) -> Table:
    merged = {"path": given["path"]} | entry if "path" in given else dict(entry)
    for key, value in given.items():
        both = isinstance(value, dict) and isinstance(entry.get(key), dict)
        merged[key] = entry[key] | value if both else value
    return merged


def _registers(given: Table, entries: list[Table]) -> list[Table]:
    """`init` gives one file several entries when its labels need different settings."""
    chosen = given.get("columns", {})
    drafted_column = _heading(entries[0].get("columns", {}).get("type", "type"))
    replaced = "type" in chosen and _heading(chosen["type"]) != drafted_column
    if replaced or drafted_column in given.get("unused", ()):
        # The drafted labels are those of another column.
        entries = [{key: value for key, value in entries[0].items() if key != "types"}]
    plain = {
        key: value for key, value in given.items() if key not in ("columns", "types", "unused")
    }
    registers = [
        _overlaid(entry, plain) | {"columns": _columns(entry.get("columns", {}), given)}
        for entry in entries
    ]
    _set_types(registers, given.get("types", {}))
    return [registers[0], *(entry for entry in registers[1:] if entry.get("types") != {})]


def _heading(mapped: str | Table) -> str:
    return mapped if isinstance(mapped, str) else mapped.get("column", "")


def _columns(drafted: Table, given: Table) -> Table:
    chosen, unused = given.get("columns", {}), given.get("unused", [])
    # One code may be both an id and a name, but one number is never two quantities.
    taken = [_heading(mapped) for mapped in chosen.values()]
    columns = {
        name: mapped
        for name, mapped in drafted.items()
        if _heading(mapped) not in unused
        and (_heading(mapped) not in taken or name in chosen or _is_text(name))
    }
    columns |= {name: "" for name in SITE_COLUMNS if name in map(str.lower, unused)}
    for name, mapped in chosen.items():
        guess = columns.get(name, name)
        if isinstance(mapped, dict):
            columns[name] = {"column": _heading(guess)} | mapped
        elif _heading(guess) != mapped or name not in columns:
            # Otherwise the guess stays, with the unit that `init` read from the heading.
            columns[name] = mapped
    return columns


def _is_text(name: str) -> bool:
    return name not in SITE_COLUMNS or SITE_COLUMNS[name].kind == "text"


def _set_types(registers: list[Table], answers: Table) -> None:
    guessed = any("types" in entry for entry in registers)
    if not guessed and all(answer == TO_GUESS for answer in answers.values()):
        # With no `types`, the run refuses any label that it does not know.
        return
    for entry in registers:
        entry["types"] = dict(entry.get("types", {}))
    for label, answer in answers.items():
        if answer == TO_GUESS and guessed:
            continue
        owner, drafted = registers[0], None
        for entry in registers:
            for spelling in [
                known for known in entry["types"] if plain_label(known) == plain_label(label)
            ]:
                owner, drafted = entry, entry["types"].pop(spelling)
        technology = known_type(label) if answer == TO_GUESS else _with_stage(answer, drafted)
        if technology:
            owner["types"][label] = technology


def _with_stage(answer: Any, drafted: Any) -> Any:
    """The form asks only for the type, so what a label says of earlier treatment still holds."""
    stage = drafted if isinstance(drafted, dict) else {}
    if answer is False:
        return "upstream" in stage and stage
    if "pretreatment" not in stage:
        return answer
    chosen = answer if isinstance(answer, dict) else {"type": answer}
    return chosen | {"pretreatment": stage["pretreatment"]}


def _follow_level(content: Table) -> None:
    """The register's own region column belongs to the one level, whatever that is now called."""
    levels = [entry["level"] for entry in content.get("regions", []) if "level" in entry]
    for entry in content["sites"]:
        cited = list(entry.pop("region_columns", {}).values())
        if len(cited) == len(levels) == 1:
            entry["region_columns"] = {levels[0]: cited[0]}
