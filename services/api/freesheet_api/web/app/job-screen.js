// One job, as it runs: its state, what can be done with it, and its best plan.

import { tiles } from "../settings.js";
import { createChart } from "../view/chart.js";
import { h, patch } from "../view/dom.js";
import { finding } from "../view/parts.js";
import { createPlanView } from "../view/plan-view.js";
import { count, duration, joined } from "../view/words.js";
import { read } from "./api.js";
import { createItemActions } from "./item-actions.js";
import { costDrawing } from "./cost-chart.js";
import { createDownloads } from "./downloads.js";
import { poll } from "./polling.js";
import { createItemHead } from "./page-head.js";
import { gone } from "./problem.js";
import { hasEnded, titleOf, when } from "./status.js";

const STAGES = {
  queued: "Waiting for a worker",
  prepare: "Working out driving times",
  construct: "Building the first plan",
  finish: "Finishing",
};

const ENDINGS = {
  time_limit: "Searched for",
  iterations: "Reached its iterations in",
  patience: "Found nothing better after",
  finished: "Finished in",
  deadline: "Met its deadline after",
  stopped: "Stopped after",
};

export function jobScreen(screen, signal, id) {
  const actions = createItemActions("jobs", id, "job");
  const downloads = createDownloads(id, actions.attempt, signal);
  const head = createItemHead(actions, downloads);
  const notice = h("div");
  const costChart = createChart(104);
  const view = createPlanView({ tiles, costChart: costChart.node });
  let history = [];
  let shown = 0; // the number of the plan in view

  async function refresh() {
    const job = await read(`jobs/${id}`, signal);
    // At the end the plan is fetched once more, since its figures may have been completed.
    if (job.plans && (job.plans !== shown || hasEnded(job))) {
      const [plan, { plans }] = await Promise.all(
        ["plan", "history"].map((part) => read(`jobs/${id}/${part}`, signal)),
      );
      [shown, history] = [job.plans, plans];
      view.node.hidden = downloads.hidden = false;
      await view.show(plan);
      signal.throwIfAborted();
    }
    head.show(job, titleOf(job, "Job"), activityOf(job), about(job));
    patch(notice, noticeOf(job));
    if (history.length) costChart.draw(costDrawing(history, job.elapsed));
    return hasEnded(job);
  }

  view.node.hidden = true;
  screen.append(head.node, h("div", { class: "stack" }, actions.node, notice, view.node));
  signal.addEventListener("abort", view.close);
  poll(refresh, {
    signal,
    events: `jobs/${id}/events`,
    onError: (error) => screen.replaceChildren(gone("job", error)),
  });
}

function activityOf(job) {
  if (hasEnded(job)) return job.stop_reason && `${ENDINGS[job.stop_reason]} ${duration(job.elapsed)}`;
  return STAGES[job.stage] ?? `Improving for ${duration(Math.round(job.elapsed))}`;
}

function about(job) {
  const study = job.study && [
    h("a", { href: `#/studies/${job.study}` }, `Scenario “${job.scenario}” of a study`),
    " · ",
  ];
  const deadline = job.finish_by && `due ${when(job.finish_by)}`;
  return [
    study,
    joined(
      count(job.stations, "station"),
      job.method,
      `seed ${job.seed}`,
      `submitted ${when(job.created)}`,
      deadline,
    ),
  ];
}

function noticeOf(job) {
  if (job.state === "failed") {
    const kept =
      job.plans > 0 && h("p", null, "The plan below is the best that it had found, and can be driven.");
    return finding("bad", "The job failed", h("p", null, job.error), kept);
  }
  const words = hasEnded(job) ? "The job ended before it had a plan." : "The first plan will appear here.";
  return !job.plans && h("p", { class: "card empty" }, words);
}
