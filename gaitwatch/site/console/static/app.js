// Shows one page at a time, and polls for it while the tab is visible. Alerts are polled for on every page.
import * as alarm from "./alarm.js";
import { call, hasToken, mayAct, setCaller, setToken } from "./api.js";
import * as budget from "./budget.js";
import { byId, html, redraw, setText } from "./dom.js";
import * as learning from "./learning.js";
import * as live from "./live.js";
import * as setup from "./setup.js";
import * as walk from "./walk.js";
import * as walks from "./walks.js";
import { counted } from "./words.js";

const PAGES = { live, walks, setup, budget, learning };
const HEALTH_MS = 500;
const RETRY_MS = 1000;

let health;
let caller;
let pageDue = 0;
let healthDue = 0;
let wake = () => {};

const current = () => (Object.hasOwn(PAGES, location.hash.slice(1)) ? location.hash.slice(1) : "live");

function showPage(name) {
  for (const page of Object.keys(PAGES)) byId(page).hidden = page !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
}

function showStatus(text, problems, warnings = []) {
  setText(byId("status"), text);
  for (const [id, lines] of Object.entries({ problems, warnings })) {
    byId(id).hidden = !lines.length;
    redraw(byId(id), lines, () => lines.map((line) => html("li", {}, line)));
  }
}

function showCaller(who) {
  setCaller((caller = who));
  byId("you").hidden = byId("logout").hidden = !who?.user;
  setText(byId("you"), who ? `${who.name} (${who.role})` : "");
  byId("export").hidden = byId("erase").hidden = !mayAct();
}

function askToSignIn(users) {
  showCaller(null);
  showPage(null);
  showStatus("Signed out", []);
  alarm.hide();
  byId("walk").close();
  for (const id of ["token", "name", "password"]) byId(id).disabled = byId(id).parentElement.hidden = users === (id === "token");
  byId("login").hidden = false;
  if (!users) setText(byId("login-result"), hasToken() ? "That is not the token." : "");
}

async function refresh() {
  if (Date.now() >= healthDue) {
    health = await call("health");
    if (!caller) showCaller(await call("session"));
    await alarm.refresh().catch((error) => health.problems.push(`New alerts cannot be shown: ${error.message}`));
    healthDue = Date.now() + HEALTH_MS;
  }
  byId("login").hidden = true;
  document.body.classList.remove("stale");
  const trial = health.trial.length ? [`On trial, so sending no alerts: ${health.trial.join(", ")}`] : [];
  const warnings = [...trial, ...health.warnings];
  if (health.problems[0] === "starting") showStatus("… Starting", []);
  else showStatus(health.problems.length ? `▲ ${counted(health.problems.length, "problem")}` : "✓ All working", health.problems, warnings);
  const page = current();
  showPage(page);
  if (!document.hidden && Date.now() >= pageDue) {
    pageDue = Date.now() + PAGES[page].PERIOD_MS;
    await Promise.all([PAGES[page].refresh(health), walk.refresh()]);
  }
  return document.hidden ? HEALTH_MS : Math.min(PAGES[page].PERIOD_MS, HEALTH_MS);
}

function showFailure(error) {
  healthDue = 0;
  if (error.status === 401) return askToSignIn(error.users);
  document.body.classList.add("stale");
  const why = error.status ? error.message : "gaitwatch is not answering, so alerts are not shown here";
  showStatus("✕ No connection", [`${why}. Trying again…`]);
}

async function poll() {
  for (;;) {
    const woken = new Promise((resolve) => (wake = resolve)).then(() => (healthDue = pageDue = 0));
    let waitMs = RETRY_MS;
    if (!document.hidden || alarm.sounding()) await refresh().then((ms) => (waitMs = ms), showFailure);
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, waitMs))]);
  }
}

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  if (byId("token").disabled) {
    const login = { name: byId("name").value, password: byId("password").value };
    byId("password").value = "";
    setText(byId("login-result"), await call("login", login).then(() => "", (error) => `Not signed in: ${error.message}.`));
  } else setToken(byId("token").value);
  wake();
});
// A reload leaves nothing of this user's on the page.
byId("logout").addEventListener("click", () => call("logout", {}).then(() => location.reload()));
for (const type of ["hashchange", "visibilitychange", "change", "refresh"]) addEventListener(type, () => wake());
poll();
