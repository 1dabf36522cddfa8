// One study, as it runs: its scenarios side by side.

import { h, patch } from "../view/dom.js";
import { card, finding } from "../view/parts.js";
import { count, joined } from "../view/words.js";
import { read } from "./api.js";
import { createDownloads } from "./downloads.js";
import { createItemActions } from "./item-actions.js";
import { createItemHead } from "./page-head.js";
import { poll } from "./polling.js";
import { gone } from "./problem.js";
import { createReadinessNotice } from "./readiness.js";
import { hasEnded, jobsEnded, titleOf, when } from "./status.js";
import { createStudyChart } from "./study-chart.js";
import { studyTable } from "./study-table.js";

const FORMATS = {
  xlsx: ["Excel workbook", "The comparison, and each job’s own figures"],
  csv: ["CSV", "One row for each scenario and figure"],
};

export function studyScreen(screen, signal, id) {
  const actions = createItemActions("studies", id, "study");
  const downloads = createDownloads(`studies/${id}`, FORMATS, actions.attempt, signal);
  const head = createItemHead(actions, downloads);
  const [findings, comparison] = [h("div", { class: "stack" }), h("div")];
  const readiness = createReadinessNotice(signal);
  const chart = createStudyChart();
  const body = h(
    "div",
    { class: "stack", hidden: true },
    actions.node,
    readiness.node,
    findings,
    comparison,
    chart.node,
  );

  async function refresh() {
    const study = await read(`studies/${id}`, signal);
    const about = joined(
      count(study.scenarios.length, "scenario"),
      `${count(study.seeds.length, "seed")} for each`,
      `submitted ${when(study.created)}`,
    );
    const key = h(
      "p",
      { class: "quiet" },
      "The mean over the seeds, its change against the baseline, and the best and worst seed",
    );
    body.hidden = downloads.hidden = false;
    head.show(study, titleOf(study, "Study"), `${jobsEnded(study)} jobs ended`, about);
    patch(findings, failures(study), shortfalls(study));
    patch(
      comparison,
      card("comparison", "Scenarios", key, studyTable(study), h("p", { class: "note" }, howToRead(study))),
    );
    readiness.check([study]);
    chart.show(study.scenarios);
    return hasEnded(study);
  }

  screen.append(head.node, body);
  poll(refresh, { signal, onError: (error) => screen.replaceChildren(gone("study", error)) });
}

function howToRead({ seeds }) {
  const missed =
    "Readers missed are counted only while the print run covers the demand, so more copies can raise them.";
  return seeds.length > 1
    ? `A change within the spread is no larger than the seeds differ among themselves, and may be chance. ${missed}`
    : `With one seed, a small change cannot be told from chance. ${missed}`;
}

function failures({ scenarios }) {
  const failed = scenarios.flatMap(({ name, jobs }) =>
    jobs
      .filter((job) => job.state === "failed")
      .map((job) => h("li", null, `${name}, seed ${job.seed}: ${job.error}`)),
  );
  return failed.length > 0 && finding("bad", `${count(failed.length, "job")} failed`, h("ul", null, failed));
}

function shortfalls({ scenarios }) {
  const short = scenarios
    .filter(({ results }) => results?.shortfall.worst > 0)
    .map(({ name }) => `“${name}”`);
  const title = `${count(short.length, "scenario falls", "scenarios fall")} short`;
  const words = `In ${short.join(", ")}, not every copy reaches a reader in time, so a lower cost there is no saving.`;
  return short.length > 0 && finding("warning", title, h("p", null, words));
}
