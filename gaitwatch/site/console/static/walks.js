// Walks: the feed and its export.
import { attempt, call, request } from "./api.js";
import { byId, html, redraw, setOptions, setText } from "./dom.js";
import { BadFilter, query, takeLinkedWalk } from "./filters.js";
import { openWalk } from "./walk.js";
import { counted, officerText, timeOf, verdict, words, ZONE } from "./words.js";

export const PERIOD_MS = 1000;
const PAGE = 50;
const MOST = 1000;

let limit = PAGE;

function row(walk) {
  const open = html("button", { class: "link", "data-key": walk.id }, timeOf(walk));
  const officer = walk.missed ? html("strong", { class: "missed" }, "Missed") : officerText(walk);
  const cells = [open, walk.source, verdict(walk), words(walk.direction), walk.measures.cadence_spm?.toFixed(0) ?? "–", officer];
  return html("tr", { onclick: () => openWalk(walk.id) }, cells.map((cell) => html("td", {}, cell)));
}

function showSources(configured, journalled) {
  const select = byId("filters").elements.source;
  const names = new Set([...configured, ...journalled, select.value].filter(Boolean));
  const text = (name) => (configured.includes(name) ? name : `${name} (${journalled.includes(name) ? "removed" : "unknown"})`);
  setOptions(select, [["", "All"], ...[...names].map((name) => [name, text(name)])]);
}

function showFeed(walks, summary, mistake = "") {
  redraw(byId("feed"), walks, () => walks.map(row));
  setText(byId("feed-count"), summary);
  setText(byId("filter-mistake"), mistake);
}

function showCounted(counts) {
  const parts = Object.entries(counts).map(([reason, count]) => `${count.toLocaleString()} ${reason}`);
  setText(byId("only-counted"), parts.length ? `Counted by the hour, and not kept: ${parts.join(", ")}.` : "");
  return parts.length > 0;
}

export async function refresh(state) {
  const linked = takeLinkedWalk();
  if (linked) openWalk(linked);
  try {
    const filters = String(query());
    const { walks, total, counted: counts, sources } = await call(`walks?${filters}&limit=${limit}`);
    showSources(Object.keys(state.sources), sources);
    const shown = total > walks.length ? `; the newest ${walks.length} are shown${limit >= MOST ? ". Narrow the filters, or export, to see older ones" : ""}` : "";
    const some = showCounted(counts);
    const none = filters ? "No walk matches these filters." : some ? "No walk has been kept." : "Nobody has walked by yet.";
    showFeed(walks, total ? `${counted(total, "walk")}${filters && (total === 1 ? " matches" : " match")}${shown}.` : none);
    byId("more").hidden = total <= walks.length || limit >= MOST;
  } catch (error) {
    if (!(error instanceof BadFilter || error.status === 400)) throw error;
    showFeed([], "", error.message);
    byId("more").hidden = true;
  }
}

byId("more").addEventListener("click", () => {
  limit += PAGE;
  dispatchEvent(new Event("refresh"));
});

byId("export").addEventListener("click", async ({ target: button }) => {
  Object.assign(button, { disabled: true, textContent: "Exporting…" });
  await attempt("Not exported", async () => {
    const file = await request(`walks.csv?${query()}&zone=${ZONE}`, { read: "blob", patienceMs: 0 });
    const href = URL.createObjectURL(file);
    html("a", { href, download: "walks.csv" }).click();
    URL.revokeObjectURL(href);
  });
  Object.assign(button, { disabled: false, textContent: "Export CSV" });
});
