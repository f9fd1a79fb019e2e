"""Sites by type and by size of emission."""

from gis.core.language import _
from outputs import theme
from outputs.maps.basemap import Basemap
from outputs.maps.page_layout import MapPage
from outputs.maps.symbols import MOST_AS_VECTORS, SizeScale, Symbol, cross, dot_radius


def site_map(basemap: Basemap) -> MapPage:
    """Draw the sites, coloured by type and sized by emissions."""
    page = MapPage(basemap, _("Sites by type and emissions, {year}", year=basemap.year))
    not_covered = page.shade_not_covered()
    page.draw_borders()
    drawn, legend = basemap.drawn, page.legend
    known = drawn["co2e_t"].notna()
    scale = SizeScale.fitting(drawn["co2e_t"][known])
    colours = drawn["type"].astype("str").map(theme.TYPE_COLOURS)
    scale.draw(page.canvas, drawn[known], drawn["co2e_t"][known], colours[known])
    for colour, sites in drawn[~known].groupby(colours):
        symbol = cross(colour, dot_radius(len(drawn)) * 1.1)
        symbol.draw_sites(page.canvas, sites, len(drawn) > MOST_AS_VECTORS)

    legend.heading(_("Type of wetland"), _("Number of sites"))
    counts = basemap.sites["type"].value_counts()
    for name, colour in theme.TYPE_COLOURS.items():
        if counts.get(name):
            legend.symbol(Symbol(colour, 4), _(theme.TYPE_LABELS[name]), counts[name])
    legend.sizes(scale, _("Emissions of a site"), _("Tonnes of CO₂ equivalent a year"))
    if not_estimated := int(basemap.sites["co2e_t"].isna().sum()):
        legend.bottom += 4
        legend.symbol(cross(theme.GREY), _("Not estimated"), not_estimated)
    if not_covered:
        legend.bottom += 4
        legend.swatch(theme.NOT_COVERED, _("Regions not covered"), not_covered)
    page.note_sites_not_drawn()
    page.finish()
    return page
