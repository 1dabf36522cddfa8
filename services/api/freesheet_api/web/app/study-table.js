// A study's scenarios as a table.

import { h } from "../view/dom.js";
import { figureColumn, table } from "../view/parts.js";
import { decimal, number } from "../view/words.js";

/** What scenarios are compared by. Less is better in each. */
export const MEASURES = {
  vehicles: { title: "Vans", written: decimal },
  trips: { title: "Trips", written: decimal },
  driving_minutes: { title: "Driving minutes", written: number },
  shortfall: { title: "Shortfall", written: number },
  cost: { title: "Cost", written: number },
};

export function studyTable({ scenarios }) {
  const measure = ([name, { title, written }]) =>
    figureColumn(title, (scenario) =>
      scenario.results ? spread(scenario.results[name], written, scenario === scenarios[0]) : "–",
    );
  const columns = [{ title: "Scenario", cell: scenarioCell }, ...Object.entries(MEASURES).map(measure)];
  return table("Scenarios", columns, scenarios);
}

function scenarioCell({ name, method, jobs }) {
  const run = (job) => [
    " · ",
    h("a", { href: `#/jobs/${job.id}`, "aria-label": `${name}, seed ${job.seed}` }, `seed ${job.seed}`),
  ];
  return [h("strong", null, h("bdi", null, name)), h("div", { class: "quiet" }, method, jobs.map(run))];
}

function spread({ best, mean, worst, change, change_percent: percent }, written, isFirst) {
  const [least, most] = [best, worst].map(written);
  return [
    h("strong", null, written(mean)),
    h(
      "div",
      null,
      isFirst || change === null
        ? h("span", { class: "quiet" }, isFirst && "baseline")
        : changeOf(change, percent, written),
    ),
    least !== most && h("div", { class: "quiet" }, `${least}–${most}`),
  ];
}

function changeOf(change, percent, written) {
  const size = written(Math.abs(change));
  if (size === "0") return h("span", { class: "quiet" }, "same");
  const [tone, sign] = change < 0 ? ["good", "−"] : ["bad", "+"];
  const part = percent === null ? "" : ` (${decimal(Math.abs(percent))}%)`;
  return h("span", { class: `change ${tone}` }, `${sign}${size}${part}`);
}
