// Live: each source's state, its silhouettes, and the probabilities as a person walks.
import { call } from "./api.js";
import { byId, html, redraw, setText } from "./dom.js";
import { NO_VIEW, stage, viewLayers } from "./view.js";
import { openWalk } from "./walk.js";
import { counted, probabilityBars, sentence, verdict, when, words } from "./words.js";

export const PERIOD_MS = 120;
const STATES = { up: "● Up", down: "✕ Down", connecting: "… Connecting", ended: "■ Ended" };
const VIEWS = { calibrating: "learning the background", camera_moved: "camera moved, relearning" };

let seen;
let recent = [];

function walker(walk) {
  const judged = walk.gait !== "undetermined";
  const steps = counted(walk.measures.steps ?? 0, "step");
  const heading = walk.finished ? `Last walk, ${when(walk.time)}` : `#${walk.track} walking, ${steps}`;
  const badge = (walk.finished || walk.alert) && verdict(walk);
  return html("div", {}, html("p", { class: "walker" }, heading, badge), probabilityBars(judged && walk.probabilities || null));
}

function coverage({ passed, judged, unjudged }) {
  const why = Object.entries(unjudged).map(([reason, count]) => `${count} ${reason}`).join(", ");
  return passed ? `Verdicts for ${judged} of ${passed} who passed (${Math.round((100 * judged) / passed)}%)${why && `. Not judged: ${why}`}.` : "";
}

function sourceCard(name, source, view, walks) {
  const up = source.state === "up";
  const dropped = source.dropped_fps > 0 && `${source.dropped_fps.toFixed(0)} dropped`;
  const facts = up && [`${source.fps.toFixed(0)} frames/s`, dropped, source.shedding_pose && "short of time for pose", VIEWS[source.view]].filter(Boolean).join(", ");
  const absent = { down: `No picture. ${source.detail}`, ended: "The recording has ended." }[source.state];
  const last = recent.find((walk) => walk.source === name && walk.finished);
  const shown = walks.length ? walks : [last].filter(Boolean);
  return html(
    "article",
    { class: `card source ${source.state}`, "data-source": name },
    html("div", { class: "row spread" }, html("h2", {}, name), html("span", { class: `badge ${up ? "good" : source.state === "down" ? "bad" : ""}` }, STATES[source.state])),
    html("p", { class: "quiet facts" }, facts || ""),
    up ? stage(view, `${name}: ${view.boxes.length} in view`, ...viewLayers(view)) : html("p", { class: "stage absent" }, absent ?? "Waiting for the first frame…"),
    shown.length ? shown.map(walker) : html("div", {}, html("p", { class: "quiet walker" }, "Nobody has walked by yet."), probabilityBars(null)),
    html("p", { class: "quiet facts coverage" }, coverage(source.coverage)),
  );
}

function alertItem(walk) {
  const button = html(
    "button",
    { class: "alert", "data-key": walk.id, onclick: () => openWalk(walk.id) },
    verdict(walk),
    html("span", {}, `${walk.source}, ${when(walk.time)}`),
    html("span", { class: "quiet" }, walk.label ? `Operator: ${words(walk.label)}` : sentence(walk.evidence[0] ?? "")),
  );
  return html("li", {}, button);
}

async function refreshAlerts() {
  const [alerts, all] = await Promise.all([call("walks?alert=true&limit=6"), call("walks?limit=100")]);
  recent = all.walks;
  const none = html("li", { class: "quiet" }, "No alerts. One appears here while the person is still walking.");
  redraw(byId("alerts"), alerts.walks, () => (alerts.walks.length ? alerts.walks.map(alertItem) : [none]));
  const [newest] = alerts.walks;
  if (newest && newest.id !== byId("announce").dataset.id) {
    byId("announce").dataset.id = newest.id;
    setText(byId("announce"), `Alert: ${words(newest.gait)} at ${newest.source}, ${when(newest.time)}`);
  }
}

export async function refresh(health) {
  const position = `${health.journal}/${health.seq}`;
  if (position !== seen) await refreshAlerts();
  seen = position;
  const { views, walks } = await call("live");
  const card = ([name, source]) => sourceCard(name, source, views[name] ?? NO_VIEW, walks.filter((walk) => walk.source === name));
  byId("sources").replaceChildren(...Object.entries(health.sources).map(card));
}

addEventListener("refresh", () => (seen = null));
