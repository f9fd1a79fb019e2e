"""Which tables and layers are registers of sites."""

from dataclasses import dataclass, field
from itertools import permutations

import pandas as pd

from fleet.autodetect.code_lists import decoded
from fleet.autodetect.entry import Entry
from fleet.autodetect.identity import year_column
from fleet.autodetect.labels import LabelColumn, label_columns
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.linked import people_column
from fleet.autodetect.place import coordinate_columns
from fleet.autodetect.polygons import thematic_entry
from fleet.autodetect.quantities import guess_quantities, has_loads, used_values
from fleet.autodetect.row_doubts import LARGE_PLANT_PE
from fleet.autodetect.sheet import Dataset, Heading
from fleet.register.plausibility import SIZE_COLUMNS
from gis.core.findings import quoted
from gis.core.progress import tracked

MOST_LARGE_SHARE = 0.05
# Few countries have this many wetlands.
MOST_UNLABELLED_ROWS = 2_000
# Generous, so that a size worked out from a flow or a load errs on the small side.
MOST_PER_PERSON = {"flow_m3_day": 0.4, "bod_kg_day": 0.08, "cod_kg_day": 0.16}
MOST_KINDS = 40
LEAST_FOREIGN_SHARE = 0.4
MOST_LEVELS = 6
_MAY_HAVE_LABELS = (None, "sites", "wetlands", "climate", "land_use")


@dataclass
class Sorted:
    """The user's tables and layers, by the part that they play."""

    registers: list[tuple[Dataset, list[LabelColumn]]] = field(default_factory=list)
    others: list[Dataset] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    """For those that need no register to be drafted."""


def sort_sheets(sheets: list[Dataset], lexicon: Lexicon) -> Sorted:
    """Tell the registers from the thematic maps and from the tables that may be joined to them."""
    found = Sorted()
    columns = [
        _technologies(sheet, lexicon) if sheet.role in _MAY_HAVE_LABELS else []
        for sheet in tracked(sheets, len(sheets))
    ]
    keys = _explain_codes(sheets, columns)
    for at, (sheet, labels) in enumerate(zip(sheets, columns, strict=True)):
        if at in keys:
            found.entries.append(sheet.entry(None, f'a key to the codes in "{keys[at]}"'))
            continue
        if sheet.role == "ignore":
            found.entries.append(sheet.entry(None, "as you asked"))
            continue
        if sheet.role not in _MAY_HAVE_LABELS:
            found.others.append(sheet)
            continue
        mapped = sheet.has_polygons and (sheet.role or not has_loads(sheet))
        if sheet.role in ("sites", "wetlands"):
            found.registers.append((sheet, labels))
        elif mapped and (entry := thematic_entry(sheet, of_plants=_names_plants(sheet, labels))):
            found.entries.append(entry)
        elif labels and (
            _names_plants(sheet, labels) if mapped else _describes_sites(sheet, labels)
        ):
            found.registers.append((sheet, labels))
        else:
            found.others.append(sheet)
    alone = not found.registers
    for sheet in [
        of for of in found.others if not of.role and _is_bare_register(of, lexicon, alone)
    ]:
        found.others = [other for other in found.others if other is not sheet]
        if (
            evidence := None
            if _named_for_wetlands(sheet, lexicon)
            else _signs_of_other_plants(sheet, lexicon)
        ):
            summary = (
                f"a list of plants of every kind: no column names a technology, and {evidence}. If "
                f'every row is a wetland, pass --role "{sheet.path.name}=wetlands"'
            )
            found.entries.append(sheet.entry(None, summary))
        else:
            found.registers.append((sheet, []))
    return found


def _explain_codes(sheets: list[Dataset], columns: list[list[LabelColumn]]) -> dict[int, str]:
    """Add the columns of codes that a sheet explains. Gives their names, by that sheet's place."""
    keys = {}
    for (at, key), (other, sheet) in permutations(enumerate(sheets), 2):
        if sheet.role in _MAY_HAVE_LABELS and (column := decoded(sheet, key, columns[at])):
            keys[at] = column.heading.name
            rest = [of for of in columns[other] if of.heading is not column.heading]
            columns[other] = sorted([column, *rest], key=lambda of: -of.wetland_rows)
    return keys


def _technologies(sheet: Dataset, lexicon: Lexicon) -> list[LabelColumn]:
    labels = label_columns(sheet, lexicon.labels)
    if sheet.role == "wetlands":
        return [column for column in labels if column.wetland_rows]
    # In a file of wetlands, "secondary" says what they do or what they receive.
    if _named_for_wetlands(sheet, lexicon):
        return [column for column in labels if not column.only_levels]
    return labels


def _named_for_wetlands(sheet: Dataset, lexicon: Lexicon) -> bool:
    return lexicon.labels.read(sheet.stem).verdict == "wetland" and not sheet.title & {
        "catchment",
        "load",
    }


def _signs_of_other_plants(sheet: Dataset, lexicon: Lexicon) -> str | None:
    for heading in sheet.headings:
        a_process = lexicon.labels.read(heading.name).verdict == "other" or heading.says(
            "secondary"
        )
        if a_process and (sheet.table.flags(heading.name).values == 1).mean() > MOST_LARGE_SHARE:
            return f'"{heading.name}" marks another kind of treatment'
        if heading.says("level") and 1 < sheet.text(heading).nunique() <= min(
            MOST_LEVELS, len(sheet) - 1
        ):
            return f'"{heading.name}" seems to hold levels of treatment'
    per_person = pd.Series(dict.fromkeys(SIZE_COLUMNS, 1.0) | MOST_PER_PERSON)
    values = used_values(sheet, guess_quantities(sheet)).reindex(columns=per_person.index)
    sizes = (values / per_person).max(axis="columns")
    large = int((sizes > LARGE_PLANT_PE).sum())
    if large > max(1, MOST_LARGE_SHARE * len(sheet)):
        return f"{large:,} of its plants are for over {LARGE_PLANT_PE:,} people"
    # These names show that the file was made for Reedbed.
    if any(map(sheet.own, ("site_id", "share_vssf"))):
        return None
    if len(sheet) > MOST_UNLABELLED_ROWS:
        return f"nothing says that its {len(sheet):,} rows are wetlands"
    if unread := next((h for h in sheet.headings if _may_list_kinds(sheet, h)), None):
        kinds = quoted(sheet.text(unread).value_counts().index, 4)
        return (
            f'"{unread.name}" may list kinds of plant in words that are not known ({kinds}). If '
            "one means a wetland, name it in a --vocabulary file"
        )
    return None


def _may_list_kinds(sheet: Dataset, heading: Heading) -> bool:
    """A few repeated labels, under "Treatment" or in a file whose language is not known."""
    cells = sheet.text(heading).dropna()
    if not 1 < cells.nunique() <= min(MOST_KINDS, len(cells) / 2):
        return False
    if heading.meanings - {"plant"} == {"kind"}:
        return True
    unread = [of for of in sheet.headings if not of.meanings]
    foreign = heading in unread and len(unread) >= LEAST_FOREIGN_SHARE * len(sheet.headings)
    return bool(
        foreign and sheet.numbers(heading) is None and len(sheet.table.flags(heading.name).problems)
    )


def _names_plants(sheet: Dataset, labels: list[LabelColumn]) -> bool:
    """Whether polygons with no loads are plants, and not land of which some is "Wetland"."""
    if not labels:
        return False
    plain = [label for label, reading in labels[0].readings.items() if reading.complete]
    if plain and 2 * labels[0].recognised_rows >= sheet.text(labels[0].heading).count():
        return True
    built = (label for label in plain if len(label.split()) > 1)
    return any(built) and sheet.has_small_polygons


def _is_placed(sheet: Dataset) -> bool:
    return sheet.table.geometry is not None or coordinate_columns(sheet) is not None


def _describes_sites(sheet: Dataset, labels: list[LabelColumn]) -> bool:
    """Whether a table of labels is more than a key to them."""
    if _is_placed(sheet) or guess_quantities(sheet) or sheet.saying("id", "name"):
        return True
    repeated = not sheet.text(labels[0].heading).dropna().is_unique
    return len(sheet.headings) > 3 or (repeated and len(sheet.headings) > 1)


def _is_bare_register(sheet: Dataset, lexicon: Lexicon, alone: bool) -> bool:
    """Whether a table with no technologies still lists sites."""
    by_name, sized = _named_for_wetlands(sheet, lexicon), has_loads(sheet)
    if sheet.has_polygons:
        return sized or (alone and (by_name or sheet.own("site_id") is not None))
    if _is_placed(sheet) or year_column(sheet):
        return _is_placed(sheet) and (alone or by_name)
    return alone and (by_name or sized or bool(sheet.own("site_id") and people_column(sheet)))
