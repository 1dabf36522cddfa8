// Shows an API error: its message, or each fault with its row, column and field.

import { h } from "../view/dom.js";
import { finding } from "../view/parts.js";
import { count } from "../view/words.js";

export function problem(title, error) {
  const details = error.faults?.length ? faultList(error.faults) : h("p", null, error.message);
  return h("div", { role: "alert" }, finding("bad", title, details, moreFaults(error)));
}

/** Shown in place of a job or a study that cannot be fetched. */
export function gone(noun, error) {
  if (error.status !== 404) return problem(`This ${noun} cannot be shown`, error);
  return problem(`There is no such ${noun}`, { message: "It may have been deleted, or have expired." });
}

export function moreFaults(error) {
  return error.moreFaults > 0 && h("p", { class: "quiet" }, `And ${count(error.moreFaults, "more fault")}.`);
}

export function faultList(faults) {
  const entry = (fault) => h("li", null, h("strong", null, placeOf(fault)), " ", fault.message);
  return h("ul", { class: "faults", tabindex: 0, "aria-label": "Faults" }, faults.map(entry));
}

function placeOf({ row, column, field, station }) {
  const parts = [
    row && `Row ${row}`,
    column && `${row ? "column" : "Column"} ${column}`,
    !column && field,
    station && `station ${station}`,
  ];
  const place = parts.filter(Boolean).join(", ");
  return place && `${place}:`;
}
