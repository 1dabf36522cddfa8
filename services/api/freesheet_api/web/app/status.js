// The state, progress and title of a job or a study.

import { percent } from "../view/axes.js";
import { h } from "../view/dom.js";

const STATES = { queued: "Queued", running: "Running", done: "Done", failed: "Failed" };

const TIME = new Intl.DateTimeFormat("en-GB", { hour: "2-digit", minute: "2-digit" });
const DATE = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short" });

export const hasEnded = ({ state }) => state === "done" || state === "failed";
export const shortfallOf = (summary) => summary.missed + summary.undistributed;
export const titleOf = (item, otherwise) => item.label || item.name || `${otherwise} ${item.id.slice(0, 8)}`;

export function stateBadge({ state }) {
  return h("span", { class: `state ${state}` }, STATES[state]);
}

export function progressBar({ progress }) {
  const attributes = {
    role: "progressbar",
    "aria-label": "Progress",
    "aria-valuenow": Math.round(100 * progress),
  };
  return h(
    "div",
    { class: "meter progress", ...attributes },
    h("span", { style: { width: percent(progress) } }),
  );
}

/** In the reader's time zone, with the date unless it is today. */
export function when(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday ? TIME.format(date) : `${DATE.format(date)}, ${TIME.format(date)}`;
}

/** How many of a study's jobs have ended, as "3 of 8". */
export function jobsEnded({ counts: { queued, running, done, failed } }) {
  return `${done + failed} of ${queued + running + done + failed}`;
}
