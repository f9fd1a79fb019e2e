from outputs.plain_text import table


def test_columns_line_up_when_a_name_has_wide_characters():
    assert table([["湿地", "1"], ["abcde", "22"]]) == ["  湿地    1", "  abcde  22"]
