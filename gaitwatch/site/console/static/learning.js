// Learning: how often operators agreed, the alert rate, and what the tables hold.
import { call } from "./api.js";
import { byId, html, redraw, setText, svg, table } from "./dom.js";
import { barPlot } from "./plots.js";
import { counted, percent, words } from "./words.js";

export const PERIOD_MS = 3000;
const FEWEST_SLOTS = 24;

const sum = (values) => values.reduce((total, value) => total + value, 0);

function agreementText({ labelled, agreed, alerts, false_alerts: falseAlerts }) {
  if (!labelled) return "No verdict has been checked yet. Open a walk, then confirm or correct it.";
  const ofAlerts = alerts ? ` Of ${counted(alerts, "checked alert")}, ${falseAlerts} turned out to be normal.` : "";
  return `Operators agreed with ${agreed} of ${counted(labelled, "verdict")} (${percent(agreed / labelled)}).${ofAlerts}`;
}

function alertRate({ period_s: periodS, periods }) {
  if (!periods.length) return [html("p", { class: "quiet" }, "Nobody has walked by yet.")];
  const end = Date.parse(periods.at(-1).time);
  const slots = Math.max(FEWEST_SLOTS, (end - Date.parse(periods[0].time)) / 1000 / periodS + 1);
  const start = end - (slots - 1) * periodS * 1000;
  const stamp = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: periodS < 86400 ? "short" : undefined });
  const bars = periods.map(({ time, walks, alerts }) => ({
    at: (Date.parse(time) - start) / 1000 / periodS,
    value: alerts / Math.max(walks, alerts),
    title: `${stamp(time)}: ${counted(alerts, "alert")} in ${counted(walks, "walk")}`,
  }));
  const top = Math.max(0.01, ...bars.map((bar) => bar.value));
  const totals = `${counted(sum(periods.map((p) => p.alerts)), "alert")} in ${counted(sum(periods.map((p) => p.walks)), "walk")}.`;
  const title = `Share of walks that alerted, by the ${periodS < 86400 ? "hour" : "day"}`;
  return [html("p", {}, `${totals} ${title}:`), barPlot(title, bars, slots, top, ["0%", percent(top)], [stamp(start), stamp(end)], 1100)];
}

// For each state of the first parent: its experience, and the table averaged over the other parents.
function byFirstParent({ probabilities, experience, states }) {
  return probabilities.map((rows, index) => {
    const weights = [experience[index]].flat(Infinity);
    const flat = rows.flat(Infinity);
    const total = sum(weights);
    return { total, shares: states.map((_, state) => sum(weights.map((weight, row) => weight * flat[row * states.length + state])) / total) };
  });
}

function cell({ total, shares }, states) {
  const top = Math.max(...shares);
  const bars = shares.map((share, x) =>
    svg("rect", { x, y: 1 - share / top, width: 0.85, height: share / top }, svg("title", {}, `${words(states[x])}: ${percent(share)}`)),
  );
  const label = `most often ${words(states[shares.indexOf(top)])}`;
  const chart = svg("svg", { class: "spark", viewBox: `0 0 ${shares.length} 1`, preserveAspectRatio: "none", role: "img", "aria-label": label }, bars);
  return html("div", {}, chart, html("span", { class: "quiet experience" }, total.toFixed(1)));
}

function routeCard([route, { model, walks_learnt: learnt, tables }]) {
  const shown = Object.entries(tables).filter(([, { parents }]) => Object.keys(parents).length);
  const rows = shown.map(([name, data]) => [words(name), ...byFirstParent(data).map((column) => cell(column, data.states))]);
  const gaits = shown.length ? Object.values(shown[0][1].parents)[0].map(words) : [];
  const legend = "The bars show what each kind of walk tends to give, from low to high. The number is the experience behind them, in steps; it grows with each answer, and old experience fades.";
  return html(
    "div",
    { class: "card", "data-route": route },
    html("h2", {}, `${words(route)} model`),
    html("p", {}, `${model}. Learnt here from ${counted(learnt, "walk")}.`),
    shown.length ? [html("p", { class: "quiet" }, legend), table(["Table", ...gaits], rows)] : html("p", { class: "quiet" }, "This method has no tables, and does not learn."),
  );
}

export async function refresh() {
  const { agreement, alert_rate: rate, routes } = await call("learning");
  setText(byId("agreement"), agreementText(agreement));
  redraw(byId("alert-rate"), rate, () => alertRate(rate));
  redraw(byId("tables"), routes, () => Object.entries(routes).map(routeCard));
}
