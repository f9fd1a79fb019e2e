// The switches, and all that follows them: the map, its details and the two live tables.

class Explorer {
  constructor(data) {
    this.data = data;
    this.state = { chosen: null, tableLevel: 0 };
    const select = (chosen, origin) => this.select(chosen, origin);
    this.map = data.territories.length ? new FleetMap(data, select) : null;
    this.fillTables = liveTables(data, select);
    byId("details-clear").onclick = () => {
      select(null);
      byId("details").focus({ preventScroll: true });
    };
    byId("details-back").onclick = () => this.origin.focus();
    for (const shortcut of document.querySelectorAll("[data-territory]")) {
      shortcut.onclick = () => this.map.showTerritory(Number(shortcut.dataset.territory));
    }
    // The level and year have a switch by the map and another by the tables.
    for (const control of document.querySelectorAll("[data-switch]")) {
      this.read(control);
      control.onchange = () => {
        this.read(control);
        this.update();
      };
    }
    addEventListener("beforeprint", () => this.fitToPaper(true));
    addEventListener("afterprint", () => this.fitToPaper(false));
    this.update();
  }

  read(control) {
    const { state } = this;
    const name = control.dataset.switch;
    if (name === "showSites") state.showSites = control.checked;
    else state[name] = name === "measure" ? control.value : Number(control.value);
    if (name === "level" && state.level >= 0) state.tableLevel = state.level;
    if (name === "tableLevel") state.level = state.tableLevel;
  }

  update() {
    const { data, state } = this;
    for (const control of document.querySelectorAll("select[data-switch]")) {
      control.value = state[control.dataset.switch];
    }
    const level = data.levels[state.level];
    const words = {
      year: data.years[state.year],
      gas: data.measures[state.measure].gas,
      level: (level ?? data.squares ?? data.sites).name,
      tableLevel: data.levels[state.tableLevel]?.name,
      tableLevelLabel: data.levels[state.tableLevel]?.label,
      undrawn: this.undrawn(level),
    };
    for (const slot of document.querySelectorAll("[data-shows]")) {
      slot.textContent = words[slot.dataset.shows];
    }
    this.map?.draw(state);
    this.fillTables(state);
    this.select(state.chosen);
  }

  undrawn(level) {
    const { nation } = this.data;
    const { year } = this.state;
    const [sites, unlocated] = ["sites", "unlocated"].map((name) => nation.get(name, 0, year));
    const last = level?.count - 1;
    const unassigned = level?.hasUnassigned ? level.get("sites", last, year) : 0;
    const sentences = [
      !sites && _("No site is open in this year."),
      sites && !unlocated && _("Every site is on the map."),
      unlocated &&
        ngettext(
          "Not shown, because they have no usable coordinates: {missing} of {n} site.",
          "Not shown, because they have no usable coordinates: {missing} of {n} sites.",
          sites,
          { missing: whole(unlocated) },
        ),
      unassigned && ngettext("In no {level}: {n} site.", "In no {level}: {n} sites.", unassigned, { level: level.name }),
      (unlocated || unassigned) && _("The national total includes them."),
    ];
    return sentences.filter(Boolean).join(" ");
  }

  /** `origin` is the table's button, if the choice was made there. */
  select(chosen, origin) {
    this.state.chosen = chosen;
    this.origin = origin;
    this.map?.mark(chosen);
    showDetails(this.data, this.state);
    byId("details-back").hidden = !origin;
    if (!origin) return;
    this.map?.goTo(chosen);
    byId("explorer").scrollIntoView();
    byId("details").focus();
  }

  /** A canvas does not reflow, so the map takes its printed size before the page is laid out. */
  fitToPaper(printing) {
    if (!this.map) return;
    byId("map-canvas").classList.toggle("on-paper", printing);
    this.map.showTerritory();
  }
}
