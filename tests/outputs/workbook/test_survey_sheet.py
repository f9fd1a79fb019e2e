import pandas as pd
from pypdf import PdfReader

from outputs.workbook.survey_sheet import write_survey
from tests.builders import saved_by_libreoffice


def test_the_longest_instruction_prints_to_its_end(tmp_path):
    write_survey(pd.DataFrame({"site_id": ["A"], "type": [None]}), sheet := tmp_path / "s.xlsx")
    (printed,) = saved_by_libreoffice([sheet], "pdf", tmp_path)
    text = PdfReader(printed).pages[1].extract_text()
    assert "leave its `chance` empty." in " ".join(text.split())
    # Text past the page's edge is still in the file. About 120 letters of 10 points fit.
    assert max(map(len, text.splitlines())) <= 120
