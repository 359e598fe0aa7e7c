// Signing in and out, and the warning before a login ends.
import { attempt, call, hasToken, mayAct, setCaller, setToken } from "./api.js";
import { byId, setText } from "./dom.js";
import { notify } from "./notices.js";
import { ALERT, play } from "./sound.js";
import { counted } from "./words.js";

let renewing = false;
let warned = false;

function showForm(users) {
  for (const id of ["token", "name", "password"]) byId(id).disabled = byId(id).parentElement.hidden = users === (id === "token");
  byId("login").hidden = false;
}

function renew(name) {
  renewing = true;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showForm(true);
  byId("name").value = name;
  byId("password").focus();
}

export function showSession(who) {
  setCaller(who);
  byId("login").hidden = !(renewing &&= who?.ending);
  byId("you").hidden = byId("logout").hidden = !who?.user;
  setText(byId("you"), who ? `${who.name} (${who.role})` : "");
  byId("export").hidden = byId("erase").hidden = !mayAct();
  if (who?.ending && !warned) play(ALERT);
  warned = who?.ending;
  const left = who?.ending && counted(Math.ceil(who.left_s / 60), "minute");
  notify("login", left && { text: `Your login ends within ${left}, and alerts will stop here.`, button: "Stay signed in", act: () => renew(who.name) });
}

export function askToSignIn(users) {
  if (byId("login").hidden || renewing) showSession(null);
  showForm(users);
  if (!users) setText(byId("login-result"), hasToken() ? "That is not the token." : "");
}

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (byId("token").disabled) {
    const login = { name: byId("name").value, password: byId("password").value };
    byId("password").value = "";
    setText(byId("login-result"), await call("login", login).then(() => "", (error) => `Not signed in: ${error.message}.`));
  } else setToken(byId("token").value);
  dispatchEvent(new Event("refresh"));
});
// A reload leaves nothing of this user's on the page.
byId("logout").addEventListener("click", () => attempt("You are still signed in", () => call("logout", {}).then(() => location.reload())));
