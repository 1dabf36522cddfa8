// Shows which column of the station list is read as which field, and lets the user choose otherwise.

import { h, patch } from "../view/dom.js";
import { field, select } from "./fields.js";

const LABELS = {
  id: "Id",
  name: "Name",
  lat: "Latitude",
  lon: "Longitude",
  demand: "Demand",
  capacity: "Room in copies",
  boxes: "Box sizes in batches",
  opens: "Opens",
  closes: "Closes",
  service_minutes: "Minutes at the stop",
  shares: "Own shares",
  address: "Address",
  note: "Note",
  usual_van: "Usual van",
  vehicle: "Kept for van",
};
const NEEDED = ["id", "demand", "lat", "lon"];

const labelOf = (name) => LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export function createColumnChooser(onchange) {
  const grid = h("div", { class: "fields" });
  const node = h(
    "details",
    { class: "columns", hidden: true },
    h("summary", null, "Which column is which"),
    grid,
  );
  let columns = {}; // the user's own choices: a header or a letter for a field, or "" for none
  let sheet;

  function choose(name, letter, headers) {
    const { header } = headers.find((column) => column.letter === letter) ?? {};
    // By its header where that is clear, so that the downloaded settings outlast a new order of columns.
    const isClear = header && headers.filter((column) => column.header === header).length === 1;
    columns = { ...columns, [name]: isClear ? header : letter };
    onchange();
  }

  function chooseSheet({ target }) {
    [sheet, columns] = [target.value || undefined, {}];
    onchange();
  }

  return {
    node,
    /** The choices, as a station list's layout in the settings holds them. */
    layout: () => ({ ...(sheet && { sheet }), ...(Object.keys(columns).length > 0 && { columns }) }),
    /** For a new file: keep the choices that still name one of its sheets or headers. */
    keepFitting({ sheets = [], headers = [] }) {
      if (!sheets.includes(sheet)) sheet = undefined;
      const fits = ([, chosen]) => sheet || headers.some(({ header }) => header === chosen);
      columns = Object.fromEntries(Object.entries(columns).filter(fits));
    },
    /** `preview` is the service's preview of the station list, if there is one. */
    show(preview) {
      const { headers = [], sheets = [], fields = [], columns: found = {} } = preview ?? {};
      node.hidden = !headers.length && sheets.length < 2;
      const choices = headers.map(({ letter, header, sample }) => [
        letter,
        `${header || `Column ${letter}`}${sample ? ` (${sample})` : ""}`,
      ]);
      const chooser = (name) =>
        field(
          labelOf(name),
          select([["", "None"], ...choices], {
            name,
            onchange: ({ target }) => choose(name, target.value, headers),
          }),
        );
      const sheetChoices = [["", "Automatic"], ...sheets.map((name) => [name, name])];
      patch(
        grid,
        sheets.length > 1 && field("Sheet", select(sheetChoices, { name: "sheet", onchange: chooseSheet })),
        headers.length > 0 && fields.map(chooser),
      );
      for (const control of grid.querySelectorAll("select")) {
        control.value = { ...found, sheet }[control.name] ?? "";
      }
      if (preview && NEEDED.some((name) => !found[name])) node.open = true;
    },
  };
}
