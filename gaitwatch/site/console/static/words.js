// How records read to a person.
import { html } from "./dom.js";

export const GAITS = ["normal", "left_limp", "right_limp", "other_abnormal"];
const UNITS = { s: "s", m: "m", mps: "m/s", deg: "°", spm: "steps/min", px: "px", pct: "% of height" };

export const sentence = (text) => text.replace(/^./, (letter) => letter.toUpperCase());
export const words = (name) => sentence(name.replaceAll(/[_.]/g, " "));
export const percent = (share) => `${Math.round(100 * share)}%`;
export const figure = (value) => String(Number(value.toPrecision(3)));
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function measureName(name) {
  const [, stem, suffix] = name.match(/^(.*)_([^_]*)$/) ?? [];
  return UNITS[suffix] ? `${words(stem)} (${UNITS[suffix]})` : words(name);
}

export function when(time) {
  const date = new Date(time);
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString();
}

export function verdict(walk) {
  if (walk.alert) return html("span", { class: "badge bad" }, `▲ Alert: ${words(walk.gait).toLowerCase()}`);
  if (walk.withheld) return html("span", { class: "badge" }, `△ Would alert: ${words(walk.gait).toLowerCase()}`);
  if (walk.gait === "normal") return html("span", { class: "badge good" }, "✓ Normal");
  const text = walk.reason ? `Not judged: ${walk.reason}` : `${words(walk.gait)}, too unsure to alert`;
  return html("span", { class: "badge" }, `? ${text}`);
}

export function probabilityBars(probabilities) {
  const bar = (gait) => [
    html("span", {}, words(gait)),
    html("progress", { value: probabilities?.[gait] ?? 0, class: gait, "aria-label": words(gait) }),
    html("span", { class: "number" }, probabilities ? percent(probabilities[gait]) : "–"),
  ];
  return html("div", { class: "bars" }, GAITS.flatMap(bar));
}
