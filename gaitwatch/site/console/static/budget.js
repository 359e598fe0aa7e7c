// Budget: how often each threshold would have alerted here, and the config for a chosen rate.
import { call } from "./api.js";
import { byId, html, redraw, setText, table } from "./dom.js";
import { counted, percent } from "./words.js";

export const PERIOD_MS = 500;
// It reads every walk, so it is asked for seldom.
const RECOUNT_MS = 30000;

let asked;
let due = 0;

const tenths = (value) => value.toFixed(1);
const rate = (values, style = tenths) => (values ? `${style(values[0])} (${style(values[1])} to ${style(values[2])})` : "–");

function sourceCard([name, source]) {
  const row = (each) => [
    [each.threshold, ...["current", "chosen"].filter((mark) => source[mark] === each.threshold)].join(" ◂ "),
    each.alerts,
    rate(each.per_day),
    rate(each.per_1000),
    each.right ? `${rate(each.right, percent)} of ${each.labelled}` : "–",
  ];
  return html(
    "div",
    { class: "card", "data-budget": name },
    html("h2", {}, name),
    html("p", {}, `${counted(source.walks, "walk")} in ${source.days} days, of which ${source.judged} judged.`),
    source.note && html("p", { class: "banner" }, source.note),
    source.thresholds.length > 0 && table(["Threshold", "Alerts", "A day", "Per 1,000 walkers", "Right, by labels"], source.thresholds.map(row)),
  );
}

export async function refresh() {
  const amount = byId("budget-amount");
  const query = `${byId("budget-unit").value}=${amount.value}`;
  if (query === asked && Date.now() < due) return;
  let result;
  try {
    result = await call(`calibration?${query}`);
  } catch (error) {
    if (error.status !== 400) throw error;
    setText(byId("budget-error"), error.message);
  }
  [asked, due] = [query, Date.now() + RECOUNT_MS];
  byId("budget-lines").value = result?.config ?? "";
  if (!result) return;
  setText(byId("budget-error"), "");
  redraw(byId("budgets"), result.sources, () => Object.entries(result.sources).map(sourceCard));
}
