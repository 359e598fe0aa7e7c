// Tones. A browser plays none until the page has been touched, so a ticked box may still be mute.
import { byId } from "./dom.js";

export const ALERT = [880, 880];
export const OUTAGE = [660, 440, 660, 440];

const box = byId("sound");
let audio;

const context = () => (audio ??= new AudioContext());
export const isBlocked = () => box.checked && context().state !== "running";

export function play(pitches) {
  if (!box.checked || isBlocked()) return;
  pitches.forEach((frequency, place) => {
    const tone = new OscillatorNode(audio, { frequency });
    tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
    tone.start(audio.currentTime + 0.25 * place);
    tone.stop(audio.currentTime + 0.25 * place + 0.15);
  });
}

box.checked = localStorage.getItem("sound") === "true";
box.addEventListener("change", async () => {
  localStorage.setItem("sound", box.checked);
  await context().resume();
  play(ALERT);
});
for (const type of ["click", "keydown"]) addEventListener(type, () => box.checked && context().resume());
