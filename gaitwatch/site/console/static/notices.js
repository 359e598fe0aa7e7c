// The bar that cannot scroll away, the tab's title and the sound: all that must reach someone who is not looking.
import { byId, html, redraw } from "./dom.js";
import { isBlocked, OUTAGE, play } from "./sound.js";
import { counted } from "./words.js";

const REPEAT_MS = 15000;
const MOST_LINES = 3;

// By kind, in the order shown. Each is a list of {text, button, act}.
const notices = { outage: [], alerts: [], failure: [], login: [], sound: [] };
const silenced = new Set();
let headline = "";
let waiting = 0;
let soundedAt = 0;

function draw() {
  notices.sound = isBlocked() ? [{ text: "Sound is mute until you touch this page.", button: "Turn on", act: () => setTimeout(draw, 200) }] : [];
  const lines = Object.entries(notices).flatMap(([kind, list]) => list.map((notice) => ({ kind, ...notice })));
  const bar = byId("notices");
  redraw(bar, lines, () =>
    lines.map(({ kind, text, button, act }) => html("li", { class: kind }, html("span", {}, text), button && html("button", { type: "button", "data-key": kind, onclick: act }, button))),
  );
  // Everything outside a modal dialog is behind it.
  const top = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
  if (bar.parentElement !== top) top.append(bar);
  document.documentElement.style.setProperty("--notices", `${bar.offsetHeight}px`);
  const marks = [headline && `✕ ${headline}`, waiting && `▲ ${counted(waiting, "alert")}`, notices.login.length && "Login ending"];
  document.title = [...marks, "gaitwatch"].filter(Boolean).join(" · ");
}

export function notify(kind, ...list) {
  notices[kind] = list.filter(Boolean);
  draw();
}

export const showFailure = (text) => notify("failure", { text, button: "Close", act: () => notify("failure") });
export const dropFailure = (start) => notify("failure", ...notices.failure.filter(({ text }) => !text.startsWith(start)));

export function showWaiting(count, notice) {
  waiting = count;
  notify("alerts", notice);
}

// An outage sounds again and again, until it ends or someone silences it. Its cause may change meanwhile.
export function showOutages(title, outages) {
  const names = outages.map((text) => text.split(":")[0]);
  for (const name of silenced) if (!names.includes(name)) silenced.delete(name);
  const loud = names.some((name) => !silenced.has(name));
  if (!loud) soundedAt = 0;
  else if (Date.now() - soundedAt > REPEAT_MS && !isBlocked()) {
    soundedAt = Date.now();
    play(OUTAGE);
  }
  const more = outages.length > MOST_LINES ? [`And ${outages.length - MOST_LINES} more.`] : [];
  const text = [...outages.slice(0, MOST_LINES).map((line) => `✕ ${line}`), ...more].join("\n");
  const silence = { button: "Silence", act: () => names.forEach((name) => silenced.add(name)) };
  headline = outages.length ? title : "";
  notify("outage", outages.length && { text, ...(loud && byId("sound").checked && silence) });
}

export function openDialog(dialog) {
  dialog.showModal();
  draw();
}

for (const dialog of document.querySelectorAll("dialog")) dialog.addEventListener("close", draw);
