"""The quick splitting of text with no quotes, held against Python's csv module."""

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from gis.read.delimited import cells_with_quotes, cells_without_quotes


@settings(max_examples=150)
@given(st.text("aé0 ;,\t\r\n\u2028", max_size=30), st.sampled_from(";,\t"))
def test_the_cells_and_widths_are_the_same(text, separator):
    quick, plain = (read(text, separator, "") for read in (cells_without_quotes, cells_with_quotes))
    pd.testing.assert_frame_equal(quick[0], plain[0])
    assert quick[1].tolist() == plain[1].tolist()
