// Shows one page at a time, and polls for it while the tab is visible.
import { call, hasToken, setToken } from "./api.js";
import { byId, html, redraw, setText } from "./dom.js";
import * as learning from "./learning.js";
import * as live from "./live.js";
import * as setup from "./setup.js";
import * as walk from "./walk.js";
import * as walks from "./walks.js";
import { counted } from "./words.js";

const PAGES = { live, walks, setup, learning };
const HEALTH_MS = 500;
const RETRY_MS = 1000;

let health;
let healthDue = 0;
let wake = () => {};

const current = () => (Object.hasOwn(PAGES, location.hash.slice(1)) ? location.hash.slice(1) : "live");

function showPage(name) {
  for (const page of Object.keys(PAGES)) byId(page).hidden = page !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
}

function showStatus(text, problems) {
  setText(byId("status"), text);
  byId("problems").hidden = !problems.length;
  redraw(byId("problems"), problems, () => problems.map((problem) => html("li", {}, problem)));
}

async function refresh() {
  if (Date.now() >= healthDue) {
    health = await call("health");
    healthDue = Date.now() + HEALTH_MS;
  }
  byId("login").hidden = true;
  document.body.classList.remove("stale");
  if (health.problems[0] === "starting") showStatus("… Starting", []);
  else showStatus(health.ok ? "✓ All working" : `▲ ${counted(health.problems.length, "problem")}`, health.problems);
  const page = current();
  showPage(page);
  await Promise.all([PAGES[page].refresh(health), walk.refresh()]);
  return PAGES[page].PERIOD_MS;
}

function showFailure(error) {
  healthDue = 0;
  if (error.status === 401) {
    showPage(null);
    showStatus("Signed out", []);
    byId("login").hidden = false;
    setText(byId("login-result"), hasToken() ? "That is not the token." : "");
    return;
  }
  document.body.classList.add("stale");
  const why = error.status ? error.message : "gaitwatch is not answering, so alerts are not shown here";
  showStatus("✕ No connection", [`${why}. Trying again…`]);
}

async function poll() {
  for (;;) {
    const woken = new Promise((resolve) => (wake = resolve));
    let waitMs = RETRY_MS;
    if (!document.hidden) await refresh().then((ms) => (waitMs = ms), showFailure);
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, waitMs))]);
  }
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(byId("token").value);
  wake();
});
for (const type of ["hashchange", "visibilitychange", "change", "refresh"]) addEventListener(type, () => wake());
poll();
