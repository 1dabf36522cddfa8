// A study's scenarios as a table.

import { h } from "../view/dom.js";
import { figureColumn, table } from "../view/parts.js";
import { decimal, number } from "../view/words.js";

/** What scenarios are compared by. Less is better in each. */
export const MEASURES = {
  vehicles: { title: "Vans", written: decimal },
  trips: { title: "Trips", written: decimal },
  driving_minutes: { title: "Driving", written: number, unit: " min" },
  shortfall: { title: "Shortfall", written: number },
  cost: { title: "Cost", written: number },
};

export function studyTable({ scenarios }) {
  const [baseline] = scenarios;
  const measures = Object.entries(MEASURES).map(([name, measure]) =>
    figureColumn(measure.title, (scenario) => {
      if (!scenario.results) return "–";
      const spread = scenario.results[name];
      const isCompared = scenario !== baseline && spread.change !== null;
      // A saving is not coloured as a gain when it comes with a larger shortfall.
      const isGain = !(scenario.results.shortfall.change > 0);
      return [mean(spread, measure), isCompared && change(spread, measure, isGain), range(spread, measure)];
    }),
  );
  const names = { title: "Scenario", cell: (scenario) => nameCell(scenario, scenario === baseline) };
  return table("Scenarios", [names, ...measures], scenarios);
}

function nameCell({ name, method, jobs }, isBaseline) {
  const run = ({ id, seed }) => [
    " · ",
    h("a", { href: `#/jobs/${id}`, "aria-label": `${name}, seed ${seed}` }, `seed ${seed}`),
  ];
  return [
    h("strong", null, h("bdi", null, name)),
    isBaseline && h("span", { class: "quiet" }, " (baseline)"),
    h("div", { class: "quiet" }, method, jobs.map(run)),
  ];
}

const mean = (spread, { written, unit }) => [h("strong", null, written(spread.mean)), unit];

function range({ best, worst }, { written }) {
  const [least, most] = [best, worst].map(written);
  return least !== most && h("div", { class: "quiet" }, `${least}–${most}`);
}

function change({ change: amount, change_percent: percent }, { written }, isGain) {
  const size = written(Math.abs(amount));
  if (size === "0") return h("div", { class: "quiet" }, "same");
  const [sign, tone] = amount > 0 ? ["+", "bad"] : ["−", isGain ? "good" : "quiet"];
  const part = percent === null ? "" : ` (${decimal(Math.abs(percent))}%)`;
  return h("div", { class: `change ${tone}` }, `${sign}${size}${part}`);
}
