// Explanations in place, on hover or focus: a term's glossary entry, or a shortened name in full.

import { classes, html } from "./dom.js";

/** Text that explains itself. */
export const drawTerm = ({ text, term, sub }) =>
  html(
    "span",
    { class: classes("term"), tabindex: 0, "data-term": term, "data-key": term },
    text,
    sub && html("sub", {}, sub),
  );

/**
 * @param {HTMLElement} root
 * @param {string} key Elements with a `data-` attribute of this name get a tip.
 * @param {(term: string) => string} explain
 */
export function attachTooltip(root, key, explain) {
  const id = `rcd-tip-${Math.random().toString(36).slice(2)}`;
  const tip = html("div", { class: classes("tip"), role: "tooltip", id, hidden: true });
  const hide = () => (tip.hidden = true);

  function show({ target }) {
    const term = target.closest?.(`[data-${key}]`);
    tip.hidden = !term;
    if (!term) return;
    tip.textContent = explain(term.dataset[key]);
    term.setAttribute("aria-describedby", id);
    const [outer, inner] = [root.getBoundingClientRect(), term.getBoundingClientRect()];
    const left = Math.min(inner.left - outer.left, outer.width - tip.offsetWidth);
    const below = inner.bottom - outer.top + 4;
    const fits = below + tip.offsetHeight < outer.height;
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${fits ? below : inner.top - outer.top - tip.offsetHeight - 4}px`;
  }

  root.append(tip);
  root.addEventListener("pointerover", show);
  root.addEventListener("focusin", show);
  root.addEventListener("pointerleave", hide);
  root.addEventListener("focusout", hide);
  root.addEventListener("keydown", (event) => event.key === "Escape" && hide());
}
