"""Text and numbers in the reader's language.

All text is English until a `speaking(language)` block starts. Mark whole sentences, with named
parameters in braces, so that a translator can put the words in any order.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from gettext import c2py
from typing import Literal

CONTEXT_SEPARATOR = "\x04"


@dataclass(frozen=True, eq=False)
class Language:
    """A locale with its translations. It is plain data, so it can go to another process."""

    code: str = "en"
    """A language tag, such as "fr", "es-MX" or "zh-Hans"."""
    messages: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    """By English message: its translation, in each plural form."""
    plural_rule: str = "n != 1"
    """Gettext's expression for the plural form that a count takes."""
    separators: Mapping[int, str] = field(default_factory=dict, repr=False)
    """For `str.translate`: what replaces English's comma and point in a number."""
    percent_pattern: str = "{}%"
    model_written: bool = False
    """Whether any of the translations are Reedbed's own, which a language model wrote."""

    @property
    def locale(self) -> str:
        """The code as Babel spells it."""
        return self.code.replace("-", "_")


ENGLISH = Language()
_current: ContextVar[Language] = ContextVar("language", default=ENGLISH)
current_language: Callable[[], Language] = _current.get


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Write in this language inside the block. Other threads are not affected."""
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def _(message: str, /, **parameters: object) -> str:
    """Translate a message and fill in its parameters. Unknown text comes back as it is."""
    forms = current_language().messages.get(message)
    return _filled(forms[0] if forms else message, parameters)


def pgettext(context: str, message: str, /, **parameters: object) -> str:
    """Translate a short message that means different things in different places."""
    forms = current_language().messages.get(context + CONTEXT_SEPARATOR + message)
    return _filled(forms[0] if forms else message, parameters)


def ngettext(singular: str, plural: str, count: int, /, **parameters: object) -> str:
    """Translate a message in the form that suits a count, which `{n}` stands for."""
    language = current_language()
    if forms := language.messages.get(singular):
        message = forms[_plural_form(language.plural_rule)(int(count))]
    else:
        message = singular if count == 1 else plural
    return _filled(message, {"n": localised(f"{count:,}"), **parameters})


def N_(message: str) -> str:  # noqa: N802
    """Mark a constant for the catalogues. Translate it with `_` where it is shown."""
    return message


def localised(number: str) -> str:
    """Give a number written as in English, such as "1,234.5", the language's own separators."""
    separators = current_language().separators
    return number.translate(separators) if separators else number


def as_percent(number: str) -> str:
    """Add the percent sign to a number that is already written."""
    return current_language().percent_pattern.format(number)


def joined(items: Iterable[str], style: Literal["and", "or", "commas"] = "and") -> str:
    """List words as "a, b and c", as "a, b or c", or with commas alone."""
    words, language = list(items), current_language()
    if style == "commas":
        return pgettext("between the items of a list", ", ").join(words)
    if len(words) < 2:
        return "".join(words)
    if language.code == ENGLISH.code:
        return f"{', '.join(words[:-1])} {style} {words[-1]}"
    from babel.lists import format_list

    return format_list(words, "or" if style == "or" else "standard", language.locale)


def sentences(*parts: str) -> str:
    """Join whole sentences into a paragraph, and leave out the empty ones."""
    text = ""
    for part in filter(None, parts):
        # A full-width stop carries its own space.
        text += part if not text or text[-1] in "。！？" else f" {part}"
    return text


def _filled(message: str, parameters: Mapping[str, object]) -> str:
    return message.format_map(parameters) if parameters else message


@cache
def _plural_form(rule: str) -> Callable[[int], int]:
    return c2py(rule)
