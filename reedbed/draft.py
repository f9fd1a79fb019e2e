"""A plan as a commented project file."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fleet.autodetect.checks import ranked_checks
from fleet.autodetect.entry import SINGLE_SECTIONS, Entry, Guess
from fleet.autodetect.plan import Plan
from gis.core.paths import relative_path, same_file
from gis.read.table import fold
from outputs.folder.target import CANNOT_WRITE, IN_THE_WAY
from outputs.toml_text import toml_key, toml_value

WIDTH = 100
MOST_LABELS_LISTED = 20
MOST_LABELS_SEARCHED = 100
MOST_CHECKS_LISTED = 10
LONGEST_SAMPLE = 40
# A path that starts so is clearer, or only right, in full.
FAR = ("../../../", "~")
PREAMBLE = """\
# Drafted by `reedbed init`. Every guess is marked:
#   guess:  probably right
#   CHECK:  could change what you report, so confirm it first
# A setting that starts with # is not used; delete the # to use it.
"""


def refuse_overwrite(out: Path, inputs: list[Path], force: bool) -> None:
    """Raise an error if writing the draft would replace an input, or a file unasked."""
    if out.exists() and any(path.exists() and same_file(out, path) for path in inputs):
        raise IN_THE_WAY.error("it is one of the inputs. Choose another --out.", file=str(out))
    if out.exists() and not force:
        raise IN_THE_WAY.error(
            "it already exists. Choose another --out, or pass --force to replace it.", file=str(out)
        )


def write_draft(plan: Plan, out: Path) -> None:
    """Save the draft. It is written beside `out` first, so a full disk harms no earlier file."""
    partial = out.with_name(f".{out.name}.{os.getpid()}.partial")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_text(draft(plan, out.parent), encoding="utf-8")
            partial.replace(out)
        finally:
            partial.unlink(missing_ok=True)
    except (OSError, UnicodeEncodeError) as error:
        raise CANNOT_WRITE.error(
            f"cannot be written ({getattr(error, 'strerror', error)}). Choose another --out.",
            file=str(out),
        ) from error


def draft(plan: Plan, folder: Path) -> str:
    """Write a plan as the text of a commented project file."""
    lines = [*PREAMBLE.splitlines(), *_largest_checks(plan), "", "format = 1"]
    lines += [line for guess in plan.settings for line in _setting(guess)]
    for name, guesses in plan.suggestions.items():
        # [survey] cannot stand empty, so its header is commented out too.
        lines += ["", "[parameters]" if name == "parameters" else f"# [{name}]"]
        lines += [line for guess in guesses for line in _setting(guess)]
    for entry in plan.entries:
        lines += ["", *([] if entry.brief else [""]), *_entry(entry, folder)]
    return "\n".join([*lines, *_unused_columns(plan)]) + "\n"


def _largest_checks(plan: Plan) -> Iterator[str]:
    checks = [check for check in ranked_checks(plan) if check.stake.share]
    if checks:
        yield from (
            "#",
            "# The CHECKs that could move the total, largest first. The shares are rough.",
        )
    for number, check in enumerate(checks[:MOST_CHECKS_LISTED], 1):
        yield from _comment(f"{number}. {check}".replace("\n", " "))
    if smaller := checks[MOST_CHECKS_LISTED:]:
        yield f"# And {len(smaller):,} smaller, each marked below."


def _unused_columns(plan: Plan) -> Iterator[str]:
    """A column that several files of a series have is listed for the first."""
    entries = [entry for entry in plan.entries if entry.samples]
    listed: set[str] = set()
    lines: list[str] = []
    for name in dict.fromkeys(entry.name for entry in entries):
        same = [entry for entry in entries if entry.name == name]
        read = {column for entry in same if entry.used for column in entry.columns_read}
        unused = {c: value for c, value in same[0].samples.items() if c not in read}
        new = {c: value for c, value in unused.items() if not (same[0].brief and fold(c) in listed)}
        listed |= set(map(fold, unused))
        if new:
            lines += _comment(f"{name}{', besides those above' if len(new) < len(unused) else ''}:")
        for column, value in new.items():
            sample = value if len(value) <= LONGEST_SAMPLE else f"{value[:LONGEST_SAMPLE]}..."
            lines += _comment(f"  {toml_value(column)}: {sample or '(empty)'}".replace("\n", " "))
    if lines:
        yield from ("", "", "# Columns that are not used, each with a sample value.", *lines)


def _entry(entry: Entry, folder: Path) -> Iterator[str]:
    if entry.section is None:
        yield from _comment(f"Not used: {entry.name}, {entry.summary}.")
        return
    yield from _comment(f"guess: {entry.name} is {entry.summary}.")
    if entry.left_out:
        stake = entry.stake_of(entry.left_out).words
        yield from _comment(f"CHECK: not used, because {entry.left_out} [{stake}].")
    for doubt in sorted(entry.doubts, key=lambda doubt: -entry.stake_of(doubt).share):
        yield from _comment(f"CHECK: {doubt} [{entry.stake_of(doubt).words}]")
    for line in _section(entry, folder):
        yield f"# {line}".rstrip() if entry.left_out else line


def _section(entry: Entry, folder: Path) -> Iterator[str]:
    yield f"[{entry.section}]" if entry.section in SINGLE_SECTIONS else f"[[{entry.section}]]"
    yield f"path = {toml_value(_relative(entry.path, folder))}"
    for guess in _shown(entry, filter(None, [entry.layer, entry.encoding, *entry.settings])):
        yield from _setting(guess, entry)
    tables = {name: _shown(entry, guesses) for name, guesses in entry.tables.items() if guesses}
    inline = [name for name in tables if entry.brief and not any(g.reason for g in tables[name])]
    for name in inline:
        yield f"{name} = {toml_value({guess.key: guess.value for guess in tables.pop(name)})}"
    for name, guesses in tables.items():
        yield from (*([] if entry.brief else [""]), f"[{entry.section}.{name}]")
        plain = [guess for guess in guesses if name == "types" and not (guess.used or guess.doubt)]
        # With no wetland among them, the user must be able to find theirs.
        most = MOST_LABELS_LISTED if any(guess.used for guess in guesses) else MOST_LABELS_SEARCHED
        hidden = {guess.key for guess in plain[most:]}
        for guess in guesses:
            yield from () if guess.key in hidden else _setting(guess, entry)
        if hidden:
            yield f"# And {len(hidden):,} more labels, none like a wetland."


def _shown(entry: Entry, guesses: Iterable[Guess]) -> list[Guess]:
    """A brief entry has only what is used, and explains only its doubts."""
    if not entry.brief:
        return list(guesses)
    needed = (guess for guess in guesses if guess.used or guess.doubt)
    return [guess if guess.doubt else replace(guess, reason="") for guess in needed]


def _setting(guess: Guess, entry: Entry | None = None) -> Iterator[str]:
    lone = isinstance(guess.value, list) and len(guess.value) == 1
    value = toml_value(guess.value[0] if lone else guess.value)
    line = f"{'' if guess.used else '# '}{toml_key(guess.key)} = {value}"
    mark = "CHECK: " if guess.doubt else "guess: " if guess.used else ""
    weighed = guess.doubt and not (entry and entry.left_out)
    remark = mark + guess.reason + (f" [{guess.stake.words}]" if weighed else "")
    if not guess.reason:
        yield line
    elif len(line) + len(remark) + 4 <= WIDTH and remark.isprintable():
        yield f"{line}  # {remark}"
    else:
        yield from (*_comment(remark), line)


def _comment(text: str) -> Iterator[str]:
    """Whatever the user's text holds, every line of it stays a comment."""
    for line in text.split("\n"):
        printable = "".join(letter if letter.isprintable() else " " for letter in line)
        yield from textwrap.wrap(
            printable, WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
        )


def _relative(path: Path, folder: Path) -> str:
    whole = path.parent.resolve() / path.name
    relative = relative_path(whole, folder.resolve())
    return relative if relative and not relative.startswith(FAR) else whole.as_posix()
