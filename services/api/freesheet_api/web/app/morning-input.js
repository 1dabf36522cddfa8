// One morning as the planner puts it together: dropped files, the columns of the station list, and the form.

import { h, patch } from "../view/dom.js";
import { ApiError, upload } from "./api.js";
import { createColumnChooser } from "./column-chooser.js";
import { defaultSettings } from "./default-settings.js";
import { createDropZone } from "./drop-zone.js";
import { fileReport } from "./file-report.js";
import { isObject, withValue } from "./paths.js";
import { createSettingsForm } from "./settings-form.js";

const NO_FILES = "Drop a station list first, or try the example.";
const FORM_FILE = "settings.json"; // the name under which the form's settings are sent

/**
 * `earlier` is the instance of a job that is being changed; `onread` gets each instance that has been read.
 * The service reads the files as soon as they are dropped, and each file shows its own faults.
 */
export function createMorningInput({ earlier = null, onread = () => {} }) {
  // By role (settings, stations, matrix): {file, preview, replaced}. A new file replaces the one in its role.
  const files = new Map();
  const zone = createDropZone((dropped) => inTurn(() => add(dropped)), Boolean(earlier));
  const columns = createColumnChooser(() => inTurn(previewAndRead));
  const form = createSettingsForm(() => hasFaults && inTurn(read));
  const report = h("div", { class: "stack", "aria-live": "polite" });
  let hasFaults = false;
  let queue = Promise.resolve();

  /** One step at a time, so that a slow answer never overwrites a later one. */
  function inTurn(step) {
    const done = queue.then(step);
    queue = done.catch(reportError);
    return done;
  }

  async function add(dropped) {
    draw({ isReading: true });
    for (const file of dropped) {
      const preview = await previewOf("files", file);
      put(
        preview?.role ?? (/\.(json|ya?ml|toml)$/i.test(file.name) ? "settings" : "stations"),
        file,
        preview,
      );
    }
    await previewAndRead();
  }

  function put(role, file, preview) {
    for (const [other, entry] of files)
      if (other !== role && entry.file.name === file.name) files.delete(other);
    files.set(role, { file, preview, replaced: files.get(role)?.file.name });
    if (role === "settings") form.forgetEdits();
    if (role === "stations" && preview) columns.keepFitting(preview);
  }

  const fileActions = {
    remove: (role) => inTurn(() => files.delete(role) && previewAndRead()),
    readAs: (role, newRole) =>
      inTurn(() => {
        put(newRole, files.get(role).file);
        return previewAndRead();
      }),
  };

  const givenSettings = () => (files.has("settings") ? files.get("settings").preview?.settings : earlier);
  const isSettingsFileBroken = () => files.has("settings") && !isObject(givenSettings());

  async function previewAndRead() {
    const table = files.get("stations");
    if (table) table.preview = await previewOf("stations", table.file, stationsLayout(givenSettings()));
    columns.show(table?.preview);
    form.node.hidden = isSettingsFileBroken() || !(givenSettings() || table);
    const isDepotGuessed = !isObject(givenSettings());
    const settings = isDepotGuessed ? defaultSettings(table?.preview?.stations ?? []) : givenSettings();
    form.show(settings, { isDepotGuessed, hasMatrixTable: Boolean(matrixFile(settings)) });
    await read();
  }

  function stationsLayout(settings) {
    const [own, chosen] = [layoutOf(settings?.stations), columns.layout()];
    const file = files.get("stations").file.name;
    return {
      ...own,
      ...chosen,
      file,
      ...(chosen.columns && { columns: { ...own.columns, ...chosen.columns } }),
    };
  }

  /** A matrix inside the settings has no ids, so it needs the stations that are listed beside it. */
  const needsOwnStations = ({ stations, travel }) =>
    Array.isArray(stations) && Array.isArray(travel?.seconds) && !files.has("matrix");

  /** The dropped table with the driving times. One workbook may hold both the stations and the matrix. */
  function matrixFile({ stations, travel }) {
    const named = layoutOf(travel?.seconds).file;
    return (files.get("matrix") ?? (named && named === layoutOf(stations).file && files.get("stations")))
      ?.file;
  }

  /** The form's settings, naming the dropped tables. */
  function settingsWithTables() {
    let settings = form.value();
    const matrix = matrixFile(settings);
    if (files.has("stations") && !needsOwnStations(settings)) {
      settings = withValue(settings, "stations", stationsLayout(settings));
    }
    if (!matrix) return settings;
    settings = withValue(settings, "travel.seconds", {
      ...layoutOf(settings.travel?.seconds),
      file: matrix.name,
    });
    return withValue(settings, "travel.source", undefined);
  }

  async function read() {
    if (!files.size && !earlier) return draw({});
    const settings = isSettingsFileBroken()
      ? files.get("settings").file
      : new File([JSON.stringify(settingsWithTables())], FORM_FILE);
    const chosen = files.has("stations") && columns.layout().columns;
    const parts = {
      settings,
      stations: files.get("stations")?.file,
      matrix: matrixFile(form.value()),
      columns: chosen && JSON.stringify(chosen),
    };
    const outcome = await upload("instances?warnings=true", parts).catch(asOutcome);
    draw(outcome);
    if (outcome.instance) onread(outcome.instance);
    return outcome.instance;
  }

  function draw(outcome) {
    hasFaults = Boolean(outcome.error);
    const all = outcome.error?.faults ?? [];
    const isInForm = (fault) => fault.file === FORM_FILE && !isSettingsFileBroken();
    const settingsFile = files.get("settings")?.file.name;
    const faults = [
      ...form.showFaults(all.filter(isInForm)).map((fault) => ({ ...fault, file: settingsFile })),
      ...all.filter((fault) => !isInForm(fault)),
    ];
    patch(report, fileReport(files, { ...outcome, faults }, fileActions));
  }

  /** Resolves to the instance; or shows why there is none, puts the keyboard there, and resolves to undefined. */
  async function instance() {
    const found = await inTurn(read);
    if (found) return found;
    if (!hasFaults) patch(report, h("p", { class: "refusal" }, NO_FILES));
    (form.node.querySelector("[aria-invalid]") ?? zone).focus();
  }

  if (earlier) inTurn(previewAndRead);
  return {
    node: h(
      "div",
      { class: "stack" },
      h("div", { class: "sources" }, zone.node, report),
      columns.node,
      form.node,
    ),
    instance,
    /** Resolves to a file for the nightly command, which names the dropped tables; or to undefined, as above. */
    async settingsFile() {
      const whole = await instance();
      if (!whole) return undefined;
      const settings = needsOwnStations(form.value()) ? whole : settingsWithTables();
      // What has happened on one morning, and its date, do not hold for the next.
      const { progress, date, ...nightly } = settings;
      return new File([`${JSON.stringify(nightly, null, 2)}\n`], FORM_FILE);
    },
  };
}

/** What the settings say about a table, which may be its path alone. */
const layoutOf = (given) => (typeof given === "string" ? { file: given } : isObject(given) ? given : {});

function asOutcome(error) {
  if (!(error instanceof ApiError)) throw error;
  return { error };
}

/** Undefined if the file cannot be opened. Reading the whole morning then reports why. */
async function previewOf(role, file, layout) {
  const preview = await upload("previews", { [role]: file, layout: layout && JSON.stringify(layout) }).catch(
    asOutcome,
  );
  return preview.error ? undefined : preview;
}
