// Stopping and deleting, which work alike for a job and a study.

import { h, patch } from "../view/dom.js";
import { ApiError, call } from "./api.js";
import { button } from "./fields.js";
import { problem } from "./problem.js";
import { hasEnded } from "./status.js";

/** `attempt(title, action)` runs an action, and shows its error under that title in `node`. */
export function createItemActions(route, id, noun) {
  const node = h("div");

  async function attempt(failure, action) {
    patch(node);
    try {
      await action();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      patch(node, problem(failure, error));
    }
  }

  const stop = () =>
    attempt(`The ${noun} was not stopped`, () => call(`${route}/${id}/stop`, { method: "POST" }));

  async function remove() {
    if (!(await confirmed(`Delete this ${noun}?`, "Its plans go with it, and cannot be brought back.")))
      return;
    await attempt(`The ${noun} was not deleted`, async () => {
      await call(`${route}/${id}`, { method: "DELETE" });
      location.replace(`#/${route}`);
    });
  }

  return {
    node,
    attempt,
    button: (item) => (hasEnded(item) ? button(remove, "Delete") : button(stop, "Stop")),
  };
}

function confirmed(question, consequence) {
  const dialog = h(
    "dialog",
    { "aria-label": question },
    h(
      "div",
      { class: "stack" },
      h("h2", null, question),
      h("p", null, consequence),
      h(
        "div",
        { class: "actions" },
        button(() => dialog.close(), "Keep"),
        button(() => dialog.close("yes"), "Delete", "danger"),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
