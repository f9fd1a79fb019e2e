// Runs last.

document.querySelectorAll("figure.table:not(.live, .chart)").forEach(enhanceWrittenTable);

let closedBeforePrinting = [];
addEventListener("beforeprint", () => {
  closedBeforePrinting = [...document.querySelectorAll("details.printed:not([open])")];
  for (const details of closedBeforePrinting) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of closedBeforePrinting) details.open = false;
});

// A browser too old to unpack the data keeps the page as it reads without scripts.
if ("DecompressionStream" in window) {
  const data = await readData();
  document.body.classList.add("interactive");
  new Explorer(data);
}
