"""The method's closed vocabularies."""

from typing import Literal, get_args

Edition = Literal["ipcc-2013", "ipcc-2019", "draft-2", "draft-1"]
GwpSet = Literal["AR4", "AR5", "AR6"]
FlowType = Literal["SF", "HSSF", "VSSF"]
SiteType = Literal["SF", "HSSF", "VSSF", "hybrid", "semi-natural", "unknown", "bioreactor"]
Wastewater = Literal["domestic", "industrial", "runoff", "leachate"]

EDITIONS: tuple[Edition, ...] = get_args(Edition)
GWP_SETS: tuple[GwpSet, ...] = get_args(GwpSet)
FLOW_TYPES: tuple[FlowType, ...] = get_args(FlowType)
SITE_TYPES: tuple[SiteType, ...] = get_args(SiteType)
WASTEWATERS: tuple[Wastewater, ...] = get_args(Wastewater)
SHARE_COLUMNS = tuple(f"share_{flow.lower()}" for flow in FLOW_TYPES)

GASES = ("ch4", "n2o")
LOAD_COLUMNS = {"ch4": "tow_kg", "n2o": "n_kg"}
ORGANIC_UNITS = ("BOD", "COD")
# Codes of the common reporting tables. The IPCC's own are 4.D.1 and 4.D.2.
CATEGORIES = ("5.D.1", "5.D.2")
UNASSIGNED = "unassigned"
