// The outlook: how many readers a usual and a bad morning lose, and the stations and vans at risk.
// The terminal and the workbook say the same, in `files/write/headlines.py`.

import { h } from "./dom.js";
import { sortedBy } from "./lists.js";
import { finding, link } from "./parts.js";
import { chance, count, decimal, joined, number, sentences } from "./words.js";

const AT_RISK = 0.1; // the share of mornings from which a station or a van counts as at risk

export const stationIsAtRisk = ({ outlook }) => outlook?.dry_chance >= AT_RISK && outlook.missed >= 1;
export const vanIsAtRisk = ({ outlook }) => outlook?.late_chance >= AT_RISK;

/** `foldedList(name, items)` shows a list's first items and a button for the rest. */
export function outlookFinding(timetable, choose, foldedList) {
  const { outlook } = timetable.plan;
  if (!outlook) return null;
  const stations = [...timetable.stations.values()].filter(stationIsAtRisk);
  const vans = [...timetable.vans.values()].filter(vanIsAtRisk);
  const stationItem = (station) => [
    link(() => choose({ station: station.id }), h("bdi", null, station.label)),
    ` ${stationRisk(station, timetable)}`,
  ];
  const vanItem = (van) => [link(() => choose({ van: van.id }), van.label), ` ${vanRisk(van, timetable)}`];
  const column = (name, items) =>
    items.length > 0 &&
    h("div", null, h("h3", null, `${count(items.length, name)} at risk`), foldedList(name, items));
  return finding(
    stations.length || vans.length ? "warning" : "good",
    title(outlook),
    h("p", null, basis(outlook)),
    h(
      "div",
      { class: "risks" },
      column("station", sortedBy(stations, (each) => -each.outlook.missed).map(stationItem)),
      column("van", sortedBy(vans, (each) => -each.outlook.late_chance).map(vanItem)),
    ),
  );
}

function title({ mornings, missed, missed_p95: onBadMorning }) {
  const lost = count(Math.round(missed), "reader");
  if (mornings === 1) return `A morning as forecast loses ${lost}`;
  return `A usual morning loses ${lost}, a bad one ${number(onBadMorning)}`;
}

function basis({ mornings, readers, returned, left }) {
  return sentences(
    `That is of ${number(readers)} in the guaranteed time,`,
    mornings === 1
      ? "coming steadily. No uncertainty was given."
      : `over ${number(mornings)} simulated mornings; 1 in 20 is bad.`,
    (returned >= 0.5 || left >= 0.5) &&
      `Copies that ride back: ${number(returned)}; left in boxes: ${number(left)}.`,
  );
}

export function stationRisk({ outlook }, { plan }) {
  const missed = `misses ${count(Math.round(outlook.missed), "reader")}`;
  if (plan.outlook.mornings === 1) return `runs dry too soon and ${missed}`;
  return joined(`runs dry too soon on ${chance(outlook.dry_chance)} of mornings`, `${missed} on average`);
}

/** At the van's tightest stop. */
export function vanRisk({ outlook }, { plan, stations }) {
  const slack = outlook.slack_minutes;
  const margin = slack < 0 ? `is ${decimal(-slack)} min late` : `has ${decimal(slack)} min to spare`;
  return joined(
    `${margin} at ${stations.get(outlook.station)?.label}`,
    plan.outlook.mornings > 1 && `too late on ${chance(outlook.late_chance)} of mornings`,
  );
}
