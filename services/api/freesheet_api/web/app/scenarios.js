// The scenarios that the page offers. Each turns a value and the instance into a name and merge patches.

import { copies, count } from "../view/words.js";
import { TIME_INPUT, later } from "./times.js";

const amount = (value, min, step = 1) => ({ type: "number", value, min, step });

/** Patches for the entries of a list, by the field `key`. `patchOf` leaves an entry alone by giving nothing. */
const patchesBy = (key, entries, patchOf) =>
  Object.fromEntries(entries.map((entry) => [entry[key], patchOf(entry)]).filter(([, patch]) => patch));

/** The same patch for each van type, or for the fleet if it has no types. */
const forAllVans = (fleet, patchOf) =>
  fleet.types ? { types: patchesBy("name", fleet.types, patchOf) } : patchOf(fleet);

/** Batches, boxes and vans keep their size, so each holds fewer copies. */
function thickerPaper(percent, { edition, fleet, stations }) {
  const fewer = (held) => Math.max(1, Math.floor((100 * held) / (100 + percent)));
  const shrunk = ({ capacity }) => (capacity ? { capacity: fewer(capacity) } : undefined);
  return {
    edition: edition?.copies_per_batch && { copies_per_batch: fewer(edition.copies_per_batch) },
    fleet: forAllVans(fleet, shrunk),
    stations: patchesBy("id", stations, shrunk),
  };
}

function laterPress(minutes, { production }) {
  if (Array.isArray(production)) return production.map((each) => ({ ...each, at: later(each.at, minutes) }));
  return { starts: later(production.starts, minutes), ends: later(production.ends, minutes) };
}

function moreCopies(percent, { production }) {
  const more = (printed) => Math.round((printed * (100 + percent)) / 100);
  if (Array.isArray(production)) return production.map((each) => ({ ...each, copies: more(each.copies) }));
  return { copies_per_hour: more(production.copies_per_hour) };
}

/** Each has a `label`, the `input` for its value if it takes one, and `scenario(value, instance, station)`. */
export const SCENARIOS = {
  thickness: {
    label: "Thicker paper, %",
    input: amount(20, 1),
    scenario: (percent, instance) => ({
      name: `Paper ${percent}% thicker`,
      instance: thickerPaper(percent, instance),
    }),
  },
  press: {
    label: "Later press, minutes",
    input: amount(30, 1),
    scenario: (minutes, instance) => ({
      name: `Press ${count(minutes, "minute")} later`,
      instance: { production: laterPress(minutes, instance) },
    }),
  },
  copies: {
    label: "More copies, %",
    input: amount(5, 1),
    scenario: (percent, instance) => ({
      name: `${percent}% more copies`,
      instance: { production: moreCopies(percent, instance) },
    }),
  },
  capacity: {
    label: "Other vans, copies in each",
    input: amount(12000, 1),
    scenario: (capacity, { fleet }) => ({
      name: `Vans for ${copies(capacity)}`,
      instance: { fleet: forAllVans(fleet, () => ({ capacity, capacity_batches: null })) },
    }),
  },
  price: {
    label: "Price of a missed reader",
    input: amount(3, 0, "any"),
    scenario: (price) => ({
      name: `A missed reader costs ${price}`,
      instance: { costs: { missed_reader: price } },
    }),
  },
  vehicles: {
    label: "Most vans",
    input: amount(15, 1),
    scenario: (vehicles) => ({
      name: `At most ${count(vehicles, "van")}`,
      instance: { fleet: { vehicles } },
    }),
  },
  box: {
    label: "One station’s room, copies",
    input: amount(2000, 1),
    takesStation: true,
    scenario: (capacity, { stations }, id) => ({
      name: `Room for ${copies(capacity)} at ${(stations.find((each) => each.id === id)?.name ?? id).slice(0, 100)}`,
      instance: { stations: { [id]: { capacity, boxes: null } } },
    }),
  },
  docks: {
    label: "Docks",
    input: amount(3, 1),
    scenario: (docks) => ({ name: count(docks, "dock"), instance: { depot: { docks } } }),
  },
  grace: {
    label: "Minutes of grace",
    input: amount(30, 0),
    scenario: (minutes) => ({
      name: `${count(minutes, "minute")} of grace`,
      instance: { consumption: { grace_minutes: minutes } },
    }),
  },
  opens: {
    label: "Depot opens at",
    input: { ...TIME_INPUT, value: "04:15" },
    scenario: (opens) => ({ name: `Depot opens at ${opens}`, instance: { depot: { opens } } }),
  },
  loading: {
    label: "Minutes of loading",
    input: amount(10, 0),
    scenario: (minutes) => ({
      name: `${count(minutes, "minute")} of loading`,
      instance: { depot: { loading_minutes: minutes } },
    }),
  },
  steady: {
    label: "Readers come steadily",
    scenario: () => ({ name: "Steady readers", instance: { consumption: { model: "steady" } } }),
  },
  method: {
    label: "The two-phase method",
    scenario: () => ({ name: "Two-phase method", options: { method: "two-phase" } }),
  },
};

export const FIRST_OFFERED = ["thickness", "press", "copies", "capacity", "price"];

/** The scenarios that only a morning with van types or rounds has. */
export function scenariosOnlyFor({ fleet, rounds }) {
  const ofType = ({ name, vehicles = 5 }) => [
    `type ${name}`,
    {
      label: `Vans of type ${name}`,
      input: amount(vehicles + 1, 0),
      scenario: (most) => ({
        name: `${count(most, "van")} of type ${name}`,
        instance: { fleet: { types: { [name]: { vehicles: most } } } },
      }),
    },
  ];
  const freeRounds = {
    label: "Without the rounds",
    scenario: () => ({ name: "Without the rounds", instance: { rounds: null } }),
  };
  return {
    ...Object.fromEntries((fleet.types ?? []).map(ofType)),
    ...(rounds?.length && { rounds: freeRounds }),
  };
}
