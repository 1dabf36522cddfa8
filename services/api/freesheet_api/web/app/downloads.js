// The menu of downloads. Files are fetched and then saved, since a plain link could not send the key.

import { h } from "../view/dom.js";
import { file } from "./api.js";

const FORMATS = {
  sheets: ["Driver sheets", "A page to print for each van"],
  xlsx: ["Excel workbook", "Summary, stops, stations and loading list"],
  csv: ["CSV", "One row for each stop"],
  html: ["This view", "One file that opens offline"],
  geojson: ["GeoJSON", "Trips and stations for a map"],
  json: ["JSON", "The whole plan, for programs"],
};
const URL_LIFETIME = 60_000; // milliseconds: long enough for the browser to save the file

export function createDownloads(jobId, attempt, signal) {
  const summary = h("summary", { class: "button primary" }, "Download");
  const close = () => (menu.open = false);

  function choose(format) {
    close();
    summary.focus();
    attempt("The download failed", async () => {
      const { name = `plan-${jobId.slice(0, 8)}.${format}`, content } = await file(
        `jobs/${jobId}/plan?format=${format}`,
      );
      const href = URL.createObjectURL(content);
      h("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME);
    });
  }

  const entry = ([format, [name, about]]) =>
    h(
      "li",
      null,
      h(
        "button",
        { type: "button", onclick: () => choose(format) },
        h("strong", null, name),
        h("span", { class: "quiet" }, about),
      ),
    );
  const menu = h(
    "details",
    {
      class: "menu",
      hidden: true,
      onkeydown(event) {
        if (event.key !== "Escape") return;
        close();
        summary.focus();
      },
    },
    summary,
    h("ul", null, Object.entries(FORMATS).map(entry)),
  );
  for (const type of ["click", "keyup"]) {
    addEventListener(type, ({ target }) => menu.contains(target) || close(), { signal });
  }
  return menu;
}
