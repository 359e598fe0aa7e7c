// Builds elements. Children are added as nodes or text, never as markup, so names and notes stay text.

export const byId = (id) => document.getElementById(id);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function table(headings, rows) {
  const cells = (tag, values) => html("tr", {}, values.map((value) => html(tag, {}, value)));
  return html("table", {}, html("thead", {}, cells("th", headings)), html("tbody", {}, rows.map((row) => cells("td", row))));
}

// A screen reader repeats a live region whenever it is written, changed or not.
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Redraws only when the data differs, and keeps the keyboard's place through a redraw.
export function redraw(element, data, makeChildren) {
  const drawn = JSON.stringify(data);
  if (element.drawn === drawn) return;
  element.drawn = drawn;
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...makeChildren());
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus();
}

export function setOptions(select, options) {
  const chosen = select.value;
  redraw(select, options, () => options.map(([value, text]) => html("option", { value, selected: value === chosen }, text)));
}
