// How records read to a person.
import { html } from "./dom.js";

export const GAITS = ["normal", "left_limp", "right_limp", "other_abnormal"];
export const ZONE = encodeURIComponent(Intl.DateTimeFormat().resolvedOptions().timeZone);
const UNITS = { s: "s", m: "m", mps: "m/s", deg: "°", spm: "steps/min", px: "px", pct: "% of height" };

export const sentence = (text) => text.replace(/^./, (letter) => letter.toUpperCase());
export const words = (name) => sentence(name.replaceAll(/[_.]/g, " "));
export const percent = (share) => `${Math.round(100 * share)}%`;
export const figure = (value) => String(Number(value.toPrecision(3)));
export const counted = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

export function measureName(name) {
  const [, stem, suffix] = name.match(/^(.*)_([^_]*)$/) ?? [];
  return UNITS[suffix] ? `${words(stem)} (${UNITS[suffix]})` : words(name);
}

export function when(time) {
  const date = new Date(time);
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString();
}

// A walk that alerted has one time everywhere: its alert's.
export const timeOf = (walk) => when(walk.alerted?.time ?? walk.time);

// Rounded down, so that a peak below its threshold never reads as above it.
const exactly = (share) => `${Math.floor(1e4 * share + 1e-6) / 100}%`;
export const peakText = ({ peak, threshold }) => (peak ? `Peak ${exactly(peak)} abnormal${threshold ? `, threshold ${exactly(threshold)}` : ""}.` : "");

// Where the incident was seen.
export const placeOf = (walk) => (walk.also?.length ? `${walk.lane} (${[walk, ...walk.also].map(({ source }) => source).join(", ")})` : walk.source);

export function answerText({ who, action, detail }) {
  if (action === "acknowledged" && detail) return `${who}: closed ${detail}`;
  return `${who}: ${{ acknowledged: "no action needed", unlabelled: "label taken off" }[action] ?? words(detail).toLowerCase()}`;
}

export function officerText({ label, gait, alerted, answer, missed }) {
  if (label) return [gait, alerted?.gait].includes(label) ? "✓ Confirmed" : `Corrected: ${words(label).toLowerCase()}`;
  return missed ? "Missed" : answer?.action !== "acknowledged" ? "" : answer.detail ? `Closed ${answer.detail}` : "No action needed";
}

export function verdict(walk) {
  if (walk.alert) return html("span", { class: "badge bad" }, `▲ Alert: ${words(walk.gait).toLowerCase()}`);
  if (walk.withheld) return html("span", { class: "badge" }, `△ Would alert: ${words(walk.gait).toLowerCase()}`);
  if (walk.gait === "normal") return html("span", { class: "badge good" }, "✓ Normal");
  if (walk.repeat) return html("span", { class: "badge" }, `△ ${words(walk.gait)}, already alerted`);
  const text = walk.reason ? `Not judged: ${walk.reason}` : `${words(walk.gait)}, ${walk.threshold ? "too unsure to alert" : "no alert"}`;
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
