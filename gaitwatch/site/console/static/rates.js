// How often officers agreed with the verdicts, and how often walks alerted or, on trial, would have.
import { byId, html, redraw, setText } from "./dom.js";
import { barPlot } from "./plots.js";
import { counted, percent } from "./words.js";

const FEWEST_SLOTS = 24;

function agreementText({ labelled, agreed, alerts, false_alerts: falseAlerts, withheld, false_withheld: falseWithheld }) {
  if (!labelled) return "No verdict has been checked yet. Open a walk, then confirm or correct it.";
  return [
    `Operators agreed with ${agreed} of ${counted(labelled, "verdict")} (${percent(agreed / labelled)}).`,
    alerts && `Of ${counted(alerts, "checked alert")}, ${falseAlerts} turned out to be normal.`,
    withheld && `Of ${counted(withheld, "checked walk")} that would have alerted on trial, ${falseWithheld} turned out to be normal.`,
  ].filter(Boolean).join(" ");
}

function countsText({ walks, alerts, withheld }) {
  return `${counted(alerts, "alert")}${withheld ? `, and ${withheld} more withheld on trial,` : ""} in ${counted(walks, "walk")}`;
}

function alertRate({ period_s: periodS, periods }, width) {
  if (!periods.length) return [html("p", { class: "quiet" }, "Nobody has walked by yet.")];
  const daily = periodS >= 86400;
  // A day on which the clocks change is not 24 hours long.
  const before = (time) => Math.round((Date.parse(periods.at(-1).time) - Date.parse(time)) / 1000 / periodS);
  const slots = Math.max(daily ? 1 : FEWEST_SLOTS, before(periods[0].time) + 1);
  const stamp = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: daily ? undefined : "short" });
  const bars = periods.map((each) => ({ at: slots - 1 - before(each.time), value: (each.alerts + each.withheld) / each.walks, title: `${stamp(each.time)}: ${countsText(each)}` }));
  const top = Math.max(0.01, ...bars.map((bar) => bar.value));
  const sum = (key) => [key, periods.reduce((total, each) => total + each[key], 0)];
  const totals = Object.fromEntries(["walks", "alerts", "withheld"].map(sum));
  const title = `Share of walks that alerted${totals.withheld ? " or would have" : ""}, by the ${daily ? "day" : "hour"}`;
  const first = daily ? periods[0].time : Date.parse(periods.at(-1).time) - (slots - 1) * periodS * 1000;
  return [html("p", {}, `${countsText(totals)}. ${title}:`), barPlot(title, bars, slots, top, ["0%", percent(top)], [stamp(first), stamp(periods.at(-1).time)], width)];
}

export function showRates({ agreement, alert_rate: rate }) {
  const width = byId("alert-rate").clientWidth;
  setText(byId("agreement"), agreementText(agreement));
  redraw(byId("alert-rate"), [rate, width], () => alertRate(rate, width));
}
