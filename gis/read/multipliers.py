"""A multiplier in a heading or a unit, such as the thousands of "Inflow (10^3 m3/d)"."""

import re
from typing import NamedTuple

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_UNIT_NEXT = (
    r"(?=[\s_.]*(?:k?m\^?[23²³]|mc|k?g|t|tonnes?|l|ha|lbs?|gal|gpd|acres?|p\.?e|eh|ew|hab|people|"
    r"persons|inhabitants|habitantes)(?![^\W_]))"
)
WORDS = {
    "thousands?|thous|ths|milliers?|tausend|tsd|duizend|тыс": 1e3,
    "miles de|en miles|milhares|migliaia|mila": 1e3,
    "millions?|millionen|mio|mln|millones|milh[õo]es|milioni|млн": 1e6,
    "tys|tis|tisíc|tusen|tusind|tuhat|tūkst|ezer|mii|тис|хил|χιλ|ribu|nghìn": 1e3,
    "hundreds?": 1e2,
    "lakhs?": 1e5,
    "billions?|milliards?|mrd": 1e9,
    # These are also other words, so they need a unit or brackets. A "mil gal" is a million.
    rf"(?:bin|mil(?![\s_.]*gal)|(?-i:k)(?=[\s_])){_UNIT_NEXT}": 1e3,
    r"(?<=[(\[])(?:miles|(?-i:k))(?=[)\]])": 1e3,
    rf"(?:mill|milj|mn){_UNIT_NEXT}": 1e6,
}
# These are joined to their unit.
PREFIXES = {
    "百万|백만": 1e6,
    "千(?![克米瓦])|천(?= ?[㎥㎡m톤명])": 1e3,
    "[万萬]|(?<![가-힣])만(?= ?[㎥㎡m톤명])": 1e4,
    "[亿億]": 1e8,
    r"(?<![^\W_])(?-i:k(?=(?:PE|EH|EW|p\.e|hab)(?![^\W_])))": 1e3,
}
_START = r"(?<![^\W_])"
_TIMES = rf"(?:(?:{_START}x|[×*])\s*)"
_END = r"(?![^\W_])"
_THOUSANDS = r"1(?:[ ,.'’]?0){2,9}(?![\d]|[.,]\d| ?%)"
# A bare number may be a code or a threshold, so it needs a times sign, a bracket or a unit.
POWERS = (
    rf"{_TIMES}?(?<![\d.])10\s*(?:\^|\*\*)\s*[({{]?([-+]?\d)(?!\d)[)}}]?",
    rf"(?:{_TIMES}|{_START})10?e([-+]?0?\d)(?!\d)",
    rf"{_START}e\+(0?\d)(?!\d)",
    # An export may lose the superscript of 10³.
    rf"(?:{_TIMES}|(?<=[(\[])|^)10(-?[3-69])(?![\d.,])",
    rf"{_START}10 ?(-?[3-69]){_UNIT_NEXT}",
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
    text = re.sub("(?i)<sup>(.*?)</sup>", r"^\1", text)
    text = re.sub("(?<=[a-z])(?=Thousand|Million)", " ", text)
    words = {rf"{_START}(?:{word}){_END}\.?": factor for word, factor in WORDS.items()} | PREFIXES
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


def scales_a_table(title: str) -> bool:
    """Say whether a title gives a multiplier, as in "Flows (in thousands)" or "Unit: 1000 m3"."""
    found = find_multiplier(title)
    if found is None or len(re.findall(r"[^\s()]+", found.after)) > 2:
        return False
    up_to_number = title[: len(found.before) + len("in ")]
    return re.search(r"(?i)(?:\b(?:in|en|em|w|в) |[(\[（:：] ?).{0,3}$", up_to_number) is not None
