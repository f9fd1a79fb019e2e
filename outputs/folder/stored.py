"""An output folder, read back. It needs neither the inputs nor today's default factors."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fleet.estimate.applied import AppliedFactor
from gis.core.findings import FindingType, InputError, quoted
from outputs.tables.csv_file import as_meant, as_written
from outputs.tables.summary import FORMAT, SUMMARY_FILE

MANIFEST_FILE = "manifest.json"
SITES_FILE = "sites.csv"

NOT_OUTPUTS = FindingType("error", "not-outputs", "A folder holds no Reedbed results")
NEWER_FORMAT = FindingType("error", "newer-format", "Results come from a later Reedbed")
DAMAGED = FindingType("error", "outputs-damaged", "A result file is not as Reedbed wrote it")

# What format 1 promises. Spelt out here, so that a column added later is never required.
NUMBERS = (
    "lon", "lat", "area_m2", "population_served", "tow_kg", "n_kg", "ch4_kg", "n2o_kg", "co2e_t",
    "overlap_ha", "overlap_ch4_kg", "ef5_overall_percent", "nh4_release_kg", "area_flux_ch4_kg",
    "area_flux_n2o_kg", "bo", "mcf", "vcf", "tcf", "ef_n2o", "catchment_people", "checked_share",
    "share_sf", "share_hssf", "share_vssf", "population", "load_pe", "capacity_pe", "bod_kg_day",
    "cod_kg_day", "n_kg_day", "flow_m3_day", "bod_mg_l", "cod_mg_l", "n_mg_l", "production_t_year",
    "landfill_area_m2", "rain_mm_year",
)  # fmt: skip
TEXTS = (
    "site_id", "name", "type", "category", "climate_zone", "climate_class", "ch4_basis",
    "n2o_basis", "tow_unit", "ch4_notation", "n2o_notation", "ch4_reason", "n2o_reason", "filled",
    "population_source", "climate_code", "climate_source", "overlap_status", "land_class",
    "land_use_map", "file", "wastewater", "pretreatment", "catchment_id", "industry",
)  # fmt: skip
STORED_COLUMNS = (
    dict.fromkeys(NUMBERS, pa.float64())
    | dict.fromkeys(TEXTS, pa.string())
    | dict.fromkeys(("year", "row", "ch4_tier", "n2o_tier"), pa.int64())
    | dict.fromkeys(("collected", "aerenchymal"), pa.bool_())
)
# Columns that an older folder may lack, each with its type and the value that it then stands for.
LATER_COLUMNS: dict[str, tuple[pa.DataType, Any]] = {
    "presence": (pa.float64(), 1.0),
    "listed": (pa.bool_(), True),
    "held": (pa.bool_(), False),
    "undated": (pa.bool_(), False),
    "type_source": (pa.string(), None),
    "origins": (pa.string(), None),
    "area_source": (pa.string(), None),
}
ALL_COLUMNS = STORED_COLUMNS | {name: kind for name, (kind, _) in LATER_COLUMNS.items()}
FINDING_COLUMNS = dict.fromkeys(("severity", "code", "site_id", "message"), pa.string())
REGION_COLUMNS = dict.fromkeys(("level", "code", "name"), pa.string())
BLOCK_BYTES = 1 << 24


class StoredParameters(BaseModel):
    """One year's parameters in summary.json."""

    bod_g_person_day: float
    protein_kg_person_year: float | None
    n_kg_person_year: float | None
    ch4_utilisation: float
    ch4_calibrated_on: int
    n2o_utilisation: float
    n2o_calibrated_on: int

    model_config = ConfigDict(extra="allow")


class StoredYear(BaseModel):
    """One year's totals in summary.json."""

    sites: int
    ch4_kg: float | None
    n2o_kg: float | None
    co2e_t: float | None
    parameters: StoredParameters


class StoredSummary(BaseModel):
    """The parts of summary.json that `explain` and `diff` need."""

    title: str
    country: str
    method: str
    gwp: str
    years: dict[int, StoredYear] = Field(min_length=1)
    factors: list[AppliedFactor]
    files: list[str]


class StoredInput(BaseModel):
    """One input file in manifest.json."""

    file: str
    sha256: str


class StoredManifest(BaseModel):
    """The parts of manifest.json that `explain` and `diff` need."""

    settings: dict[str, Any]
    inputs: list[StoredInput]
    versions: dict[str, str]


@dataclass(frozen=True)
class StoredRun:
    """An output folder that has been opened. Its tables are read when asked for."""

    folder: Path
    summary: StoredSummary
    manifest: StoredManifest | None

    def sites(self, columns: Collection[str], years: Collection[int] | None = None) -> pd.DataFrame:
        """Some columns of sites.csv, for every site."""
        types = {name: ALL_COLUMNS[name] for name in ("site_id", "year", *columns)}
        wanted = list(self.summary.years if years is None else years)
        return self._read(SITES_FILE, types, "year", wanted)

    def site(self, site_id: str) -> pd.DataFrame:
        """One site's rows of sites.csv."""
        regions = [name for name in self._header(SITES_FILE) if name.startswith("region_")]
        types = ALL_COLUMNS | dict.fromkeys(regions, pa.string())
        return self._read(SITES_FILE, types, "site_id", [as_written(site_id)])

    def region_name(self, level: str, code: str) -> str:
        """Look up a region's name, or return its code if it has none."""
        rows = self._read("regions.csv", REGION_COLUMNS, "code", [as_written(code)])
        return next(iter(rows.loc[rows["level"] == level, "name"].dropna()), code)

    def findings(self, site_id: str) -> pd.DataFrame:
        """Read the findings on one site."""
        return self._read("findings.csv", FINDING_COLUMNS, "site_id", [as_written(site_id)])

    def damaged(self, name: str, cause: str) -> InputError:
        """Make the error for a result file that is not as Reedbed wrote it."""
        return _damaged(self.folder / name, cause)

    def _header(self, name: str) -> list[str]:
        try:
            with (self.folder / name).open("rb") as file:
                return file.readline().decode("utf-8-sig", "replace").strip().split(",")
        except OSError as error:
            raise self.damaged(name, f"it cannot be read ({error.strerror})") from error

    def _read(
        self, name: str, types: dict[str, pa.DataType], key: str, wanted: list[Any]
    ) -> pd.DataFrame:
        header = {column.strip('"') for column in self._header(name)}
        later = {c: LATER_COLUMNS[c][1] for c in types.keys() & LATER_COLUMNS.keys() - header}
        types = {column: kind for column, kind in types.items() if column not in later}
        if missing := [column for column in types if column not in header]:
            raise self.damaged(name, f"it lacks the columns {quoted(missing, 3)}")
        keys = pa.array(wanted, types[key])
        try:
            kept = [
                block.filter(pc.is_in(block[key], keys))
                for block in _blocks(self.folder / name, types)
            ]
        except (pa.ArrowInvalid, OSError) as error:
            raise self.damaged(name, f"it cannot be read ({str(error)[:120]})") from error
        table = pa.Table.from_batches(kept, pa.schema(types)).to_pandas()
        texts = (column for column, kind in types.items() if kind == pa.string())
        return table.assign(**{column: as_meant(table[column]) for column in texts}, **later)


def open_run(folder: Path) -> StoredRun:
    """Open an output folder, checking that this version can read it."""
    content = _summary_content(folder)
    if isinstance(content.get("format"), int) and content["format"] > FORMAT:
        raise NEWER_FORMAT.error(
            f"its results are in format {content['format']}, and this Reedbed reads up to format "
            f"{FORMAT}. Upgrade Reedbed.",
            file=str(folder),
        )
    if content.get("format") not in range(1, FORMAT + 1):
        raise _damaged(folder / SUMMARY_FILE, "it has no valid `format`")
    try:
        summary = StoredSummary.model_validate(content)
    except ValidationError as error:
        raise _damaged(folder / SUMMARY_FILE, _first_cause(error)) from None
    if not {"gwp_ch4", "gwp_n2o"} <= {factor.name for factor in summary.factors}:
        raise _damaged(folder / SUMMARY_FILE, "its `factors` lack the warming potentials")
    # A manifest that the summary does not list belongs to some other run.
    listed = MANIFEST_FILE in summary.files and (folder / MANIFEST_FILE).is_file()
    return StoredRun(folder, summary, _manifest(folder / MANIFEST_FILE) if listed else None)


def _summary_content(folder: Path) -> dict[str, Any]:
    path, advice = folder / SUMMARY_FILE, "Name the folder that `reedbed run --out` wrote."
    if not path.is_file():
        cause = "no such folder"
        if folder.exists():
            cause = f"it has no {SUMMARY_FILE}" if folder.is_dir() else "it is a file"
        candidates = [folder.parent / SUMMARY_FILE] if folder.is_file() else []
        candidates += sorted(folder.glob(f"*/{SUMMARY_FILE}"))
        if found := [summary.parent for summary in candidates if summary.is_file()]:
            advice += f' Did you mean "{found[0]}"?'
        raise NOT_OUTPUTS.error(f"{cause}. {advice}", file=str(folder))
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise _damaged(path, f"it cannot be read as JSON ({error})") from error
    generator = str(content.get("generator")) if isinstance(content, dict) else ""
    if generator != "reedbed":
        cause = f"its {SUMMARY_FILE} is not Reedbed's"
        if generator.startswith("reedbed "):
            cause = f"it holds the results of `{generator}`, not an inventory"
        raise NOT_OUTPUTS.error(f"{cause}. {advice}", file=str(folder))
    return content


def _manifest(path: Path) -> StoredManifest:
    try:
        return StoredManifest.model_validate_json(path.read_bytes())
    except ValidationError as error:
        raise _damaged(path, _first_cause(error)) from None
    except OSError as error:
        raise _damaged(path, f"it cannot be read ({error.strerror})") from error


def _blocks(path: Path, types: dict[str, pa.DataType]) -> Iterator[pa.RecordBatch]:
    conversion = pyarrow.csv.ConvertOptions(
        column_types=types, include_columns=list(types), null_values=[""], strings_can_be_null=True
    )
    with pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(block_size=BLOCK_BYTES),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        conversion,
    ) as reader:
        yield from reader


def _first_cause(error: ValidationError) -> str:
    first = error.errors()[0]
    return ": ".join(filter(None, [".".join(map(str, first["loc"])), first["msg"].lower()]))


def _damaged(path: Path, cause: str) -> InputError:
    return DAMAGED.error(
        f"{cause}. If it was edited, or saved from a spreadsheet, restore it or run the project "
        "again.",
        file=str(path),
    )
