// The plan's main figures, each against the bound that no plan can beat.

import { percent } from "./axes.js";
import { h, patch } from "./dom.js";
import { number } from "./words.js";

/** `costChart`, if there is one, stands beside the cost. */
export function createFigures(costChart) {
  const efforts = h("div", { class: "card efforts" });
  const cost = h("div");
  const costCard = h("div", { class: "card cost" }, cost, costChart);
  return {
    node: h("section", { class: "figures", "aria-label": "Figures" }, efforts, costCard),
    show({ plan: { summary, bounds } }) {
      const short = summary.missed + summary.undistributed;
      patch(
        efforts,
        figure("Vans", summary.vehicles, bounds.vehicles),
        figure("Trips", summary.trips, bounds.trips),
        figure("Driving", summary.driving_minutes, bounds.driving_minutes, "min"),
        figure("Shortfall", short, bounds.shortfall, short === 1 ? "copy" : "copies"),
      );
      patch(cost, figure("Cost", summary.cost, bounds.cost));
    },
  };
}

function figure(name, value, bound, unit) {
  const reached = value <= bound;
  return h(
    "div",
    { class: "tile", role: "group", "aria-label": name },
    h("div", { class: "tile-name" }, name),
    h("div", { class: "tile-value" }, h("strong", null, number(value)), unit && ` ${unit}`),
    // The whole bar is the plan's figure; the filled part is what no plan can do without.
    h(
      "div",
      { class: reached ? "meter good" : "meter" },
      h("span", { style: { width: percent(reached ? 1 : bound / value) } }),
    ),
    h(
      "div",
      { class: "quiet", title: "A proven lower bound. The best possible plan may lie well above it." },
      reached ? "✓ the least possible" : `lower bound ${number(Math.floor(bound))}`,
    ),
  );
}
