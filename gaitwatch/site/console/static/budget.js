// Budget: how often each threshold would have alerted here, and the config for a chosen rate.
import { call } from "./api.js";
import { apply, offerToApply } from "./apply.js";
import { byId, html, redraw, setText, table } from "./dom.js";
import { counted, percent } from "./words.js";

export const PERIOD_MS = 500;
// At a busy site every few seconds bring a walk, which changes these figures very little.
const RECOUNT_MS = 3000;

let asked;
let seen;
let due = 0;
let chosen = [];

const tenths = (value) => value.toFixed(1);
const rate = (values, style = tenths) => (values ? html("span", {}, `${style(values[0])} `, html("span", { class: "quiet interval" }, `(${style(values[1])} to ${style(values[2])})`)) : "–");

function sourceCard([name, source]) {
  const row = (each) => [
    html("span", {}, each.threshold, ["current", "chosen"].map((mark) => source[mark] === each.threshold && html("strong", { class: "mark" }, ` ◂\u00a0${mark}`))),
    each.alerts,
    rate(each.per_day),
    rate(each.per_1000),
    each.right ? html("span", {}, rate(each.right, percent), ` of ${each.labelled}`) : "–",
  ];
  return html(
    "div",
    { class: "card", "data-budget": name },
    html("h2", {}, name),
    html("p", {}, `${counted(source.walks, "walk")} in ${counted(source.days, "day")}, of which ${source.judged.toLocaleString()} judged.`),
    source.note && html("p", { class: "banner" }, source.note),
    source.thresholds.length > 0 && table(["Threshold", "Alerts", "A day", "Per 1,000 walkers", "Right, by labels"], source.thresholds.map(row)),
  );
}

function showMistake(text) {
  setText(byId("budget-error"), text);
  byId("budget-lines").value = "";
  byId("apply-budget").disabled = true;
  asked = null;
}

export async function refresh(state) {
  const { revision } = state;
  offerToApply(state, "apply-budget");
  const amount = byId("budget-amount");
  if (amount.validity.badInput) return showMistake("Give a number.");
  const query = `${byId("budget-unit").value}=${amount.value}`;
  if (query === asked && (revision === seen || Date.now() < due)) return;
  let result;
  try {
    result = await call(`calibration?${query}`);
  } catch (error) {
    if (error.status !== 400) throw error;
    showMistake(error.message);
  }
  [asked, seen, due] = [query, revision, Date.now() + RECOUNT_MS];
  if (!result) return;
  byId("budget-lines").value = result.config;
  chosen = Object.entries(result.sources).filter(([, source]) => source.chosen);
  byId("apply-budget").disabled = !chosen.length;
  const doubtful = Object.keys(result.sources).filter((name) => result.sources[name].chosen && result.sources[name].note);
  setText(byId("budget-error"), doubtful.length ? `Read the warning for ${doubtful.join(", ")} before you use these lines.` : "");
  redraw(byId("budgets"), result.sources, () => Object.entries(result.sources).map(sourceCard));
}

byId("apply-budget").addEventListener("click", () => {
  const change = ([name, source]) => [name, { threshold: source.chosen, ...(source.trial && { trial: false }) }];
  apply(Object.fromEntries(chosen.map(change)), "budget-result");
});
