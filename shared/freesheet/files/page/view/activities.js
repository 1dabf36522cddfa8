// What a van does from minute to minute.

import { clockAxis } from "./axes.js";
import { copies } from "./words.js";

/** The van's morning without gaps, as {kind, from, to, what}. Loading and unloading may take no time. */
export function activitiesOf(van) {
  const activities = [];
  let now = van.starts;
  const until = (to, kind, what) => {
    if (to > now || kind.endsWith("loading")) activities.push({ kind, from: now, to, what });
    now = to;
  };
  for (const trip of van.trips) {
    until(trip.loads, "waiting", "Waits at the depot");
    until(trip.departs, "loading", `Loads ${copies(trip.copies)}`);
    for (const stop of trip.stops) {
      until(stop.arrives, "driving", `Drives to ${stop.station.label}`);
      until(stop.unloads, "waiting", `Waits at ${stop.station.label}`);
      until(stop.leaves, "unloading", `Unloads ${copies(stop.copies)} at ${stop.station.label}`);
    }
    until(trip.returns, "driving", "Drives back to the depot");
  }
  return activities;
}

/** The axis that the timeline and the depot's stock share: every trip, release and reader lies on it. */
export function workingHours({ vans, releases, readers }) {
  const moments = [
    ...[...vans.values()].flatMap((van) => [van.starts, van.ends]),
    ...releases.map((release) => release.at),
    readers.starts,
    readers.ends,
  ];
  return clockAxis(Math.min(...moments) - 1, Math.max(...moments));
}
