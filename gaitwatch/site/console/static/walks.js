// Walks: the feed, its filters and its export.
import { call, request } from "./api.js";
import { byId, html, redraw, setOptions, setText } from "./dom.js";
import { openWalk } from "./walk.js";
import { verdict, when, words } from "./words.js";

export const PERIOD_MS = 1000;
const PAGE = 50;
const MOST = 1000;

let limit = PAGE;

function query() {
  const parameters = new URLSearchParams();
  for (const [name, value] of new FormData(byId("filters"))) {
    if (!value) continue;
    if (name === "gait" && ["alert", "withheld"].includes(value)) parameters.set(value, "true");
    else parameters.set(name, name === "from" || name === "to" ? new Date(value).toISOString() : value);
  }
  return parameters;
}

function row(walk) {
  const open = html("button", { class: "link", "data-key": walk.id }, when(walk.time));
  const operator = walk.label && (walk.label === walk.gait ? "✓ Confirmed" : `Corrected: ${words(walk.label).toLowerCase()}`);
  const cells = [open, walk.source, verdict(walk), words(walk.direction), walk.measures.cadence_spm?.toFixed(0) ?? "–", operator ?? ""];
  return html("tr", { onclick: () => openWalk(walk.id) }, cells.map((cell) => html("td", {}, cell)));
}

export async function refresh(health) {
  setOptions(byId("filters").elements.source, [["", "All"], ...Object.keys(health.sources).map((name) => [name, name])]);
  const filters = String(query());
  const { walks } = await call(`walks?${filters}&limit=${limit}`);
  redraw(byId("feed"), walks, () => walks.map(row));
  byId("more").hidden = walks.length < limit || limit >= MOST;
  const empty = filters ? "No walk matches these filters." : "Nobody has walked by yet.";
  byId("feed-empty").hidden = walks.length > 0 && walks.length < MOST;
  setText(byId("feed-empty"), walks.length ? "Narrow the filters, or export, to see older walks." : empty);
}

byId("more").addEventListener("click", () => {
  limit += PAGE;
  dispatchEvent(new Event("refresh"));
});

byId("export").addEventListener("click", async () => {
  const href = URL.createObjectURL(await (await request(`walks.csv?${query()}`)).blob());
  html("a", { href, download: "walks.csv" }).click();
  URL.revokeObjectURL(href);
});
