// Learning: how often operators agreed, the alert rate, and what the tables hold.
import { attempt, call, mayAct } from "./api.js";
import { byId, html, redraw, svg, table } from "./dom.js";
import { showRates } from "./rates.js";
import { counted, percent, words, ZONE } from "./words.js";

export const PERIOD_MS = 3000;
const STATES_SHOWN = 20;

const sum = (values) => values.reduce((total, value) => total + value, 0);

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
  return html("div", {}, chart, html("span", { class: "quiet experience" }, total < 10000 ? total.toFixed(1) : `${Math.round(total / 1000)}k`));
}

const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1).replaceAll("`", "")}.`;

// `question` is asked first, since every source is judged differently from the next walk on.
function control(text, key, question, path, body) {
  const act = () => confirm(question) && attempt("Learning is unchanged", () => call(`learning/${path}`, body));
  return mayAct() && html("button", { type: "button", "data-key": key, onclick: act }, text);
}

function choice(route, { old_model: old, undecided }) {
  const upgrade = old ? "Use the new model" : "Accept the new model";
  return [
    (old || undecided) && control(upgrade, `upgrade-${route}`, `${upgrade}? Lessons that it cannot read will no longer count.`, "upgrade", { route }),
    old && undecided && control("Stay on the old model", `stay-${route}`, "Stay on the old model?", "upgrade", { route, stay: true }),
  ];
}

function biasTable(biases) {
  const rows = Object.entries(biases).flatMap(([source, parts]) => Object.entries(parts).map(([part, levels]) => [source, words(part), `${levels} levels`]));
  return rows.length > 0 && table(["Source", "Read from", "Bias taken out"], rows);
}

function historyCard(history) {
  const newest = new Map(history.toReversed().map(({ route, state }) => [route, state]));
  const rows = history.slice(0, STATES_SHOWN).map(({ state, route, time, who, why }) => [
    `${state}`,
    html("div", {}, sentence(`${route}: ${why}`), html("div", { class: "quiet" }, `${new Date(time).toLocaleString()}, ${who}`)),
    newest.get(route) === state ? "Current" : control("Roll back", `state-${state}`, `Go back to state ${state}? Labels stay as they are.`, "rollback", { state }),
  ]);
  const older = history.length > STATES_SHOWN && html("p", { class: "quiet" }, "The command gaitwatch learnt --history lists older states.");
  return html("div", { class: "card", id: "states" }, html("h2", {}, "History"), table(["State", "Change", ""], rows), older);
}

function routeCard([route, summary]) {
  const { model, enabled, walks_learnt: learnt, biases, warnings, tables } = summary;
  const shown = Object.entries(tables).filter(([, { parents }]) => Object.keys(parents).length);
  const rows = shown.map(([name, data]) => [words(name), ...byFirstParent(data).map((column) => cell(column, data.states))]);
  const gaits = shown.length ? Object.values(shown[0][1].parents)[0].map(words) : [];
  const legend = "The bars show what each kind of walk tends to give, from low to high. The number is the experience behind them: the walks of training, and the labels given here, of which old ones fade.";
  return html(
    "div",
    { class: "card", "data-route": route },
    html("h2", {}, `${words(route)} model`),
    html("p", {}, enabled ? `${model}. Learnt here from ${counted(learnt, "walk")}.` : `${model}. Learning is off.`),
    warnings.map((warning) => html("p", { class: "held" }, html("strong", {}, "Warning: "), sentence(warning))),
    choice(route, summary),
    biasTable(biases),
    shown.length ? [html("p", { class: "quiet" }, legend), table(["Table", ...gaits], rows)] : html("p", { class: "quiet" }, "This method has no tables, and does not learn."),
  );
}

export async function refresh() {
  const { routes, history, ...rates } = await call(`learning?zone=${ZONE}`);
  showRates(rates);
  const warnedFirst = Object.entries(routes).toSorted(([, a], [, b]) => b.warnings.length - a.warnings.length);
  redraw(byId("tables"), [routes, history, mayAct()], () => [...warnedFirst.map(routeCard), ...(history.length ? [historyCard(history)] : [])]);
}
