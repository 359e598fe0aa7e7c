// Pausing and resuming a source, or the whole site.
import { attempt, call, mayAct } from "./api.js";
import { byId, setOptions, setText } from "./dom.js";

export const pausedIn = ({ sources }) => Object.keys(sources).filter((name) => sources[name].state === "paused");

export function refresh(state) {
  byId("pausing").hidden = !(state.changeable && mayAct());
  setOptions(byId("pause-source"), [["", "The whole site"], ...Object.keys(state.sources).map((name) => [name, name])]);
  const paused = pausedIn(state);
  setText(byId("pause-result"), paused.length ? `Paused: ${paused.join(", ")}.` : "Nothing is paused.");
}

const chosen = () => (byId("pause-source").value ? { sources: [byId("pause-source").value] } : {});

byId("pause").addEventListener("click", () => {
  if (!chosen().sources && !confirm("Pause every source? Nobody will be watched until you resume.")) return;
  attempt("Not paused", () => call("pause", { ...chosen(), reason: byId("pause-reason").value }).then(() => (byId("pause-reason").value = "")));
});
byId("resume").addEventListener("click", () => attempt("Not resumed", () => call("resume", chosen())));
