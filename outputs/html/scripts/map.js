// The Leaflet map. Its coordinates are metres in an equal-area projection, so it needs no tiles.

const CLOSEST_ZOOM = -2;
// At this zoom a pixel is 128 m: near enough to tell a site from its neighbours.
const SITE_ZOOM = -7;

/** Rings of steps east and north, as `outputs.web.shapes` writes them. */
function rings(shape, stepMetres) {
  return shape.map((steps) => {
    const points = [];
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      points.push([(y += steps[at + 1]) * stepMetres, (x += steps[at]) * stepMetres]);
    }
    return points;
  });
}

class FleetMap {
  constructor(data, select) {
    Object.assign(this, { data, select, marks: data.squares ?? data.sites, polygons: new Map() });
    this.map = L.map("map-canvas", {
      crs: L.CRS.Simple,
      renderer: L.canvas({ tolerance: 3 }),
      minZoom: -20,
      maxZoom: CLOSEST_ZOOM,
      zoomSnap: 0,
      zoomAnimation: false,
      scrollWheelZoom: false,
      attributionControl: false,
      zoomControl: false,
    });
    // The wheel scrolls the page until the reader turns to the map.
    this.map.on("focus", () => this.map.scrollWheelZoom.enable());
    this.map.on("blur", () => this.map.scrollWheelZoom.disable());
    this.showTerritory(0);
    L.control.zoom({ zoomInTitle: _("Zoom in"), zoomOutTitle: _("Zoom out") }).addTo(this.map);
    L.control.scale({ imperial: false }).addTo(this.map);
    const land = { color: COLOURS.border, weight: 0.8, fillOpacity: 1, interactive: false };
    this.land = L.polygon(rings(data.land, data.stepMetres), land).addTo(this.map);
    [this.regions, this.circles, this.highlight] = [0, 1, 2].map(() => L.featureGroup().addTo(this.map));
    for (const group of [this.regions, this.circles]) this.listen(group);
  }

  listen(group) {
    const tip = L.tooltip({ direction: "top", offset: [0, -8] });
    group.on("click", (event) => this.select(event.propagatedFrom.options.subject));
    group.on("mouseout", () => tip.close());
    group.on("mouseover", ({ propagatedFrom, latlng }) => {
      const { items, item } = propagatedFrom.options.subject;
      const name = items === this.data.sites ? siteName(items, item) : items.get("name", item);
      // Leaflet would parse a string as HTML.
      tip.setContent(element("span", {}, name)).setLatLng(latlng).openOn(this.map);
    });
  }

  showTerritory(territory = this.territory) {
    this.territory = territory;
    const [west, south, east, north] = this.data.territories[territory].bounds;
    this.map.invalidateSize({ animate: false });
    this.map.fitBounds(L.latLngBounds([south, west], [north, east]), { animate: false, padding: [12, 12] });
  }

  place(items, item) {
    return items.get("x", item) === null ? null : L.latLng(items.get("y", item), items.get("x", item));
  }

  polygonsOf(level) {
    if (!this.polygons.has(level)) {
      const style = { color: COLOURS.border, weight: level.count > 500 ? 0.3 : 0.8, fillOpacity: 1 };
      const polygon = (shape, item) =>
        L.polygon(rings(shape, this.data.stepMetres), { ...style, subject: { items: level, item } });
      this.polygons.set(level, level.shapes.map(polygon).filter((drawn) => !drawn.isEmpty()));
    }
    return this.polygons.get(level);
  }

  /** The canvas paints layers in the order added: regions, then circles from large to small. */
  draw(state) {
    const level = this.data.levels[state.level];
    const radiusOf = circleScale(this.marks, state.measure, this.map.getSize().x);
    this.circles.clearLayers();
    if (state.level !== this.levelShown) this.showLevel(level);
    this.levelShown = state.level;
    this.regions.eachLayer((polygon) =>
      polygon.setStyle({ fillColor: regionFill(level, polygon.options.subject.item, state) }),
    );
    const byType = !level && !this.data.squares;
    if (state.showSites) this.drawCircles(state, radiusOf, byType);
    showLegend(this.data, state, radiusOf, byType);
  }

  showLevel(level) {
    // Land that no region covers must not read as "no sites", nor its outline as a second border.
    this.land.setStyle({ stroke: !level, fillColor: level ? COLOURS.uncovered : COLOURS.land });
    this.regions.clearLayers();
    for (const polygon of level ? this.polygonsOf(level) : []) this.regions.addLayer(polygon);
  }

  drawCircles(state, radiusOf, byType) {
    const { marks } = this;
    for (const item of largestFirst(marks, marks.open(state.year), state)) {
      const place = this.place(marks, item);
      if (!place) continue;
      const colour = byType ? this.data.typeColours[marks.get("type", item, state.year)] : COLOURS.site;
      const style = circleStyle(marks.get(state.measure, item, state.year), radiusOf, colour);
      this.circles.addLayer(L.circleMarker(place, { ...style, subject: { items: marks, item } }));
    }
  }

  /** The outline that marks a choice; null if it has no place on the map. */
  outline({ items, item }, color, weight) {
    const style = { color, weight, fill: false, interactive: false };
    if (items.shapes) {
      const shape = items.shapes[item];
      return shape.length ? L.polygon(rings(shape, this.data.stepMetres), style) : null;
    }
    const place = this.place(items, item);
    return place && L.circleMarker(place, { ...style, radius: 13 });
  }

  mark(chosen) {
    this.highlight.clearLayers();
    // Dark on light, to show on every class of the ramp.
    for (const [colour, weight] of [[COLOURS.paper, 6], [COLOURS.ink, 2.5]]) {
      const outline = chosen && this.outline(chosen, colour, weight);
      if (outline) this.highlight.addLayer(outline);
    }
  }

  goTo(chosen) {
    const outline = this.outline(chosen);
    if (outline?.getBounds) {
      this.map.fitBounds(outline.getBounds().pad(0.3), { animate: false });
    } else if (outline) {
      this.map.setView(outline.getLatLng(), Math.max(SITE_ZOOM, this.map.getZoom()), { animate: false });
    }
  }
}
