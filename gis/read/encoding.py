"""Bytes to text. A code page is not marked in a file, so the user is told which one was taken."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial

from gis.core.findings import FindingType, InputError
from gis.core.source import UNREADABLE_FILE
from gis.read.table import Remark

WESTERN = "cp1252"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAMPLED_BYTES = 50_000
SAMPLED_CELLS = 500
CONVINCING_SHARE = 0.95
# Signs that any language's register may hold. They are evidence for no code page.
SIGNS = "°²µ§©®«»–—‘’“”„…€№·×±\u00a0"

ENCODING_ASSUMED = FindingType("note", "encoding-assumed", "Text that is not UTF-8")
ENCODING_GUESSED = FindingType("warning", "encoding-guessed", "Text whose encoding was guessed")


def _latin(letters: str, word: str) -> bool:
    accented = {letter for letter in word.removesuffix("³").lower() if not letter.isascii()}
    mostly_plain = len(word) < 4 or any(letter.isascii() for letter in word)
    # Polish ł and Romanian ş are ³ and º in the Western page, where they only end m³ and nº.
    misplaced = re.search("[³ºª].|[^m]³", word)
    return accented <= set(letters) and mostly_plain and not misplaced


def _western(letters: str, word: str) -> bool:
    """Some signs are letters in other code pages, and count only where no letter would stand."""
    return _latin(letters, word) or re.fullmatch("[A-Za-z]*™|[•‰†‡½¼¾£¥¢÷]", word) is not None


def _script(letters: str, word: str) -> bool:
    usual_case = word[1:] == word[1:].lower() or word == word.upper()
    return usual_case and re.fullmatch(f"[{letters}]+", word.lower()) is not None


def _greek(word: str) -> bool:
    """Greek and Cyrillic share their bytes, but a longer Greek word has just one accent."""
    accents = sum(letter in "άέήίόύώΐΰ" for letter in word.lower())
    spelt = word.isupper() or ((accents == 1 or len(word) <= 4) and "ς" not in word[:-1])
    return spelt and _script("ΐά-ώ", word)


def _hebrew(word: str) -> bool:
    """Hebrew has the bytes of small Greek or Cyrillic letters, but five only end a word."""
    return re.fullmatch("[א-ת]+", word) is not None and not re.search("[ךםןףץ].|.[כמנ]$", word)


def _common_characters(character_set: str, word: str) -> bool:
    ideographs = re.sub("[\x00-\x7f]", "", word)
    kept = ideographs.encode(character_set, errors="ignore")
    return len(kept) == 2 * len(ideographs) and not re.search("[a-z][^\x00-\x7f]+[a-z]", word)


_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüºª¿¡", "áàâãçéêíóôõúºª", "àèéìíòóùúçï", "åæøäöé",
)  # fmt: skip
_CENTRAL_ALPHABETS = (
    "ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž",
)  # fmt: skip
# For each language, its code page and a test of one word. The earlier wins a tie.
LANGUAGES: tuple[tuple[str, Callable[[str], bool]], ...] = (
    *((WESTERN, partial(_western, letters)) for letters in _WESTERN_ALPHABETS),
    *(("cp1250", partial(_latin, letters)) for letters in _CENTRAL_ALPHABETS),
    ("cp1254", partial(_latin, "çğıöşüâî\u0307")),
    ("cp1257", partial(_latin, "ąčęėįšųūžāēģīķļņ")),
    (WESTERN, partial(_latin, "áðéíóúýþæö")),
    ("cp1255", _hebrew),
    ("cp1253", _greek),
    ("cp1251", partial(_script, "а-яёіїєґўђјљњћџ")),
    ("gb18030", partial(_common_characters, "gb2312")),
    ("cp932", partial(_common_characters, "shift_jis")),
    ("cp1256", partial(_script, "\u0621-\u06cc")),
    ("cp850", partial(_latin, _WESTERN_ALPHABETS[0] + "äöß")),
    ("mac-roman", partial(_latin, _WESTERN_ALPHABETS[0] + "äöß")),
)
# Code pages for which there is no sure test above. charset-normalizer tells them.
FURTHER_PAGES = ("cp949", "cp874", "cp1255", "cp950", "koi8-r", "euc_jp")
# By how much charset-normalizer must prefer a page, on its scales from 0 to 1.
CLEAR_LEAD = 0.05


def decode(data: bytes, name: str) -> str:
    """For a file of settings, which has no `encoding` to set and no findings to carry a guess."""
    with suppress(InputError):
        text, remarks = decode_remarking(data, name)
        if all(remark.kind != ENCODING_GUESSED for remark in remarks):
            return text
    raise UNREADABLE_FILE.error(
        "it is not UTF-8, so its accents or script could be misread. Save it again as UTF-8.",
        file=name,
    )


def decode_remarking(
    data: bytes, name: str, encoding: str | None = None, known: Collection[str] = ()
) -> tuple[str, list[Remark]]:
    """Text by its byte-order mark, else as stated, else UTF-8, else the likeliest code page."""
    certain = marked_encoding(data) or encoding
    try:
        text = data.decode(certain or "utf-8")
        return (text if encoding else _undoubled(text)).lstrip("\ufeff"), []
    except UnicodeError:
        if certain not in (None, "utf-8-sig"):
            raise UNREADABLE_FILE.error(
                f"it is not {certain} text. Correct its `encoding`, or save it as UTF-8.", file=name
            ) from None
    if damaged := _damaged_utf8(data):
        message = "It is UTF-8 with some stray bytes, which were read as cp1252. Check its labels."
        return damaged, [Remark(ENCODING_GUESSED, message)]
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    legacy = [not _is_utf8(line) for line in lines]
    sample = b"".join(line for line, old in zip(lines, legacy, strict=True) if old)
    page, remark = guess_code_page(sample, name, known)
    # Rows added in another program leave a file part UTF-8. Other pages pass for it by chance.
    pages = (page if old or page != WESTERN else "utf-8" for old in legacy)
    return "".join(map(partial(bytes.decode, errors="replace"), lines, pages)), [remark]


def codec_named(label: str) -> str | None:
    """Python's name for an encoding as files state it, such as "ANSI 1250", "65001" or "88592"."""
    label = re.sub(r"^(ansi|oem)\W*(?=\d)", "", label.strip().lower())
    label = re.sub(r"^8859\W?(?=\d)", "iso8859-", label.replace("65001", "utf-8"))
    try:
        # Encoding nothing refuses codecs, such as "zip", that are not for text.
        "".encode(label)
        return codecs.lookup(label).name
    except (LookupError, ValueError):
        return None


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 that has none."""
    for mark, codec in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return codec
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 10, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guess_code_page(data: bytes, name: str, known: Collection[str]) -> tuple[str, Remark]:
    """The page in which most of the `known` text appears, else in which one language is spelt.

    Where that is not sure, charset-normalizer is asked too.
    """
    texts = {}
    for page in (*dict(LANGUAGES), *FURTHER_PAGES):
        with suppress(UnicodeDecodeError):
            texts[page] = data.decode(page)
    wanted = [text.strip().casefold() for text in known if not text.isascii()]
    hits = {page: sum(map(text.casefold().__contains__, wanted)) for page, text in texts.items()}
    words = {
        page: _foreign_words(texts[page]) for page in texts if hits[page] == max(hits.values())
    }
    fits = [(_share(words[page], test), page) for page, test in LANGUAGES if page in words]
    share, page = max(fits, key=lambda fit: fit[0], default=(0.0, next(iter(words))))
    sure, by = hits[page] > 0 or (page == WESTERN and share >= CONVINCING_SHARE), ""
    western = max((fit for fit, other in fits if other == WESTERN), default=0.0)
    failed = not sure and share < CONVINCING_SHARE and western < 0.25
    if share < CONVINCING_SHARE and WESTERN in words:
        page = WESTERN
    if not sure and (other := _second_opinion(data, words, None if failed else page)):
        page, by = other, " (the guess of charset-normalizer)"
    elif failed:
        raise UNREADABLE_FILE.error(
            "it is not UTF-8, and its encoding cannot be told from its text. Set its "
            '`encoding`, such as "cp1252" or "gb18030", or save it as UTF-8.',
            file=name,
        )
    examples = ", ".join(f'"{word}"' for word, _ in words[page].most_common(3))
    message = (
        f"It is not UTF-8, and was read as {page}{by}{f', giving {examples}' if examples else ''}. "
        "If that is misspelt, set its `encoding`."
    )
    return page, Remark(ENCODING_ASSUMED if sure else ENCODING_GUESSED, message)


def _second_opinion(data: bytes, words: dict[str, Counter[str]], own: str | None) -> str | None:
    """The page that charset-normalizer clearly prefers to our `own`, or, with none, to all others.

    It overrules our own guess only for a script that we have no test for.
    """
    from charset_normalizer import from_bytes

    # Codes and numbers would drown the few cells that show a language.
    cells = dict.fromkeys(re.split(rb'[,;\t\r\n"<>]', data[: 20 * SAMPLED_BYTES]))
    sample = b"\n".join([cell for cell in cells if not cell.isascii()][:SAMPLED_CELLS])
    names = {codecs.lookup(page).name: page for page in words}
    merits = {
        names[codecs.lookup(alike).name]: match.coherence - match.chaos
        for match in from_bytes(sample, cp_isolation=list(names))
        for alike in match.could_be_from_charset
    }
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None:
        return None
    if own is None:
        rivals = [page for page in merits if words[page] != words[best]]
        clear = all(merits[best] - merits[page] >= CLEAR_LEAD for page in rivals)
        alike = WESTERN in merits and WESTERN not in rivals
        return (WESTERN if alike else best) if clear else None
    in_own_script = _share(words[best], lambda word: not re.search("[A-Za-z]", word)) > 0.5
    leads = merits[best] - merits.get(own, -1) >= CLEAR_LEAD
    return best if best in FURTHER_PAGES and in_own_script and leads else None


def _foreign_words(text: str) -> Counter[str]:
    words = re.findall(f"[^\x00-@\\[-`{{-\x7f{SIGNS}]+", text[:SAMPLED_BYTES])
    return Counter(word for word in words if not word.isascii())


def _share(words: Counter[str], fits: Callable[[str], bool]) -> float:
    if not words:
        return 1.0
    return sum(count for word, count in words.items() if fits(word)) / words.total()


def _damaged_utf8(data: bytes) -> str | None:
    """The text, if far more of its letters are sound UTF-8 than any code page gives by chance."""
    text = data.decode("utf-8-sig", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) < 5 * strays:
        return None
    return stray.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode(WESTERN, "replace"), text)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _undoubled(text: str) -> str:
    """Mends "plantÃ©s": UTF-8 that a spreadsheet opened as Western text and saved again."""
    if "Ã" in text:
        with suppress(UnicodeError):
            return text.encode(WESTERN).decode()
    return text
