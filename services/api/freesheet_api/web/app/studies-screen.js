// The studies, and the form that starts one.

import { h } from "../view/dom.js";
import { figureColumn } from "../view/parts.js";
import { number } from "../view/words.js";
import { field } from "./fields.js";
import { STATE_COLUMN, createListing, nameCell } from "./listing.js";
import { pageHead } from "./page-head.js";
import { createScenarioEditor } from "./scenario-editor.js";
import { createStartForm } from "./start-form.js";
import { jobsEnded, titleOf, when } from "./status.js";

const COLUMNS = [
  {
    title: "Study",
    cell: (study) => nameCell(`#/studies/${study.id}`, titleOf(study, "Study"), when(study.created)),
  },
  STATE_COLUMN,
  figureColumn("Scenarios", (study) => number(study.scenarios.length)),
  figureColumn("Runs ended", jobsEnded),
];

export function studiesScreen(screen, signal) {
  const whenEmpty = () =>
    "No studies yet. Choose what to compare, then drop a morning’s files or try the example.";
  const listing = createListing(
    { route: "studies", title: "Latest studies", columns: COLUMNS, whenEmpty },
    signal,
  );
  const runs = h("input", { type: "number", min: 1, max: 100, value: 2, required: true });
  const scenarios = createScenarioEditor();
  const form = createStartForm({
    route: "studies",
    title: "Compare scenarios",
    action: "Start the study",
    seconds: 5,
    fields: [field("Runs of each scenario", runs), scenarios.node],
    request: (options) => ({
      options,
      scenarios: scenarios.value(),
      seeds: Array.from({ length: runs.valueAsNumber }, (_, index) => index + 1),
    }),
  });
  const head = pageHead(
    "Studies",
    "A study plans one morning under several scenarios, and sets them side by side.",
  );
  screen.append(head, h("div", { class: "overview" }, form, listing.node));
}
