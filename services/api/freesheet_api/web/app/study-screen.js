// One study, as it runs: its scenarios side by side.

import { h, patch } from "../view/dom.js";
import { card, finding } from "../view/parts.js";
import { count, joined } from "../view/words.js";
import { read } from "./api.js";
import { createItemActions } from "./item-actions.js";
import { poll } from "./polling.js";
import { createItemHead } from "./page-head.js";
import { gone } from "./problem.js";
import { hasEnded, jobsEnded, titleOf, when } from "./status.js";
import { createStudyChart } from "./study-chart.js";
import { studyTable } from "./study-table.js";

export function studyScreen(screen, signal, id) {
  const actions = createItemActions("studies", id, "study");
  const head = createItemHead(actions);
  const [findings, comparison] = [h("div", { class: "stack" }), h("div")];
  const chart = createStudyChart();
  const body = h("div", { class: "stack", hidden: true }, actions.node, findings, comparison, chart.node);

  async function refresh() {
    const study = await read(`studies/${id}`, signal);
    const about = joined(
      count(study.scenarios.length, "scenario"),
      `${count(study.seeds.length, "run")} of each`,
      `submitted ${when(study.created)}`,
    );
    const key = h(
      "p",
      { class: "quiet" },
      "The mean of the runs, its change against the baseline, and the best and worst run",
    );
    body.hidden = false;
    head.show(study, titleOf(study, "Study"), `${jobsEnded(study)} runs ended`, about);
    patch(findings, failures(study), shortfalls(study));
    patch(comparison, card("comparison", "Scenarios", key, studyTable(study)));
    chart.show(study.scenarios);
    return hasEnded(study);
  }

  screen.append(head.node, body);
  poll(refresh, { signal, onError: (error) => screen.replaceChildren(gone("study", error)) });
}

function failures({ scenarios }) {
  const failed = scenarios.flatMap(({ name, jobs }) =>
    jobs
      .filter((job) => job.state === "failed")
      .map((job) => h("li", null, `${name}, seed ${job.seed}: ${job.error}`)),
  );
  return failed.length > 0 && finding("bad", `${count(failed.length, "run")} failed`, h("ul", null, failed));
}

function shortfalls({ scenarios }) {
  const short = scenarios
    .filter(({ results }) => results?.shortfall.worst > 0)
    .map(({ name }) => `“${name}”`);
  const title = `${count(short.length, "scenario falls", "scenarios fall")} short`;
  const words = `In ${short.join(", ")}, not every copy reaches a reader in time, so a lower cost there is no saving.`;
  return short.length > 0 && finding("warning", title, h("p", null, words));
}
