// Set-up: zones drawn on the view, the config lines for them, and advice.
import { call } from "./api.js";
import { byId, html, redraw, setOptions, setText, svg } from "./dom.js";
import { NO_VIEW, stage, viewLayers } from "./view.js";

export const PERIOD_MS = 250;
const ADVICE_MS = 3000;
const MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 0.02;
const FOOTSTEPS = 300;

const drafts = new Map();
const canvas = byId("drawing").appendChild(stage(NO_VIEW, "The source's view"));
let draft = { zones: [], corners: [], footsteps: [] };
let view = NO_VIEW;
let cross = [0.5, 0.5];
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

function draw() {
  const pixels = ([x, y]) => [x * view.width, y * view.height];
  const size = Math.max(view.width, view.height) / 30;
  const zone = ({ kind, corners }) => {
    const [x, y] = pixels([0, 1].map((axis) => corners.reduce((total, corner) => total + corner[axis], 0) / corners.length));
    return svg("g", { class: `zone ${kind}` }, svg("polygon", { points: corners.map(pixels).join(" ") }), svg("text", { x, y, "font-size": size }, kind));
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
  draft.corners.push(cross);
  draw();
}

async function refreshAdvice(name) {
  const source = await call(`sources/${encodeURIComponent(name)}`);
  const zones = ["watch", "ignore"].flatMap((kind) => source[kind].map((corners) => ({ kind, corners })));
  if (!drafts.has(name)) drafts.set(name, { zones, corners: [], footsteps: [] });
  const advice = source.advice.length ? source.advice : ["Nothing to change: recent walks were seen well."];
  redraw(byId("advice"), advice, () => advice.map((line) => html("li", {}, line)));
  advised = { name, due: Date.now() + ADVICE_MS };
}

export async function refresh(health) {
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

canvas.addEventListener("click", (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(canvas.getScreenCTM().inverse());
  cross = [fraction(x / view.width), fraction(y / view.height)];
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

byId("close-zone").addEventListener("click", closeZone);
byId("undo-zone").addEventListener("click", undo);
