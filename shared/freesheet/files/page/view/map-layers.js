// Trips and stations, on Leaflet's canvas, which stays quick with thousands of them.
// A scene is {timetable, chosen, choose, colour(custom property)}.

import { sortedBy } from "./lists.js";
import { colourOf } from "./parts.js";
import { hideTip, showTip } from "./tip.js";
import { copies, count, hours, joined } from "./words.js";

export const isLocated = (place) => place.lat !== null;
export const pointOf = (place) => [place.lat, place.lon];

/** A group whose layers each carry a `tip` to show and a `choice` to make. */
function choosable(layers, choose) {
  return L.featureGroup(layers)
    .on("mouseover", (event) => showTip(event.originalEvent, ...event.propagatedFrom.options.tip()))
    .on("mouseout", hideTip)
    .on("click", (event) => choose(event.propagatedFrom.options.choice));
}

export function tripLines({ timetable, chosen, choose, colour }) {
  const { depot } = timetable.plan.setting;
  const chosenVan = timetable.vans.get(chosen.van);
  const linesOf = (van) => {
    const routes = van.trips
      .map((trip) => trip.stops.map((stop) => stop.station).filter(isLocated).map(pointOf))
      .filter((route) => route.length);
    const ends = isLocated(depot) ? routes.flatMap((route) => [route[0], route.at(-1)]) : [];
    const depotLegs = ends.map((end) => [pointOf(depot), end]);
    const [weight, opacity] = van === chosenVan ? [3.5, 1] : [1.75, chosenVan ? 0.14 : 0.8];
    const color = colour(colourOf(van));
    const tip = () => [van.label, joined(count(van.trips.length, "trip"), hours(van.starts, van.ends))];
    const faint = van === chosenVan ? { weight: 2, opacity: 0.8 } : { weight: 1, opacity: opacity / 3 };
    return [
      L.polyline(depotLegs, { color, ...faint, dashArray: "3 5", interactive: false }),
      L.polyline(routes, { color, weight, opacity, tip, choice: { van: van.id } }),
    ];
  };
  const chosenLast = sortedBy(timetable.vans.values(), (van) => Number(van === chosenVan));
  return choosable(chosenLast.flatMap(linesOf), choose);
}

export function stationDots({ timetable, chosen, choose, colour }) {
  const stations = sortedBy([...timetable.stations.values()].filter(isLocated), (station) => -station.demand);
  const [ink, paper, bad] = ["--station", "--card", "--bad"].map(colour);
  const busiest = Math.max(1, stations[0].demand);
  const size = stations.length > 800 ? 0.7 : 1;
  const opacity = timetable.vans.has(chosen.van) ? 0.35 : 1;
  const dot = (station) => {
    const radius = size * (2.5 + 5 * Math.sqrt(station.demand / busiest));
    // A shortfall is a ring, not just another colour.
    const look = station.missed
      ? { radius: radius + 2, color: bad, weight: 2.5, fillColor: paper, fillOpacity: 1 }
      : { radius, color: paper, weight: 1, opacity, fillColor: ink, fillOpacity: opacity };
    const tip = () => [
      station.label,
      joined(`${copies(station.delivered)} delivered`, count(station.stops, "call")),
      station.missed > 0 && `${count(station.missed, "reader")} missed`,
    ];
    return L.circleMarker(pointOf(station), { ...look, tip, choice: { station: station.id } });
  };
  return choosable(stations.map(dot), choose);
}
