// The form that starts a job or a study, from dropped files or from the example.

import { h, patch } from "../view/dom.js";
import { card } from "../view/parts.js";
import { ApiError, json, submit } from "./api.js";
import { button, field } from "./fields.js";
import { createMorningFiles } from "./morning-files.js";
import { problem } from "./problem.js";

/** `fields` are the caller's own controls, and `request(options)` gives the rest of what is submitted. */
export function createStartForm({ route, title, action, seconds, fields, request }) {
  const files = createMorningFiles();
  const label = h("input", { type: "text", maxlength: 100, placeholder: "Optional" });
  const timeLimit = h("input", { type: "number", min: 0, step: "any", value: seconds, required: true });
  const outcome = h("div");

  async function start(instanceOf) {
    if (form.ariaBusy || !form.reportValidity()) return;
    form.ariaBusy = "true";
    patch(outcome);
    try {
      const instance = await instanceOf();
      if (!instance) return;
      const details = request({ time_limit: timeLimit.valueAsNumber });
      const { id } = await submit(route, { instance, label: label.value.trim() || undefined, ...details });
      if (form.isConnected) location.hash = `#/${route}/${id}`;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      patch(outcome, problem("Nothing was started", error));
    } finally {
      form.ariaBusy = null;
    }
  }

  function onsubmit(event) {
    event.preventDefault();
    start(files.instance);
  }

  const form = h(
    "form",
    { class: "stack", onsubmit },
    files.node,
    h("div", { class: "fields" }, field("Label", label), field("Seconds of search", timeLimit), fields),
    h(
      "div",
      { class: "actions" },
      h("button", { class: "button primary" }, action),
      button(() => start(() => json("example")), "Try the example"),
    ),
    outcome,
  );
  return card("start", title, null, form);
}
