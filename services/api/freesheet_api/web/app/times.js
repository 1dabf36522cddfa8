// Times of day as instances write them: HH:MM or HH:MM:SS.

import { clock } from "../view/words.js";

export const TIME_INPUT = { type: "text", placeholder: "HH:MM", autocomplete: "off" };

/** `time` moved on by whole `minutes`, past midnight if need be. */
export function later(time, minutes) {
  const [hour, minute, ...second] = time.split(":");
  return [clock(60 * (60 * Number(hour) + Number(minute) + minutes)), ...second].join(":");
}
