// Live: each source's state, its silhouettes, and the probabilities as a person walks.
import { call } from "./api.js";
import { byId, html, redraw, setText } from "./dom.js";
import * as pause from "./pause.js";
import { NO_VIEW, stage, viewLayers } from "./view.js";
import { openWalk } from "./walk.js";
import { counted, officerText, peakText, placeOf, probabilityBars, sentence, timeOf, verdict } from "./words.js";

export const PERIOD_MS = 120;
const LATEST = 6;
// An alert becomes missed with no change in the journal.
const LIST_MS = 10000;
const STATES = { up: "● Up", down: "✕ Down", stalled: "✕ Not judged", connecting: "… Connecting", ended: "■ Ended", paused: "‖ Paused" };
const VIEWS = { calibrating: "learning the background", camera_moved: "camera moved, relearning" };

const marked = new Map();
let seen;
let due = 0;
let recent = [];

const metRule = (walk) => walk.alert || walk.withheld || walk.repeat;

function walker(walk) {
  const judged = walk.gait !== "undetermined";
  const steps = counted(walk.measures.steps ?? 0, "step");
  const heading = walk.finished ? `Last walk, ${timeOf(walk)}` : `#${walk.track} walking, ${steps}`;
  const badge = (walk.finished || metRule(walk)) && verdict(walk);
  const peak = html("p", { class: "quiet peak" }, metRule(walk) ? peakText(walk) : "");
  return html("div", {}, html("p", { class: "walker" }, heading, badge), peak, probabilityBars(judged && walk.probabilities || null));
}

// Whoever alerts stays marked while in view. A walk that began as an outline has another track than its joints.
function alertedTracks(name, view, walks) {
  const tracks = view.boxes.map(([track]) => track);
  const holds = (walk) => ([, left, top, right, bottom]) => {
    const [x, y] = [((walk.box[0] + walk.box[2]) / 2) * view.width, ((walk.box[1] + walk.box[3]) / 2) * view.height];
    return left < x && x < right && top < y && y < bottom;
  };
  const trackOf = (walk) => (tracks.includes(walk.track) || !walk.box ? walk.track : view.boxes.find(holds(walk))?.[0]);
  const all = [...(marked.get(name) ?? []), ...walks.filter((walk) => walk.alert).map(trackOf)];
  marked.set(name, new Set(all.filter((track) => tracks.includes(track))));
  return marked.get(name);
}

function coverage({ passed, judged, unjudged }) {
  const why = Object.entries(unjudged).map(([reason, count]) => `${count} ${reason}`).join(", ");
  return passed ? `Verdicts for ${judged} of ${passed} who passed (${Math.round((100 * judged) / passed)}%)${why && `. Not judged: ${why}`}.` : "";
}

function sourceCard(name, source, view, walks) {
  const state = source.stalled ? "stalled" : source.state;
  const up = state === "up";
  const dropped = source.dropped_fps > 0 && `${source.dropped_fps.toFixed(0)} dropped`;
  const facts = up && [`${source.fps.toFixed(0)} frames/s`, dropped, source.shedding_pose && "short of time for pose", VIEWS[source.view]].filter(Boolean).join(", ");
  const absent = { down: `No picture. ${source.detail}`, stalled: `Nobody is being judged: the ${source.stalled} node is not reporting.`, ended: "The recording has ended.", paused: `Not watching. ${source.detail && `Reason: ${source.detail}`}` }[state];
  const last = recent.find((walk) => walk.source === name && walk.finished);
  const shown = walks.length ? walks : [last].filter(Boolean);
  return html(
    "article",
    { class: `card source ${state}`, "data-source": name },
    html("div", { class: "row spread" }, html("h2", {}, name), html("span", { class: `badge ${up ? "good" : ["down", "stalled"].includes(state) ? "bad" : ""}` }, STATES[state])),
    html("p", { class: "quiet facts" }, facts || ""),
    up ? stage(view, `${name}: ${view.boxes.length} in view`, ...viewLayers(view, alertedTracks(name, view, walks))) : html("p", { class: "stage absent" }, absent ?? "Waiting for the first frame…"),
    shown.length ? shown.map(walker) : html("div", {}, html("p", { class: "quiet walker" }, "Nobody has walked by yet."), probabilityBars(null)),
    html("p", { class: "quiet facts coverage" }, coverage(source.coverage)),
  );
}

function alertItem(walk) {
  const button = html(
    "button",
    { class: "alert", "data-key": walk.id, onclick: () => openWalk(walk.id) },
    verdict(walk),
    html("span", {}, `${placeOf(walk)}, ${timeOf(walk)}`),
    html("span", { class: "quiet" }, officerText(walk) || sentence(walk.evidence[0] ?? "")),
  );
  return html("li", {}, button);
}

async function refreshAlerts() {
  const [alerts, all] = await Promise.all([call(`walks?alert=true&limit=${4 * LATEST}`), call("walks?limit=100")]);
  [recent, due] = [all.walks, Date.now() + LIST_MS];
  const none = html("li", { class: "quiet" }, "No alerts. One appears here while the person is still walking.");
  const incidents = alerts.walks.filter((walk) => walk.incident === walk.id || !walk.also.some(({ id }) => id === walk.incident)).slice(0, LATEST);
  redraw(byId("alerts"), incidents, () => (incidents.length ? incidents.map(alertItem) : [none]));
}

export async function refresh(health) {
  pause.refresh(health);
  if (health.revision !== seen || Date.now() > due) await refreshAlerts();
  seen = health.revision;
  const { views, walks } = await call("live");
  const card = ([name, source]) => sourceCard(name, source, views[name] ?? NO_VIEW, walks.filter((walk) => walk.source === name));
  redraw(byId("sources"), [health.sources, views, walks, seen], () => Object.entries(health.sources).map(card));
}
