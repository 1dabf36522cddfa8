// The settings that the page can show: each one's label, and how its value is written and read back.

import { TIME_INPUT } from "./times.js";

const TEXT = { input: { type: "text" }, write: String, read: (text) => text };
const TIME = { ...TEXT, input: TIME_INPUT };
const NUMBER = { input: { type: "number", step: "any" }, write: String, read: Number };
// Rounded, since 0.07 × 100 is 7.000000000000001.
const scaled = (value, factor) => Number((value * factor).toPrecision(12));
const PERCENT = {
  ...NUMBER,
  write: (value) => String(scaled(value, 100)),
  read: (text) => scaled(text, 0.01),
};
const NUMBERS = {
  input: { type: "text" },
  isWide: true,
  write: (values) => [values].flat().join(", "),
  // A word stays a word, so that the service can name it as the fault.
  read: (text) => (text.match(/[^\s,;]+/g) ?? []).map((part) => (isNaN(part) ? part : Number(part))),
};
const oneOf = (...choices) => ({ ...TEXT, choices });

/** By path, with `[]` for any place in a list: [label, kind, what holds while the field is empty]. */
const FIELDS = {
  name: ["Name on the sheets", TEXT],
  date: ["Date", { ...TEXT, input: { type: "date" } }],
  "depot.name": ["Depot’s name", TEXT],
  "depot.lat": ["Latitude", NUMBER],
  "depot.lon": ["Longitude", NUMBER],
  "depot.opens": ["First departure", TIME],
  "depot.closes": ["Last return", TIME, "Any time"],
  "depot.loading_minutes": ["Minutes of loading", NUMBER, "0"],
  "depot.docks": ["Docks", NUMBER, "No limit"],
  "production.starts": ["Press starts", TIME],
  "production.ends": ["Press ends", TIME],
  "production.copies_per_hour": ["Copies an hour", NUMBER],
  "production.release_minutes": ["Release every, min", NUMBER, "60"],
  "production[].at": ["Released at", TIME],
  "production[].copies": ["Copies", NUMBER],
  "edition.copies_per_batch": ["Copies in a batch", NUMBER],
  "edition.whole_batches": [
    "Vans unload",
    { ...oneOf(["false", "Any number"], ["true", "Whole batches"]), read: (text) => text === "true" },
  ],
  "consumption.starts": ["First readers", TIME],
  "consumption.period_minutes": ["Minutes in a period", NUMBER],
  "consumption.shares": ["Each period’s share of the readers", NUMBERS],
  "consumption.model": ["Readers come", oneOf(["periods", "As a period starts"], ["steady", "Steadily"])],
  "consumption.grace_minutes": ["Minutes of grace", NUMBER, "0"],
  "fleet.capacity": ["Copies a van holds", NUMBER],
  "fleet.capacity_batches": ["Batches a van holds", NUMBER],
  "fleet.vehicles": ["Most vans", NUMBER, "No limit"],
  "fleet.types[].name": ["Name", TEXT],
  "fleet.types[].vehicles": ["Number of vans", NUMBER, "No limit"],
  "fleet.types[].capacity": ["Copies a van holds", NUMBER],
  "fleet.types[].capacity_batches": ["Batches a van holds", NUMBER],
  "fleet.types[].costs.vehicle": ["Cost of a van", NUMBER, "As any van"],
  "fleet.types[].from": ["First departure", TIME, "Any time"],
  "fleet.types[].until": ["Last return", TIME, "Any time"],
  "costs.vehicle": ["Cost of a van", NUMBER, "1000"],
  "costs.trip": ["Cost of a trip", NUMBER, "100"],
  "costs.driving_minute": ["Cost of a driving minute", NUMBER, "1"],
  "costs.missed_reader": ["Price of a missed reader", { ...NUMBER, isWide: true }, "None"],
  "costs.new_station": ["Cost of a station new to its driver", NUMBER, "20"],
  service_minutes: ["Minutes at a stop", NUMBER, "1"],
  "travel.source": ["Driving times", oneOf(["estimate", "Estimated"], ["osrm", "By road (OSRM)"])],
  "travel.unit": [
    "The table’s times are in",
    {
      ...oneOf(
        ["", "As it says, or seconds"],
        ["seconds", "Seconds"],
        ["minutes", "Minutes"],
        ["hours", "Hours"],
      ),
      isWide: true,
    },
  ],
  "travel.speed_kmh": ["Speed, km/h", NUMBER, "30"],
  "travel.traffic[].from": ["From", TIME],
  "travel.traffic[].factor": ["Driving time ×", NUMBER],
  "uncertainty.day": ["All driving, %", PERCENT, "0"],
  "uncertainty.leg": ["Each leg, %", PERCENT, "0"],
  "uncertainty.demand": ["Readers, %", PERCENT, "0"],
};

/** The label and the kind of the setting at `path`, or undefined if the page has no field for it. */
export function settingAt(path) {
  const [label, kind, whenEmpty] = FIELDS[path.replace(/\[\d+\]/g, "[]")] ?? [];
  return label && { label, whenEmpty, ...kind };
}
