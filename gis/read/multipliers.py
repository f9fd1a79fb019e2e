"""A multiplier in a heading or a unit, such as the thousands of "Inflow (10^3 m3/d)"."""

import re
from typing import NamedTuple

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
WORDS = {
    "thousands?|thous|ths|milliers?|tausend|tsd|duizend|тыс": 1e3,
    "miles de|en miles|milhares|migliaia|mila": 1e3,
    "millions?|millionen|mio|mln|millones|milh[õo]es|milioni|млн": 1e6,
    "lakhs?": 1e5,
    "billions?|milliards?|mrd": 1e9,
}
CHINESE = {"百万": 1e6, "千(?![克米瓦])": 1e3, "[万萬]": 1e4, "[亿億]": 1e8}
_START = r"(?<![^\W_])"
_TIMES = rf"(?:(?:{_START}x|[×*])\s*)"
_END = r"(?![^\W_])"
_THOUSANDS = r"1(?:[ ,.'’]?0){2,9}(?![\d]|[.,]\d)"
_UNIT_NEXT = (
    r"(?=[\s_]*(?:k?m\^?[23²³]|k?g|t|tonnes?|l|ha|lbs?|gal|gpd|acres?|p\.?e|eh|ew|hab|people|"
    rf"persons|inhabitants){_END})"
)
# A bare number may be a code or a threshold, so it needs a times sign, a bracket or a unit.
POWERS = (
    rf"{_TIMES}?(?<![\d.])10\s*(?:\^|\*\*)\s*[({{]?([-+]?\d)(?!\d)[)}}]?",
    rf"(?:{_TIMES}|{_START})10?e([-+]?0?\d)(?!\d)",
    # An export may lose the superscript of 10³.
    rf"(?:{_TIMES}|(?<=[(\[])|^)10(-?[3-69])(?![\d.,])",
    rf"{_START}10(-?[3-69]){_UNIT_NEXT}",
)
ROUND_NUMBERS = (
    rf"(?:{_TIMES}|(?<=[(\[])|^|{_START}(?:in|en)[ _])({_THOUSANDS})(?:['’]?s{_END})?(?!\s*[-–+])",
    rf"{_START}({_THOUSANDS})(?:['’]?s{_END}|{_UNIT_NEXT})",
    rf"(?:(?<!\d)['’]|(?<=[(\[])|^|{_START}in )(000)(?:['’]?s)?{_END}",
    rf"(?<![\d,.])(000)s{_END}",
)
# After these, the number is a rate's denominator or a limit.
NOT_A_MULTIPLIER = re.compile(
    rf"(?:[/<>≤≥=每]|\d\s*[-–]|{_START}(?:per|par|pour|pro|por|je|over|under|above|below|than|to))"
    r"[\s_(]*$",
    re.IGNORECASE,
)


class Multiplier(NamedTuple):
    """A multiplier, and the text on each side of it."""

    factor: float
    before: str
    after: str


def find_multiplier(heading: str) -> Multiplier | None:
    """Find the multiplier that a heading or unit states, in figures or in words."""
    text = re.sub(
        "(?<=10)[⁻⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), heading
    )
    words = {rf"{_START}(?:{word}){_END}\.?": factor for word, factor in WORDS.items()} | CHINESE
    for pattern in (*POWERS, *ROUND_NUMBERS, *words):
        found = re.search(pattern, text, re.IGNORECASE)
        if not found or NOT_A_MULTIPLIER.search(text[: found.start()]):
            continue
        if pattern in words:
            factor = words[pattern]
        else:
            factor = 10.0 ** (int(found[1]) if pattern in POWERS else found[1].count("0"))
        after = re.sub(r"^[\s_·*×]*(?:(?:of|de|di|x) |d['’])?", "", text[found.end() :])
        return Multiplier(factor, text[: found.start()], after)
    return None
