// Trips and stations. All of them lie on one canvas, which stays quick with thousands and is drawn once for
// each plan; the chosen van's trips lie above it. A scene is {timetable, choose, colour(custom property)}.

import { sortedBy } from "./lists.js";
import { colourOf } from "./parts.js";
import { hideTip, showTip } from "./tip.js";
import { copies, count, hours, joined } from "./words.js";

const CROWDED = 800; // stations, from which on everything is drawn finer

export const isLocated = (place) => place.lat !== null;
export const pointOf = (place) => [place.lat, place.lon];

/** Each of its layers carries a `tip` to show and a `choice` to make. */
export function wholePlan(scene) {
  const isCrowded = scene.timetable.stations.size >= CROWDED;
  return L.featureGroup([...tripLines(scene, isCrowded), ...stationDots(scene, isCrowded)])
    .on("mouseover", (event) => showTip(event.originalEvent, ...event.propagatedFrom.options.tip()))
    .on("mouseout", hideTip)
    .on("click", (event) => scene.choose(event.propagatedFrom.options.choice));
}

export function chosenTrips({ timetable, colour }, van, renderer) {
  const { routes, depotLegs } = pathsOf(van, timetable);
  const look = { color: colour(colourOf(van)), renderer, interactive: false };
  return L.layerGroup([
    L.polyline(depotLegs, { ...look, weight: 2, dashArray: "3 5" }),
    L.polyline(routes, { ...look, weight: 3.5 }),
  ]);
}

function pathsOf(van, timetable) {
  const { depot } = timetable.plan.setting;
  const routes = van.trips
    .map((trip) => trip.stops.map((stop) => stop.station))
    .map((stations) => stations.filter(isLocated).map(pointOf))
    .filter((route) => route.length);
  const ends = isLocated(depot) ? routes.flatMap((route) => [route[0], route.at(-1)]) : [];
  return { routes, depotLegs: ends.map((end) => [pointOf(depot), end]) };
}

function tripLines({ timetable, colour }, isCrowded) {
  return [...timetable.vans.values()].flatMap((van) => {
    const { routes, depotLegs } = pathsOf(van, timetable);
    const color = colour(colourOf(van));
    const tip = () => [van.label, joined(count(van.trips.length, "trip"), hours(van.starts, van.ends))];
    const choice = { van: van.id };
    if (isCrowded) return [L.polyline(routes, { color, weight: 1, opacity: 0.5, tip, choice })];
    return [
      L.polyline(depotLegs, { color, weight: 1, opacity: 0.3, dashArray: "3 5", interactive: false }),
      L.polyline(routes, { color, weight: 1.75, opacity: 0.8, tip, choice }),
    ];
  });
}

function stationDots({ timetable, colour }, isCrowded) {
  const stations = sortedBy([...timetable.stations.values()].filter(isLocated), (each) => -each.demand);
  const [ink, paper, bad] = ["--station", "--card", "--bad"].map(colour);
  const busiest = Math.max(1, stations[0].demand);
  const dot = (station) => {
    const radius = (isCrowded ? 0.5 : 1) * (2.5 + 5 * Math.sqrt(station.demand / busiest));
    // A shortfall is a ring, not just another colour.
    const look = station.missed
      ? { radius: radius + 2, color: bad, weight: 2.5, fillColor: paper }
      : { radius, stroke: !isCrowded, color: paper, weight: 1, fillColor: ink };
    const tip = () => [
      station.label,
      joined(`${copies(station.delivered)} delivered`, count(station.stops.length, "stop")),
      station.missed > 0 && `${count(station.missed, "reader")} missed`,
    ];
    return L.circleMarker(pointOf(station), {
      ...look,
      fillOpacity: 1,
      tip,
      choice: { station: station.id },
    });
  };
  return sortedBy(stations, (station) => Math.sign(station.missed)).map(dot);
}
