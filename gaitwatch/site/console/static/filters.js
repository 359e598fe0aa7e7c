// The Walks page's filters, which are kept in the address. Times there are the browser's own.
import { byId } from "./dom.js";

const FLAGS = ["alert", "withheld", "missed"];
const form = byId("filters");

const wanted = () => new URLSearchParams(location.hash.split("?")[1]);

export class BadFilter extends Error {}

// A date alone means the whole of that day.
function moment(name, label) {
  const [date, time] = [form.elements[name], form.elements[`${name}_time`]];
  if (!date.validity.valid || !time.validity.valid) throw new BadFilter(`${label}: this is not a whole date and time.`);
  if (!date.value && time.value) throw new BadFilter(`${label}: give a date as well as the time.`);
  if (!date.value) return null;
  const at = new Date(`${date.value}T${time.value || "00:00"}`);
  if (name === "to" && !time.value) at.setDate(at.getDate() + 1);
  return at;
}

// Gives the API's parameters, or throws a BadFilter.
export function query() {
  for (const [name, value] of wanted()) {
    if (form.elements[name]?.value.trim() !== value && document.activeElement !== form.elements[name]) throw new BadFilter(`The address has ${name}=${value}, which is no filter.`);
  }
  const { id, source, gait } = Object.fromEntries(new FormData(form));
  const [from, to] = [moment("from", "From"), moment("to", "To")];
  if (from && to && from >= to) throw new BadFilter("From must be earlier than To.");
  const verdict = FLAGS.includes(gait) ? { [gait]: "true" } : { gait };
  const all = { id: id.trim(), source, ...verdict, from: from?.toISOString(), to: to?.toISOString() };
  return new URLSearchParams(Object.entries(all).filter(([, value]) => value));
}

// A record's link names a walk to open. This gives it once, and leaves the list filtered to it.
export function takeLinkedWalk() {
  const id = wanted().get("walk");
  if (!id) return null;
  history.replaceState(null, "", `#walks?${new URLSearchParams({ id })}`);
  readAddress();
  return id;
}

function readAddress() {
  if (!location.hash.startsWith("#walks")) return;
  const [given, { source }] = [wanted(), form.elements];
  if (given.get("source") && ![...source.options].some(({ value }) => value === given.get("source"))) source.add(new Option(given.get("source")));
  for (const field of form.elements) if (field.name) field.value = given.get(field.name) ?? "";
}

form.addEventListener("input", () => {
  const used = [...new FormData(form)].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value);
  history.replaceState(null, "", `#walks${used.length ? `?${new URLSearchParams(used)}` : ""}`);
  dispatchEvent(new Event("refresh"));
});
form.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", readAddress);
readAddress();
