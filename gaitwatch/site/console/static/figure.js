// Who is meant: where they stood, and their last strides as a stick figure beside each foot's trace.
import { request, walkPath } from "./api.js";
import { byId, html, svg } from "./dom.js";
import { openDialog } from "./notices.js";
import { sentence } from "./words.js";

const LIMBS = [["Shoulder", "Elbow", "Wrist"], ["Shoulder", "Hip", "Knee", "Ankle", "Foot"]];
const SIDES = { Left: "first", Right: "second" };
const [TRACE_WIDTH, TRACE_HEIGHT] = [300, 150];
const RETRY_MS = 2000;
const PAUSE_S = 0.4;

const line = (places) => places.map((place, i) => (place ? `${places[i - 1] ? "L" : "M"}${place[0]} ${place[1]}` : "")).join("");
const middle = (a, b) => a && b && [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const variance = (values) => values.reduce((sum, v) => sum + v * v, 0) / values.length - (values.reduce((sum, v) => sum + v, 0) / values.length) ** 2;

export function whereabouts({ box, direction }) {
  const going = { toward: "coming toward the camera", away: "walking away", across: "walking across", in_place: "walking on the spot" }[direction];
  if (!box) return sentence(going);
  const x = (box[0] + box[2]) / 2;
  return `${x < 0.42 ? "On the left" : x > 0.58 ? "On the right" : "In the middle"} of the picture, ${going}`;
}

// The token goes in a header, which an <img> cannot send.
async function loadSnapshot(id, holder) {
  const reader = new FileReader();
  const picture = () => html("img", { src: reader.result, alt: "The camera's picture, with the person in a red box" });
  const enlarge = () => {
    byId("zoomed").replaceChildren(picture());
    byId("zoom").dataset.id = id;
    openDialog(byId("zoom"));
  };
  reader.onload = () => holder.replaceWith(html("button", { type: "button", class: "place snapshot", title: "Enlarge", onclick: enlarge }, picture()));
  reader.readAsDataURL(await request(`${walkPath(id)}/snapshot`, { read: "blob" }));
}

function place(walk) {
  if (!walk.box) return null;
  const [left, top, right, bottom] = walk.box;
  const mark = svg("rect", { class: "marked", x: 4 * left, y: 3 * top, width: 4 * (right - left), height: 3 * (bottom - top) });
  const map = svg("svg", { class: "place", viewBox: "0 0 4 3", role: "img", "aria-label": whereabouts(walk) }, mark);
  const caption = walk.snapshot ? "Press to enlarge" : "Where they were";
  const figure = html("figure", {}, html("figcaption", {}, html("strong", {}, caption)), map);
  const load = () =>
    loadSnapshot(walk.id, map).catch((error) => {
      if (error.status === 404) figure.querySelector("strong").textContent = "Where they were";
      else setTimeout(() => figure.isConnected && load(), RETRY_MS);
    });
  if (walk.snapshot) load();
  return figure;
}

// From the side a step shows as the foot's reach, and from the front as its height.
function traces({ time_s: times, points }) {
  const feet = Object.keys(SIDES).map((side) => points[`Ankle${side}`] ?? []);
  const apart = (axis) => variance(feet[0].flatMap((at, i) => (at && feet[1][i] ? [at[axis] - feet[1][i][axis]] : [])));
  const axis = apart(0) > apart(1) ? 0 : 1;
  const values = feet.flat().filter(Boolean).map((at) => at[axis]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (i) => (TRACE_WIDTH * times[i]) / times.at(-1);
  const curve = (foot) => line(foot.map((at, i) => at && [x(i), 8 + ((TRACE_HEIGHT - 16) * (at[axis] - low)) / (high - low || 1)]));
  const paths = Object.values(SIDES).map((style, i) => svg("path", { class: `line ${style}`, d: curve(feet[i]) }));
  return { title: axis ? "Foot height" : "Foot swing", paths, x };
}

function strides(figure) {
  const { time_s: times, points } = figure;
  const trace = traces(figure);
  const cursor = svg("path", { class: "cursor" });
  const limbs = Object.values(SIDES).map((style) => svg("path", { class: `limb ${style}` }));
  const [trunk, head] = [svg("path", { class: "limb" }), svg("circle", { class: "head", r: 0.05 })];
  const stick = svg("svg", { class: "stick", viewBox: "-0.55 -0.72 1.1 1.43", role: "img", "aria-label": "The last strides, as a stick figure" }, trunk, head, limbs);

  function show(frame) {
    const at = (name) => points[name]?.[frame];
    Object.keys(SIDES).forEach((side, i) => limbs[i].setAttribute("d", LIMBS.map((parts) => line(parts.map((part) => at(part + side)))).join("")));
    const [shoulders, hips] = ["Shoulder", "Hip"].map((part) => [at(`${part}Left`), at(`${part}Right`)]);
    trunk.setAttribute("d", line(shoulders) + line(hips) + line([middle(...shoulders), at("Head")]));
    head.setAttribute("visibility", at("Head") ? "visible" : "hidden");
    if (at("Head")) head.setAttribute("transform", `translate(${at("Head").join(" ")})`);
    cursor.setAttribute("d", `M${trace.x(frame)} 0V${TRACE_HEIGHT}`);
  }

  const began = performance.now();
  function play() {
    const time = ((performance.now() - began) / 1000) % (times.at(-1) + PAUSE_S);
    show(times.findLastIndex((each) => each <= time));
    if (stick.isConnected) requestAnimationFrame(play);
  }
  show(0);
  if (!matchMedia("(prefers-reduced-motion)").matches) requestAnimationFrame(play);

  const legend = [html("span", { class: "first" }, "— left"), html("span", { class: "second" }, "╌ right")];
  const plot = svg("svg", { class: "traces", viewBox: `0 0 ${TRACE_WIDTH} ${TRACE_HEIGHT}`, preserveAspectRatio: "none", role: "img", "aria-label": trace.title }, trace.paths, cursor);
  return [
    html("figure", {}, html("figcaption", {}, html("strong", {}, "Last strides")), stick),
    html("figure", {}, html("figcaption", { class: "row" }, html("strong", {}, trace.title), legend), plot),
  ];
}

export const whoIsMeant = (walk) => html("div", { class: "who" }, place(walk), walk.figure ? strides(walk.figure) : []);
