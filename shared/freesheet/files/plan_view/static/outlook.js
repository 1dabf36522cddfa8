// The outlook: how many readers a usual and a bad morning lose, and the stations and vans at risk.
// The terminal and the workbook say the same, in `files/write/headlines.py`.

import { h } from "./dom.js";
import { sortedBy } from "./lists.js";
import { finding, link } from "./parts.js";
import { chance, count, decimal, joined, number, sentences } from "./words.js";

// With uncertain mornings nearly every box and van is at some risk, so only the worst are singled out.
const MOST_STATIONS = 10;
const MOST_VANS = 5;
const LATE_OFTEN = 0.1; // the share of mornings from which a van counts as at risk

/** Gives each station and van its `outlook`, and marks those most at risk. Returns these, the worst first. */
export function attachOutlook(outlook, stations, vans) {
  const worst = (byId, entries = [], riskOf, least, most) => {
    const known = entries.filter((entry) => byId.has(entry.id));
    for (const entry of known) byId.get(entry.id).outlook = entry;
    const risky = known.filter((entry) => riskOf(entry) >= least);
    return sortedBy(risky, (entry) => -riskOf(entry))
      .slice(0, most)
      .map((entry) => Object.assign(byId.get(entry.id), { isAtRisk: true }));
  };
  // Among vans that are late equally often, the latest comes first.
  const byMargin = sortedBy(outlook?.vehicles ?? [], (entry) => entry.slack_minutes ?? 0);
  return {
    stations: worst(stations, outlook?.stations, (entry) => entry.missed, 1, MOST_STATIONS),
    vans: worst(vans, byMargin, (entry) => entry.late_chance, LATE_OFTEN, MOST_VANS),
  };
}

/** `foldedList(name, items)` shows a list's first items and a button for the rest. */
export function outlookFinding(timetable, choose, foldedList) {
  const { outlook } = timetable.plan;
  if (!outlook) return null;
  const { stations, vans } = timetable.atRisk;
  const stationItem = (station) => [
    link(() => choose({ station: station.id }), h("bdi", null, station.label)),
    ` ${stationRisk(station, timetable)}`,
  ];
  const vanItem = (van) => [link(() => choose({ van: van.id }), van.label), ` ${vanRisk(van, timetable)}`];
  const column = (name, items) =>
    items.length > 0 &&
    h("div", null, h("h3", null, `${name} most at risk`), foldedList(name, items));
  return finding(
    stations.length || vans.length ? "warning" : "good",
    title(outlook),
    h("p", null, basis(outlook)),
    h(
      "div",
      { class: "risks" },
      column("Stations", stations.map(stationItem)),
      column("Vans", vans.map(vanItem)),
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
    `${count(readers, "reader comes", "readers come")} in the guaranteed time.`,
    mornings === 1
      ? "They come steadily here, and no uncertainty was given."
      : `Of ${number(mornings)} simulated mornings, 1 in 20 is worse than the bad one.`,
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
