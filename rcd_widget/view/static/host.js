// What the panel needs in order to live in a notebook.

import { classes, html } from "./dom.js";
import { attachKeys } from "./keys.js";
import { attachPresent } from "./present.js";
import { attachShield } from "./shield.js";

const GONE = "jupyter-widgets-disconnected";
const KERNEL_GONE =
  "The kernel has stopped or restarted, so this panel no longer responds. " +
  "Run its cell again, then press Restore to get your work back.";
const RECORD_BEHIND =
  "Since the page was reloaded, saving the notebook no longer records this panel. " +
  "Run its cell again, then press Restore.";
const RECORD_DELAY = 4000;
const BROWSER_KEY = "rcd-widget-browser";

const randomName = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** A lasting name for this browser, by which Voilà's visitors are told apart. */
function browserName() {
  try {
    if (!localStorage.getItem(BROWSER_KEY)) localStorage.setItem(BROWSER_KEY, randomName());
    return localStorage.getItem(BROWSER_KEY);
  } catch {
    return null; // Without storage, earlier work is still listed under Kept work.
  }
}

/** Call `listener` now and whenever the trait changes. */
function follow(model, trait, listener, signal) {
  model.on(`change:${trait}`, listener);
  signal.addEventListener("abort", () => model.off(`change:${trait}`, listener));
  listener();
}

/** While there is work and no word of it, ask. Some hosts send nothing unless they are asked. */
function keepWorkGoing(model, signal) {
  let timer;
  const wait = () => {
    const index = model.get("pulse");
    clearTimeout(timer);
    if (index)
      timer = setTimeout(() => model.send({ type: "nudge", index }), model.get("patience"));
  };
  follow(model, "pulse", wait, signal);
  signal.addEventListener("abort", () => clearTimeout(timer));
}

/** A style that hides the record in this notebook alone, since a copy has the same record. */
function recordHider(panel, name, signal) {
  const notebook = panel.closest(".jp-Notebook") ?? document.body;
  const live = `data-rcd-live-${randomName()}`;
  notebook.setAttribute(live, "");
  signal.addEventListener("abort", () => notebook.removeAttribute(live));
  const record = `:is(.${name}, .jp-OutputArea-child:has(.${name}))`;
  return html("style", {}, `[${live}] ${record} {display: none}`);
}

/** The output that stands in for the panel in a saved notebook is hidden while the panel is here. */
function followRecord(panel, model, signal) {
  const name = `rcd-record-${model.get("record")}`;
  const note = (kind, words) =>
    html("p", { class: classes("host-note", kind), role: "status" }, words);
  const behind = note("is-behind", RECORD_BEHIND);
  behind.hidden = true;
  panel.append(note("is-gone", KERNEL_GONE), behind);
  // With no kernel from the start, as in a converted notebook, the record is the better thing to see.
  if (panel.classList.contains(GONE)) panel.classList.add("rcd-is-still");
  else panel.append(recordHider(panel, name, signal));

  let timer;
  const check = () => {
    const record = panel.closest(".jp-Cell, .cell")?.querySelector(`.${name}`);
    // The record can be ahead, on a host that dropped the news of its revision.
    const revision = Number(record?.className.match(/rcd-revision-(\d+)/)[1]);
    behind.hidden = !(revision < model.get("revision"));
  };
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(check, RECORD_DELAY);
  };
  follow(model, "revision", soon, signal);
}

/** Stock widgets leave sliders unnamed, and do not say which toggle is on. */
function describeControls(panel, signal) {
  const describe = () => {
    for (const slider of panel.querySelectorAll(".widget-slider")) {
      const handle = slider.querySelector(".noUi-handle, .ui-slider-handle");
      handle?.setAttribute("aria-label", slider.querySelector(".widget-label").textContent);
      handle?.setAttribute("aria-valuetext", slider.querySelector(".widget-readout").textContent);
    }
    for (const toggle of panel.querySelectorAll(".widget-toggle-button")) {
      const state = toggle.matches(".rcd-more") ? "aria-expanded" : "aria-pressed";
      toggle.setAttribute(state, toggle.classList.contains("mod-active"));
    }
  };
  const observer = new MutationObserver(describe);
  const stage = panel.querySelector(".rcd-stage-holder");
  for (const part of [...panel.children].filter((child) => child !== stage)) {
    observer.observe(part, { subtree: true, childList: true, attributeFilter: ["class"] });
  }
  signal.addEventListener("abort", () => observer.disconnect());
  describe();
}

function closeMenuOnLeaving(panel, signal) {
  const close = () => panel.querySelector(".rcd-more.mod-active")?.click();
  const outside = ({ target }) => target.closest(".rcd-more, .rcd-popup") || close();
  panel.addEventListener("pointerdown", outside, { signal });
  panel.addEventListener("keydown", ({ key }) => key === "Escape" && close(), { signal });
}

/**
 * @param {HTMLElement} panel
 * @param {object} model The stage's.
 * @param {AbortSignal} signal
 */
export function attachToHost(panel, model, signal) {
  const act = (action) => model.send(action);
  // A frame that grows with its content, as in Colab, says nothing about the room on the screen.
  if (window !== window.top) panel.style.setProperty("--rcd-window", `${screen.availHeight}px`);
  attachKeys(panel, act, signal);
  attachShield(panel, act, signal);
  attachPresent(panel, signal);
  closeMenuOnLeaving(panel, signal);
  describeControls(panel, signal);
  followRecord(panel, model, signal);
  keepWorkGoing(model, signal);
  if (panel.classList.contains(GONE)) return;
  act({ type: "seen", checked: true, name: browserName() });
  signal.addEventListener("abort", () => {
    try {
      if (!panel.classList.contains(GONE)) act({ type: "seen", checked: false });
    } catch {
      // Closing the notebook's tab ends the connection first, and leaves nobody to tell.
    }
  });
}
