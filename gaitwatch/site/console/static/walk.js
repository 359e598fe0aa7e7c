// One walk: why it got its verdict, and the operator's answer.
import { attempt, call, mayAct, walkPath } from "./api.js";
import { byId, html, redraw, setText, table } from "./dom.js";
import { whoIsMeant } from "./figure.js";
import { saveNote, showNote } from "./note.js";
import { openDialog, showFailure } from "./notices.js";
import { signalPlots } from "./plots.js";
import { answerText, GAITS, figure, measureName, peakText, probabilityBars, sentence, timeOf, verdict, when, words } from "./words.js";

let shown;
let turns = 0;
let erasing = false;
// The answer that the line under the labels speaks of.
let told;

function otherViews({ also, combined_with: combined = [] }) {
  const link = ({ id, source, gait }) => html("button", { type: "button", class: "link", onclick: () => turnTo(id) }, `${source}: ${words(gait).toLowerCase()}`);
  return [
    combined.length && html("p", { id: "combined" }, `The verdict includes what ${combined.join(" and ")} saw.`),
    also.length && html("p", { id: "also", class: "row" }, "In the same incident:", ...also.map(link)),
  ].filter(Boolean);
}

function turnTo(id) {
  saveNote();
  attempt("The walk cannot be shown", () => load(id, true));
}

function summary(walk) {
  const facts = Object.entries(walk.measures).filter(([name]) => /^(cadence_spm|steps|speed_mps|step_length_m)$/.test(name));
  const calm = walk.reason ? "There was too little to judge by." : "Nothing unusual.";
  const evidence = (walk.evidence.length ? walk.evidence : [calm]).map((line) => html("li", {}, sentence(line)));
  return [
    html("p", { class: "row" }, verdict(walk), walk.missed && html("strong", { class: "missed" }, "Missed"), words(walk.direction), ...facts.map(([name, value]) => html("span", {}, `${measureName(name)}: ${figure(value)}`))),
    html("p", { id: "peak" }, peakText(walk), !walk.reason && " The bars are as of the last step."),
    html("div", { class: "halves" }, html("div", {}, html("h3", {}, "Evidence"), html("ul", { id: "evidence" }, evidence)), !walk.reason && probabilityBars(walk.probabilities)),
    ...otherViews(walk),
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

function labelButtons(walk) {
  const button = (key, text, onclick, pressed) => html("button", { type: "button", "data-key": key, "aria-pressed": pressed, onclick }, text);
  const choice = (label) => {
    const text = label === walk.gait ? `Confirm ${words(label).toLowerCase()}` : label === "normal" ? "The walk was normal" : `It was ${words(label).toLowerCase()}`;
    return button(label, `${walk.label === label ? "✓ " : ""}${text}`, () => answer("feedback", { label }), String(walk.label === label));
  };
  return [
    ...GAITS.map(choice),
    walk.label && button("none", "Take the label off", () => answer("feedback", { label: null })),
    walk.alert && !walk.answer && button("close", "No action needed", () => answer("acknowledge", {})),
  ].filter(Boolean);
}

function draw(walk, opening) {
  shown = walk;
  setText(byId("walk-title"), `${walk.source}, ${timeOf(walk)}`);
  setText(byId("walk-id"), `Id: ${walk.id}`);
  redraw(byId("walk-summary"), [walk.id, walk.seq, walk.missed, walk.also], () => summary(walk));
  redraw(byId("walk-details"), [walk.id, walk.seq], () => details(walk));
  redraw(byId("labels"), [walk.id, walk.gait, walk.label, walk.answer], () => labelButtons(walk));
  setText(byId("standing"), walk.answer ? `${answerText(walk.answer)}, ${when(walk.answer.time)}` : "");
  if (opening || walk.answer?.number !== told) setText(byId("feedback-result"), "");
  showNote(walk, opening);
  const action = ({ time, who, action: what, detail }) => html("li", {}, `${when(time)}: ${what}${detail && ` ${words(detail).toLowerCase()}`} by ${who}`);
  redraw(byId("walk-actions"), walk.actions, () => walk.actions.map(action));
  byId("verdict").disabled = !mayAct();
  byId("erase").disabled = !walk.finished;
}

// Answers to earlier requests may come later, and are dropped.
async function load(id, opening = false) {
  const turn = ++turns;
  const walk = await call(walkPath(id));
  if (opening || turn === turns) draw(walk, opening);
  return walk;
}

async function answer(route, body) {
  const { id, finished } = shown;
  let result;
  try {
    const { learnt } = await call(`${walkPath(id)}/${route}`, { ...body, seen: shown.answer?.number ?? 0 });
    if (!body.label) result = route === "feedback" ? "The label is off." : "Closed.";
    else result = `Label saved.${learnt ? " The network has learnt from it." : finished ? "" : " The network learns from it when the walk is over."}`;
  } catch (error) {
    result = `Not saved: ${error.message}.`;
  }
  told = ((await load(id).catch(() => null)) ?? shown).answer?.number;
  setText(byId("feedback-result"), result);
}

export const openWalk = (id) => attempt("The walk cannot be shown", () => load(id, true).then(() => openDialog(byId("walk"))));

export async function refresh() {
  if (!byId("walk").open || erasing) return;
  await load(shown.id).catch((error) => {
    if (error.status !== 404) return;
    for (const id of ["zoom", "walk"]) byId(id).close();
    showFailure("The walk that you had open has been erased.");
  });
}

byId("erase").addEventListener("click", async () => {
  if (!confirm("Erase this walk for good, with its snapshot and any recording that may show it?")) return;
  erasing = true;
  await attempt("Not erased", async () => {
    const { wiped } = await call(`${walkPath(shown.id)}/erase`, {});
    byId("walk").close();
    if (!wiped) showFailure("The walk is deleted, but stays in the journal's files until a backup or another reader ends.");
  });
  erasing = false;
});

// The button that opened the dialog may have been redrawn meanwhile. This event comes late, so the focus may also have moved on.
byId("walk").addEventListener("close", () => {
  if (byId("walk").open) return;
  saveNote();
  redraw(byId("walk-summary"), null, () => []);
  if (document.activeElement !== document.body && !byId("walk").contains(document.activeElement)) return;
  document.querySelector(`section:not([hidden]) [data-key="${CSS.escape(shown.id)}"]`)?.focus();
});
