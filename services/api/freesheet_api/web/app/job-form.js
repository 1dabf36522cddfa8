// The form that starts a job.

import { h } from "../view/dom.js";
import { field, select } from "./fields.js";
import { createStartForm } from "./start-form.js";

const METHODS = [
  ["integrated", "Integrated"],
  ["two-phase", "Two-phase"],
];
const PRIORITIES = [
  ["normal", "Normal"],
  ["high", "High"],
  ["low", "Low"],
];

/** `earlier` is the {job, instance} that is being changed, if any. */
export function createJobForm(earlier) {
  const job = earlier?.job;
  const [method, priority] = [select(METHODS, { onchange: offerRounds }), select(PRIORITIES)];
  const keepRounds = h("input", { type: "checkbox", checked: true });
  const keepRoundsField = h(
    "label",
    { class: "option wide" },
    keepRounds,
    h(
      "span",
      null,
      h("strong", null, "Keep the rounds"),
      h("span", { class: "quiet" }, " Each driver keeps their stations, unless a change pays for itself."),
    ),
  );

  /** Only the integrated method can start from a plan. */
  function offerRounds() {
    keepRounds.disabled = !job?.plans || method.value !== "integrated";
  }

  function request(_, options) {
    const rounds = keepRounds.checked && !keepRounds.disabled && { start_from: job.id, keep_rounds: true };
    return {
      options: { ...options, method: method.value, seed: job?.seed, ...rounds },
      priority: priority.value,
      parent: job?.id,
    };
  }

  method.value = job?.method ?? method.value;
  offerRounds();
  return createStartForm({
    route: "jobs",
    title: job ? "The morning" : "Plan a morning",
    action: job ? "Plan again" : "Start planning",
    seconds: 30,
    fields: [field("Method", method), field("Priority", priority), job && keepRoundsField],
    request,
    earlier,
  });
}
