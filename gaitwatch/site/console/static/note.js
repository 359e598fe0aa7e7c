// A walk's note. It is saved by itself, apart from the label, and never over one that its writer has not seen.
import { call, walkPath } from "./api.js";
import { byId, setText } from "./dom.js";
import { showFailure } from "./notices.js";

const PAUSE_MS = 1500;

const field = byId("note");
let note;
let saving = Promise.resolve();
let pause;

const tell = (text) => setText(byId("note-result"), text);

async function send(own, text) {
  if (text === own.stored) return;
  try {
    await call(`${walkPath(own.id)}/note`, { note: text, was: own.stored });
    Object.assign(own, { stored: text, disputed: false });
    if (own === note && field.value === text) tell("Note saved.");
  } catch (error) {
    if (error.status === 409) own.disputed = true;
    const advice = own.disputed ? " Press Save note to replace it with yours." : "";
    if (own === note && byId("walk").open) tell(`Note not saved: ${error.message}.${advice}`);
    else showFailure(`Your note “${text}” was not saved: ${error.message}.`);
    if (own.disputed) own.theirs = await call(walkPath(own.id)).then((walk) => walk.note ?? "", () => own.stored);
  }
}

export function saveNote() {
  clearTimeout(pause);
  const [own, text] = [note, field.value];
  if (own) saving = saving.then(() => send(own, text));
}

// Someone else's note is shown at once, unless this one is being written.
export function showNote(walk, opening) {
  if (opening) tell("");
  else if (field.value !== note.stored || field.value === (walk.note ?? "")) return;
  note = { id: walk.id, stored: (field.value = walk.note ?? "") };
}

field.addEventListener("input", () => {
  clearTimeout(pause);
  if (note.disputed) return;
  tell("Note not saved yet…");
  pause = setTimeout(saveNote, PAUSE_MS);
});
field.addEventListener("change", () => note.disputed || saveNote());
byId("save-note").addEventListener("click", () => {
  if (note.disputed) note.stored = note.theirs ?? note.stored;
  saveNote();
});
addEventListener("pagehide", saveNote);
