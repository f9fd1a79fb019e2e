import zipfile

import docx
import pytest
from pypdf import PdfReader

from outputs.write import write_outputs
from reedbed import InputError
from tests.builders import inventory, saved_by_libreoffice
from tests.outputs.fleets import bare, site


def written(fleet, folder, formats=("docx",)):
    write_outputs(fleet, folder, formats, [], lambda step: None)
    return folder / "report.docx"


def styled(path, style):
    return [line.text for line in docx.Document(path).paragraphs if line.style.name == style]


@pytest.mark.slow
def test_it_has_real_styles_the_same_bytes_and_opens_in_libreoffice(tmp_path):
    fleet = inventory([site("a", population=100)], title="<b> & a\x07")
    path = written(fleet, tmp_path / "one")
    assert path.read_bytes() == written(fleet, tmp_path / "two").read_bytes()
    with zipfile.ZipFile(path) as parts:
        assert {part.date_time[0] for part in parts.infolist()} == {1980}
    assert len(styled(path, "Heading 1")) == 9
    assert len(styled(path, "Caption")) == len(docx.Document(path).tables)
    assert any("first submission" in line for line in styled(path, "Compiler to write"))
    [pdf] = saved_by_libreoffice([path], "pdf", tmp_path)
    words = " ".join(page.extract_text() for page in PdfReader(pdf).pages)
    assert "<b> & a" in words
    assert "Planned improvements" in words


def test_recalculations_are_split_by_cause(tmp_path):
    old, review = tmp_path / "old", {"previous": tmp_path / "old"}
    written(inventory([site("a", bod_kg_day=100)]), old, [])
    sites = [site("a", bod_kg_day=200), site("b", bod_kg_day=50)]
    path = written(inventory(sites, years="2020-2021", review=review), tmp_path / "new")
    # 100 kg BOD a day x 365 x 0.24 x 28 is 245.28 t CO2e.
    assert [[cell.text for cell in row.cells] for row in docx.Document(path).tables[-1].rows] == [
        ["Year", "Previous", "Sites added", "Activity data", "Now", "Difference"],
        ["2020", "245", "+123", "+245", "613", "+150.0%"],
    ]
    later = written(inventory(sites, years=2021, review=review), tmp_path / "later")
    assert any("cover 2020, which" in line for line in styled(later, "Compiler to write"))


def test_a_missing_previous_folder_is_named(tmp_path):
    fleet = inventory([site("a", population=9)], review={"previous": tmp_path / "gone"})
    with pytest.raises(InputError, match="no such folder"):
        written(fleet, tmp_path / "new")


@pytest.mark.parametrize("name", ["nothing estimated", "none ever open"])
def test_a_fleet_with_no_figure_keeps_every_section(name, tmp_path):
    assert len(styled(written(bare(name), tmp_path), "Heading 1")) == 9
