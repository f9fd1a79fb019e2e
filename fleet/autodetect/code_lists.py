"""Tables that explain the codes in a register's column of technologies."""

from collections.abc import Sequence

import pandas as pd

from fleet.autodetect.labels import NAMES_A_WETLAND, LabelColumn
from fleet.autodetect.quantities import guess_quantities
from fleet.autodetect.sheet import Dataset
from fleet.register.vocabulary import LabelMeaning

MOST_COLUMNS = 4
LEAST_EXPLAINED_SHARE = 0.9


def decoded(sheet: Dataset, key: Dataset, labels: Sequence[LabelColumn]) -> LabelColumn | None:
    """Read a sheet's column of codes by the `labels` of a `key`, if the key explains one."""
    if key.role or not labels or len(key.headings) > MOST_COLUMNS:
        return None
    words = key.text(labels[0].heading)
    if key.table.geometry is not None or not words.dropna().is_unique or guess_quantities(key):
        return None
    for code in key.headings:
        if code is labels[0].heading or not key.text(code).dropna().is_unique:
            continue
        meaning = pd.Series(words.to_numpy(), key.text(code)).dropna()
        # Small numbers fit many columns, so the name must agree too.
        for heading in sheet.headings:
            if not (heading.says("process", "kind") or heading.name == code.name):
                continue
            cells = sheet.text(heading).dropna()
            if cells.is_unique or cells.isin(meaning.index).mean() < LEAST_EXPLAINED_SHARE:
                continue
            known = [cell for cell in cells.unique() if cell in meaning.index]
            readings = {cell: labels[0].readings[meaning[cell]] for cell in known}
            wetlands = [cell for cell in known if readings[cell].verdict in NAMES_A_WETLAND]
            return LabelColumn(
                heading,
                dict.fromkeys(cells.unique(), LabelMeaning("unrecognised")) | readings,
                int(cells.isin(wetlands).sum()),
                int(cells.isin(known).sum()),
                spelt_out=meaning[known].to_dict(),
            )
    return None
