// Figures as text, and text as elements. Nothing here or elsewhere parses a string as HTML.

const byId = (id) => document.getElementById(id);

// The language, from `outputs.html.assets.script_words`.
const { messages, pluralForms, separators } = JSON.parse(byId("words").textContent);

const filled = (message, parameters) => message.replace(/\{(\w+)\}/g, (braces, name) => parameters[name] ?? braces);

function _(message, parameters = {}) {
  return filled(messages[message]?.[0] ?? message, parameters);
}

function ngettext(singular, plural, count, parameters = {}) {
  const translated = messages[singular]?.[pluralForms[count < 200 ? count : 100 + (count % 100)]];
  return filled(translated ?? (count === 1 ? singular : plural), { n: whole(count), ...parameters });
}

const localised = (number) => number.replace(/[,.]/g, (mark) => separators[mark] ?? mark);
const numberFormats = new Map();

/** At least three significant digits, as `outputs.content.wording.figure` writes them. */
function figure(value) {
  const decimals = value ? Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(value))))) : 0;
  if (!numberFormats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    numberFormats.set(decimals, new Intl.NumberFormat("en", digits));
  }
  return localised(numberFormats.get(decimals).format(value));
}

const whole = (value) => localised(Math.round(value).toLocaleString("en"));
const siteCount = (count) => ngettext("{n} site", "{n} sites", count);

/** Without case or accents, so that "rhone" finds "Rhône". */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (label, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, label);
