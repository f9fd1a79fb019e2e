from outputs.content.wording import clipped, figure, percent


def test_figures_keep_three_digits_and_never_round_a_part_away():
    assert [figure(value) for value in (12345.6, 1.2345, 0, float("nan"))] == [
        "12,346", "1.23", "0", "NE",
    ]  # fmt: skip
    assert [percent(share) for share in (0.001, 0.999, 1)] == ["under 1%", "over 99%", "100%"]


def test_a_long_text_is_clipped_to_one_line():
    assert [clipped(text, 6) for text in ("a\nb", "abcdef", "abcd efg")] == [
        "a b",
        "abcdef",
        "abcd…",
    ]
