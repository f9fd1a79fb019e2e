// The tables of regions and sites, which follow the switches.

/** `cells` are `[sort key, () => content]`; the first heads the row. */
function liveRow(cells, text) {
  const render = () =>
    element(
      "tr",
      {},
      ...cells.map(([key, content], column) => {
        if (!column) return element("th", { scope: "row" }, content());
        return element("td", { className: typeof key === "string" ? "detail" : "number" }, content());
      }),
    );
  return { keys: cells.map(([key]) => key), text, render };
}

const textCell = (text) => [text ?? "", () => text ?? ""];

function largestFirst(items, chosen, { measure, year }) {
  const sizes = items.all().map((item) => items.get(measure, item, year) ?? -1);
  return chosen.sort((first, second) => sizes[second] - sizes[first]);
}

function regionRows(data, state, select) {
  const { year } = state;
  const level = data.levels[state.tableLevel];
  return largestFirst(level, level.open(year), state).map((region) => {
    const get = (name) => level.get(name, region, year);
    const choose = (event) => select({ items: level, item: region }, event.currentTarget);
    const cells = [
      [get("name"), () => button(get("name"), choose, "link")],
      textCell(get("code")),
      [get("sites"), () => whole(get("sites"))],
      ...Object.keys(data.measures).map((name) => [get(name), () => figureOrKey(level, name, region, year)]),
    ];
    return liveRow(cells, `${get("name")} ${get("code")}`);
  });
}

function siteRows(data, state, select) {
  const { sites } = data;
  const { year } = state;
  return largestFirst(sites, sites.open(year), state).map((site) => {
    const get = (name) => sites.get(name, site, year);
    const name = siteName(sites, site);
    const regions = data.levels.map((_, level) => regionOfSite(data, level, site));
    const choose = (event) => select({ items: sites, item: site }, event.currentTarget);
    const cells = [
      [name, () => button(name, choose, "link")],
      textCell(get("site_id")),
      textCell(get("type")),
      ...(regions.length ? [textCell(regions[state.tableLevel])] : []),
      ...Object.keys(data.measures).map((measure) => [
        get(measure),
        () => figureOrKey(sites, measure, site, year),
      ]),
    ];
    return liveRow(cells, [name, get("site_id"), get("type"), ...regions].join(" "));
  });
}

/** Returns what refills both tables. */
function liveTables(data, select) {
  const siteTable = new Table(byId("site-list"));
  const regionTable = data.levels.length ? new Table(byId("region-list")) : null;
  return (state) => {
    siteTable.setRows(siteRows(data, state, select));
    regionTable?.setRows(regionRows(data, state, select));
  };
}
