"""A language, read from Reedbed's catalogue and from the project's own."""

import re
from gettext import c2py
from io import StringIO
from pathlib import Path
from string import Formatter

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, Message
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from gis.core.findings import Findings, FindingType, InputError, counted, quoted
from gis.core.language import CONTEXT_SEPARATOR, Language
from gis.core.source import Source, cannot_open
from gis.read.encoding import decode

FOLDER = Path(__file__).parent
TEMPLATE = FOLDER / "reedbed.pot"
BUILT_IN = ("fr", "es", "zh_Hans")
# Excel's rules. An apostrophe would also end the name in a formula.
SHEET_NAME = re.compile(r"[^][:*?/\\']{1,31}")

BAD_TRANSLATION = FindingType("error", "bad-translation", "A translation cannot be used")
NO_SUCH_LANGUAGE = FindingType("error", "no-such-language", "A language with no translation")
UNTRANSLATED = FindingType("warning", "untranslated", "Text that has no translation")

Messages = dict[str, tuple[str, ...]]


def language_tag(given: str) -> str:
    """Give a language's standard tag: "fr-CA" for "fr_ca", and "zh-Hans" for "zh"."""
    try:
        locale = Locale.parse(given.strip().replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        raise ValueError(
            f'"{given}" is not a language code such as "en", "fr", "es", "zh" or "es-MX".'
        ) from None
    script = locale.script or ("Hans" if locale.language == "zh" else None)
    return "-".join(filter(None, [locale.language, script, locale.territory]))


def built_in_catalogue(tag: str) -> Path | None:
    """Find Reedbed's own catalogue for a language, whatever the country."""
    names = (name for name in BUILT_IN if f"{tag}-".startswith(name.replace("_", "-") + "-"))
    return next((FOLDER / f"{name}.po" for name in names), None)


def load_language(tag: str, own: Source | None, findings: Findings) -> Language:
    """Read a language. What the project's `own` .po file translates replaces Reedbed's text."""
    locale, built_in = Locale.parse(tag, sep="-"), built_in_catalogue(tag)
    if not built_in and not own and locale.language != "en":
        raise NO_SUCH_LANGUAGE.error(
            f'Reedbed has no translation into {locale.english_name}. Set `language` to "en", '
            f'"fr", "es" or "zh", or translate a copy of {TEMPLATE} and name it under '
            "`translations`."
        )
    sources = filter(None, [built_in and Source(path=built_in), own])
    catalogues = [(source.name, read_catalogue(source, locale)) for source in sources]
    plurals = catalogues[0][1] if catalogues else Catalog(locale)
    messages: Messages = {}
    for name, catalogue in catalogues:
        messages |= translations(catalogue, plurals.num_plurals, name)
    if own:
        _check_sheet_names(messages, own.name)
        _report_gaps(messages, catalogues[-1][1], own.name, locale.language != "en", findings)
    symbols = {",": get_group_symbol(locale), ".": get_decimal_symbol(locale)}
    return Language(
        tag,
        messages,
        plurals.plural_expr,
        {ord(english): symbol for english, symbol in symbols.items() if symbol != english},
        re.sub(r"[#0,]+", "{}", locale.percent_formats[None].pattern.partition(";")[0]),
        model_written=built_in is not None,
    )


def read_catalogue(file: Source | Path, locale: Locale | None = None) -> Catalog:
    """Read a .po file, in any encoding. Raises InputError if it is not one."""
    source = file if isinstance(file, Source) else Source(path=file)
    try:
        text = decode(source.existing_path().read_bytes(), source.name)
    except OSError as error:
        raise cannot_open(source, error) from error
    try:
        catalogue = read_po(StringIO(text, newline=None), locale, abort_invalid=True)
        forms = set(map(c2py(catalogue.plural_expr), range(200)))
    except PoFileError as error:
        raise BAD_TRANSLATION.error(
            'this line is not part of a .po file. Write msgid "..." and under it msgstr "...".',
            file=source.name,
            row=error.lineno + 1,
        ) from None
    except (ValueError, LookupError, ArithmeticError) as error:
        raise BAD_TRANSLATION.error(
            f"cannot be read as a .po file ({error}). Check its header.", file=source.name
        ) from None
    if not forms <= set(range(catalogue.num_plurals)):
        raise BAD_TRANSLATION.error(
            "the header's Plural-Forms chooses a form beyond `nplurals`. Correct it.",
            file=source.name,
        )
    return catalogue


def translations(catalogue: Catalog, plural_forms: int, file: str) -> Messages:
    """Give the finished translations by key. Raises InputError for those that cannot be used."""
    messages, faults = {}, []
    for message in catalogue:
        forms = _forms(message.string)
        if not message.id or message.fuzzy or not any(forms):
            continue
        # Babel pads an entry to the number of forms that it expects of the language.
        forms = forms if any(forms[plural_forms:]) else forms[:plural_forms]
        messages[message_key(message)] = forms
        if fault := _fault(message, forms, plural_forms):
            faults.append(BAD_TRANSLATION.at(fault, file=file, row=message.lineno))
    if faults:
        raise InputError(faults)
    return messages


def message_key(message: Message) -> str:
    """Give the key under which `gis.core.language` looks a message up."""
    english = _forms(message.id)[0]
    return message.context + CONTEXT_SEPARATOR + english if message.context else english


def _forms(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text or ("",))


def _fault(message: Message, forms: tuple[str, ...], plural_forms: int) -> str:
    """A lost parameter would take a figure out of a report, so it is an error."""
    english = _forms(message.id)[-1]
    wanted = _parameters(english)
    if "{n}" in english and not message.pluralizable:
        return f'"{english}" needs its msgid_plural. Copy the whole entry from {TEMPLATE.name}.'
    if message.pluralizable and (len(forms) != plural_forms or not all(forms)):
        return (
            f'"{english}" needs {counted(plural_forms, "plural form")}. Fill in each msgstr. A new '
            "language may state its own rule as Plural-Forms in the file's header."
        )
    for form in forms:
        if _parameters(form) != wanted:
            names = ", ".join(sorted(wanted or ())) or "no braces"
            return f'"{form}" must have the same parameters as the English text: {names}.'
    return ""


def _parameters(text: str) -> set[str] | None:
    """Each as it is written, in its braces. None if a brace has no partner."""
    try:
        parts = list(Formatter().parse(text))
    except ValueError:
        return None
    return {
        "{" + name + (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "") + "}"
        for _text, name, spec, conversion in parts
        if name is not None
    }


def _check_sheet_names(messages: Messages, file: str) -> None:
    english = [entry for entry in read_catalogue(TEMPLATE) if entry.context == "sheet"]
    names = [messages.get(message_key(entry), _forms(entry.id))[0] for entry in english]
    folded = [name.lower() for name in names]
    if bad := [n for n in names if not SHEET_NAME.fullmatch(n) or folded.count(n.lower()) > 1]:
        raise BAD_TRANSLATION.error(
            f"Excel refuses {quoted(dict.fromkeys(bad))} as a sheet's name. Give each sheet its "
            "own name of at most 31 characters, with none of [ ] : * ? / \\ '.",
            file=file,
        )


def _report_gaps(
    messages: Messages, own: Catalog, file: str, needs_all: bool, findings: Findings
) -> None:
    known = {message_key(message) for message in read_catalogue(TEMPLATE) if message.id}
    if needs_all and (missing := known - messages.keys()):
        findings.add(
            UNTRANSLATED,
            f"{len(missing):,} of {len(known):,} texts have no translation, or a fuzzy one, and "
            f"stay in English. Add them from {TEMPLATE.name}.",
            file=file,
        )
    # A project may translate the names of its own levels.
    entries = (entry for entry in own if entry.id and entry.context != "level")
    if strays := [_forms(entry.id)[0] for entry in entries if message_key(entry) not in known]:
        findings.add(
            UNTRANSLATED,
            f"no report has the text {quoted(strays, 3)}. Copy each msgid, with its msgctxt, from "
            f"{TEMPLATE.name}.",
            file=file,
        )
