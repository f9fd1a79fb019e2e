import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from fleet.register.vocabulary import known_type
from gis.core.findings import Findings, InputError
from gis.core.language import _, joined, ngettext, speaking
from gis.core.source import Source
from gis.countries import country_name
from outputs.content.wording import figure, percent, signed_percent
from outputs.locales import catalogues, update
from outputs.locales.catalogues import language_tag, load_language, message_key, read_catalogue
from outputs.workbook import survey_sheet

TAGS = ("fr", "es", "zh-Hans")


def language(tag):
    return load_language(tag, None, Findings())


def with_own(tmp_path, text, tag="fr", encoding="utf-8"):
    path, findings = tmp_path / "own.po", Findings()
    path.write_bytes(text.encode(encoding))
    return load_language(tag, Source(path=path), findings), list(findings)


def test_every_text_in_the_code_is_in_the_template_and_in_every_language():
    marked = {message_key(entry) for entry in update.template() if entry.id}
    listed = {message_key(entry) for entry in read_catalogue(catalogues.TEMPLATE) if entry.id}
    assert marked ^ listed == set(), "run `make locales`"
    for tag in TAGS:
        messages = language(tag).messages
        assert marked ^ messages.keys() == set(), tag
        catalogues._check_sheet_names(messages, tag)


@pytest.mark.parametrize(
    ("tag", "expected"),
    [
        ("en", ["12,346", "0.125", "40%", "−2.5%", "a, b and c", "Germany"]),
        ("fr", ["12\u202f346", "0,125", "40\xa0%", "−2,5\xa0%", "a, b et c", "Allemagne"]),
        ("es", ["12.346", "0,125", "40\xa0%", "−2,5\xa0%", "a, b y c", "Alemania"]),
        ("es-MX", ["12,346", "0.125", "40%", "−2.5%", "a, b y c", "Alemania"]),
        ("zh-Hans", ["12,346", "0.125", "40%", "−2.5%", "a、b和c", "德国"]),
    ],
)
def test_numbers_lists_and_countries_follow_the_locale(tag, expected):
    with speaking(language(tag)):
        numbers = [figure(12345.6), figure(0.125), percent(0.4), signed_percent(-2.5)]
        found = [*numbers, joined("abc"), country_name("DE")]
    # Releases of the locale data differ in which no-break space they use.
    assert [text.replace("\u202f", "\xa0") for text in found] == [
        text.replace("\u202f", "\xa0") for text in expected
    ]


def test_plurals_follow_each_languages_rule_and_threads_keep_their_own():
    def rows(tag):
        with speaking(pickle.loads(pickle.dumps(language(tag)))):
            return [ngettext("{n} row", "{n} rows", count) for count in (0, 1, 2)]

    with speaking(language("es")), ThreadPoolExecutor() as pool:
        assert list(pool.map(rows, ["fr", "zh-Hans"])) == [
            ["0 ligne", "1 ligne", "2 lignes"],
            ["0行", "1行", "2行"],
        ]
        assert ngettext("{n} row", "{n} rows", 0) == "0 filas"
    assert _("Map") == "Map"


def test_a_language_code_may_be_written_in_several_ways():
    given = ["FR", "fr_ca", "zh", "zh-CN", "zh-TW"]
    assert list(map(language_tag, given)) == ["fr", "fr-CA", "zh-Hans", "zh-Hans-CN", "zh-Hant-TW"]
    with pytest.raises(ValueError, match='"French" is not a language code'):
        language_tag("French")
    with pytest.raises(InputError, match=r"no translation into Chinese \(Traditional"):
        language("zh-Hant-TW")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_projects_file_corrects_only_what_it_translates(tmp_path, encoding):
    text = (
        'msgid "Map"\r\nmsgstr "Carte générale"\r\n\r\n#, fuzzy\r\nmsgid "Year"\r\nmsgstr "An"\r\n'
        '\r\nmsgid "{n} site"\r\nmsgid_plural "{n} sites"\r\n'
        'msgstr[0] "{n} station"\r\nmsgstr[1] "{n} stations"\r\n'
    )
    own, findings = with_own(tmp_path, text, encoding=encoding)
    with speaking(own):
        assert [_("Map"), _("Year")] == ["Carte générale", "Année"]
        assert ngettext("{n} site", "{n} sites", 2) == "2 stations"
    assert findings == []


def test_a_new_language_has_its_own_plurals_and_reports_its_gaps(tmp_path):
    text = (
        'msgid "{n} row"\nmsgid_plural "{n} rows"\nmsgstr[0] "{n} wiersz"\n'
        'msgstr[1] "{n} wiersze"\nmsgstr[2] "{n} wierszy"\n\nmsgid "Mapp"\nmsgstr "Mapa"\n'
    )
    polish, findings = with_own(tmp_path, text, "pl")
    with speaking(polish):
        found = [ngettext("{n} row", "{n} rows", count) for count in (1, 22, 25)]
    assert found == ["1 wiersz", "22 wiersze", "25 wierszy"]
    assert not polish.model_written
    assert "stay in English" in findings[0].message
    assert 'no report has the text "Mapp"' in findings[1].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('msgid "row {row}"\nmsgstr "ligne"', "row 1: .* same parameters .*{row}"),
        ('msgid "row {row}"\nmsgstr "{row.real}"', "same parameters"),
        ('msgid "row {row}"\nmsgstr "{row:d}"', "same parameters"),
        ('msgid "Map"\nmsgstr "Carte {"', "no braces"),
        ('msgid "{n} row"\nmsgstr "{n} ligne"', "needs its msgid_plural"),
        ('msgid "{n} row"\nmsgid_plural "{n} rows"\nmsgstr[0] "{n} l."', "2 plural forms"),
        ('msgctxt "sheet"\nmsgid "QA"\nmsgstr "AQ/CQ"', 'Excel refuses "AQ/CQ"'),
        ('msgctxt "sheet"\nmsgid "QA"\nmsgstr "sites"', "Excel refuses"),
        ('msgid "Map"\nmsgstr "Carte"\nCarte', "row 3: this line is not part of a .po file"),
    ],
)
def test_a_translation_that_would_spoil_a_report_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"own.po.*{message}"):
        with_own(tmp_path, text)


@pytest.mark.parametrize("tag", TAGS)
def test_the_survey_offers_translated_answers_that_read_back(tag):
    with speaking(language(tag)):
        answers = list(survey_sheet.answers())
    assert list(map(known_type, answers)) == ["SF", "HSSF", "VSSF", "hybrid"]
    assert not set(answers) & set(survey_sheet.ANSWERS)


def test_a_survey_answer_that_would_not_read_back_stays_english(tmp_path):
    own, _findings = with_own(tmp_path, 'msgid "vertical flow"\nmsgstr "par le haut"')
    with speaking(own):
        assert list(survey_sheet.answers())[2] == "vertical flow"


def test_an_english_run_does_not_import_babel(tmp_path):
    (tmp_path / "sites.csv").write_text("type,population\nSF,100\n")
    script = (
        "import sys, reedbed; reedbed.assess('sites.csv', country='DE').write('out', "
        "formats=['csv']); print('babel' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert run.stdout.strip() == b"False", run.stderr
