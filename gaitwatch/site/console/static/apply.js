// Writes sources' settings into the config, and has the running site take them.
import { attempt, mayConfigure, request } from "./api.js";
import { byId, setText } from "./dom.js";

const PATIENCE_MS = 90000;

export function offerToApply(state, id) {
  byId(id).hidden = !(state.changeable && mayConfigure());
}

// `resultId` is the element that says how it went.
export async function apply(sources, resultId) {
  setText(byId(resultId), "Applying…");
  const outcome = await attempt("Not applied", () => request("config/sources", { body: { sources }, patienceMs: PATIENCE_MS }));
  const keys = outcome?.applied.map((key) => key.replace("sources.", ""));
  setText(byId(resultId), !keys ? "" : keys.length ? `Applied: ${keys.join(", ")}.` : "That is what runs already.");
}
