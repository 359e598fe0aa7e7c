// Follows the site's state, seen or not, and apart from that keeps one page fresh. A slow page delays no alert.
import * as alarm from "./alarm.js";
import { request } from "./api.js";
import * as budget from "./budget.js";
import { byId, html, redraw, setText } from "./dom.js";
import * as learning from "./learning.js";
import * as live from "./live.js";
import { showOutages } from "./notices.js";
import { pausedIn } from "./pause.js";
import { askToSignIn, showSession } from "./session.js";
import * as setup from "./setup.js";
import * as walk from "./walk.js";
import * as walks from "./walks.js";
import { counted, sentence } from "./words.js";

const PAGES = { live, walks, setup, budget, learning };
const POLL_MS = 500;
const HELD_GAP_MS = 50;
const PATIENCE_MS = 5000;

const timer = new Worker(new URL("timer.js", import.meta.url));
let state;
let wakePage = () => {};

// The page's own timer stands in if the worker could not be loaded.
function sleep(ms) {
  timer.postMessage(ms);
  return new Promise((resolve) => setTimeout((timer.onmessage = resolve), ms));
}

function currentPage() {
  const name = location.hash.slice(1).split("?")[0];
  return Object.hasOwn(PAGES, name) ? name : "live";
}

function showPage(name) {
  for (const page of Object.keys(PAGES)) byId(page).hidden = page !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
}

function showStatus(text, problems = [], warnings = []) {
  setText(byId("status"), text);
  for (const [id, lines] of Object.entries({ problems, warnings })) {
    byId(id).hidden = !lines.length;
    redraw(byId(id), lines, () => lines.map((line) => html("li", {}, line)));
  }
}

function showState(news) {
  const changed = news.revision !== state?.revision;
  state = news;
  document.body.classList.remove("stale");
  showSession(state.session);
  const unread = state.revision ? [] : ["the journal cannot be read, so alerts are not shown here"];
  const [problems, outages] = [state.problems, state.outages].map((lines) => [...unread, ...lines]);
  const trial = state.trial.length ? [`On trial, so sending no alerts: ${state.trial.join(", ")}`] : [];
  const paused = pausedIn(state).length;
  const fine = paused ? `‖ ${paused} paused` : "✓ All working";
  if (!outages.length && problems[0]?.startsWith("starting")) showStatus("… Starting");
  else showStatus(problems.length ? `▲ ${counted(problems.length, "problem")}` : fine, problems, [...trial, ...state.warnings]);
  showOutages("Not watching", outages);
  if (state.revision) alarm.show(state);
  if (changed) {
    wakePage();
    walk.refresh();
  }
}

function showLoss(error) {
  state = null;
  const title = error.status === 401 ? "Signed out" : "No connection";
  if (error.status === 401) {
    askToSignIn(error.users);
    showPage(null);
    alarm.clear();
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  } else document.body.classList.add("stale");
  showStatus(`✕ ${title}`);
  showOutages(title, [`${title}: alerts are not shown here. ${error.status === 401 ? "Sign in." : `${sentence(error.message)}; trying again…`}`]);
}

// The server holds a request until there is news. A browser has only six connections, so only the focused tab uses one so.
async function followState() {
  for (;;) {
    const held = state?.revision && document.hasFocus();
    await request(held ? `state?after=${state.revision}` : "state", { patienceMs: PATIENCE_MS }).then(showState).catch(showLoss);
    await sleep(held && state ? HELD_GAP_MS : POLL_MS);
  }
}

async function followPage() {
  for (;;) {
    const woken = new Promise((resolve) => (wakePage = resolve));
    const name = currentPage();
    if (state && !document.hidden) {
      showPage(name);
      const trouble = await PAGES[name].refresh(state).then(() => "", (error) => `This page is out of date: ${error.message}.`);
      setText(byId("page-trouble"), state ? trouble : "");
    }
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, PAGES[name].PERIOD_MS))]);
  }
}

for (const type of ["hashchange", "visibilitychange", "change", "refresh"]) addEventListener(type, () => wakePage());
// Browsers do not freeze a hidden tab that holds a lock.
navigator.locks?.request("gaitwatch", { mode: "shared" }, () => new Promise(() => {}));
followState();
followPage();
