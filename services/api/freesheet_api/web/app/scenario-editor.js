// A study's scenarios: the morning as it is, and others that each change one thing.

import { h, patch } from "../view/dom.js";
import { link } from "../view/parts.js";
import { options } from "./fields.js";
import { FIRST_OFFERED, SCENARIOS, scenariosOnlyFor } from "./scenarios.js";

export function createScenarioEditor() {
  const rows = new Map(); // each row, and the function that gives its scenario for an instance
  const list = h("ul", { class: "stack" });
  const stationIds = h("datalist", { id: "station-ids" });
  let offered = SCENARIOS;

  const choices = () => options(Object.entries(offered).map(([kind, { label }]) => [kind, label]));

  function add(kind) {
    const change = h("select", { "aria-label": "What changes", onchange: offerValue }, choices());
    const [slot, stationSlot] = [h("span"), h("span", { class: "wide" })];
    const row = h("li", null, change, slot, link(remove, "Remove"), stationSlot);
    change.value = kind;

    function offerValue() {
      const { label, input, takesStation, scenario } = offered[change.value];
      const entry = input && h("input", { ...input, required: true, "aria-label": label });
      const station = h("input", {
        list: stationIds.id,
        required: true,
        placeholder: "Station id",
        "aria-label": "Station id",
      });
      const value = () => (input?.type === "number" ? entry.valueAsNumber : entry?.value);
      slot.replaceChildren(entry ?? "");
      stationSlot.replaceChildren(takesStation ? station : "");
      rows.set(row, (instance) => scenario(value(), instance, station.value));
    }

    function remove() {
      rows.delete(row);
      row.remove();
      adder.focus();
    }

    offerValue();
    list.append(row);
    return change;
  }

  const adder = link(() => add("vehicles").focus(), "+ Add a scenario");
  FIRST_OFFERED.forEach(add);
  return {
    node: h(
      "fieldset",
      { class: "scenarios stack wide" },
      h("legend", null, "Compare the morning as it is with"),
      list,
      adder,
      stationIds,
    ),
    value: (instance) => [{ name: "As it is" }, ...[...rows.values()].map((scenario) => scenario(instance))],
    /** Also offer what this morning's van types, rounds and stations allow. What is chosen stays on offer. */
    offerFor(instance) {
      const selects = [...list.querySelectorAll("select")];
      const chosen = Object.fromEntries(selects.map(({ value }) => [value, offered[value]]));
      offered = { ...SCENARIOS, ...chosen, ...scenariosOnlyFor(instance) };
      for (const change of selects) {
        const kind = change.value;
        patch(change, choices());
        change.value = kind;
      }
      patch(stationIds, options(instance.stations.map(({ id, name }) => [id, name])));
    },
  };
}
