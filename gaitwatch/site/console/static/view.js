// Draws what a source sees, in the picture's own pixels. `alerted` are the tracks to mark.
import { svg } from "./dom.js";

export const NO_VIEW = { width: 640, height: 480, boxes: [], bones: [] };

export function viewLayers(view, alerted = new Set()) {
  const { width, height } = view;
  const size = Math.max(width, height) / 24;
  const image = (href, name) => href && svg("image", { href, width, height, class: name, preserveAspectRatio: "none" });
  const box = ([track, left, top, right, bottom]) => {
    const [style, text] = alerted.has(track) ? ["track alerted", `▲ #${track}`] : ["track", `#${track}`];
    const beside = right > width - 4 * size ? { x: left - size / 4, "text-anchor": "end" } : { x: right + size / 4 };
    return [
      svg("rect", { class: style, x: left, y: top, width: right - left, height: bottom - top }),
      svg("text", { class: style, ...beside, y: Math.max(top, 0) + size, "font-size": size }, text),
    ];
  };
  return [
    image(view.picture, "picture"),
    image(view.mask, view.picture ? "mask over" : "mask"),
    ...view.bones.map(([x1, y1, x2, y2]) => svg("line", { class: "bone", x1, y1, x2, y2 })),
    ...view.boxes.flatMap(box),
  ].filter(Boolean);
}

export const stage = (view, label, ...layers) =>
  svg("svg", { class: "stage", viewBox: `0 0 ${view.width} ${view.height}`, role: "img", "aria-label": label }, layers);
