// The form for a morning's settings. It records edits by path, so all that it does not show stays as it is.

import { h, patch } from "../view/dom.js";
import { sum } from "../view/lists.js";
import { copies, count } from "../view/words.js";
import { select } from "./fields.js";
import { valueAt, withValue } from "./paths.js";
import { settingAt } from "./setting-fields.js";
import { later } from "./times.js";

const listOf = (value) => (Array.isArray(value) ? value : []);

/** `onchange` is called after each finished edit. */
export function createSettingsForm(onchange) {
  const edits = new Map(); // each path's new value, in the order of editing
  let base = {};
  let faults = [];
  let context = {};

  const value = () => [...edits].reduce((settings, [path, edit]) => withValue(settings, path, edit), base);

  function edit(path, edited) {
    edits.delete(path);
    edits.set(path, edited);
  }

  function field(path) {
    const { label, input, choices, read, whenEmpty, isWide } = settingAt(path);
    const messages = faults.filter((fault) => isAbout(fault, path)).map((fault) => fault.message);
    const attributes = {
      name: path,
      "aria-invalid": messages.length > 0 && "true",
      "aria-describedby": messages.length > 0 && `fault-${path}`,
      oninput: ({ target }) => edit(path, target.value.trim() ? read(target.value.trim()) : undefined),
      onchange: changed,
    };
    const control = choices
      ? select(choices, attributes)
      : h("input", { ...input, ...(whenEmpty && { placeholder: whenEmpty }), ...attributes });
    return h(
      "div",
      { class: isWide && "wide", "data-key": path },
      h("label", { class: "field" }, label, control),
      messages.length > 0 && h("p", { class: "refusal", id: `fault-${path}` }, messages.join("; ")),
    );
  }

  const fields = (part, ...names) => names.map((name) => field(`${part}.${name}`));

  /** A list whose entries can be added and removed. `add(entries)` makes the edits for one more. */
  function entries(path, noun, namesOf, add) {
    const list = listOf(valueAt(value(), path));
    const action = (label, attributes, apply) => {
      const onclick = () => {
        apply();
        changed();
      };
      return h("button", { type: "button", class: "link", onclick, ...attributes }, label);
    };
    const entry = (item, index) =>
      h(
        "div",
        {
          class: "entry wide",
          role: "group",
          "aria-label": `${noun} ${index + 1}`,
          "data-key": `${path}[${index}]`,
        },
        h("div", { class: "fields" }, fields(`${path}[${index}]`, ...namesOf(item))),
        action("×", { "aria-label": `Remove ${noun} ${index + 1}` }, () =>
          edit(path, list.length > 1 ? list.toSpliced(index, 1) : undefined),
        ),
      );
    return [
      list.map(entry),
      action(`+ Add a ${noun}`, { class: "link wide", "data-key": path }, () => add(list)),
    ];
  }

  const capacityOf = (vans) => (vans?.capacity_batches ? "capacity_batches" : "capacity");

  function addVanType(types) {
    const model = types.at(-1) ?? value().fleet;
    const capacity = capacityOf(model);
    edit("fleet.types", [...types, { name: `type ${types.length + 1}`, [capacity]: model?.[capacity] }]);
    edit(`fleet.${capacity}`, undefined); // the types take its place
  }

  function vans({ fleet }) {
    const typeFields = (type) => ["name", "vehicles", capacityOf(type), "costs.vehicle", "from", "until"];
    // By the settings as they came, so that the field does not change its unit while it is empty.
    const capacity = fleet?.types ? [] : [capacityOf(base.fleet)];
    return [
      fields("fleet", ...capacity, "vehicles"),
      entries("fleet.types", "van type", typeFields, addVanType),
    ];
  }

  function press({ production }) {
    if (!Array.isArray(production ?? base.production)) {
      return fields("production", "starts", "ends", "copies_per_hour", "release_minutes");
    }
    const add = (releases) => edit("production", [...releases, {}]);
    const total = sum(listOf(production), (release) => Number(release?.copies) || 0);
    return [entries("production", "release", () => ["at", "copies"], add), hint(`${copies(total)} in all.`)];
  }

  function draw() {
    const settings = value();
    const isGuess = context.isDepotGuessed && base.depot.lat !== undefined;
    const addTraffic = (traffic) => edit("travel.traffic", [...traffic, { factor: 1 }]);
    patch(
      main,
      section(
        "Depot",
        fields("depot", "lat", "lon"),
        isGuess &&
          hint("Put in the printing plant’s place. The form starts from the middle of the stations."),
        fields("depot", "opens", "loading_minutes"),
      ),
      section("Press", press(settings), field("edition.copies_per_batch"), field("date")),
      section(
        "Readers",
        fields("consumption", "starts", "period_minutes", "shares"),
        hint(readingHours(settings.consumption)),
        field("costs.missed_reader"),
      ),
      section("Vans", vans(settings)),
    );
    patch(
      further,
      section(
        "Roads and rush hour",
        context.hasMatrixTable
          ? field("travel.unit")
          : !settings.travel?.seconds && fields("travel", "source", "speed_kmh"),
        entries("travel.traffic", "change of traffic", () => ["from", "factor"], addTraffic),
      ),
      section("How much mornings vary", fields("uncertainty", "day", "leg", "demand")),
      section("Costs", fields("costs", "vehicle", "trip", "driving_minute", "new_station")),
      section(
        "Other rules",
        fields("depot", "docks", "closes"),
        fields("consumption", "model", "grace_minutes"),
        [field("service_minutes"), field("edition.whole_batches"), field("name"), field("depot.name")],
      ),
    );
    showValues(settings);
    if (further.querySelector("[aria-invalid]")) more.open = true;
  }

  function showValues(settings) {
    for (const control of controls()) {
      // What is being typed, or is no number yet, would be lost.
      if (control === document.activeElement || control.validity.badInput) continue;
      const shown = valueAt(settings, control.name) ?? null;
      const { write, choices } = settingAt(control.name);
      control.value = shown === null ? (choices?.[0][0] ?? "") : write(shown);
    }
  }

  function changed() {
    draw();
    onchange();
  }

  const [main, further] = [h("div", { class: "sections" }), h("div", { class: "sections" })];
  const more = h("details", null, h("summary", null, "Rush hour, uncertainty, costs and docks"), further);
  // A browser cannot point at an invalid field that is folded away.
  more.addEventListener("invalid", () => (more.open = true), true);
  const node = h("div", { class: "settings stack", hidden: true }, main, more);
  const controls = () => [...node.querySelectorAll("[name]")];
  return {
    node,
    value,
    forgetEdits: () => edits.clear(),
    /** Show `settings` with the edits so far. */
    show(settings, { isDepotGuessed, hasMatrixTable }) {
      [base, context] = [settings, { isDepotGuessed, hasMatrixTable }];
      if (!hasMatrixTable) edits.delete("travel.unit"); // it would rescale a matrix inside the settings
      draw();
    },
    /** Show each fault beside its field, and return the faults that have no field here. */
    showFaults(next) {
      faults = next;
      draw();
      return faults.filter((fault) => !controls().some(({ name }) => isAbout(fault, name)));
    },
  };
}

const isAbout = ({ field }, path) => field === path || field?.startsWith(`${path}[`);

const hint = (text) => text && h("p", { class: "quiet wide" }, text);

function section(title, ...content) {
  return h("fieldset", null, h("legend", null, title), h("div", { class: "fields" }, content));
}

function readingHours(consumption) {
  const { starts, period_minutes: minutes, shares } = consumption ?? {};
  if (!/^\d\d?:\d\d/.test(starts) || !(minutes > 0) || !Array.isArray(shares)) return null;
  return `${count(shares.length, "period")}, until ${later(starts, Math.round(shares.length * minutes))}.`;
}
