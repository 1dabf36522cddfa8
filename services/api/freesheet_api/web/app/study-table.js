// A study's scenarios as a table.

import { h } from "../view/dom.js";
import { figureColumn, table } from "../view/parts.js";
import { MEASURES, difference } from "./measures.js";
import { valueAt } from "./paths.js";

/** The measures that these scenarios have. An optional one must also differ somewhere. */
export function measuresOf(scenarios) {
  return Object.entries(MEASURES).filter(([path, { isOptional }]) => {
    const spreads = scenarios.map(({ results }) => valueAt(results, path)).filter(Boolean);
    return isOptional ? spreads.some((spread) => spread.change) : spreads.length > 0;
  });
}

export function studyTable({ scenarios }) {
  const [baseline] = scenarios;
  const measures = measuresOf(scenarios).map(([path, measure]) =>
    figureColumn(measure.title, (scenario) => {
      const spread = valueAt(scenario.results, path);
      if (!spread) return "–";
      const isCompared = scenario !== baseline && spread.change !== null;
      const style = {
        percent: spread.change_percent,
        // A saving is not coloured as a gain when it comes with a larger shortfall.
        isGain: !(scenario.results.shortfall.change > 0),
        remark: spread.within_spread && "within the spread",
      };
      return [
        mean(spread, measure),
        isCompared && difference(spread.change, measure, style),
        range(spread, measure),
      ];
    }),
  );
  const names = { title: "Scenario", cell: (scenario) => nameCell(scenario, scenario === baseline) };
  return table("Scenarios", [names, ...measures], scenarios);
}

function nameCell({ name, method, jobs }, isBaseline) {
  const jobLink = ({ id, seed }) => [
    " · ",
    h("a", { href: `#/jobs/${id}`, "aria-label": `${name}, seed ${seed}` }, `seed ${seed}`),
  ];
  return [
    h("strong", null, h("bdi", null, name)),
    isBaseline && h("span", { class: "quiet" }, " (baseline)"),
    h("div", { class: "quiet" }, method, jobs.map(jobLink)),
  ];
}

const mean = (spread, { written, unit }) => [h("strong", null, written(spread.mean)), unit];

function range({ best, worst }, { written }) {
  const [least, most] = [best, worst].map(written);
  return least !== most && h("div", { class: "quiet" }, `${least}–${most}`);
}
