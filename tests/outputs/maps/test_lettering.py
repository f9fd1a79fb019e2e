import pytest
from hypothesis import given
from hypothesis import strategies as st

from outputs.maps.fonts import NO_GLYPH, characters, printable, runs
from outputs.maps.lettering import BODY


@pytest.mark.parametrize(
    "name", ["Țăndărei", "Ελλάδα", "Россия", "القاهرة الكبرى", "北京", "서울", "दिल्ली", "กรุงเทพ"]
)
def test_a_name_in_one_script_is_shaped_whole_by_a_font_that_has_it(name):
    ((font, text),) = runs(printable(name))
    assert text == name
    assert set(name) <= characters(font)


def test_control_characters_become_spaces_and_one_with_no_glyph_a_box():
    assert printable("a\x00\r\nb\U0010fffd") == f"a b{NO_GLYPH}"


def test_lines_break_after_a_hyphen_and_a_cut_is_marked():
    width = BODY.width("Auvergne-Rhône-Al")
    assert BODY.wrap("Auvergne-Rhône-Alpes", width) == ["Auvergne-Rhône-", "Alpes"]
    assert BODY.shorten("W" * 50, BODY.width("WWW…") + 0.1) == "WWW…"


@given(st.text("Wi -é北ا", max_size=80), st.floats(20, 200))
def test_wrapped_text_fits_and_loses_nothing(text, width):
    lines = BODY.wrap(text, width)
    assert all(BODY.width(line) <= width for line in lines)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
