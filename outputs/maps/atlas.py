"""A map of the sites over shaded regions."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from fleet.inventory import Inventory
from gis.countries import outline
from outputs.layers import region_layer, site_layer


def write(inventory: Inventory, folder: Path) -> None:
    year = inventory.years[-1]
    sites = site_layer(inventory, inventory.site_years.query("year == @year")).dropna(subset="lon")
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    if len(backdrop := outline(inventory.method.country)):
        backdrop.plot(ax=axes, color="#f0efea", edgecolor="#999999", linewidth=0.5)
    if inventory.levels:
        regions = region_layer(inventory)
        regions = regions[
            (regions["year"] == year) & (regions["level"] == inventory.levels[-1].name)
        ]
        regions.plot("co2e_t", ax=axes, cmap="YlGnBu", legend=True, legend_kwds={"label": "t CO2e"})
    if len(sites):
        axes.scatter(sites["lon"], sites["lat"], s=6, color="#d55e00", linewidths=0)
        axes.set_xlim(sites["lon"].min() - 0.5, sites["lon"].max() + 0.5)
        axes.set_ylim(sites["lat"].min() - 0.5, sites["lat"].max() + 0.5)
        axes.set_aspect(1 / np.cos(np.radians(sites["lat"].mean())))
    axes.set_title(f"{inventory.title}, {year}", parse_math=False)
    (folder / "maps").mkdir()
    figure.savefig(folder / "maps" / "sites.png", dpi=130)
