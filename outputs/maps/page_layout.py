"""One map with its legend, and the titles and notes that let it stand alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fleet.inventory import Inventory
from fleet.location.regions import Level
from gis.core.arrays import Mask
from gis.core.language import _, joined, ngettext, sentences
from outputs import theme
from outputs.content.labels import title, translation_notice
from outputs.content.wording import whole
from outputs.maps import backdrop
from outputs.maps.basemap import MAP_WIDTH, Basemap, inset_name
from outputs.maps.canvas import Box, Canvas
from outputs.maps.fonts import NO_GLYPH_NOTE
from outputs.maps.legend import Legend
from outputs.maps.lettering import BODY, MUTED, SMALL, SUBTITLE, TITLE, Style
from outputs.maps.view import as_path

LEGEND_LEFT = MAP_WIDTH + 16
WIDTH = LEGEND_LEFT + 136
MARGIN = 22.0
LOCATOR_HEIGHT = 84.0
INSET_CAPTION = Style(8, bold=True)


def beyond_registers(inventory: Inventory, level: Level) -> Mask:
    """Mark the level's regions that no register reaches."""
    regions = inventory.totals.regions
    rows = regions[(regions["level"] == level.name) & ~regions["covered"].fillna(True)]
    return level.regions["code"].isin(rows["code"]).to_numpy()


@dataclass
class MapPage:
    """One map with its legend. Draw the subject, then call `finish`, then `titled` or `bare`."""

    basemap: Basemap
    title: str
    notes: list[str] = field(default_factory=list)
    canvas: Canvas = field(default_factory=Canvas)

    def __post_init__(self) -> None:
        self.legend = Legend(self.canvas, LEGEND_LEFT, WIDTH - LEGEND_LEFT)
        self.bottom = self.basemap.bottom
        self.taken: list[Box] = []
        for panel in self.basemap.panels:
            backdrop.draw_land(self.canvas, panel)

    def shade_not_covered(self) -> int:
        """Shade the regions that no register reaches, and count them."""
        inventory = self.basemap.inventory
        if inventory.coverage is None:
            return 0
        for level in inventory.levels:
            for panel in (panel for panel in self.basemap.panels if level.name in panel.regions):
                shapes = as_path(panel.regions[level.name][beyond_registers(inventory, level)])
                self.canvas.shape(shapes, theme.NOT_COVERED, clip=panel.view.box)
        return inventory.coverage.regions - inventory.coverage.reached

    def draw_borders(self, levels: Sequence[str] | None = None) -> None:
        """Draw the borders of some levels, or of all."""
        for panel in self.basemap.panels:
            backdrop.draw_borders(self.canvas, panel, levels or list(panel.regions))

    def note_sites_not_drawn(self) -> None:
        """Add a note that counts the sites with no usable location."""
        total = len(self.basemap.sites)
        if self.basemap.inventory.totals.nation.at[self.basemap.year, "unlisted_groups"]:
            self.notes.append(_("Unlisted groups are in the total, but not on this map."))
        if missing := total - len(self.basemap.drawn):
            self.notes.append(
                ngettext(
                    "Not shown, because they have no usable coordinates: {missing} of {n} site. "
                    "The total and the legend count every site.",
                    "Not shown, because they have no usable coordinates: {missing} of {n} sites. "
                    "The total and the legend count every site.",
                    total,
                    missing=whole(missing),
                )
            )
        else:
            self.notes.append(
                _("Every site is drawn ({total}).", total=whole(total))
                if total
                else _("No site is open in this year.")
            )

    def finish(self) -> None:
        """Edges, scale bars, the insets' names and the locator."""
        canvas, panels = self.canvas, self.basemap.panels
        if not panels:
            canvas.shape(Box(0, 0, MAP_WIDTH, self.bottom).path(), theme.PANEL)
            canvas.text(
                MAP_WIDTH / 2, self.bottom / 2, _("Nothing has a location"), MUTED, "center"
            )
            return
        self.taken += [backdrop.draw_edge(canvas, panel.view) for panel in panels]
        main = panels[0].view
        backdrop.draw_ticks(canvas, main)
        for number, panel in enumerate(panels[1:], 1):
            box = panel.view.box
            name = INSET_CAPTION.shorten(inset_name(self.basemap, number), box.width)
            canvas.text(box.left, box.top - 4, name, INSET_CAPTION)
        top = max(main.box.bottom - LOCATOR_HEIGHT, self.legend.bottom + 10)
        box = Box(LEGEND_LEFT, top, self.legend.width, LOCATOR_HEIGHT)
        if backdrop.draw_locator(canvas, main, self.basemap.landmasses, box):
            self.legend.bottom = box.bottom

    @property
    def credit(self) -> str:
        files = dict.fromkeys(level.file for level in self.basemap.inventory.levels)
        return _(
            "Boundaries: {files}; they imply no view on any territory's status. Lambert azimuthal "
            "equal-area projection.",
            files=joined([*files, "Natural Earth"], "commas"),
        )

    def bare(self) -> Canvas:
        """Give the map alone, for a page that prints the title and notes itself."""
        self.canvas.crop(Box(0, 0, WIDTH, max(self.bottom, self.legend.bottom)).grown(1))
        return self.canvas

    def titled(self) -> Canvas:
        """Give the map with its title, notes and credit."""
        canvas, subtitle = self.canvas, title(self.basemap.inventory)
        height = sum(
            len(style.wrap(text, WIDTH, 2)) * style.leading
            for text, style in ((self.title, TITLE), (subtitle, SUBTITLE))
        )
        top = -round(height + 12)
        canvas.shape(Box(0, top - 10, 34, 3).path(), theme.ACCENT)
        below = canvas.paragraph(0, top, self.title, TITLE, WIDTH, 2)
        canvas.paragraph(0, below + 1, subtitle, SUBTITLE, WIDTH, 2)
        y = max(self.bottom, self.legend.bottom) + 10
        notes = [*self.notes, *([_(NO_GLYPH_NOTE)] if canvas.lacks_glyphs else [])]
        y = canvas.paragraph(0, y, sentences(*notes), BODY, WIDTH) + 5
        canvas.line([0, WIDTH], [y, y], theme.RULE, 0.5)
        method = self.basemap.inventory.method
        source = _(
            "Source: Reedbed, method {edition}, {gwp} warming potentials.",
            edition=method.edition,
            gwp=method.gwp,
        )
        y = canvas.paragraph(
            0, y + 5, sentences(source, self.credit, translation_notice()), SMALL, WIDTH
        )
        canvas.crop(Box(0, top - 10, WIDTH, round(y) - top + 6).grown(MARGIN))
        return canvas
