// The incidents that wait, above every page. A new one joins at the end and an answered one keeps its place
// for a while, so that none moves under a finger.
import { attempt, call, mayAct, walkPath } from "./api.js";
import { byId, html, setText } from "./dom.js";
import { whereabouts, whoIsMeant } from "./figure.js";
import { showWaiting } from "./notices.js";
import { ALERT, play } from "./sound.js";
import { openWalk } from "./walk.js";
import { answerText, counted, peakText, placeOf, timeOf, words } from "./words.js";

const KEYS = { a: "close", d: "close", c: "confirm" };
// What was meant for one alert must not land on another that has just taken its place.
const SETTLE_MS = 700;
const UNTOUCHED_MS = 2500;
const KEPT_MS = { last: 5000, aboveOthers: 30000 };

const rows = new Map();
let [touchedAt, movedAt, aimedAt] = [0, 0, 0];
let aimed;

const part = (row, name) => row.element.querySelector(`.${name}`);
const isOpen = (row) => !row.closedAt;
const isFresh = (row) => row.element.parentElement === byId("waiting");

function tell(row, text) {
  setText(part(row, "result"), text);
}

function close(row, text) {
  row.closedAt ||= Date.now();
  row.element.classList.add("closed");
  part(row, "pictures").replaceChildren(); // the walk may be erased from now on
  for (const button of row.element.querySelectorAll("[data-act]")) button.disabled = true;
  tell(row, text);
}

async function act(row, action) {
  if (!isOpen(row) || row.busy || !mayAct()) return;
  if (Date.now() - movedAt < SETTLE_MS) return tell(row, "The list has just moved. Check, and press again.");
  const label = { confirm: row.walk.gait, normal: "normal" }[action];
  row.busy = true;
  await attempt(`Your answer for ${row.walk.source}, ${timeOf(row.walk)}, was not saved`, async () => {
    await call(`${walkPath(row.walk.id)}/${label ? "feedback" : "acknowledge"}`, { label, seen: row.walk.answer?.number ?? 0 });
    close(row, `✓ Saved: ${label ? words(label).toLowerCase() : "no action needed"}.`);
  });
  row.busy = false;
}

function add(walk) {
  const row = { walk };
  const button = (action, text, key) =>
    html("button", { type: "button", "data-act": action, onclick: () => act(row, action) }, text, key && html("kbd", {}, key));
  const details = html("button", { type: "button", class: "open", onclick: () => openWalk(walk.id) }, "Details");
  row.element = html(
    "li",
    { class: "waiting card", "data-id": walk.id },
    html("h2", { class: "title" }),
    html("p", { class: "where" }),
    html("p", { class: "peak quiet" }),
    html("div", { class: "answers" }, button("close", "No action needed", "A"), button("confirm", "Confirm", "C"), button("normal", "The walk was normal"), details),
    html("div", { class: "said" }, html("p", { class: "result", role: "status" }), html("p", { class: "why" })),
    html("div", { class: "pictures" }),
  );
  rows.set(walk.id, row);
  byId(walk.missed ? "missed" : "waiting").append(row.element);
  return row;
}

async function loadPictures(row) {
  row.pictured = true;
  await call(walkPath(row.walk.id)).then(
    (walk) => isOpen(row) && part(row, "pictures").replaceChildren(whoIsMeant(walk)),
    () => (row.pictured = false),
  );
}

function update(row, walk) {
  row.walk = walk;
  setText(part(row, "title"), `▲ ${walk.missed ? "Missed: " : ""}${words(walk.gait)} at ${placeOf(walk)}`);
  setText(part(row, "where"), `${timeOf(walk)}. ${walk.also.length ? `At ${walk.source}: ` : ""}${whereabouts(walk)}.`);
  setText(part(row, "peak"), peakText(walk));
  setText(part(row, "why"), mayAct() ? walk.evidence.join(". ") : `${walk.evidence[0] ?? "Alert"}. Only an operator can answer.`);
  for (const button of row.element.querySelectorAll("[data-act]")) button.disabled = !mayAct();
  if (!row.pictured && !walk.missed && !document.hidden) loadPictures(row); // the audit takes this for a view
}

// It has left the server's list: answered elsewhere, erased, or too old.
async function explain(row) {
  close(row, "");
  try {
    const { answer } = await call(walkPath(row.walk.id));
    tell(row, answer ? `✓ ${answerText(answer)}.` : "Nobody answered. It is under Walks.");
  } catch (error) {
    if (error.status === 404 && byId("zoom").dataset.id === row.walk.id) byId("zoom").close();
    tell(row, error.status === 404 ? "This walk has been erased." : "It is no longer waiting.");
  }
}

// Rows go, or move among the missed, only while nobody is touching the page.
function tidy() {
  if (Date.now() - touchedAt < UNTOUCHED_MS) return;
  for (const [id, row] of rows) {
    const above = row.element.matches(":has(~ :not(.closed))");
    if (!isOpen(row) && Date.now() - row.closedAt > (above ? KEPT_MS.aboveOthers : KEPT_MS.last)) {
      row.element.remove();
      rows.delete(id);
    } else if (isOpen(row) && row.walk.missed && isFresh(row)) {
      part(row, "pictures").replaceChildren();
      byId("missed").append(row.element);
    } else continue;
    movedAt = Date.now();
  }
}

// The keys answer the alert that has the focus, or else the one that has waited longest.
function aim() {
  const open = [...rows.values()].filter(isOpen);
  const next = open.find((row) => row.element.contains(document.activeElement)) ?? open.find(isFresh);
  if (aimed && next !== aimed) aimedAt = Date.now();
  aimed = next;
  for (const row of rows.values()) row.element.classList.toggle("aimed", row === aimed && mayAct());
}

function reveal(row) {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  row.element.scrollIntoView({ block: "nearest" });
  part(row, "open").focus({ preventScroll: true });
}

export function show({ waiting, missed }) {
  if (waiting.some((walk) => !rows.has(walk.id) && !walk.missed)) play(ALERT);
  for (const walk of waiting.toReversed()) {
    const row = rows.get(walk.id) ?? add(walk);
    if (isOpen(row)) update(row, walk);
  }
  const ids = new Set(waiting.map(({ id }) => id));
  for (const [id, row] of rows) if (!ids.has(id) && isOpen(row) && !row.busy) explain(row);
  tidy();
  aim();
  byId("missed-box").hidden = !missed && !byId("missed").children.length;
  setText(byId("missed-count"), `${counted(missed, "alert")} missed in the last 24 hours`);
  byId("alarm").hidden = !rows.size && !missed;
  const fresh = [...rows.values()].filter((row) => isOpen(row) && !row.walk.missed);
  const newest = fresh.at(-1);
  const text = newest && `▲ ${fresh.length} waiting. Newest: ${words(newest.walk.gait).toLowerCase()} at ${placeOf(newest.walk)}, ${timeOf(newest.walk)}`;
  showWaiting(waiting.length, newest && { text, id: newest.walk.id, button: "Show", act: () => reveal(newest) });
}

export function clear() {
  for (const row of rows.values()) row.element.remove();
  rows.clear();
  show({ waiting: [], missed: 0 });
}

for (const type of ["pointerdown", "pointermove", "keydown", "wheel", "touchmove"]) addEventListener(type, () => (touchedAt = Date.now()), { passive: true });
byId("alarm").addEventListener("focusin", aim);
addEventListener("keydown", (event) => {
  const typing = event.target.matches?.("input:not([type=checkbox]), textarea, select") || document.querySelector("dialog[open]");
  const action = KEYS[event.key?.toLowerCase()];
  if (!action || !aimed || typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const { top, bottom } = aimed.element.getBoundingClientRect();
  if (bottom < 0 || top > innerHeight) reveal(aimed);
  else if (Date.now() - aimedAt > SETTLE_MS) act(aimed, action);
});
