"""The site columns. This one table drives reading, validation and the reference docs."""

from dataclasses import dataclass
from typing import Literal

from climate.legends import CLASSES
from fleet.factors.catalogue import defaults
from fleet.names import WASTEWATERS

ColumnKind = Literal["text", "choice", "flag", "year", "amount", "fraction", "coordinate"]

INDUSTRIES = tuple(
    sorted({*defaults("industry_water"), *defaults("industry_cod"), *defaults("industry_n")})
)


@dataclass(frozen=True)
class SiteColumn:
    """One column that a register may have."""

    name: str
    kind: ColumnKind
    description: str
    unit: str = ""
    choices: tuple[str, ...] = ()
    default: str | bool | None = None
    aliases: tuple[str, ...] = ()
    yearly: bool = False
    """Whether `[[activity]]` can give it by year."""
    zero_is_blank: bool = False
    """Whether a zero in a register counts as not given."""

    @property
    def can_be_zero(self) -> bool:
        """Whether a zero in a series is true. A zero load or concentration is a gap."""
        return not self.zero_is_blank or self.unit in ("people", "p.e.", "t/yr")


def _load(name: str, unit: str, description: str) -> SiteColumn:
    return SiteColumn(name, "amount", description, unit, yearly=True, zero_is_blank=True)


_COLUMNS = (
    SiteColumn("site_id", "text", "A code unique to the site. Default: its position in the file."),
    SiteColumn("name", "text", "The site's name."),
    SiteColumn("type", "text", "Its technology. A blank is `unknown`."),
    SiteColumn(
        "x",
        "coordinate",
        "Longitude or easting.",
        aliases=("lon", "long", "lng", "longitude", "easting"),
    ),
    SiteColumn("y", "coordinate", "Latitude or northing.", aliases=("lat", "latitude", "northing")),
    SiteColumn(
        "area_m2", "amount", "A point site's area. A polygon is measured.", "m2", zero_is_blank=True
    ),
    SiteColumn("share_sf", "fraction", "The share of a hybrid that is surface flow."),
    SiteColumn("share_hssf", "fraction", "The share that is horizontal subsurface flow."),
    SiteColumn("share_vssf", "fraction", "The share that is vertical subsurface flow."),
    SiteColumn("wastewater", "choice", "What it treats.", choices=WASTEWATERS, default="domestic"),
    SiteColumn("collected", "flag", "Whether sewers or drains bring the water.", default=True),
    SiteColumn("aerenchymal", "flag", "Whether its plants vent gas, as reeds do.", default=True),
    SiteColumn("climate_class", "choice", "Overrides the climate map.", choices=CLASSES),
    SiteColumn(
        "pretreatment",
        "choice",
        "Treatment upstream of the wetland.",
        choices=tuple(defaults("organics_removed")),
        default="none",
    ),
    _load("population", "people", "People served."),
    _load("load_pe", "p.e.", "The load entering, in population equivalents."),
    _load("capacity_pe", "p.e.", "Design capacity."),
    SiteColumn("catchment_id", "text", "The catchment that it serves. Default: `site_id`."),
    _load("bod_kg_day", "kg/d", "Measured inlet BOD."),
    _load("cod_kg_day", "kg/d", "Measured inlet COD."),
    _load("n_kg_day", "kg/d", "Measured inlet nitrogen."),
    _load("flow_m3_day", "m3/d", "Inflow."),
    _load("bod_mg_l", "mg/L", "Inlet BOD concentration."),
    _load("cod_mg_l", "mg/L", "Inlet COD concentration."),
    _load("n_mg_l", "mg/L", "Inlet nitrogen concentration."),
    SiteColumn("industry", "choice", "Selects default concentrations.", choices=INDUSTRIES),
    _load("production_t_year", "t/yr", "The industry's output."),
    _load("landfill_area_m2", "m2", "For leachate with no flow: the area that drains to the site."),
    _load("rain_mm_year", "mm/yr", "For leachate with no flow: the rain on the landfill."),
    SiteColumn("opened", "year", "The first year that it counts in; a year or a date."),
    SiteColumn("closed", "year", "The last year that it counts in."),
    SiteColumn("cleaned", "year", "When sediment was last removed."),
    SiteColumn("nh4_mg_l", "amount", "Ammonium nitrogen in its water.", "mg/L", yearly=True),
    SiteColumn(
        "effective_area_m2", "amount", "The area that the flow reaches.", "m2", zero_is_blank=True
    ),
    SiteColumn(
        "ef5g_percent",
        "amount",
        "Measured N2O-N as a percentage of nitrate-N in.",
        "%",
        yearly=True,
    ),
    SiteColumn("n_removal", "fraction", "The measured share of nitrate removed.", yearly=True),
)

SITE_COLUMNS = {column.name: column for column in _COLUMNS}
# What a site is like, as opposed to how much it receives. Every site-year has these.
TRAIT_COLUMNS = (
    "type", "share_sf", "share_hssf", "share_vssf", "wastewater", "collected", "aerenchymal",
    "pretreatment", "industry", "area_m2",
)  # fmt: skip
YEARLY_COLUMNS = tuple(column.name for column in _COLUMNS if column.yearly)
# A dated register gives all of these by year.
DATED_COLUMNS = (*TRAIT_COLUMNS, *YEARLY_COLUMNS)
# `[[activity]]` can give these too. Each holds from its year until the next one given.
STEP_COLUMNS = ("type", "share_sf", "share_hssf", "share_vssf", "pretreatment", "area_m2")
