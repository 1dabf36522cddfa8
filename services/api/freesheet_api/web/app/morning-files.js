// The files of one morning. The service reads them as soon as they are dropped, and each shows its faults.

import { h, patch } from "../view/dom.js";
import { sum } from "../view/lists.js";
import { finding, sign } from "../view/parts.js";
import { count, joined } from "../view/words.js";
import { ApiError, json } from "./api.js";
import { createColumnNames } from "./column-names.js";
import { createDropZone } from "./drop-zone.js";
import { faultList, moreFaults, problem } from "./problem.js";

const NO_FILES = "Choose the morning’s files first, or try the example.";

/** `instance()` resolves to what the files describe, or shows why they do not and resolves to null. */
export function createMorningFiles() {
  const files = new Map();
  const zone = createDropZone(add);
  const columns = createColumnNames(readAgain);
  const report = h("div", { class: "stack", "aria-live": "polite" });
  let latest = null; // the promise of the last reading: {instance, warnings} or {error}

  function add(dropped) {
    // A corrected file takes the place of the one with its name.
    for (const file of dropped) files.set(file.name, file);
    readAgain();
  }

  function remove(name) {
    files.delete(name);
    readAgain();
  }

  async function readAgain() {
    const reading = (latest = files.size ? readFiles(files.values(), columns.value()) : null);
    draw(null);
    const outcome = await reading;
    if (reading === latest) draw(outcome);
    return outcome;
  }

  function draw(outcome) {
    const faults = outcome?.error?.faults ?? [];
    const faultsIn = (name) => faults.filter((fault) => fault.file === name);
    const entry = (name) => fileEntry(name, faultsIn(name), () => remove(name));
    columns.node.hidden = !files.size;
    patch(
      report,
      files.size > 0 && [h("ul", { class: "files" }, [...files.keys()].map(entry)), verdict(outcome, files)],
    );
  }

  return {
    node: h("div", { class: "stack" }, zone.node, report, columns.node),
    async instance() {
      let outcome = await latest;
      if (outcome?.error?.isTransient) outcome = await readAgain();
      if (outcome?.instance) return outcome.instance;
      if (!outcome) patch(report, h("p", { class: "refusal" }, NO_FILES));
      zone.focus();
      return null;
    },
  };
}

async function readFiles(files, columns) {
  const body = new FormData();
  for (const file of files) body.append("files", file);
  if (Object.keys(columns).length) body.append("columns", JSON.stringify(columns));
  try {
    return await json("instances?warnings=true", { method: "POST", body });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return { error };
  }
}

function fileEntry(name, faults, remove) {
  return h(
    "li",
    { "data-key": name, "aria-label": name },
    h(
      "div",
      { class: "file-head" },
      h("bdi", null, name),
      faults.length > 0 && h("span", { class: "refusal" }, sign("bad"), ` ${count(faults.length, "fault")}`),
      h(
        "button",
        { type: "button", class: "link", "aria-label": `Remove ${name}`, onclick: remove },
        "Remove",
      ),
    ),
    faults.length > 0 && faultList(faults),
  );
}

function verdict(outcome, files) {
  if (!outcome) return h("p", { class: "quiet" }, "Reading…");
  const { instance, warnings, error } = outcome;
  if (error) {
    const elsewhere = error.faults.filter((fault) => !files.has(fault.file));
    if (elsewhere.length || !error.faults.length) {
      return problem("The files cannot be used yet", { ...error, message: error.message, faults: elsewhere });
    }
    return [moreFaults(error), h("p", { class: "quiet" }, "Correct the file and drop it here again.")];
  }
  const demand = sum(instance.stations, (station) => station.demand);
  const list = h(
    "ul",
    { class: "faults", tabindex: 0, "aria-label": "Warnings" },
    warnings.map(({ message }) => h("li", null, message)),
  );
  return [
    finding(
      "good",
      "Ready to plan",
      h("p", null, joined(count(instance.stations.length, "station"), count(demand, "reader"))),
    ),
    warnings.length > 0 && finding("warning", count(warnings.length, "warning"), list),
  ];
}
