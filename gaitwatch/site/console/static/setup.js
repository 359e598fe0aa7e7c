// Set-up: zones drawn on the view, a threshold, the config lines, and advice.
import { call } from "./api.js";
import { apply, offerToApply } from "./apply.js";
import { byId, html, redraw, setOptions, setText, svg } from "./dom.js";
import { NO_VIEW, stage, viewLayers } from "./view.js";

export const PERIOD_MS = 250;
const ADVICE_MS = 3000;
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 0.02;
const GRIP = 0.03;
const FOOTSTEPS = 300;

const drafts = new Map();
const canvas = byId("drawing").appendChild(stage(NO_VIEW, "The source's view"));
let draft = { zones: [], corners: [], footsteps: [] };
let view = NO_VIEW;
let cross = [0.5, 0.5];
let held = null;
let advised = { name: null, due: 0 };

const fraction = (value) => Math.round(100 * Math.min(1, Math.max(0, value))) / 100;

function configLines() {
  const line = (kind) => {
    const zones = draft.zones.filter((zone) => zone.kind === kind);
    const rows = zones.map(({ corners }) => `  [${corners.map((corner) => `[${corner.join(", ")}]`).join(", ")}],\n`);
    return zones.length ? `${kind} = [\n${rows.join("")}]\n` : "";
  };
  return line("watch") + line("ignore") || "# No zones: the whole picture is watched.\n";
}

function zoneRow(zone, place) {
  const retype = ({ target }) => {
    const corners = target.value.trim().split(/\s*;\s*/).map((corner) => corner.split(",").map((value) => (value.trim() ? Number(value) : NaN)));
    const good = corners.length >= 3 && corners.every((corner) => corner.length === 2 && corner.every((value) => value >= 0 && value <= 1));
    setText(byId("zone-mistake"), good ? "" : `Zone ${place + 1}: give three or more corners from 0 to 1, as 0.1, 0.2; 0.9, 0.2; 0.5, 0.8`);
    if (good) zone.corners = corners;
  };
  const kinds = ["watch", "ignore"].map((kind) => html("option", { selected: kind === zone.kind }, kind));
  return html(
    "li",
    { class: "row zone-row" },
    html("label", {}, `Zone ${place + 1}`, html("select", { "data-key": `kind-${place}`, onchange: ({ target }) => (zone.kind = target.value) }, kinds)),
    html("label", {}, "Corners", html("input", { "data-key": `corners-${place}`, value: zone.corners.map((corner) => corner.join(", ")).join("; "), onchange: retype })),
    html("button", { type: "button", "data-key": `remove-${place}`, onclick: () => draft.zones.splice(place, 1) && draw() }, "Remove"),
  );
}

function draw() {
  const pixels = ([x, y]) => [x * view.width, y * view.height];
  const size = Math.max(view.width, view.height) / 30;
  const zone = ({ kind, corners }, place) => {
    const [x, y] = pixels([0, 1].map((axis) => corners.reduce((total, corner) => total + corner[axis], 0) / corners.length));
    const handles = corners.map(pixels).map(([cx, cy]) => svg("circle", { cx, cy, r: size / 3 }));
    return svg("g", { class: `zone ${kind}` }, svg("polygon", { points: corners.map(pixels).join(" ") }), handles, svg("text", { x, y, "font-size": size }, `${place + 1}: ${kind}`));
  };
  const [x, y] = pixels(cross);
  canvas.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
  canvas.replaceChildren(
    svg("rect", { class: "edge", width: view.width, height: view.height }),
    ...viewLayers(view),
    ...draft.footsteps.map(pixels).map(([cx, cy]) => svg("circle", { class: "footstep", cx, cy, r: size / 8 })),
    ...draft.zones.map(zone),
    svg("polyline", { class: "draft", points: draft.corners.map(pixels).join(" ") }),
    ...draft.corners.map(pixels).map(([cx, cy]) => svg("circle", { class: "draft", cx, cy, r: size / 4 })),
    svg("path", { class: "cross", d: `M${x - size} ${y}h${2 * size}M${x} ${y - size}v${2 * size}` }),
  );
  if (byId("zone-lines").value !== configLines()) byId("zone-lines").value = configLines();
  redraw(byId("zones"), [advised.name, draft.zones], () => draft.zones.map(zoneRow));
  byId("close-zone").disabled = draft.corners.length < 3;
}

function closeZone() {
  if (draft.corners.length >= 3) draft.zones.push({ kind: byId("zone-kind").value, corners: draft.corners.splice(0) });
  draw();
}

function undo() {
  (draft.corners.length ? draft.corners : draft.zones).pop();
  draw();
}

function addCorner() {
  draft.corners.push([...cross]);
  draw();
}

async function refreshAdvice(name) {
  const source = await call(`sources/${encodeURIComponent(name)}`);
  const zones = ["watch", "ignore"].flatMap((kind) => source[kind].map((corners) => ({ kind, corners })));
  // A draft begins afresh when what runs has changed, so that applying it undoes nobody's work unseen.
  const running = JSON.stringify([zones, source.threshold]);
  const renewed = drafts.get(name)?.running !== running;
  if (renewed) drafts.set(name, { running, zones, threshold: source.threshold, corners: [], footsteps: drafts.get(name)?.footsteps ?? [] });
  if (renewed || name !== advised.name) byId("source-threshold").value = drafts.get(name).threshold ?? "";
  if (name !== advised.name) setText(byId("setup-result"), "");
  const advice = source.advice.length ? source.advice : ["Nothing to change: recent walks were seen well."];
  redraw(byId("advice"), advice, () => advice.map((line) => html("li", {}, line)));
  advised = { name, due: Date.now() + ADVICE_MS };
}

export async function refresh(health) {
  offerToApply(health, "applying");
  setOptions(byId("setup-source"), Object.keys(health.sources).map((name) => [name, name]));
  const name = byId("setup-source").value;
  if (name !== advised.name || Date.now() > advised.due) await refreshAdvice(name);
  draft = drafts.get(name);
  view = (await call("live")).views[name] ?? NO_VIEW;
  const feet = view.boxes.map(([, left, , right, bottom]) => [(left + right) / 2 / view.width, bottom / view.height]);
  draft.footsteps = [...draft.footsteps, ...feet].slice(-FOOTSTEPS);
  const hint = view.picture ? "" : " To see the room itself, set pictures = true under [console].";
  setText(byId("view-note"), health.sources[name].state === "up" ? `Dots mark where people have walked.${hint}` : "This source gives no picture now.");
  draw();
}

function pointAt(event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(canvas.getScreenCTM().inverse());
  return [fraction(x / view.width), fraction(y / view.height)];
}

// A press on a zone's corner takes hold of it, unless a new zone is being drawn. One that never moves is a click.
canvas.addEventListener("pointerdown", (event) => {
  const [x, y] = pointAt(event);
  const corner = !draft.corners.length && draft.zones.flatMap((zone) => zone.corners).find((each) => Math.hypot(each[0] - x, each[1] - y) < GRIP);
  held = corner ? { corner, from: String([x, y]), moved: false } : null;
  if (held) canvas.setPointerCapture(event.pointerId);
});

canvas.addEventListener("pointermove", (event) => {
  if (!held || !event.buttons) return;
  held.moved ||= String(pointAt(event)) !== held.from;
  if (held.moved) held.corner.splice(0, 2, ...pointAt(event));
  draw();
});

canvas.addEventListener("click", (event) => {
  if (held?.moved) return;
  cross = pointAt(event);
  addCorner();
});

byId("drawing").addEventListener("keydown", (event) => {
  const move = () => {
    cross = cross.map((value, axis) => fraction(value + STEP * MOVES[event.key][axis]));
    draw();
  };
  const action = event.key in MOVES ? move : { " ": addCorner, Enter: closeZone, Backspace: undo }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
});

byId("source-threshold").addEventListener("input", ({ target }) => (draft.threshold = target.value ? Number(target.value) : null));
byId("applying").addEventListener("submit", async (event) => {
  event.preventDefault();
  const zones = (kind) => draft.zones.filter((zone) => zone.kind === kind).map((zone) => zone.corners);
  await apply({ [advised.name]: { watch: zones("watch"), ignore: zones("ignore"), threshold: draft.threshold } }, "setup-result");
  advised.due = 0;
});
byId("close-zone").addEventListener("click", closeZone);
byId("undo-zone").addEventListener("click", undo);
