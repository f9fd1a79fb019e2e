// How figures become colours and circles, and the legend that says so.

const SMALLEST_RADIUS = 1.8;
const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

const COLOURS = Object.fromEntries(
  ["ink", "paper", "border", "land", "uncovered", "no-sites", "not-covered", "not-estimated", "site"].map((name) => [
    name,
    themeColour(name).trim(),
  ]),
);

/** Hatching, so that "not estimated" never reads as a low value. */
const HATCHING = (() => {
  const tile = element("canvas", { width: 7, height: 7 });
  const pen = tile.getContext("2d");
  pen.fillStyle = COLOURS["not-estimated"];
  pen.fillRect(0, 0, 7, 7);
  pen.fillStyle = COLOURS.paper;
  for (let step = 0; step < 7; step++) pen.fillRect(step, 6 - step, 1, 1);
  return pen.createPattern(tile, "repeat");
})();

function regionFill(level, region, { measure, year }) {
  if (level.get("not_covered", region)) return COLOURS["not-covered"];
  if (!level.hasWetlands(region, year)) return COLOURS["no-sites"];
  const value = level.get(measure, region, year);
  if (value === null) return HATCHING;
  const { breaks, colours } = level.classes[measure];
  return colours[breaks.filter((limit) => value >= limit).length];
}

/** A circle's area follows its figure, on one scale for all years. Crowded maps get smaller ones. */
function circleScale(marks, measure, mapWidth) {
  const widest = Math.max(8, Math.min(18, (0.55 * mapWidth) / Math.sqrt(marks.count + 200)));
  const { largest } = marks.sizes[measure];
  return (value) => Math.max(SMALLEST_RADIUS, largest ? widest * Math.sqrt(value / largest) : 0);
}

function circleStyle(value, radiusOf, colour) {
  if (value === null) {
    return { radius: 3, color: COLOURS.ink, weight: 1, fillColor: COLOURS.paper, fillOpacity: 1 };
  }
  return { radius: radiusOf(value), color: COLOURS.ink, weight: 0.5, fillColor: colour, fillOpacity: 0.8 };
}

/** Drawn with the map's own means, so that it matches the map and prints without backgrounds. */
function swatch({ radius, color = COLOURS.border, weight = 1, fillColor, fillOpacity = 1 }) {
  const [width, height] = [radius ? Math.max(18, 2 * Math.ceil(radius) + 2) : 22, Math.max(16, 2 * Math.ceil(radius ?? 0) + 2)];
  const canvas = element("canvas", { width: 2 * width, height: 2 * height });
  canvas.style.width = `${width}px`;
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  if (radius) pen.arc(width / 2, height / 2, radius, 0, 2 * Math.PI);
  else pen.rect(0.5, 0.5, width - 1, height - 1);
  Object.assign(pen, { fillStyle: fillColor, globalAlpha: fillOpacity }).fill();
  Object.assign(pen, { strokeStyle: color, lineWidth: weight, globalAlpha: 1 }).stroke();
  return canvas;
}

function legendGroup(title, entries) {
  const items = entries.map(([style, label]) => element("li", {}, swatch(style), label));
  return element("div", {}, element("h4", {}, title), element("ul", {}, ...items));
}

function showLegend(data, state, radiusOf, byType) {
  const { gas, unit } = data.measures[state.measure];
  const level = data.levels[state.level];
  const marks = data.squares ?? data.sites;
  const heading = ({ label }) => _("{label}: {unit} {gas} a year", { label, unit, gas });
  const groups = [];
  if (level) {
    const { colours, labels } = level.classes[state.measure];
    groups.push(
      legendGroup(heading(level), [
        ...labels.map((label, at) => [{ fillColor: colours[at] }, label]).reverse(),
        [{ fillColor: COLOURS["no-sites"] }, _("No sites")],
        ...(level.fixed.not_covered.includes(1) ? [[{ fillColor: COLOURS["not-covered"] }, _("Not covered")]] : []),
        [{ fillColor: HATCHING }, _("Not estimated")],
      ]),
    );
  }
  if (state.showSites) {
    const { examples } = marks.sizes[state.measure];
    const colour = byType ? COLOURS.uncovered : COLOURS.site;
    groups.push(
      legendGroup(heading(marks), [
        ...examples.map(([value, label]) => [circleStyle(value, radiusOf, colour), label]),
        [circleStyle(null), _("Not estimated")],
      ]),
    );
  }
  if (state.showSites && byType) {
    const types = Object.entries(data.typeColours);
    const entries = types.map(([label, colour]) => [circleStyle(0, () => 6, colour), label]);
    groups.push(legendGroup(_("Type"), entries));
  }
  byId("legend").replaceChildren(...groups);
}
