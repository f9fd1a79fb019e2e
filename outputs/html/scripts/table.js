// Sorting, searching and paging, for tables written in the page and tables filled from the data.

const FIRST_ROWS = 12;
const MORE_ROWS = 50;
const FEWEST_TO_SORT = 4;
const MOST_UNPAGED = 40;
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true, sensitivity: "base" });

/** A row is `{ keys, text, render }`: a sort key a column, the words to search, and its `<tr>`. */
class Table {
  constructor(figure, firstRows = FIRST_ROWS) {
    this.figure = figure;
    this.body = figure.querySelector("tbody");
    this.headers = [...figure.querySelectorAll("thead th")];
    this.rows = [];
    this.limit = this.firstRows = firstRows;
    this.order = null;
    this.headers.forEach((header, column) => {
      if ("unsorted" in header.dataset) return;
      const sorter = button("", () => this.sortBy(column), "sort");
      sorter.append(...header.childNodes);
      header.append(sorter);
    });
    this.addControls();
  }

  addControls() {
    const oninput = () => {
      this.limit = this.firstRows;
      this.draw();
    };
    this.search = element("input", { type: "search", oninput });
    this.searchBox = element("label", { className: "search" }, _("Search this table"), this.search);
    this.status = element("span");
    this.status.setAttribute("role", "status");
    this.more = button(_("Show more"), () => {
      this.limit += MORE_ROWS;
      this.draw();
      if (this.more.hidden) this.scroller.focus({ preventScroll: true });
    });
    this.paging = element("div", { className: "paging" }, this.status, this.more);
    this.scroller = this.figure.querySelector(".scroller");
    this.scroller.before(this.searchBox);
    this.scroller.after(this.paging);
  }

  setRows(rows) {
    this.rows = rows;
    this.searchBox.hidden = this.paging.hidden = rows.length <= FIRST_ROWS && !this.search.value;
    this.draw();
  }

  sortBy(column) {
    const descending =
      this.order?.column === column
        ? !this.order.descending
        : this.headers[column].classList.contains("number");
    this.order = { column, descending };
    for (const header of this.headers) header.removeAttribute("aria-sort");
    this.headers[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
    this.draw();
  }

  /** What has no figure comes last either way: it is not zero. */
  compare(first, second) {
    const [a, b] = [first, second].map((row) => row.keys[this.order.column]);
    if (a === null || b === null) return (a === null) - (b === null);
    const ascending = typeof a === "number" ? a - b : collator.compare(a, b);
    return this.order.descending ? -ascending : ascending;
  }

  draw(limit = this.limit) {
    const words = folded(this.search.value).split(/\s+/).filter(Boolean);
    const found = this.rows.filter((row) =>
      words.every((word) => (row.folded ??= folded(row.text)).includes(word)),
    );
    if (this.order) found.sort((first, second) => this.compare(first, second));
    const shown = found.slice(0, limit);
    this.body.replaceChildren(...shown.map((row) => row.render()));
    this.more.hidden = shown.length === found.length;
    const counts = { shown: whole(shown.length) };
    if (!found.length) this.status.textContent = _("No row matches");
    else if (words.length) this.status.textContent = ngettext("Showing {shown} of {n} matching row", "Showing {shown} of {n} matching rows", found.length, counts);
    else this.status.textContent = ngettext("Showing {shown} of {n} row", "Showing {shown} of {n} rows", found.length, counts);
  }
}

function enhanceWrittenTable(figure) {
  const rows = [...figure.querySelectorAll("tbody tr")].map((row) => ({
    keys: [...row.cells].map((cell) => {
      if (!("value" in cell.dataset)) return cell.textContent;
      return cell.dataset.value === "" ? null : Number(cell.dataset.value);
    }),
    text: [...row.cells].map((cell) => cell.textContent).join(" "),
    render: () => row,
  }));
  if (rows.length < FEWEST_TO_SORT) return;
  const table = new Table(figure, rows.length <= MOST_UNPAGED ? Infinity : FIRST_ROWS);
  table.setRows(rows);
  addEventListener("beforeprint", () => table.draw(Infinity));
  addEventListener("afterprint", () => table.draw());
}
