// The newest alert that nobody has dealt with, above every page. One key or one tap deals with it.
import { call, mayAct } from "./api.js";
import { byId, html, setText } from "./dom.js";
import { whereabouts, whoIsMeant } from "./figure.js";
import { openWalk } from "./walk.js";
import { counted, when, words } from "./words.js";

const KEYS = { a: "acknowledge", c: "confirm", d: "dismiss" };
// A key that was meant for the alert before must not land on one that has just replaced it.
const SETTLE_MS = 700;
const TOLD_MS = 15000;

const heard = new Set();
// Labels wait here while their walks are under way.
const labels = new Map(JSON.parse(sessionStorage.getItem("labels")));
let shown;
let shownAt = 0;
let toldAt = 0;
let audio;

export const sounding = () => byId("sound").checked;

function tell(text) {
  toldAt = Date.now();
  setText(byId("alarm-result"), text);
}

function beep() {
  audio ??= new AudioContext();
  audio.resume();
  for (const start of [0, 0.25]) {
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    tone.start(audio.currentTime + start);
    tone.stop(audio.currentTime + start + 0.15);
  }
}

async function show(alert) {
  const { figure, snapshot } = await call(`walks/${encodeURIComponent(alert.id)}`);
  shownAt = shown ? Date.now() : 0;
  shown = alert;
  setText(byId("alarm-title"), `▲ ${words(alert.gait)} at ${alert.source}`);
  setText(byId("alarm-where"), `${when(alert.time)}. ${whereabouts(alert)}.`);
  byId("alarm-why").replaceChildren(...alert.evidence.map((line) => html("li", {}, line)));
  byId("alarm-who").replaceChildren(whoIsMeant({ ...alert, figure, snapshot }));
  byId("alarm").dataset.id = alert.id;
}

async function sendLabels() {
  for (const [id, label] of labels) {
    try {
      await call(`walks/${encodeURIComponent(id)}/feedback`, { label });
      labels.delete(id);
      tell(label === "normal" ? "Dismissed." : "Confirmed.");
      dispatchEvent(new Event("refresh"));
    } catch (error) {
      if (error.status === 404) labels.delete(id);
      const why = error.status === 409 ? "Your answer is saved once the walk is over. Keep this tab open." : `Not saved: ${error.message}.`;
      tell(why);
    }
  }
  sessionStorage.setItem("labels", JSON.stringify([...labels]));
}

async function act(action) {
  if (!shown || !mayAct() || Date.now() - shownAt < SETTLE_MS) return;
  const { id, gait } = shown;
  shownAt = Date.now();
  try {
    await call(`walks/${encodeURIComponent(id)}/acknowledge`, {});
    if (action === "acknowledge") tell("Acknowledged.");
    else labels.set(id, action === "confirm" ? gait : "normal");
    dispatchEvent(new Event("refresh"));
  } catch (error) {
    tell(`Not saved: ${error.message}. Try again.`);
  }
}

export function hide() {
  shown = null;
  byId("alarm").hidden = true;
  byId("alarm-who").replaceChildren();
  document.title = "gaitwatch";
}

export async function refresh() {
  if (labels.size) await sendLabels();
  const { waiting } = await call("alerts");
  const news = waiting.some(({ id }) => !heard.has(id));
  if (news && sounding()) beep();
  if (news || Date.now() - toldAt > TOLD_MS) tell("");
  for (const { id } of waiting) heard.add(id);
  if (!waiting.length) return hide();
  if (waiting[0].id !== shown?.id) await show(waiting[0]);
  byId("alarm").hidden = false;
  if (news) byId("alarm").scrollIntoView({ block: "nearest" });
  document.title = `▲ ${counted(waiting.length, "alert")}: gaitwatch`;
  setText(byId("alarm-more"), waiting.length > 1 ? `${waiting.length - 1} more waiting` : "");
  for (const action of Object.values(KEYS)) byId(action).disabled = !mayAct();
  byId("alarm-role").hidden = mayAct();
}

for (const action of Object.values(KEYS)) byId(action).addEventListener("click", () => act(action));
byId("alarm-open").addEventListener("click", () => openWalk(shown.id));
addEventListener("keydown", (event) => {
  const typing = event.target.matches?.("input:not([type=checkbox]), textarea, select") || byId("walk").open;
  const action = KEYS[event.key?.toLowerCase()];
  if (action && !(typing || event.repeat || event.ctrlKey || event.metaKey || event.altKey)) act(action);
});
byId("sound").checked = localStorage.getItem("sound") === "true";
byId("sound").addEventListener("change", () => {
  localStorage.setItem("sound", sounding());
  if (sounding()) beep();
});
