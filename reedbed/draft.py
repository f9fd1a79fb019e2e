"""A plan as a commented project file."""

import os
import textwrap
from collections.abc import Iterator
from pathlib import Path

from fleet.autodetect.entry import SINGLE_SECTIONS, Entry, Guess
from fleet.autodetect.plan import Plan
from gis.core.paths import relative_path, same_file
from outputs.folder.target import CANNOT_WRITE, IN_THE_WAY
from outputs.toml_text import toml_key, toml_value

WIDTH = 100
MOST_LABELS_LISTED = 60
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
    lines = [PREAMBLE, "format = 1"]
    lines += [line for guess in plan.settings for line in _setting(guess)]
    for entry in plan.entries:
        lines += ["", "", *_entry(entry, folder)]
    return "\n".join(lines) + "\n"


def _entry(entry: Entry, folder: Path) -> Iterator[str]:
    if entry.section is None:
        yield from _comment(f"Not used: {entry.name}, {entry.summary}.")
        return
    yield from _comment(f"guess: {entry.name} is {entry.summary}.")
    if entry.left_out:
        yield from _comment(f"CHECK: not used, because {entry.left_out}.")
    for doubt in entry.doubts:
        yield from _comment(f"CHECK: {doubt}")
    for line in _section(entry, folder):
        yield f"# {line}".rstrip() if entry.left_out else line


def _section(entry: Entry, folder: Path) -> Iterator[str]:
    yield f"[{entry.section}]" if entry.section in SINGLE_SECTIONS else f"[[{entry.section}]]"
    yield f"path = {toml_value(_relative(entry.path, folder))}"
    for guess in filter(None, [entry.layer, *entry.settings]):
        yield from _setting(guess)
    for name, guesses in entry.tables.items():
        if guesses:
            yield from ("", f"[{entry.section}.{name}]")
        listed = [g for n, g in enumerate(guesses) if g.used or g.doubt or n < MOST_LABELS_LISTED]
        for guess in listed:
            yield from _setting(guess)
        if len(listed) < len(guesses):
            yield f"# And {len(guesses) - len(listed):,} rarer labels, none like a wetland."


def _setting(guess: Guess) -> Iterator[str]:
    lone = isinstance(guess.value, list) and len(guess.value) == 1
    value = toml_value(guess.value[0] if lone else guess.value)
    line = f"{'' if guess.used else '# '}{toml_key(guess.key)} = {value}"
    mark = "CHECK: " if guess.doubt else "guess: " if guess.used else ""
    remark = mark + guess.reason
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
