// Lets the user say which column of the station table is which, where its headers do not tell.

import { h } from "../view/dom.js";
import { field } from "./fields.js";

const FIELDS = {
  id: "Id",
  name: "Name",
  lat: "Latitude",
  lon: "Longitude",
  demand: "Demand",
  capacity: "Capacity",
};

export function createColumnNames(onchange) {
  const inputs = Object.keys(FIELDS).map((name) => [
    name,
    h("input", { type: "text", placeholder: "Automatic", onchange }),
  ]);
  return {
    node: h(
      "details",
      { class: "column-names", hidden: true },
      h("summary", null, "Name the table’s columns"),
      h(
        "div",
        { class: "fields" },
        inputs.map(([name, input]) => field(FIELDS[name], input)),
      ),
    ),
    value: () =>
      Object.fromEntries(
        inputs.map(([name, input]) => [name, input.value.trim()]).filter(([, header]) => header),
      ),
  };
}
