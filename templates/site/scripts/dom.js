// Makes elements. Strings always become text, never markup.

// A label's subscripts and superscripts stand between invisible characters: see richtext.py.
const SHIFTED = /([\u2062\u2064][^\u2062-\u2064\n]*)/;

/** A label for what has one baseline, such as a CSV file or a search. */
pk.unmarked = (text) => text.replace(/[\u2062-\u2064]/g, "");

/** A label as text and `sub` and `sup` elements, in one element where it has any of those. */
pk.rich = (text) => {
  if (typeof text !== "string" || !SHIFTED.test(text)) return text;
  const piece = (run, at) =>
    at % 2 ? pk.el(run[0] === "\u2062" ? "sub" : "sup", {}, run.slice(1)) : pk.unmarked(run);
  return pk.el("span", {}, text.split(SHIFTED).map(piece));
};

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined && value !== false) {
      node.setAttribute(name, value === true ? "" : value);
    }
  }
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

pk.el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children.flat(Infinity).map(pk.rich));

pk.svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

pk.button = (label, onclick, attributes = {}) =>
  pk.el("button", { type: "button", onclick, ...attributes }, label);

/** A marker or legend key, from SVG that the build drew. */
pk.symbol = (svg) => {
  if (!svg) return null;
  const node = pk.el("span", { class: "symbol", "aria-hidden": "true" });
  node.innerHTML = svg;
  return node;
};

pk.count = (number) => number.toLocaleString("en-US");
pk.plural = (number, noun) => `${pk.count(number)} ${noun}${number === 1 ? "" : "s"}`;

const pen = document.createElement("canvas").getContext("2d");
pk.textWidth = (text, size, weight = 400) => {
  pen.font = `${weight} ${size}px ${pk.FONT}`;
  return pen.measureText(text).width;
};

/** A test that a text holds every word of the query, whatever the case. */
pk.matcher = (query) => {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => {
    const folded = pk.unmarked(text).toLowerCase();
    return words.every((word) => folded.includes(word));
  };
};

/** Whether a key press is meant for a field or a dialog, or is a shortcut of the browser's. */
pk.keyIsTaken = (event) =>
  event.defaultPrevented ||
  event.altKey ||
  event.ctrlKey ||
  event.metaKey ||
  Boolean(event.target.closest?.("dialog, select, input:not([type=range], [type=checkbox])"));

/** Runs `work`, and says in `place` if it fails, so that no page is blank without a reason. */
pk.attempt = async (place, work) => {
  try {
    await work();
  } catch (error) {
    place.prepend(pk.el("p", { class: "failure", role: "alert" }, error.message));
    console.error(error);
  }
  place.removeAttribute("aria-busy");
};
