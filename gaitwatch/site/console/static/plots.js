// Small SVG charts. Lines differ by dash as well as by colour.
import { html, svg } from "./dom.js";
import { figure, measureName } from "./words.js";

const WIDTH = 400;
const HEIGHT = 120;
const LEFT = 44;
const BOTTOM = 18;

const label = (x, y, anchor, text) => svg("text", { x, y, "text-anchor": anchor }, text);

function frame(title, [low, high], [first, last], marks, width = WIDTH) {
  return svg(
    "svg",
    { class: "plot", viewBox: `0 -6 ${width} ${HEIGHT + BOTTOM + 6}`, role: "img", "aria-label": title },
    svg("path", { class: "axis", d: `M${LEFT} 0V${HEIGHT}H${width}` }),
    label(LEFT - 4, 6, "end", high),
    label(LEFT - 4, HEIGHT, "end", low),
    label(LEFT, HEIGHT + BOTTOM - 4, "start", first),
    label(width, HEIGHT + BOTTOM - 4, "end", last),
    marks,
  );
}

function lineStyle(name) {
  if (name.endsWith("_fit")) return ["fit", "┈ fitted"];
  if (name.startsWith("right_")) return ["second", "╌ right"];
  return ["first", name.startsWith("left_") ? "— left" : "— measured"];
}

function linePlot(title, times, curves) {
  const values = curves.flatMap(([, curve]) => curve).filter((value) => value !== null);
  if (!values.length) return null;
  const [low, high, start, end] = [Math.min(...values), Math.max(...values), times[0], times.at(-1)];
  const point = (value, index) =>
    `${LEFT + ((times[index] - start) / (end - start || 1)) * (WIDTH - LEFT)} ${HEIGHT * (1 - (value - low) / (high - low || 1))}`;
  const path = (curve) => curve.map((value, i) => (value === null ? "" : (curve[i - 1] == null ? "M" : "L") + point(value, i))).join("");
  const lines = curves.map(([name, curve]) => svg("path", { class: `line ${lineStyle(name)[0]}`, d: path(curve) }));
  const legend = [...new Map(curves.map(([name]) => lineStyle(name)))].map(([style, text]) => html("span", { class: style }, text));
  const caption = html("figcaption", { class: "row" }, html("strong", {}, title), legend);
  return html("figure", {}, caption, frame(title, [figure(low), figure(high)], [`${start.toFixed(1)} s`, `${end.toFixed(1)} s`], lines));
}

export function signalPlots({ time_s: times, ...signals }) {
  const panels = Map.groupBy(Object.entries(signals), ([name]) => name.replace(/^(left|right)_|_fit$/g, ""));
  return [...panels].map(([name, curves]) => linePlot(measureName(name), times, curves));
}

// Each bar is {at: its slot, value, title}.
export function barPlot(title, bars, slots, top, range, ends, width = WIDTH) {
  const step = (width - LEFT) / slots;
  const bar = ({ at, value, title: tip }) => {
    const height = Math.max(1, (HEIGHT * value) / top);
    return svg("rect", { x: LEFT + at * step + 1, y: HEIGHT - height, width: Math.max(1, step - 2), height }, svg("title", {}, tip));
  };
  return frame(title, range, ends, bars.map(bar), width);
}
