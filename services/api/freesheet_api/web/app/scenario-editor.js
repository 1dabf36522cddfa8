// A study's scenarios: the morning as it is, and others that each change one thing.

import { h } from "../view/dom.js";
import { link } from "../view/parts.js";
import { copies, count } from "../view/words.js";
import { select } from "./fields.js";

const amount = (value, min) => ({ type: "number", value, min });

// Each change: what it is called, the field for its value if it has one, and the scenario that it makes.
const CHANGES = {
  capacity: {
    label: "Copies a van holds",
    input: amount(12000, 1),
    scenario: (capacity) => ({
      name: `Vans for ${copies(capacity)}`,
      instance: { fleet: { capacity, capacity_batches: null } },
    }),
  },
  grace: {
    label: "Minutes of grace",
    input: amount(30, 0),
    scenario: (minutes) => ({
      name: `${count(minutes, "minute")} of grace`,
      instance: { consumption: { grace_minutes: minutes } },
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
  opens: {
    label: "Depot opens at",
    input: { type: "time", value: "04:15" },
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

export function createScenarioEditor() {
  const rows = new Map(); // each row, and the function that gives its scenario
  const list = h("ul", { class: "stack" });

  function add(kind) {
    const change = select(
      Object.entries(CHANGES).map(([name, { label }]) => [name, label]),
      { "aria-label": "What changes" },
    );
    const slot = h("span");
    const row = h("li", null, change, slot, link(remove, "Remove"));
    change.value = kind;
    change.onchange = offerValue;

    function offerValue() {
      const { label, input, scenario } = CHANGES[change.value];
      const entry = input && h("input", { ...input, required: true, "aria-label": label });
      slot.replaceChildren(entry ?? "");
      rows.set(row, () => scenario(input?.type === "number" ? entry.valueAsNumber : entry?.value));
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
  for (const kind of ["capacity", "grace", "method"]) add(kind);
  return {
    node: h(
      "fieldset",
      { class: "scenarios stack" },
      h("legend", null, "Compare the morning as it is with"),
      list,
      adder,
    ),
    value: () => [{ name: "As it is" }, ...[...rows.values()].map((scenario) => scenario())],
  };
}
