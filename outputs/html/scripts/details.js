// The panel beside the map: the chosen site, region or square, else the whole fleet.

function facts(pairs, className = "") {
  const given = pairs.filter(([, value]) => value !== null && value !== "");
  const parts = given.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]);
  return element("dl", { className }, ...parts);
}

const withUnit = (value, unit, format = figure) => (value === null ? null : `${format(value)} ${unit}`);

function emissionFacts(data, items, item, year) {
  const pairs = Object.entries(data.measures).map(([name, { gas, unit }]) => [
    gas,
    withUnit(items.get(name, item, year), unit) ?? figureOrKey(items, name, item, year),
  ]);
  return facts(pairs, "emissions");
}

function siteDetails(data, site, year) {
  const { sites } = data;
  const get = (name) => sites.get(name, site, year);
  const about = facts([
    [_("Id"), get("site_id")],
    [_("Type"), get("type")],
    [_("Wastewater"), get("wastewater")],
    [_("Category"), get("category") && _("{code} (CRT)", { code: get("category") })],
    ...data.levels.map((level, at) => [level.label, regionOfSite(data, at, site)]),
    [_("Climate"), get("climate_zone") ?? get("climate_class")],
    [_("Area"), withUnit(get("area_m2"), "m²")],
    [_("Location"), get("x") === null ? _("none usable, so not on the map") : null],
  ]);
  if (!get("sites")) return [element("p", {}, _("Not open in this year.")), about];
  const load = (amount, unit, basis) =>
    get(amount) === null ? null : `${figure(get(amount))} kg ${unit} (${data.bases[get(basis)].toLowerCase()})`;
  const onWetland = get("area_source") === "estimated" ? _("On mapped wetland (estimated)") : _("On mapped wetland");
  const people = get("population_served");
  const workings = facts([
    [_("No CH₄ figure"), get("ch4_reason")],
    [_("No N₂O figure"), get("n2o_reason")],
    [_("Organics in"), load("tow_kg", get("tow_unit"), "ch4_basis")],
    [_("Nitrogen in"), load("n_kg", "N", "n2o_basis")],
    [_("Serves"), people === null ? null : ngettext("{n} person", "{n} people", Math.round(people))],
    [onWetland, get("overlap_ha") ? withUnit(get("overlap_ha"), "ha") : null],
  ]);
  return [emissionFacts(data, sites, site, year), workings, about];
}

function totalDetails(data, items, item, year) {
  const get = (name) => items.get(name, item, year);
  if (get("not_covered")) return [element("p", {}, _("Not covered: no register reaches this region."))];
  if (!items.hasWetlands(item, year)) return [element("p", {}, _("No sites in this year."))];
  const lacking = (gas) => get(`sites_without_${gas}`) || null;
  return [
    emissionFacts(data, items, item, year),
    facts([
      [_("Sites"), whole(get("sites"))],
      [_("Unlisted groups"), get("unlisted_groups") ? whole(get("unlisted_groups")) : null],
      [_("No CH₄ figure"), lacking("ch4") && siteCount(lacking("ch4"))],
      [_("No N₂O figure"), lacking("n2o") && siteCount(lacking("n2o"))],
    ]),
  ];
}

function showDetails(data, { chosen, year }) {
  const { items, item } = chosen ?? { items: data.nation, item: 0 };
  const isSite = items === data.sites;
  const name = isSite ? siteName(items, item) : items.get("name", item);
  byId("details-kind").textContent = `${items.label}, ${data.years[year]}`;
  byId("details-name").textContent = name;
  const parts = isSite ? siteDetails(data, item, year) : totalDetails(data, items, item, year);
  byId("details-body").replaceChildren(...parts);
  byId("details-hint").hidden = Boolean(chosen);
  byId("details-clear").hidden = !chosen;
}
