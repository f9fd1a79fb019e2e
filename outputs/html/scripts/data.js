// The figures that `outputs.html.payload` packed into the page.

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = inflated.pipeThrough(new TextDecoderStream()).getReader();
  let json = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) json += part.value;
  return JSON.parse(json);
}

/** Sites, regions or grid squares: `fixed` columns by item, `yearly` ones by item and year. */
class Items {
  constructor({ count, fixed, yearly, ...rest }, years) {
    Object.assign(this, rest, { count, fixed, yearly, years });
  }

  get(name, item, year) {
    const column = this.fixed[name] ?? this.yearly[name];
    if (!column) return null;
    const at = name in this.fixed ? item : item * this.years.length + year;
    return column.labels ? (column.labels[column.codes[at]] ?? null) : column[at];
  }

  all() {
    return Array.from({ length: this.count }, (_, item) => item);
  }

  hasWetlands(item, year) {
    return this.get("sites", item, year) + this.get("unlisted_groups", item, year) > 0;
  }

  open(year) {
    return this.all().filter((item) => this.hasWetlands(item, year));
  }
}

async function readData() {
  const data = await unpack(byId("data").textContent);
  const items = (packed) => packed && new Items(packed, data.years);
  const [nation, sites, squares] = [data.nation, data.sites, data.squares].map(items);
  return { ...data, nation, sites, squares, levels: data.levels.map(items) };
}

/** With neither gas, CO2e carries the notation keys of both. */
function figureOrKey(items, measure, item, year) {
  const gases = measure === "co2e_t" ? ["ch4", "n2o"] : [measure.split("_")[0]];
  const keys = gases.map((gas) => items.get(`${gas}_notation`, item, year)).join();
  const value = items.get(measure, item, year);
  return value === null ? ["NE", "IE"].filter((key) => keys.includes(key)).join(", ") : figure(value);
}

const siteName = (sites, site) => sites.get("name", site) || sites.get("site_id", site);

const regionOfSite = (data, level, site) =>
  data.levels[level].get("name", data.sites.get(`region ${level}`, site));
