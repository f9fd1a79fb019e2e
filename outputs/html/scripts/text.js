// Figures as text, and text as elements. Nothing here or elsewhere parses a string as HTML.

const numberFormats = new Map();

/** At least three significant digits, as `outputs.wording.figure` writes them. */
function figure(value) {
  const decimals = value ? Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(value))))) : 0;
  if (!numberFormats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    numberFormats.set(decimals, new Intl.NumberFormat("en", digits));
  }
  return numberFormats.get(decimals).format(value);
}

const whole = (value) => Math.round(value).toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Without case or accents, so that "rhone" finds "Rhône". */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (label, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, label);
