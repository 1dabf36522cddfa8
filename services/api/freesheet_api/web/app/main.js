// Shows the screen that the address names. Addresses hold ids only, so they are safe to pass on.

import { focusOn, h } from "../view/dom.js";
import { jobScreen } from "./job-screen.js";
import { jobsScreen } from "./jobs-screen.js";
import { studiesScreen } from "./studies-screen.js";
import { studyScreen } from "./study-screen.js";

// A screen is called with the element to fill, a signal that tells when it is left, and the id if any.
const SCREENS = { jobs: [jobsScreen, jobScreen], studies: [studiesScreen, studyScreen] };

const main = document.querySelector("main");
let leaving = new AbortController();

function open() {
  const [, section = "jobs", id] = location.hash.match(/^#\/(jobs|studies)(?:\/([\w-]+))?$/) ?? [];
  leaving.abort();
  leaving = new AbortController();
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  }
  const screen = h("div");
  main.replaceChildren(screen);
  SCREENS[section][id ? 1 : 0](screen, leaving.signal, id);
}

addEventListener("hashchange", () => {
  open();
  scrollTo(0, 0);
  focusOn(main);
});
open();
