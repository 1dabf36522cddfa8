// The form that starts a study.

import { h } from "../view/dom.js";
import { field } from "./fields.js";
import { createScenarioEditor } from "./scenario-editor.js";
import { createStartForm } from "./start-form.js";

/** `earlier` is the {job, instance} whose morning is studied, if any. */
export function createStudyForm(earlier) {
  const seeds = h("input", { type: "number", min: 1, max: 100, value: 3, required: true });
  const scenarios = createScenarioEditor();
  return createStartForm({
    route: "studies",
    title: earlier ? "The morning and its scenarios" : "Compare scenarios",
    action: "Start the study",
    seconds: 5,
    fields: [field("Seeds for each scenario", seeds), scenarios.node],
    request: (instance, options) => ({
      options,
      scenarios: scenarios.value(instance),
      seeds: Array.from({ length: seeds.valueAsNumber }, (_, index) => index + 1),
    }),
    earlier,
    onread: scenarios.offerFor,
  });
}
