// A button that opens a list of rarely used controls.

import { box, classes, html } from "./dom.js";

/** @type {(label: string, ...items: import("./dom.js").Child[]) => HTMLElement} */
export function createMenu(label, ...items) {
  const list = box("options", items);
  const click = () => open(list.hidden);
  const button = html("button", { type: "button", class: classes("button", "more"), click }, label);
  const element = box("dropdown", button, list);
  let listening;

  function open(isOpen) {
    if (!isOpen && list.contains(document.activeElement)) button.focus({ preventScroll: true });
    list.hidden = !isOpen;
    button.setAttribute("aria-expanded", isOpen);
    listening?.abort();
    if (!isOpen) return;
    listening = new AbortController();
    const options = { signal: listening.signal, capture: true };
    const outside = ({ target }) => element.contains(target) || open(false);
    document.addEventListener("pointerdown", outside, options);
    document.addEventListener("keydown", ({ key }) => key === "Escape" && open(false), options);
  }

  list.addEventListener("click", ({ target }) => target.matches("button, input") && open(false));
  open(false);
  return element;
}
