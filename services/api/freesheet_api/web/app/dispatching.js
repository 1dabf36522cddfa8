// What a dispatcher does to a plan. Each action starts a new job from it, and opens that job.

import { h } from "../view/dom.js";
import { HOUR, clock, withinDay } from "../view/words.js";
import { read, submit } from "./api.js";
import { openDialog } from "./dialog.js";
import { field, select } from "./fields.js";
import { TIME_INPUT } from "./times.js";

const SECONDS_FOR_A_MOVE = 10;

const inService = ({ vehicles }) => vehicles.filter((van) => !van.out_of_service);

/** This device's time, if it lies in the night or the morning that is planned. Otherwise the user must say. */
function timeNow({ consumption: { starts, period_minutes: minutes, shares } }) {
  const today = new Date();
  const now = HOUR * today.getHours() + 60 * today.getMinutes();
  const [hour, minute] = starts.split(":").map(Number);
  const untilLastReader = withinDay(HOUR * hour + 60 * (minute + minutes * shares.length) - now);
  return untilLastReader < 12 * HOUR && clock(now);
}

async function start(path, request) {
  const { id } = await submit(path, request);
  location.hash = `#/jobs/${id}`;
}

/** Asks which van is to serve the station, and plans again from `plan` with the other rounds kept. */
export function moveStation(job, plan, id, signal) {
  const { name, vehicle: keptFor } = plan.stations.find((station) => station.id === id);
  const serves = ({ trips }) => trips.some((trip) => trip.stops.some((stop) => stop.station === id));
  const vans = inService(plan).map((van) => [
    van.id,
    `Van ${van.id}${serves(van) ? " (stops here now)" : ""}`,
  ]);
  const van = select([...vans, ...(keptFor ? [["", "Any van"]] : [])]);
  van.value = inService(plan).find((each) => !serves(each))?.id ?? van.value;

  async function onconfirm() {
    const instance = await read(`jobs/${job.id}/instance`, signal);
    instance.stations.find((station) => station.id === id).vehicle = van.value || undefined;
    await start("jobs", {
      instance,
      options: { start_from: job.id, keep_rounds: true, time_limit: SECONDS_FOR_A_MOVE, seed: job.seed },
      label: job.label ?? undefined,
      priority: "high",
    });
  }

  openDialog({
    title: `Move ${name || id}`,
    content: [
      h(
        "p",
        { class: "quiet" },
        "A new plan keeps the station for this van alone, and says what that costs.",
      ),
      field("To van", van),
    ],
    labels: { confirm: "Move", failure: "The station was not moved" },
    onconfirm,
  });
}

/** Asks what has gone wrong on a morning that has followed `plan` so far, and re-plans the rest of it. */
export function reportMishap(job, plan) {
  const vans = inService(plan).map(({ id }) => [id, `Van ${id}`]);
  const stations = plan.stations
    .map(({ id, name }) => [id, name ? `${name} (${id})` : id])
    .sort(([, one], [, other]) => one.localeCompare(other));
  const amount = (min, placeholder) => h("input", { type: "number", min, placeholder });
  const orNone = (choices, attributes) => select([["", "None"], ...choices], attributes);

  const at = h("input", { ...TIME_INPUT, required: true, value: timeNow(plan.setting) });
  const [pressLate, spareVans, minutesLate] = [amount(0, "0"), amount(0, "0"), amount(1)];
  const [breakdown, shut] = [orNone(vans), orNone(stations)];
  const lateVan = orNone(vans, { onchange: askForMinutes });

  function askForMinutes() {
    minutesLate.required = Boolean(lateVan.value);
    minutesLate.disabled = !lateVan.value;
  }

  const request = () => ({
    at: at.value.trim(),
    ...(pressLate.valueAsNumber > 0 && { press_late: pressLate.valueAsNumber }),
    ...(breakdown.value && { breakdown: [breakdown.value] }),
    ...(lateVan.value && { late: { [lateVan.value]: minutesLate.valueAsNumber } }),
    ...(shut.value && { closed: [shut.value] }),
    ...(spareVans.valueAsNumber > 0 && { spare_vans: spareVans.valueAsNumber }),
  });

  askForMinutes();
  openDialog({
    title: "Report a mishap",
    content: [
      h(
        "p",
        { class: "quiet" },
        "The stops up to this time count as made. The rest of the morning is planned again.",
      ),
      h(
        "div",
        { class: "fields" },
        field("Time now", at),
        field("Press late by, minutes", pressLate),
        field("Late van", lateVan),
        field("Van late by, minutes", minutesLate),
        field("Broken-down van", breakdown),
        field("Spare vans", spareVans),
        h("div", { class: "wide" }, field("Shut station", shut)),
      ),
    ],
    labels: { confirm: "Re-plan", failure: "Nothing was re-planned" },
    onconfirm: () => start(`jobs/${job.id}/replan`, request()),
  });
}
