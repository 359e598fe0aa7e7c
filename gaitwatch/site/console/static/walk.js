// One walk: why it got its verdict, and the operator's answer.
import { call, mayAct } from "./api.js";
import { byId, html, redraw, setText, table } from "./dom.js";
import { whoIsMeant } from "./figure.js";
import { signalPlots } from "./plots.js";
import { GAITS, figure, measureName, probabilityBars, sentence, verdict, when, words } from "./words.js";

let shown;

function summary(walk) {
  const facts = Object.entries(walk.measures).filter(([name]) => /^(cadence_spm|steps|speed_mps|step_length_m)$/.test(name));
  const calm = walk.reason ? "There was too little to judge by." : "Nothing unusual.";
  const evidence = (walk.evidence.length ? walk.evidence : [calm]).map((line) => html("li", {}, sentence(line)));
  return [
    html("p", { class: "row" }, verdict(walk), words(walk.direction), ...facts.map(([name, value]) => html("span", {}, `${measureName(name)}: ${figure(value)}`))),
    html("div", { class: "halves" }, html("div", {}, html("h3", {}, "Evidence"), html("ul", { id: "evidence" }, evidence)), !walk.reason && probabilityBars(walk.probabilities)),
    whoIsMeant(walk),
  ];
}

function details(walk) {
  if (!walk.finished) return [html("p", { class: "quiet" }, "Still walking. The plots come when the walk is over.")];
  const sides = walk.sides.map(({ name, left, right }) => [measureName(name), figure(left), figure(right)]);
  return [
    ...(sides.length ? [html("h3", {}, "Left against right (the walker's own)"), table(["Measure", "Left", "Right"], sides)] : []),
    ...(walk.signals.time_s ? [html("h3", {}, "Signals and fitted model"), html("div", { class: "halves" }, signalPlots(walk.signals))] : []),
  ];
}

function labelButton(walk, label) {
  const verb = label === walk.gait ? "Confirm" : "It was";
  const attributes = { type: "button", "data-key": label, "aria-pressed": String(walk.label === label), onclick: () => answer(label) };
  return html("button", attributes, `${walk.label === label ? "✓ " : ""}${verb} ${words(label).toLowerCase()}`);
}

async function load(id) {
  const walk = (shown = await call(`walks/${encodeURIComponent(id)}`));
  setText(byId("walk-title"), `${walk.source}, ${when(walk.time)}`);
  redraw(byId("walk-summary"), [walk.id, walk.seq], () => summary(walk));
  redraw(byId("walk-details"), [walk.id, walk.seq], () => details(walk));
  const labels = GAITS.toSorted((a, b) => (b === walk.gait) - (a === walk.gait));
  redraw(byId("labels"), [walk.id, walk.gait, walk.label], () => labels.map((label) => labelButton(walk, label)));
  const action = ({ time, who, action: what, detail }) => html("li", {}, `${when(time)}: ${what}${detail && ` ${words(detail).toLowerCase()}`} by ${who}`);
  redraw(byId("walk-actions"), walk.actions, () => walk.actions.map(action));
  byId("verdict").disabled = byId("erase").disabled = !walk.finished || !mayAct();
}

async function answer(label) {
  try {
    const { learnt } = await call(`walks/${encodeURIComponent(shown.id)}/feedback`, { label, note: byId("note").value });
    await load(shown.id);
    setText(byId("feedback-result"), learnt ? "Saved. The network has learnt from it." : "Saved.");
    dispatchEvent(new Event("refresh"));
  } catch (error) {
    setText(byId("feedback-result"), `Not saved: ${error.message}. Try again.`);
  }
}

export async function openWalk(id) {
  await load(id);
  byId("note").value = shown.note ?? "";
  setText(byId("feedback-result"), "");
  byId("walk").showModal();
}

export async function refresh() {
  if (byId("walk").open && !shown.finished) await load(shown.id).catch(() => byId("walk").close());
}

byId("erase").addEventListener("click", async () => {
  if (!confirm("Erase this walk for good, with its snapshot and any recording that may show it?")) return;
  try {
    await call(`walks/${encodeURIComponent(shown.id)}/erase`, {});
    byId("walk").close();
    dispatchEvent(new Event("refresh"));
  } catch (error) {
    setText(byId("feedback-result"), `Not erased: ${error.message}.`);
  }
});

// The button that opened the dialog may have been redrawn meanwhile. This event comes late, so the focus may also have moved on.
byId("walk").addEventListener("close", () => {
  redraw(byId("walk-summary"), null, () => []);
  if (document.activeElement !== document.body && !byId("walk").contains(document.activeElement)) return;
  document.querySelector(`section:not([hidden]) [data-key="${CSS.escape(shown.id)}"]`)?.focus();
});
