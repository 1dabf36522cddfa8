// Form controls.

import { h } from "../view/dom.js";

export const field = (label, control) => h("label", { class: "field" }, label, control);

/** `choices` are [value, label]; the first is chosen. */
export function select(choices, attributes) {
  return h(
    "select",
    attributes,
    choices.map(([value, label]) => h("option", { value }, label)),
  );
}

export function button(onclick, label, kind = "") {
  return h("button", { type: "button", class: `button ${kind}`, "data-key": label, onclick }, label);
}
